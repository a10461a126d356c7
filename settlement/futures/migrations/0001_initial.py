from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Balance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                (
                    "underlying",
                    models.CharField(
                        choices=[("TRM", "TRM"), ("DTF", "DTF-90")], max_length=3, verbose_name="underlying"
                    ),
                ),
                ("result", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="result")),
                ("withholding", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="withholding")),
                ("net", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="net")),
                ("pay_by", models.DateTimeField(verbose_name="pay by")),
                ("paid_at", models.DateTimeField(null=True, verbose_name="paid")),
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
                "verbose_name": "futures balance",
                "ordering": ["-day", "member__code"],
            },
        ),
        migrations.CreateModel(
            name="BalanceEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                (
                    "underlying",
                    models.CharField(
                        choices=[("TRM", "TRM"), ("DTF", "DTF-90")], max_length=3, verbose_name="underlying"
                    ),
                ),
                ("result", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="result")),
                ("withholding", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="withholding")),
                ("net", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="net")),
                ("pay_by", models.DateTimeField(verbose_name="pay by")),
                ("paid_at", models.DateTimeField(null=True, verbose_name="paid")),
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
                        to="futures.balance",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Close",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "underlying",
                    models.CharField(
                        choices=[("TRM", "TRM"), ("DTF", "DTF-90")], max_length=3, verbose_name="underlying"
                    ),
                ),
                ("maturity", models.DateField(db_index=True, verbose_name="maturity")),
                ("day", models.DateField(verbose_name="date")),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="closing price")),
                ("by_hand", models.BooleanField(default=False, verbose_name="set by the exchange")),
            ],
            options={
                "verbose_name": "closing price",
                "ordering": ["-day", "underlying", "maturity"],
                "constraints": [models.UniqueConstraint(fields=("underlying", "maturity", "day"), name="one_close")],
            },
        ),
        migrations.CreateModel(
            name="CloseEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "underlying",
                    models.CharField(
                        choices=[("TRM", "TRM"), ("DTF", "DTF-90")], max_length=3, verbose_name="underlying"
                    ),
                ),
                ("maturity", models.DateField(verbose_name="maturity")),
                ("day", models.DateField(verbose_name="date")),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="closing price")),
                ("by_hand", models.BooleanField(default=False, verbose_name="set by the exchange")),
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
                        to="futures.close",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Future",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "underlying",
                    models.CharField(
                        choices=[("TRM", "TRM"), ("DTF", "DTF-90")], max_length=3, verbose_name="underlying"
                    ),
                ),
                ("maturity", models.DateField(db_index=True, verbose_name="maturity")),
                ("reference", models.CharField(max_length=60, unique=True, verbose_name="reference")),
                ("traded_at", models.DateTimeField(verbose_name="traded at")),
                ("trade_date", models.DateField(db_index=True, verbose_name="trade date")),
                ("code", models.CharField(max_length=3, verbose_name="code")),
                ("contracts", models.PositiveIntegerField(verbose_name="contracts")),
                ("size", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="contract size")),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price or rate")),
                (
                    "final_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="final price or rate"
                    ),
                ),
                ("annulled_because", models.CharField(blank=True, max_length=200, verbose_name="annulled because")),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="buyer",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "future",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="FutureEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "underlying",
                    models.CharField(
                        choices=[("TRM", "TRM"), ("DTF", "DTF-90")], max_length=3, verbose_name="underlying"
                    ),
                ),
                ("maturity", models.DateField(verbose_name="maturity")),
                ("reference", models.CharField(max_length=60, verbose_name="reference")),
                ("traded_at", models.DateTimeField(verbose_name="traded at")),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("code", models.CharField(max_length=3, verbose_name="code")),
                ("contracts", models.PositiveIntegerField(verbose_name="contracts")),
                ("size", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="contract size")),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price or rate")),
                (
                    "final_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="final price or rate"
                    ),
                ),
                ("annulled_because", models.CharField(blank=True, max_length=200, verbose_name="annulled because")),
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
                        to="futures.future",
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
        migrations.CreateModel(
            name="Position",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "direction",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                (
                    "commission",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="commission"
                    ),
                ),
                ("vat", models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="VAT")),
                ("offset", models.PositiveIntegerField(default=0, verbose_name="offset")),
                (
                    "result",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="result"),
                ),
                (
                    "withholding",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="withholding"
                    ),
                ),
                ("workings", models.JSONField(default=dict, verbose_name="workings")),
                (
                    "client",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="clients.client",
                        verbose_name="client",
                    ),
                ),
                (
                    "future",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="positions",
                        to="futures.future",
                        verbose_name="future",
                    ),
                ),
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
                "verbose_name": "futures position",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="PositionEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "direction",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                (
                    "commission",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="commission"
                    ),
                ),
                ("vat", models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="VAT")),
                ("offset", models.PositiveIntegerField(default=0, verbose_name="offset")),
                (
                    "result",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="result"),
                ),
                (
                    "withholding",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="withholding"
                    ),
                ),
                ("workings", models.JSONField(default=dict, verbose_name="workings")),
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
                    "future",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="futures.future",
                        verbose_name="future",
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
                        to="futures.position",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Risk",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("basic", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="basic")),
                ("variation", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="variation")),
                ("extra", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="additional")),
                ("posted", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="posted")),
                ("call", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="call")),
                ("capital", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="risk capital (CRA)")),
                ("at_risk", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="value at risk (VRF)")),
                ("workings", models.JSONField(verbose_name="workings")),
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
                "verbose_name": "valuation of futures",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="RiskEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("basic", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="basic")),
                ("variation", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="variation")),
                ("extra", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="additional")),
                ("posted", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="posted")),
                ("call", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="call")),
                ("capital", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="risk capital (CRA)")),
                ("at_risk", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="value at risk (VRF)")),
                ("workings", models.JSONField(verbose_name="workings")),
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
                        to="futures.risk",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="balance",
            constraint=models.UniqueConstraint(fields=("day", "underlying", "member"), name="one_futures_balance"),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.UniqueConstraint(fields=("future", "direction"), name="two_positions"),
        ),
    ]
