import django.db.models.deletion
import django.db.models.expressions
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
        pgtrigger.migrations.AddTrigger(
            model_name="netting",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="3b866e5c80b921aa8e038e91e9e3d9e573da389c",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d6469",
                    table="netting_netting",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netting",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."computed_at" IS DISTINCT FROM (NEW."computed_at") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."mark" IS DISTINCT FROM (NEW."mark") OR OLD."since" IS DISTINCT FROM (NEW."since"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="72ee5ef2eef5b3ebe9d5bde20c931059f14852d4",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_311b5",
                    table="netting_netting",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netting",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "netting_nettingevent" ("computed_at", "current", "day", "id", "mark", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "since") SELECT new_values."computed_at", new_values."current", new_values."day", new_values."id", new_values."mark", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."since" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="fb8b36269823c4dcd745ba2244888a777ba6f2f8",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_fc388",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="netting_netting",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netting",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "netting_nettingevent" ("computed_at", "current", "day", "id", "mark", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "since") SELECT new_values."computed_at", new_values."current", new_values."day", new_values."id", new_values."mark", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."since" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="9809d3514a6c33ccef3d86c1b36cad051af66613",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_7dcfe",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="netting_netting",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netting",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "netting_nettingevent" ("computed_at", "current", "day", "id", "mark", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "since") SELECT old_values."computed_at", old_values."current", old_values."day", old_values."id", old_values."mark", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."since" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="3efa432f9cb228ede6dced77ce70ac8691190bd3",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_b08ef",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="netting_netting",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="nettingevent",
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
            model_name="nettingevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="netting.netting",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netpositionevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2121b06a6c611e725eda2aa4c2f35fa0dc513348",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_20303",
                    table="netting_netpositionevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="netposition",
            constraint=models.UniqueConstraint(
                fields=("netting", "member", "security", "depository"), name="one_position"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netposition",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="7616919a4ff3b957f93a1702dc5873f1628f02e4",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_9f0e9",
                    table="netting_netposition",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netposition",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="8c719db36642f5e4d916b9b542b4697fc5f18d10",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_51442",
                    table="netting_netposition",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netposition",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "netting_netpositionevent" ("bought", "depository", "id", "member_id", "netting_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "security_id", "sold") SELECT new_values."bought", new_values."depository", new_values."id", new_values."member_id", new_values."netting_id", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."security_id", new_values."sold" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="265e7c7b3b8be5013db766445456e268e3d920d6",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_209b5",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="netting_netposition",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netposition",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "netting_netpositionevent" ("bought", "depository", "id", "member_id", "netting_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "security_id", "sold") SELECT new_values."bought", new_values."depository", new_values."id", new_values."member_id", new_values."netting_id", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."security_id", new_values."sold" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="bfe5fcb40060157d05665ad5301191de77ae493a",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_c67e2",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="netting_netposition",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netposition",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "netting_netpositionevent" ("bought", "depository", "id", "member_id", "netting_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "security_id", "sold") SELECT old_values."bought", old_values."depository", old_values."id", old_values."member_id", old_values."netting_id", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."security_id", old_values."sold" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="5d4fdc7d2a748fc20101a45328f302b7dc7e8d6d",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_4b964",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="netting_netposition",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netbalanceevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="7c981335fe5a9b21ab9e780dbe6e526c42ed4097",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ae021",
                    table="netting_netbalanceevent",
                    when="BEFORE",
                ),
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
                    )
                ),
                name="net_adds_up",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netbalance",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="281c6b4ce89b3cc0538abacdfe12eb48ac6c09c0",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_46bc1",
                    table="netting_netbalance",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netbalance",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="de3158dae47c53dc91efa891b6920619aeb13c86",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_2f57a",
                    table="netting_netbalance",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netbalance",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "netting_netbalanceevent" ("bought", "fee_vat", "fees", "id", "member_id", "net", "netting_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "sold", "transfers", "withholding") SELECT new_values."bought", new_values."fee_vat", new_values."fees", new_values."id", new_values."member_id", new_values."net", new_values."netting_id", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."sold", new_values."transfers", new_values."withholding" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="babd71e84356608120c8d28f491fd03c9104f35e",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_7c421",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="netting_netbalance",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netbalance",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "netting_netbalanceevent" ("bought", "fee_vat", "fees", "id", "member_id", "net", "netting_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "sold", "transfers", "withholding") SELECT new_values."bought", new_values."fee_vat", new_values."fees", new_values."id", new_values."member_id", new_values."net", new_values."netting_id", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."sold", new_values."transfers", new_values."withholding" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="80744ad95210c04e2dfac35ffc76780e0070ae15",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_f7969",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="netting_netbalance",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="netbalance",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "netting_netbalanceevent" ("bought", "fee_vat", "fees", "id", "member_id", "net", "netting_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "sold", "transfers", "withholding") SELECT old_values."bought", old_values."fee_vat", old_values."fees", old_values."id", old_values."member_id", old_values."net", old_values."netting_id", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."sold", old_values."transfers", old_values."withholding" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="707e85bb03cd7cf1bf1c4d4aa2039c899b546be9",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_8e8d0",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="netting_netbalance",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="nettingevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="54516e20c30154545d5b3fd8679ae9561b369cc8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_976b4",
                    table="netting_nettingevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
