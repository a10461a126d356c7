import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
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
        pgtrigger.migrations.AddTrigger(
            model_name="side",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="76808b95aa4648a8584ba09ed3c39aed69045dce",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_c21ef",
                    table="complementation_side",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="side",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."trade_id" IS DISTINCT FROM (NEW."trade_id") OR OLD."direction" IS DISTINCT FROM (NEW."direction") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."other_id" IS DISTINCT FROM (NEW."other_id"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="d4bb6422b8dc5bed2dd51cfd00ca75a8307c5474",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_d69e7",
                    table="complementation_side",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="side",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "complementation_sideevent" ("certificate", "certificate_base", "certificate_date", "certificate_price", "certificate_rate", "complemented_at", "direction", "id", "member_id", "officer", "other_id", "pass_fee", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "printed_at", "revision", "trade_date", "trade_id") SELECT new_values."certificate", new_values."certificate_base", new_values."certificate_date", new_values."certificate_price", new_values."certificate_rate", new_values."complemented_at", new_values."direction", new_values."id", new_values."member_id", new_values."officer", new_values."other_id", new_values."pass_fee", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."printed_at", new_values."revision", new_values."trade_date", new_values."trade_id" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="1cc04b073b8dc92033be41776996c22f340ede90",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_b7e8d",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="complementation_side",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="side",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "complementation_sideevent" ("certificate", "certificate_base", "certificate_date", "certificate_price", "certificate_rate", "complemented_at", "direction", "id", "member_id", "officer", "other_id", "pass_fee", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "printed_at", "revision", "trade_date", "trade_id") SELECT new_values."certificate", new_values."certificate_base", new_values."certificate_date", new_values."certificate_price", new_values."certificate_rate", new_values."complemented_at", new_values."direction", new_values."id", new_values."member_id", new_values."officer", new_values."other_id", new_values."pass_fee", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."printed_at", new_values."revision", new_values."trade_date", new_values."trade_id" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="882c46675a88a3b3468335dc5935786a69694003",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_0d911",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="complementation_side",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="side",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "complementation_sideevent" ("certificate", "certificate_base", "certificate_date", "certificate_price", "certificate_rate", "complemented_at", "direction", "id", "member_id", "officer", "other_id", "pass_fee", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "printed_at", "revision", "trade_date", "trade_id") SELECT old_values."certificate", old_values."certificate_base", old_values."certificate_date", old_values."certificate_price", old_values."certificate_rate", old_values."complemented_at", old_values."direction", old_values."id", old_values."member_id", old_values."officer", old_values."other_id", old_values."pass_fee", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."printed_at", old_values."revision", old_values."trade_date", old_values."trade_id" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="7d1c339a3c0e0b9f5c5bb88cd9d5844ddb274b9e",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_8ccb8",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="complementation_side",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fractionevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="547a3e7f6921361ae1731ff45e67cd5f1844f8a1",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e8ed3",
                    table="complementation_fractionevent",
                    when="BEFORE",
                ),
            ),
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
        pgtrigger.migrations.AddTrigger(
            model_name="fraction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="152e9699a110b90812be9727f4976658f4bdabf2",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_b7903",
                    table="complementation_fraction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fraction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."client_id" IS DISTINCT FROM (NEW."client_id") OR OLD."commission_percent" IS DISTINCT FROM (NEW."commission_percent") OR OLD."depository_account" IS DISTINCT FROM (NEW."depository_account") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."net_price" IS DISTINCT FROM (NEW."net_price") OR OLD."net_yield" IS DISTINCT FROM (NEW."net_yield") OR OLD."position" IS DISTINCT FROM (NEW."position") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."side_id" IS DISTINCT FROM (NEW."side_id") OR OLD."tax_status" IS DISTINCT FROM (NEW."tax_status"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="5c8bde0771ce49c5120897088a78dc76f718b0b4",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_863ed",
                    table="complementation_fraction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fraction",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "complementation_fractionevent" ("client_id", "commission_percent", "current", "depository_account", "id", "name", "net_price", "net_yield", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "position", "quantity", "side_id", "tax_status") SELECT new_values."client_id", new_values."commission_percent", new_values."current", new_values."depository_account", new_values."id", new_values."name", new_values."net_price", new_values."net_yield", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."position", new_values."quantity", new_values."side_id", new_values."tax_status" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="818fa840f3b2b98ae146e591df0a94dca67579e9",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_d5aec",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="complementation_fraction",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fraction",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "complementation_fractionevent" ("client_id", "commission_percent", "current", "depository_account", "id", "name", "net_price", "net_yield", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "position", "quantity", "side_id", "tax_status") SELECT new_values."client_id", new_values."commission_percent", new_values."current", new_values."depository_account", new_values."id", new_values."name", new_values."net_price", new_values."net_yield", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."position", new_values."quantity", new_values."side_id", new_values."tax_status" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="e66f767ea39c7f032f2d475beb89f6eff0abcc7f",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_df2c2",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="complementation_fraction",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fraction",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "complementation_fractionevent" ("client_id", "commission_percent", "current", "depository_account", "id", "name", "net_price", "net_yield", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "position", "quantity", "side_id", "tax_status") SELECT old_values."client_id", old_values."commission_percent", old_values."current", old_values."depository_account", old_values."id", old_values."name", old_values."net_price", old_values."net_yield", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."position", old_values."quantity", old_values."side_id", old_values."tax_status" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="1cb08c82f22c669ca242f09842760846d4133534",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_6d65e",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="complementation_fraction",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="sideevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="9c4c80ce2b9e05c20dad0183d6856db85426263c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e0c2c",
                    table="complementation_sideevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
