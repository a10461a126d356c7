import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.contrib.postgres.operations import UnaccentExtension
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        UnaccentExtension(),
        migrations.CreateModel(
            name="Counter",
            fields=[
                ("series", models.CharField(max_length=60, primary_key=True, serialize=False)),
                ("last", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="InstallationEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("sandbox", models.BooleanField(verbose_name="sandbox")),
                ("clock", models.DateTimeField(null=True, verbose_name="market clock")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Installation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sandbox", models.BooleanField(verbose_name="sandbox")),
                ("clock", models.DateTimeField(null=True, verbose_name="market clock")),
            ],
            options={
                "verbose_name": "installation",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_installation")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="installation",
            trigger=pgtrigger.compiler.Trigger(
                name="kind_is_final",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."sandbox" IS DISTINCT FROM (NEW."sandbox"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="886ca5d231e27d73a1c6ea1334b06613c22fe6ca",
                    operation="UPDATE",
                    pgid="pgtrigger_kind_is_final_fdba5",
                    table="core_installation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="installation",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "core_installationevent" ("clock", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "sandbox") SELECT new_values."clock", new_values."id", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."sandbox" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="e28160b6790b1e85e9f980d30e2d4bacabd2c7f9",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_4ec4f",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="core_installation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="installation",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "core_installationevent" ("clock", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "sandbox") SELECT new_values."clock", new_values."id", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."sandbox" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="38cebbaeff2d5c00363df187ed1486fa49b9827e",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_932a6",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="core_installation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="installation",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "core_installationevent" ("clock", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "sandbox") SELECT old_values."clock", old_values."id", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."sandbox" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="191848ce7a8cf56653364d3946a097b30231a9a3",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_fd445",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="core_installation",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="installationevent",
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
            model_name="installationevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="core.installation",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="installationevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="9be587c06cf37a69c86ea4f3d6399bd518d4b62d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_981e9",
                    table="core_installationevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
