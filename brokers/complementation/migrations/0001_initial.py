import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Fraction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveSmallIntegerField()),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                (
                    "commission_percent",
                    models.DecimalField(decimal_places=6, max_digits=18, verbose_name="commission %"),
                ),
                (
                    "net_yield",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="net yield %"
                    ),
                ),
                (
                    "net_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="net price %"
                    ),
                ),
                ("depository_account", models.CharField(blank=True, max_length=30, verbose_name="depository account")),
                ("package", models.CharField(blank=True, max_length=3, verbose_name="package reference")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "tax_status",
                    models.CharField(
                        choices=[
                            ("subject", "Subject to withholding"),
                            ("self-withholder", "Self-withholder"),
                            ("non-taxpayer", "Non-taxpayer"),
                            ("not-subject", "Not subject to withholding"),
                            ("exempt", "Exempt"),
                        ],
                        max_length=20,
                        verbose_name="tax status",
                    ),
                ),
                ("current", models.BooleanField(default=True)),
                (
                    "client",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fractions",
                        to="clients.client",
                        verbose_name="client",
                    ),
                ),
            ],
            options={
                "verbose_name": "fraction",
                "ordering": ["side_id", "position"],
            },
        ),
        migrations.CreateModel(
            name="Side",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "direction",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("revision", models.PositiveIntegerField(default=0, verbose_name="revision")),
                ("complemented_at", models.DateTimeField(null=True, verbose_name="complemented")),
                ("officer", models.CharField(blank=True, max_length=20, verbose_name="responsible officer")),
                ("pass_fee", models.BooleanField(default=False, verbose_name="pass the exchange's fee on")),
                (
                    "certificate",
                    models.CharField(
                        blank=True,
                        choices=[("withholding", "Withholding certificate"), ("disposal", "Disposal certificate")],
                        max_length=12,
                        verbose_name="certificate",
                    ),
                ),
                ("certificate_date", models.DateField(blank=True, null=True, verbose_name="its date")),
                (
                    "certificate_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="its price %"
                    ),
                ),
                (
                    "certificate_base",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="its base"
                    ),
                ),
                (
                    "certificate_rate",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="its rate %"
                    ),
                ),
                ("mark", models.CharField(blank=True, max_length=40, verbose_name="linked as")),
                ("printed_at", models.DateTimeField(null=True, verbose_name="printed")),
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
                (
                    "other",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="complementation.side",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sides",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "side",
                "ordering": ["trade_id", "direction"],
            },
        ),
        migrations.CreateModel(
            name="FractionEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("position", models.PositiveSmallIntegerField()),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                (
                    "commission_percent",
                    models.DecimalField(decimal_places=6, max_digits=18, verbose_name="commission %"),
                ),
                (
                    "net_yield",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="net yield %"
                    ),
                ),
                (
                    "net_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="net price %"
                    ),
                ),
                ("depository_account", models.CharField(blank=True, max_length=30, verbose_name="depository account")),
                ("package", models.CharField(blank=True, max_length=3, verbose_name="package reference")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "tax_status",
                    models.CharField(
                        choices=[
                            ("subject", "Subject to withholding"),
                            ("self-withholder", "Self-withholder"),
                            ("non-taxpayer", "Non-taxpayer"),
                            ("not-subject", "Not subject to withholding"),
                            ("exempt", "Exempt"),
                        ],
                        max_length=20,
                        verbose_name="tax status",
                    ),
                ),
                ("current", models.BooleanField(default=True)),
                (
                    "client",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="clients.client",
                        verbose_name="client",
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
                        to="complementation.fraction",
                    ),
                ),
                (
                    "side",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="complementation.side",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="fraction",
            name="side",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="fractions", to="complementation.side"
            ),
        ),
        migrations.CreateModel(
            name="SideEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "direction",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("revision", models.PositiveIntegerField(default=0, verbose_name="revision")),
                ("complemented_at", models.DateTimeField(null=True, verbose_name="complemented")),
                ("officer", models.CharField(blank=True, max_length=20, verbose_name="responsible officer")),
                ("pass_fee", models.BooleanField(default=False, verbose_name="pass the exchange's fee on")),
                (
                    "certificate",
                    models.CharField(
                        blank=True,
                        choices=[("withholding", "Withholding certificate"), ("disposal", "Disposal certificate")],
                        max_length=12,
                        verbose_name="certificate",
                    ),
                ),
                ("certificate_date", models.DateField(blank=True, null=True, verbose_name="its date")),
                (
                    "certificate_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="its price %"
                    ),
                ),
                (
                    "certificate_base",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="its base"
                    ),
                ),
                (
                    "certificate_rate",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="its rate %"
                    ),
                ),
                ("mark", models.CharField(blank=True, max_length=40, verbose_name="linked as")),
                ("printed_at", models.DateTimeField(null=True, verbose_name="printed")),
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
                    "other",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="complementation.side",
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
                        to="complementation.side",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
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
        migrations.AddIndex(
            model_name="side",
            index=models.Index(fields=["member", "trade_date", "trade"], name="blotter"),
        ),
        migrations.AddIndex(
            model_name="side",
            index=models.Index(condition=models.Q(("revision", 0)), fields=["member", "trade"], name="pending_sides"),
        ),
        migrations.AddConstraint(
            model_name="side",
            constraint=models.UniqueConstraint(fields=("trade", "direction"), name="two_sides"),
        ),
        migrations.AddConstraint(
            model_name="fraction",
            constraint=models.UniqueConstraint(
                condition=models.Q(("current", True)), fields=("side", "position"), name="one_current"
            ),
        ),
        migrations.AddConstraint(
            model_name="fraction",
            constraint=models.CheckConstraint(condition=models.Q(("quantity__gt", 0)), name="fraction_is_positive"),
        ),
    ]
