from decimal import Decimal

import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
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
                    models.CharField(choices=[("spot", "Spot")], default="spot", max_length=10, verbose_name="kind"),
                ),
                (
                    "market",
                    models.CharField(
                        choices=[
                            ("exchange", "On the exchange"),
                            ("registered", "Off the system"),
                            ("primary", "Primary"),
                        ],
                        default="exchange",
                        max_length=10,
                        verbose_name="market",
                    ),
                ),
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
                ("complement_by", models.DateTimeField(verbose_name="complement by")),
                ("workings", models.JSONField(verbose_name="workings")),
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
                    models.CharField(choices=[("spot", "Spot")], default="spot", max_length=10, verbose_name="kind"),
                ),
                (
                    "market",
                    models.CharField(
                        choices=[
                            ("exchange", "On the exchange"),
                            ("registered", "Off the system"),
                            ("primary", "Primary"),
                        ],
                        default="exchange",
                        max_length=10,
                        verbose_name="market",
                    ),
                ),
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
                ("complement_by", models.DateTimeField(verbose_name="complement by")),
                ("workings", models.JSONField(verbose_name="workings")),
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
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(("gross__gt", 0), ("price__gt", 0), ("quantity__gt", 0)), name="trade_is_positive"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="13ca6a558ce5178269a7ecc87a78b3c89cb4468b",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_9190c",
                    table="trades_trade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="12d446020c5d7ec7a602a1f3421d0b40c3da513c",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_9fe34",
                    table="trades_trade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "trades_tradeevent" ("buyer_id", "by_yield", "complement_by", "depository", "gross", "id", "kind", "market", "number", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "premium", "price", "quantity", "reference", "security_id", "seller_id", "settlement_date", "trade_date", "traded_at", "unit_value", "workings", "yield_rate") SELECT new_values."buyer_id", new_values."by_yield", new_values."complement_by", new_values."depository", new_values."gross", new_values."id", new_values."kind", new_values."market", new_values."number", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."premium", new_values."price", new_values."quantity", new_values."reference", new_values."security_id", new_values."seller_id", new_values."settlement_date", new_values."trade_date", new_values."traded_at", new_values."unit_value", new_values."workings", new_values."yield_rate" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="55ad246a27a1cd3d2653d675fa35726367f73700",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_69964",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="trades_trade",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "trades_tradeevent" ("buyer_id", "by_yield", "complement_by", "depository", "gross", "id", "kind", "market", "number", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "premium", "price", "quantity", "reference", "security_id", "seller_id", "settlement_date", "trade_date", "traded_at", "unit_value", "workings", "yield_rate") SELECT new_values."buyer_id", new_values."by_yield", new_values."complement_by", new_values."depository", new_values."gross", new_values."id", new_values."kind", new_values."market", new_values."number", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."premium", new_values."price", new_values."quantity", new_values."reference", new_values."security_id", new_values."seller_id", new_values."settlement_date", new_values."trade_date", new_values."traded_at", new_values."unit_value", new_values."workings", new_values."yield_rate" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="d0da2faa6b1e4d3d4bc5fd8cb6e368d9deef9feb",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_66868",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="trades_trade",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "trades_tradeevent" ("buyer_id", "by_yield", "complement_by", "depository", "gross", "id", "kind", "market", "number", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "premium", "price", "quantity", "reference", "security_id", "seller_id", "settlement_date", "trade_date", "traded_at", "unit_value", "workings", "yield_rate") SELECT old_values."buyer_id", old_values."by_yield", old_values."complement_by", old_values."depository", old_values."gross", old_values."id", old_values."kind", old_values."market", old_values."number", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."premium", old_values."price", old_values."quantity", old_values."reference", old_values."security_id", old_values."seller_id", old_values."settlement_date", old_values."trade_date", old_values."traded_at", old_values."unit_value", old_values."workings", old_values."yield_rate" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="10480da56ccfe6aef1d88ea3c1fd99bd210db693",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_b193d",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="trades_trade",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tradeevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="272012c873221e41b7710628ffa470eba872215a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_51fc4",
                    table="trades_tradeevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
