import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("payments", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Break",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("holder", models.CharField(max_length=250, verbose_name="holder")),
                ("asset", models.CharField(max_length=40, verbose_name="asset")),
                ("ours", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="on the ledger")),
                ("theirs", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="on the statement")),
                ("explanation", models.CharField(blank=True, max_length=500, verbose_name="explanation")),
            ],
            options={
                "verbose_name": "break",
                "ordering": ["-reconciliation_id", "id"],
            },
        ),
        migrations.CreateModel(
            name="Reconciliation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=64, unique=True)),
                ("day", models.DateField(verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="compared")),
                ("source", models.CharField(max_length=100, verbose_name="source")),
                ("compared", models.PositiveIntegerField(verbose_name="holdings compared")),
            ],
            options={
                "verbose_name": "reconciliation",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("identifier", models.CharField(max_length=64, unique=True, verbose_name="identifier")),
                ("kind", models.CharField(blank=True, max_length=15, verbose_name="kind")),
                ("outgoing", models.BooleanField(verbose_name="outgoing")),
                ("at", models.DateTimeField(verbose_name="date and time")),
                ("against_payment", models.BooleanField(default=False, verbose_name="against payment")),
                ("terms", models.CharField(blank=True, max_length=64)),
                ("text", models.BinaryField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("to-send", "To send"),
                            ("sent", "Sent"),
                            ("confirmed", "Confirmed"),
                            ("refused", "Refused"),
                            ("given-up", "Given up"),
                            ("applied", "Applied"),
                            ("ignored", "Ignored"),
                            ("held", "Held"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("status_at", models.DateTimeField(null=True)),
                ("note", models.CharField(blank=True, max_length=500, verbose_name="note")),
                (
                    "payment",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="message",
                        to="payments.payment",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "depository message",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="MessageEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("identifier", models.CharField(max_length=64, verbose_name="identifier")),
                ("kind", models.CharField(blank=True, max_length=15, verbose_name="kind")),
                ("outgoing", models.BooleanField(verbose_name="outgoing")),
                ("at", models.DateTimeField(verbose_name="date and time")),
                ("against_payment", models.BooleanField(default=False, verbose_name="against payment")),
                ("terms", models.CharField(blank=True, max_length=64)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("to-send", "To send"),
                            ("sent", "Sent"),
                            ("confirmed", "Confirmed"),
                            ("refused", "Refused"),
                            ("given-up", "Given up"),
                            ("applied", "Applied"),
                            ("ignored", "Ignored"),
                            ("held", "Held"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("status_at", models.DateTimeField(null=True)),
                ("note", models.CharField(blank=True, max_length=500, verbose_name="note")),
                (
                    "payment",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="payments.payment",
                    ),
                ),
                (
                    "pgh_context",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="pghistory.context",
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="iso20022.message",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="BreakEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("holder", models.CharField(max_length=250, verbose_name="holder")),
                ("asset", models.CharField(max_length=40, verbose_name="asset")),
                ("ours", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="on the ledger")),
                ("theirs", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="on the statement")),
                ("explanation", models.CharField(blank=True, max_length=500, verbose_name="explanation")),
                (
                    "pgh_context",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="pghistory.context",
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="iso20022.break",
                    ),
                ),
                (
                    "reconciliation",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="iso20022.reconciliation",
                        verbose_name="source",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="break",
            name="reconciliation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="breaks",
                to="iso20022.reconciliation",
                verbose_name="source",
            ),
        ),
        migrations.CreateModel(
            name="ReconciliationEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=64)),
                ("day", models.DateField(verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="compared")),
                ("source", models.CharField(max_length=100, verbose_name="source")),
                ("compared", models.PositiveIntegerField(verbose_name="holdings compared")),
                (
                    "pgh_context",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="pghistory.context",
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="iso20022.reconciliation",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["state", "id"], name="messages_by_state"),
        ),
    ]
