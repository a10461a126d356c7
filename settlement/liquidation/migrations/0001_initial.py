import django.db.models.deletion
import django.db.models.expressions
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("complementation", "0001_initial"),
        ("listings", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Liquidation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "direction",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                (
                    "depository",
                    models.CharField(
                        choices=[
                            ("DECEVAL", "Deceval"),
                            ("DCV", "DCV"),
                            ("EUROCLEAR", "Euroclear"),
                            ("CLEARSTREAM", "Clearstream"),
                            ("DTC", "DTC"),
                        ],
                        max_length=12,
                        verbose_name="depository",
                    ),
                ),
                ("netted", models.BooleanField(verbose_name="paid through the net balance")),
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
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("gross", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="gross")),
                ("commission", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="commission")),
                ("vat", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="VAT")),
                ("fee", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="exchange's fee")),
                ("fee_vat", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="VAT on the fee")),
                ("fee_passed", models.BooleanField(verbose_name="fee passed on")),
                ("withholding", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="withholding")),
                ("transfer", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="transfer")),
                ("total", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="total")),
                ("tax_base", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="tax base")),
                (
                    "certificate",
                    models.CharField(
                        blank=True,
                        choices=[("withholding", "Withholding certificate"), ("disposal", "Disposal certificate")],
                        max_length=12,
                        verbose_name="certificate",
                    ),
                ),
                (
                    "net_yield",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="net yield %"
                    ),
                ),
                (
                    "whole_commission",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="commission of both sides"
                    ),
                ),
                (
                    "whole_points",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="in yield points"
                    ),
                ),
                ("workings", models.JSONField(verbose_name="workings")),
                ("superseded", models.BigIntegerField(null=True)),
                (
                    "fraction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="liquidations",
                        to="complementation.fraction",
                    ),
                ),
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
                    "security",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="listings.security",
                        verbose_name="security",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="liquidations",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "liquidation",
                "ordering": ["trade_id", "direction", "id"],
            },
        ),
        migrations.CreateModel(
            name="LiquidationEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "direction",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                (
                    "depository",
                    models.CharField(
                        choices=[
                            ("DECEVAL", "Deceval"),
                            ("DCV", "DCV"),
                            ("EUROCLEAR", "Euroclear"),
                            ("CLEARSTREAM", "Clearstream"),
                            ("DTC", "DTC"),
                        ],
                        max_length=12,
                        verbose_name="depository",
                    ),
                ),
                ("netted", models.BooleanField(verbose_name="paid through the net balance")),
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
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("gross", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="gross")),
                ("commission", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="commission")),
                ("vat", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="VAT")),
                ("fee", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="exchange's fee")),
                ("fee_vat", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="VAT on the fee")),
                ("fee_passed", models.BooleanField(verbose_name="fee passed on")),
                ("withholding", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="withholding")),
                ("transfer", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="transfer")),
                ("total", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="total")),
                ("tax_base", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="tax base")),
                (
                    "certificate",
                    models.CharField(
                        blank=True,
                        choices=[("withholding", "Withholding certificate"), ("disposal", "Disposal certificate")],
                        max_length=12,
                        verbose_name="certificate",
                    ),
                ),
                (
                    "net_yield",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="net yield %"
                    ),
                ),
                (
                    "whole_commission",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="commission of both sides"
                    ),
                ),
                (
                    "whole_points",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="in yield points"
                    ),
                ),
                ("superseded", models.BigIntegerField(null=True)),
                (
                    "fraction",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="complementation.fraction",
                    ),
                ),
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
                        to="liquidation.liquidation",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="listings.security",
                        verbose_name="security",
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
        migrations.CreateModel(
            name="Rebooking",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("agreed", models.DateField(db_index=True, verbose_name="settlement date")),
                ("day", models.DateField(db_index=True, null=True, verbose_name="date")),
                ("netted", models.BooleanField(verbose_name="paid through the net balance")),
                (
                    "depository",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("DECEVAL", "Deceval"),
                            ("DCV", "DCV"),
                            ("EUROCLEAR", "Euroclear"),
                            ("CLEARSTREAM", "Clearstream"),
                            ("DTC", "DTC"),
                        ],
                        max_length=12,
                        verbose_name="depository",
                    ),
                ),
                ("superseded", models.BigIntegerField(null=True)),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rebookings",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "rebooking",
            },
        ),
        migrations.CreateModel(
            name="RebookingEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("agreed", models.DateField(verbose_name="settlement date")),
                ("day", models.DateField(null=True, verbose_name="date")),
                ("netted", models.BooleanField(verbose_name="paid through the net balance")),
                (
                    "depository",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("DECEVAL", "Deceval"),
                            ("DCV", "DCV"),
                            ("EUROCLEAR", "Euroclear"),
                            ("CLEARSTREAM", "Clearstream"),
                            ("DTC", "DTC"),
                        ],
                        max_length=12,
                        verbose_name="depository",
                    ),
                ),
                ("superseded", models.BigIntegerField(null=True)),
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
                        to="liquidation.rebooking",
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
            model_name="liquidation",
            index=models.Index(fields=["settlement_date", "member"], name="liquidations_due"),
        ),
        migrations.AddIndex(
            model_name="liquidation",
            index=models.Index(
                condition=models.Q(("superseded__isnull", False)), fields=["superseded"], name="superseded_at"
            ),
        ),
        migrations.AddConstraint(
            model_name="liquidation",
            constraint=models.UniqueConstraint(
                condition=models.Q(("superseded", None)), fields=("fraction",), name="liquidated_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="liquidation",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("direction", "buy"),
                        (
                            "total",
                            django.db.models.expressions.CombinedExpression(
                                django.db.models.expressions.CombinedExpression(
                                    models.F("gross"), "+", models.F("transfer")
                                ),
                                "+",
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        django.db.models.expressions.CombinedExpression(
                                            models.F("commission"), "+", models.F("vat")
                                        ),
                                        "+",
                                        models.F("withholding"),
                                    ),
                                    "+",
                                    models.Case(
                                        models.When(
                                            fee_passed=True,
                                            then=django.db.models.expressions.CombinedExpression(
                                                models.F("fee"), "+", models.F("fee_vat")
                                            ),
                                        ),
                                        default=models.Value(0, models.DecimalField()),
                                    ),
                                ),
                            ),
                        ),
                    ),
                    models.Q(
                        ("direction", "sell"),
                        (
                            "total",
                            django.db.models.expressions.CombinedExpression(
                                django.db.models.expressions.CombinedExpression(
                                    models.F("gross"), "+", models.F("transfer")
                                ),
                                "-",
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        django.db.models.expressions.CombinedExpression(
                                            models.F("commission"), "+", models.F("vat")
                                        ),
                                        "+",
                                        models.F("withholding"),
                                    ),
                                    "+",
                                    models.Case(
                                        models.When(
                                            fee_passed=True,
                                            then=django.db.models.expressions.CombinedExpression(
                                                models.F("fee"), "+", models.F("fee_vat")
                                            ),
                                        ),
                                        default=models.Value(0, models.DecimalField()),
                                    ),
                                ),
                            ),
                        ),
                    ),
                    _connector="OR",
                ),
                name="total_adds_up",
            ),
        ),
        migrations.AddConstraint(
            model_name="rebooking",
            constraint=models.UniqueConstraint(
                condition=models.Q(("superseded", None)), fields=("trade",), name="rebooked_once"
            ),
        ),
    ]
