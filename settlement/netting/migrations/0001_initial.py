import django.db.models.deletion
import django.db.models.expressions
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("listings", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=100, unique=True)),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("fine", "Fine"),
                            ("debt", "Unpaid from an earlier day"),
                            ("interest", "Interest on a late delivery"),
                            ("dividend", "Dividend claim"),
                            ("close-out", "Close-out of a failed trade"),
                            ("correction", "Correction of a closed day"),
                            ("fees", "Corrected fees and taxes"),
                            ("cleared", "Settled by an agent or a general clearing member"),
                            ("house", "Dividend claim through the clearing house"),
                            ("withheld", "Withheld until delivery"),
                            ("197", "197 · Late delivery, to pay"),
                            ("198", "198 · Late delivery, to receive"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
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
                "verbose_name": "charge",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ChargeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=100)),
                ("day", models.DateField(verbose_name="date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("fine", "Fine"),
                            ("debt", "Unpaid from an earlier day"),
                            ("interest", "Interest on a late delivery"),
                            ("dividend", "Dividend claim"),
                            ("close-out", "Close-out of a failed trade"),
                            ("correction", "Correction of a closed day"),
                            ("fees", "Corrected fees and taxes"),
                            ("cleared", "Settled by an agent or a general clearing member"),
                            ("house", "Dividend claim through the clearing house"),
                            ("withheld", "Withheld until delivery"),
                            ("197", "197 · Late delivery, to pay"),
                            ("198", "198 · Late delivery, to receive"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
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
                        to="netting.charge",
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
            name="NetBalance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("bought", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="bought")),
                ("sold", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="sold")),
                ("transfers", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="transfers")),
                ("withholding", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="withholding")),
                ("fees", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="exchange's fees")),
                ("fee_vat", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="VAT on fees")),
                ("charges", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="other charges")),
                ("claims", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="other claims")),
                ("net", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="net")),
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
                "verbose_name": "net balance",
                "ordering": ["netting__day", "member__code"],
            },
        ),
        migrations.CreateModel(
            name="NetPosition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                ("bought", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="bought")),
                ("sold", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="sold")),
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
            ],
            options={
                "verbose_name": "net position",
                "ordering": ["netting__day", "member__code", "security__mnemonic"],
            },
        ),
        migrations.CreateModel(
            name="Netting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("since", models.DateField()),
                ("mark", models.BigIntegerField()),
                ("computed_at", models.DateTimeField(verbose_name="computed")),
                ("current", models.BooleanField(default=True)),
                ("final", models.BooleanField(default=False, verbose_name="final")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="closed")),
            ],
            options={
                "verbose_name": "netting",
                "constraints": [
                    models.UniqueConstraint(condition=models.Q(("current", True)), fields=("day",), name="one_netting")
                ],
            },
        ),
        migrations.CreateModel(
            name="NetPositionEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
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
                ("bought", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="bought")),
                ("sold", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="sold")),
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
                        to="netting.netposition",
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
                    "netting",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="netting.netting",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="netposition",
            name="netting",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="positions",
                to="netting.netting",
            ),
        ),
        migrations.CreateModel(
            name="NetBalanceEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("bought", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="bought")),
                ("sold", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="sold")),
                ("transfers", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="transfers")),
                ("withholding", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="withholding")),
                ("fees", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="exchange's fees")),
                ("fee_vat", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="VAT on fees")),
                ("charges", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="other charges")),
                ("claims", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="other claims")),
                ("net", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="net")),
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
                        to="netting.netbalance",
                    ),
                ),
                (
                    "netting",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="netting.netting",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="netbalance",
            name="netting",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="balances",
                to="netting.netting",
            ),
        ),
        migrations.CreateModel(
            name="NettingEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("since", models.DateField()),
                ("mark", models.BigIntegerField()),
                ("computed_at", models.DateTimeField(verbose_name="computed")),
                ("current", models.BooleanField(default=True)),
                ("final", models.BooleanField(default=False, verbose_name="final")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="closed")),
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
                        to="netting.netting",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="netposition",
            constraint=models.UniqueConstraint(
                fields=("netting", "member", "security", "depository"), name="one_position"
            ),
        ),
        migrations.AddConstraint(
            model_name="netbalance",
            constraint=models.UniqueConstraint(fields=("netting", "member"), name="one_balance"),
        ),
        migrations.AddConstraint(
            model_name="netbalance",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "net",
                        django.db.models.expressions.CombinedExpression(
                            django.db.models.expressions.CombinedExpression(
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        django.db.models.expressions.CombinedExpression(
                                            django.db.models.expressions.CombinedExpression(
                                                django.db.models.expressions.CombinedExpression(
                                                    models.F("sold"), "-", models.F("bought")
                                                ),
                                                "+",
                                                models.F("transfers"),
                                            ),
                                            "-",
                                            models.F("withholding"),
                                        ),
                                        "-",
                                        models.F("fees"),
                                    ),
                                    "-",
                                    models.F("fee_vat"),
                                ),
                                "-",
                                models.F("charges"),
                            ),
                            "+",
                            models.F("claims"),
                        ),
                    )
                ),
                name="net_adds_up",
            ),
        ),
    ]
