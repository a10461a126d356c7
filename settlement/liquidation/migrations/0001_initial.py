import django.db.models.deletion
import django.db.models.expressions
import pgtrigger.compiler
import pgtrigger.migrations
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
                ("workings", models.JSONField(verbose_name="workings")),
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
        migrations.AddIndex(
            model_name="liquidation",
            index=models.Index(fields=["settlement_date", "member"], name="liquidations_due"),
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
        pgtrigger.migrations.AddTrigger(
            model_name="liquidation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="623f2db45891588583e6af92de3ec79bde40f875",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_70a82",
                    table="liquidation_liquidation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="liquidation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."certificate" IS DISTINCT FROM (NEW."certificate") OR OLD."commission" IS DISTINCT FROM (NEW."commission") OR OLD."depository" IS DISTINCT FROM (NEW."depository") OR OLD."direction" IS DISTINCT FROM (NEW."direction") OR OLD."fee" IS DISTINCT FROM (NEW."fee") OR OLD."fee_passed" IS DISTINCT FROM (NEW."fee_passed") OR OLD."fee_vat" IS DISTINCT FROM (NEW."fee_vat") OR OLD."fraction_id" IS DISTINCT FROM (NEW."fraction_id") OR OLD."gross" IS DISTINCT FROM (NEW."gross") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."net_yield" IS DISTINCT FROM (NEW."net_yield") OR OLD."netted" IS DISTINCT FROM (NEW."netted") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."security_id" IS DISTINCT FROM (NEW."security_id") OR OLD."settlement_date" IS DISTINCT FROM (NEW."settlement_date") OR OLD."tax_base" IS DISTINCT FROM (NEW."tax_base") OR OLD."tax_status" IS DISTINCT FROM (NEW."tax_status") OR OLD."total" IS DISTINCT FROM (NEW."total") OR OLD."trade_id" IS DISTINCT FROM (NEW."trade_id") OR OLD."transfer" IS DISTINCT FROM (NEW."transfer") OR OLD."vat" IS DISTINCT FROM (NEW."vat") OR OLD."whole_commission" IS DISTINCT FROM (NEW."whole_commission") OR OLD."whole_points" IS DISTINCT FROM (NEW."whole_points") OR OLD."withholding" IS DISTINCT FROM (NEW."withholding") OR OLD."workings" IS DISTINCT FROM (NEW."workings"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="4df734f3cc088eb0790c85279261cd7a19aa34ab",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_0d0c4",
                    table="liquidation_liquidation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="liquidation",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "liquidation_liquidationevent" ("certificate", "commission", "depository", "direction", "fee", "fee_passed", "fee_vat", "fraction_id", "gross", "id", "member_id", "net_yield", "netted", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "quantity", "security_id", "settlement_date", "superseded", "tax_base", "tax_status", "total", "trade_id", "transfer", "vat", "whole_commission", "whole_points", "withholding", "workings") SELECT new_values."certificate", new_values."commission", new_values."depository", new_values."direction", new_values."fee", new_values."fee_passed", new_values."fee_vat", new_values."fraction_id", new_values."gross", new_values."id", new_values."member_id", new_values."net_yield", new_values."netted", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."quantity", new_values."security_id", new_values."settlement_date", new_values."superseded", new_values."tax_base", new_values."tax_status", new_values."total", new_values."trade_id", new_values."transfer", new_values."vat", new_values."whole_commission", new_values."whole_points", new_values."withholding", new_values."workings" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="f6b95a75195d4beef903289b7ca06c895ce4c495",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_4e580",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="liquidation_liquidation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="liquidation",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "liquidation_liquidationevent" ("certificate", "commission", "depository", "direction", "fee", "fee_passed", "fee_vat", "fraction_id", "gross", "id", "member_id", "net_yield", "netted", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "quantity", "security_id", "settlement_date", "superseded", "tax_base", "tax_status", "total", "trade_id", "transfer", "vat", "whole_commission", "whole_points", "withholding", "workings") SELECT new_values."certificate", new_values."commission", new_values."depository", new_values."direction", new_values."fee", new_values."fee_passed", new_values."fee_vat", new_values."fraction_id", new_values."gross", new_values."id", new_values."member_id", new_values."net_yield", new_values."netted", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."quantity", new_values."security_id", new_values."settlement_date", new_values."superseded", new_values."tax_base", new_values."tax_status", new_values."total", new_values."trade_id", new_values."transfer", new_values."vat", new_values."whole_commission", new_values."whole_points", new_values."withholding", new_values."workings" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="1942d6fb6785d214b23e0ae286d2ba9fbbd5703a",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_79088",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="liquidation_liquidation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="liquidation",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "liquidation_liquidationevent" ("certificate", "commission", "depository", "direction", "fee", "fee_passed", "fee_vat", "fraction_id", "gross", "id", "member_id", "net_yield", "netted", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "quantity", "security_id", "settlement_date", "superseded", "tax_base", "tax_status", "total", "trade_id", "transfer", "vat", "whole_commission", "whole_points", "withholding", "workings") SELECT old_values."certificate", old_values."commission", old_values."depository", old_values."direction", old_values."fee", old_values."fee_passed", old_values."fee_vat", old_values."fraction_id", old_values."gross", old_values."id", old_values."member_id", old_values."net_yield", old_values."netted", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."quantity", old_values."security_id", old_values."settlement_date", old_values."superseded", old_values."tax_base", old_values."tax_status", old_values."total", old_values."trade_id", old_values."transfer", old_values."vat", old_values."whole_commission", old_values."whole_points", old_values."withholding", old_values."workings" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="280251db662e9b29f14c758813b4f211d7027ce0",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_1efb4",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="liquidation_liquidation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="liquidationevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="6b8ccb0fcf6a6313fc04e7576ccc477d93d61ea5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_2f17b",
                    table="liquidation_liquidationevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
