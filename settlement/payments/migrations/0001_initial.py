import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Default",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="declared")),
                ("owed", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="unpaid")),
                (
                    "carried",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=22,
                        null=True,
                        verbose_name="carried to the next balance",
                    ),
                ),
                (
                    "retained",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="retained for its clients"
                    ),
                ),
                ("released_on", models.DateField(null=True, verbose_name="paid out")),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "default",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="DefaultEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="declared")),
                ("owed", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="unpaid")),
                (
                    "carried",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=22,
                        null=True,
                        verbose_name="carried to the next balance",
                    ),
                ),
                (
                    "retained",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="retained for its clients"
                    ),
                ),
                ("released_on", models.DateField(null=True, verbose_name="paid out")),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="member",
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
                        to="payments.default",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=120, unique=True)),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="recorded")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                (
                    "means",
                    models.CharField(
                        choices=[
                            ("transfer", "Transfer at the clearing bank"),
                            ("cashiers-cheque", "Cashier's cheque"),
                            ("cheque", "Cheque"),
                            ("sebra", "From the central bank (SEBRA)"),
                        ],
                        default="transfer",
                        max_length=20,
                        verbose_name="means",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=200, verbose_name="the bank's reference")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="PaymentEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=120)),
                ("day", models.DateField(verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="recorded")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                (
                    "means",
                    models.CharField(
                        choices=[
                            ("transfer", "Transfer at the clearing bank"),
                            ("cashiers-cheque", "Cashier's cheque"),
                            ("cheque", "Cheque"),
                            ("sebra", "From the central bank (SEBRA)"),
                        ],
                        default="transfer",
                        max_length=20,
                        verbose_name="means",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=200, verbose_name="the bank's reference")),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="member",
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
                        to="payments.payment",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="default",
            constraint=models.UniqueConstraint(fields=("member", "day"), name="one_default"),
        ),
    ]
