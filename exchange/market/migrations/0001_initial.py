import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("listings", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="IndexRangeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                ("from_days", models.PositiveIntegerField(verbose_name="from days")),
                ("to_days", models.PositiveIntegerField(verbose_name="to days")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="rate")),
                (
                    "deviation",
                    models.DecimalField(decimal_places=6, default=0, max_digits=18, verbose_name="deviation"),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Price",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
            ],
            options={
                "verbose_name": "price",
                "ordering": ["-day", "security_id"],
            },
        ),
        migrations.CreateModel(
            name="PriceEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                (
                    "series",
                    models.CharField(
                        choices=[
                            ("TRM", "TRM, pesos for a dollar"),
                            ("UVR", "UVR, in pesos"),
                            ("DTF", "DTF, effective percent"),
                            ("IPC", "IPC, percent over twelve months"),
                            ("IBR", "IBR, nominal percent"),
                            ("BANK", "Current bank rate, percent"),
                            ("USURY", "Usury rate, percent"),
                        ],
                        max_length=5,
                        verbose_name="series",
                    ),
                ),
                ("value", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="value")),
            ],
            options={
                "verbose_name": "rate",
                "ordering": ["-day", "series"],
            },
        ),
        migrations.CreateModel(
            name="RateEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                (
                    "series",
                    models.CharField(
                        choices=[
                            ("TRM", "TRM, pesos for a dollar"),
                            ("UVR", "UVR, in pesos"),
                            ("DTF", "DTF, effective percent"),
                            ("IPC", "IPC, percent over twelve months"),
                            ("IBR", "IBR, nominal percent"),
                            ("BANK", "Current bank rate, percent"),
                            ("USURY", "Usury rate, percent"),
                        ],
                        max_length=5,
                        verbose_name="series",
                    ),
                ),
                ("value", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="value")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="IndexRange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                ("from_days", models.PositiveIntegerField(verbose_name="from days")),
                ("to_days", models.PositiveIntegerField(verbose_name="to days")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="rate")),
                (
                    "deviation",
                    models.DecimalField(decimal_places=6, default=0, max_digits=18, verbose_name="deviation"),
                ),
            ],
            options={
                "verbose_name": "yield index",
                "ordering": ["-day", "from_days"],
                "constraints": [models.UniqueConstraint(fields=("day", "from_days"), name="one_range")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="indexrange",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="25f5f2be42a1d344f508fcb8c890cd9dfdbea179",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_b309e",
                    table="market_indexrange",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="indexrange",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "market_indexrangeevent" ("day", "deviation", "from_days", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "previous", "rate", "to_days") SELECT new_values."day", new_values."deviation", new_values."from_days", new_values."id", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."previous", new_values."rate", new_values."to_days" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="6e10a042ead42dd3ddc1c247b4605ecb15d84dc1",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_9eab9",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="market_indexrange",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="indexrange",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "market_indexrangeevent" ("day", "deviation", "from_days", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "previous", "rate", "to_days") SELECT new_values."day", new_values."deviation", new_values."from_days", new_values."id", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."previous", new_values."rate", new_values."to_days" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="782d1a1e6999bfbc8aba69b4ea29ef6cfc92309b",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_f4b31",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="market_indexrange",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="indexrange",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "market_indexrangeevent" ("day", "deviation", "from_days", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "previous", "rate", "to_days") SELECT old_values."day", old_values."deviation", old_values."from_days", old_values."id", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."previous", old_values."rate", old_values."to_days" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="ac5e7c4d682380ccb09f6532cbcd472452875c90",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_4e8fe",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="market_indexrange",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="indexrangeevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="indexrangeevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="market.indexrange",
            ),
        ),
        migrations.AddField(
            model_name="price",
            name="security",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="prices",
                to="listings.security",
                verbose_name="security",
            ),
        ),
        migrations.AddField(
            model_name="priceevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="priceevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name="+", to="market.price"
            ),
        ),
        migrations.AddField(
            model_name="priceevent",
            name="security",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="listings.security",
                verbose_name="security",
            ),
        ),
        migrations.AddConstraint(
            model_name="rate",
            constraint=models.UniqueConstraint(fields=("series", "day"), name="one_rate"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rate",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="c9c0081a6943fd7310561edd4b50c2947956cdbd",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_74357",
                    table="market_rate",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rate",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "market_rateevent" ("day", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "previous", "series", "value") SELECT new_values."day", new_values."id", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."previous", new_values."series", new_values."value" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="09beb0b66e6a7f3dabe88644e666bdb3ba4d3b6a",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_51659",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="market_rate",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rate",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "market_rateevent" ("day", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "previous", "series", "value") SELECT new_values."day", new_values."id", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."previous", new_values."series", new_values."value" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="7c5693253e0956dd79e4ebd96b0e4e669a38691e",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_3b663",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="market_rate",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rate",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "market_rateevent" ("day", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "previous", "series", "value") SELECT old_values."day", old_values."id", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."previous", old_values."series", old_values."value" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="13880f41995234477c8f7899fca04c4e05faa2cf",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_2497c",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="market_rate",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="rateevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="rateevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name="+", to="market.rate"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="indexrangeevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="23eb74d2fc80ee596dc3784304ca57691cd12dda",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a7b26",
                    table="market_indexrangeevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="price",
            index=models.Index(fields=["day"], name="prices_of_a_day"),
        ),
        migrations.AddConstraint(
            model_name="price",
            constraint=models.UniqueConstraint(fields=("security", "day"), name="one_price"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="price",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1e58daf5c7775ee7820abdb0cda732eb5f39219c",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_84318",
                    table="market_price",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="price",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "market_priceevent" ("day", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "previous", "price", "security_id") SELECT new_values."day", new_values."id", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."previous", new_values."price", new_values."security_id" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="fb7ec2d070e80a85d4458f076ce126f2cb81a477",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_3145b",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="market_price",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="price",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "market_priceevent" ("day", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "previous", "price", "security_id") SELECT new_values."day", new_values."id", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."previous", new_values."price", new_values."security_id" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="61c93b5e92e7075b5f8d8cc080b61a8e89aef58f",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_5c485",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="market_price",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="price",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "market_priceevent" ("day", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "previous", "price", "security_id") SELECT old_values."day", old_values."id", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."previous", old_values."price", old_values."security_id" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="b7af6ea699426394042a99f055e092bea145fb0b",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_81e61",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="market_price",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="priceevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="80c006ee3d3c99a41ceef160f5c9f39cfe21468f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e39cf",
                    table="market_priceevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rateevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="796cc38dd57b4f65e0a0f857391ff109c169342b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a87b5",
                    table="market_rateevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
