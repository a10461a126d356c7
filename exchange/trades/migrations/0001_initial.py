from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("listings", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Trade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("reference", models.CharField(max_length=60, unique=True, verbose_name="reference")),
                ("traded_at", models.DateTimeField(verbose_name="traded at")),
                ("trade_date", models.DateField(verbose_name="trade date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("spot", "Spot"),
                            ("term", "Term trade"),
                            ("repo", "Repo"),
                            ("repurchase", "Repurchase"),
                            ("loan", "Securities loan"),
                            ("return", "Return of a loan"),
                        ],
                        default="spot",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "market",
                    models.CharField(
                        choices=[
                            ("exchange", "On the exchange"),
                            ("registered", "Off the system"),
                            ("primary", "Primary"),
                            ("offering", "Public offer"),
                            ("futures", "From an expired future"),
                        ],
                        default="exchange",
                        max_length=10,
                        verbose_name="market",
                    ),
                ),
                ("excluded", models.BooleanField(default=False, verbose_name="pre-agreed, and left out of the prices")),
                ("premium", models.BooleanField(default=False, verbose_name="the issuer gives a premium")),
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
                (
                    "dollar_account",
                    models.CharField(
                        blank=True,
                        help_text="Only if it is paid in dollars.",
                        max_length=200,
                        verbose_name="the seller's account abroad",
                    ),
                ),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
                (
                    "yield_rate",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="yield %"),
                ),
                ("by_yield", models.BooleanField(default=False, verbose_name="made by yield")),
                (
                    "unit_value",
                    models.DecimalField(
                        decimal_places=6, default=Decimal("1"), max_digits=18, verbose_name="pesos for one unit"
                    ),
                ),
                ("gross", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="gross")),
                ("settlement_date", models.DateField(db_index=True, verbose_name="settlement date")),
                (
                    "repo_rate",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="repo rate %"
                    ),
                ),
                ("return_date", models.DateField(blank=True, null=True, verbose_name="repurchase date")),
                ("recall", models.BooleanField(default=False, verbose_name="the lender may recall")),
                ("complement_by", models.DateTimeField(verbose_name="complement by")),
                ("workings", models.JSONField(verbose_name="workings")),
                ("revision", models.PositiveSmallIntegerField(default=0, verbose_name="revision")),
                ("annulled_at", models.DateTimeField(null=True, verbose_name="annulled")),
                (
                    "buyer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="buyer",
                    ),
                ),
                (
                    "repo",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="repurchase",
                        to="trades.trade",
                        verbose_name="repo",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trades",
                        to="listings.security",
                        verbose_name="security",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "trade",
                "ordering": ["-trade_date", "-id"],
            },
        ),
        migrations.CreateModel(
            name="TradeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("number", models.CharField(max_length=20, verbose_name="number")),
                ("reference", models.CharField(max_length=60, verbose_name="reference")),
                ("traded_at", models.DateTimeField(verbose_name="traded at")),
                ("trade_date", models.DateField(verbose_name="trade date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("spot", "Spot"),
                            ("term", "Term trade"),
                            ("repo", "Repo"),
                            ("repurchase", "Repurchase"),
                            ("loan", "Securities loan"),
                            ("return", "Return of a loan"),
                        ],
                        default="spot",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "market",
                    models.CharField(
                        choices=[
                            ("exchange", "On the exchange"),
                            ("registered", "Off the system"),
                            ("primary", "Primary"),
                            ("offering", "Public offer"),
                            ("futures", "From an expired future"),
                        ],
                        default="exchange",
                        max_length=10,
                        verbose_name="market",
                    ),
                ),
                ("excluded", models.BooleanField(default=False, verbose_name="pre-agreed, and left out of the prices")),
                ("premium", models.BooleanField(default=False, verbose_name="the issuer gives a premium")),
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
                (
                    "dollar_account",
                    models.CharField(
                        blank=True,
                        help_text="Only if it is paid in dollars.",
                        max_length=200,
                        verbose_name="the seller's account abroad",
                    ),
                ),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
                (
                    "yield_rate",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="yield %"),
                ),
                ("by_yield", models.BooleanField(default=False, verbose_name="made by yield")),
                (
                    "unit_value",
                    models.DecimalField(
                        decimal_places=6, default=Decimal("1"), max_digits=18, verbose_name="pesos for one unit"
                    ),
                ),
                ("gross", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="gross")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                (
                    "repo_rate",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="repo rate %"
                    ),
                ),
                ("return_date", models.DateField(blank=True, null=True, verbose_name="repurchase date")),
                ("recall", models.BooleanField(default=False, verbose_name="the lender may recall")),
                ("complement_by", models.DateTimeField(verbose_name="complement by")),
                ("workings", models.JSONField(verbose_name="workings")),
                ("revision", models.PositiveSmallIntegerField(default=0, verbose_name="revision")),
                ("annulled_at", models.DateTimeField(null=True, verbose_name="annulled")),
                (
                    "buyer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="buyer",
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
                        to="trades.trade",
                    ),
                ),
                (
                    "repo",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="trades.trade",
                        verbose_name="repo",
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
                    "seller",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["trade_date", "id"], name="trades_of_a_day"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("annulled_at__isnull", False)), fields=["annulled_at"], name="annulled_trades"
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(("gross__gt", 0), ("price__gt", 0), ("quantity__gt", 0)), name="trade_is_positive"
            ),
        ),
    ]
