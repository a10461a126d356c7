import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Grade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "subject",
                    models.CharField(
                        choices=[("currency", "Currency market"), ("futures", "Cash-settled futures")],
                        max_length=10,
                        verbose_name="speciality",
                    ),
                ),
                ("by_exam", models.BooleanField(default=False, verbose_name="the exchange's exam, not a course")),
                ("day", models.DateField(verbose_name="date")),
                ("grade", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="grade")),
                ("passed", models.BooleanField(verbose_name="passed")),
                (
                    "fee",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="fee"),
                ),
            ],
            options={
                "verbose_name": "grade",
                "ordering": ["-day", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Breach",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("warning", "Warned for misuse"),
                            ("fail", "Failed trade"),
                            ("guarantee", "Missed guarantee"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("day", models.DateField(verbose_name="date")),
                ("note", models.CharField(max_length=200, verbose_name="note")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="breaches",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "breach",
                "ordering": ["-day", "-id"],
            },
        ),
        migrations.CreateModel(
            name="BreachEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("warning", "Warned for misuse"),
                            ("fail", "Failed trade"),
                            ("guarantee", "Missed guarantee"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("day", models.DateField(verbose_name="date")),
                ("note", models.CharField(max_length=200, verbose_name="note")),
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
                        to="membership.breach",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Measure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_at", models.DateTimeField(verbose_name="from")),
                ("ends_at", models.DateTimeField(null=True, verbose_name="until")),
                ("reason", models.CharField(max_length=500, verbose_name="reason")),
                ("lifted_because", models.CharField(blank=True, max_length=500, verbose_name="lifted because")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("inactivity", "Inactive"),
                            ("suspension", "Suspended"),
                            ("withdrawal", "Has withdrawn"),
                            ("exclusion", "Excluded"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1a", "Repeated misuse of the system"),
                            ("1b", "An unpaid penalty for a terminated trade"),
                            ("1c", "Failed trades within a year"),
                            ("1d", "Guarantees not posted"),
                            ("1e", "The exchange's instructions not followed"),
                            ("1f", "Suspended by an exchange or an authority"),
                            ("1g", "Suspension ordered by an authority"),
                            ("1h", "Breach of the membership agreement"),
                            ("2a", "Too many suspensions within a year"),
                            ("2b", "Too many missed guarantees within a year"),
                            ("2c", "Market manipulation, found by an authority"),
                            ("2d", "Use of inside information, found by an authority"),
                            ("2e", "Taken over to be wound up"),
                            ("2f", "Voluntary winding up"),
                            ("2g", "A cause of dissolution that cannot be cured"),
                            ("2h", "Expelled, or struck off the national register"),
                            ("2i", "Exclusion ordered by an authority"),
                        ],
                        max_length=2,
                        verbose_name="cause",
                    ),
                ),
                ("last_breach", models.BigIntegerField(null=True)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measures",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "measure",
                "ordering": ["-starts_at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="MeasureEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("starts_at", models.DateTimeField(verbose_name="from")),
                ("ends_at", models.DateTimeField(null=True, verbose_name="until")),
                ("reason", models.CharField(max_length=500, verbose_name="reason")),
                ("lifted_because", models.CharField(blank=True, max_length=500, verbose_name="lifted because")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("inactivity", "Inactive"),
                            ("suspension", "Suspended"),
                            ("withdrawal", "Has withdrawn"),
                            ("exclusion", "Excluded"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1a", "Repeated misuse of the system"),
                            ("1b", "An unpaid penalty for a terminated trade"),
                            ("1c", "Failed trades within a year"),
                            ("1d", "Guarantees not posted"),
                            ("1e", "The exchange's instructions not followed"),
                            ("1f", "Suspended by an exchange or an authority"),
                            ("1g", "Suspension ordered by an authority"),
                            ("1h", "Breach of the membership agreement"),
                            ("2a", "Too many suspensions within a year"),
                            ("2b", "Too many missed guarantees within a year"),
                            ("2c", "Market manipulation, found by an authority"),
                            ("2d", "Use of inside information, found by an authority"),
                            ("2e", "Taken over to be wound up"),
                            ("2f", "Voluntary winding up"),
                            ("2g", "A cause of dissolution that cannot be cured"),
                            ("2h", "Expelled, or struck off the national register"),
                            ("2i", "Exclusion ordered by an authority"),
                        ],
                        max_length=2,
                        verbose_name="cause",
                    ),
                ),
                ("last_breach", models.BigIntegerField(null=True)),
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
                        to="membership.measure",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Official",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "document_type",
                    models.CharField(
                        choices=[
                            ("CC", "Citizenship card"),
                            ("CE", "Foreigner's card"),
                            ("NIT", "Tax number (NIT)"),
                            ("TI", "Minor's identity card"),
                            ("NIP", "Personal number (NIP)"),
                            ("NUIP", "Single personal number (NUIP)"),
                            ("P", "Passport"),
                            ("EXT", "Non-resident's document"),
                        ],
                        default="CC",
                        max_length=4,
                        verbose_name="document type",
                    ),
                ),
                ("document_number", models.CharField(max_length=20, verbose_name="document number")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("legal", "Legal representative"),
                            ("commercial", "Commercial legal representative"),
                            ("business-promoter", "Business promoter"),
                            ("commercial-promoter", "Commercial promoter"),
                            ("auditor", "Fiscal auditor"),
                        ],
                        max_length=20,
                        verbose_name="role",
                    ),
                ),
                ("registered_on", models.DateField(verbose_name="registered")),
                ("provisional_until", models.DateField(null=True, verbose_name="provisional until")),
                ("left_on", models.DateField(null=True, verbose_name="left")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="officials",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "official",
                "ordering": ["role", "name"],
            },
        ),
        migrations.CreateModel(
            name="GradeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "subject",
                    models.CharField(
                        choices=[("currency", "Currency market"), ("futures", "Cash-settled futures")],
                        max_length=10,
                        verbose_name="speciality",
                    ),
                ),
                ("by_exam", models.BooleanField(default=False, verbose_name="the exchange's exam, not a course")),
                ("day", models.DateField(verbose_name="date")),
                ("grade", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="grade")),
                ("passed", models.BooleanField(verbose_name="passed")),
                (
                    "fee",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="fee"),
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
                        to="membership.grade",
                    ),
                ),
                (
                    "official",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="membership.official",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="grade",
            name="official",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="grades", to="membership.official"
            ),
        ),
        migrations.CreateModel(
            name="OfficialEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "document_type",
                    models.CharField(
                        choices=[
                            ("CC", "Citizenship card"),
                            ("CE", "Foreigner's card"),
                            ("NIT", "Tax number (NIT)"),
                            ("TI", "Minor's identity card"),
                            ("NIP", "Personal number (NIP)"),
                            ("NUIP", "Single personal number (NUIP)"),
                            ("P", "Passport"),
                            ("EXT", "Non-resident's document"),
                        ],
                        default="CC",
                        max_length=4,
                        verbose_name="document type",
                    ),
                ),
                ("document_number", models.CharField(max_length=20, verbose_name="document number")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("legal", "Legal representative"),
                            ("commercial", "Commercial legal representative"),
                            ("business-promoter", "Business promoter"),
                            ("commercial-promoter", "Commercial promoter"),
                            ("auditor", "Fiscal auditor"),
                        ],
                        max_length=20,
                        verbose_name="role",
                    ),
                ),
                ("registered_on", models.DateField(verbose_name="registered")),
                ("provisional_until", models.DateField(null=True, verbose_name="provisional until")),
                ("left_on", models.DateField(null=True, verbose_name="left")),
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
                        to="membership.official",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="breach",
            constraint=models.UniqueConstraint(fields=("member", "kind", "day", "note"), name="one_breach"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="breach",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="9d7fc5d10cd133b27c28385e9b3cb4b0bc6ce9d3",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_f32e9",
                    table="membership_breach",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="breach",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="76ef821aa39cd06da1d312f0a1927be297f5b5d7",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_9afee",
                    table="membership_breach",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="breach",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_breachevent" ("day", "id", "kind", "member_id", "note", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT new_values."day", new_values."id", new_values."kind", new_values."member_id", new_values."note", _pgh_attached_context.value, NOW(), \'insert\', new_values."id" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="53b8949e7b99eabf8d2308c8549e5f1d0e6d890b",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_a667a",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="membership_breach",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="breach",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_breachevent" ("day", "id", "kind", "member_id", "note", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT new_values."day", new_values."id", new_values."kind", new_values."member_id", new_values."note", _pgh_attached_context.value, NOW(), \'update\', new_values."id" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="e49a77248cff603304187ac2436e2ee244397d72",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_d9a5e",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="membership_breach",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="breach",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_breachevent" ("day", "id", "kind", "member_id", "note", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT old_values."day", old_values."id", old_values."kind", old_values."member_id", old_values."note", _pgh_attached_context.value, NOW(), \'delete\', old_values."id" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="956e2c253ac3c1acb7485bf7b5b2d3ab3f9c3ec0",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_66e63",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="membership_breach",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="breachevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="6b1500ccf1ddd4384e9b2547803115c702d0c0b4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_490ff",
                    table="membership_breachevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measure",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="4a98c5231430733dc7f71156e21975df5179f0e1",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ea4c0",
                    table="membership_measure",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measure",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."cause" IS DISTINCT FROM (NEW."cause") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."last_breach" IS DISTINCT FROM (NEW."last_breach") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."starts_at" IS DISTINCT FROM (NEW."starts_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="6b54cd22e5772184276d7fc3374e60eddea8f905",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_2499a",
                    table="membership_measure",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measure",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_measureevent" ("cause", "ends_at", "id", "kind", "last_breach", "lifted_because", "member_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "starts_at") SELECT new_values."cause", new_values."ends_at", new_values."id", new_values."kind", new_values."last_breach", new_values."lifted_because", new_values."member_id", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."reason", new_values."starts_at" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="4c5000b9a3ab107de61af87eba864608c90124da",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_beba6",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="membership_measure",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measure",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_measureevent" ("cause", "ends_at", "id", "kind", "last_breach", "lifted_because", "member_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "starts_at") SELECT new_values."cause", new_values."ends_at", new_values."id", new_values."kind", new_values."last_breach", new_values."lifted_because", new_values."member_id", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."reason", new_values."starts_at" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="37ac11aabca10b0d5557fb7e9b400a9401c76515",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_37d7a",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="membership_measure",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measure",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_measureevent" ("cause", "ends_at", "id", "kind", "last_breach", "lifted_because", "member_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "starts_at") SELECT old_values."cause", old_values."ends_at", old_values."id", old_values."kind", old_values."last_breach", old_values."lifted_because", old_values."member_id", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."reason", old_values."starts_at" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="2a98c3f516b7a0e775792999882f9bd01d145b29",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_30e6f",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="membership_measure",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measureevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="5805c8dfd0c53ff8e277d49d5d5887d18966ce42",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ea103",
                    table="membership_measureevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="official",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="e9a0664eaba1c4169bbb514bb77675a40ca8aaf1",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_88481",
                    table="membership_official",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="official",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_officialevent" ("document_number", "document_type", "id", "left_on", "member_id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "provisional_until", "registered_on", "role") SELECT new_values."document_number", new_values."document_type", new_values."id", new_values."left_on", new_values."member_id", new_values."name", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."provisional_until", new_values."registered_on", new_values."role" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="095d626631453902712e5b5cd0308c7094e730f9",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_48f21",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="membership_official",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="official",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_officialevent" ("document_number", "document_type", "id", "left_on", "member_id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "provisional_until", "registered_on", "role") SELECT new_values."document_number", new_values."document_type", new_values."id", new_values."left_on", new_values."member_id", new_values."name", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."provisional_until", new_values."registered_on", new_values."role" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="106788eb87b565a2da781af7383865f79af3682e",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_8fccf",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="membership_official",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="official",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_officialevent" ("document_number", "document_type", "id", "left_on", "member_id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "provisional_until", "registered_on", "role") SELECT old_values."document_number", old_values."document_type", old_values."id", old_values."left_on", old_values."member_id", old_values."name", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."provisional_until", old_values."registered_on", old_values."role" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="827402ccc6ebc68dbfcad37a3c51060461f3dc84",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_a90db",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="membership_official",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="gradeevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1cf1683c36f6c341d8150e8afb8aba2619cf7511",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_4dfae",
                    table="membership_gradeevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="grade",
            constraint=models.UniqueConstraint(fields=("official", "subject", "day"), name="one_grade"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="grade",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="6e82b564d1e60dc94c228d43b40215b3a8f87505",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_bd44f",
                    table="membership_grade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="grade",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="bc7b0eeddeaab8ea64d9fe4336fb6c3cb24a22d9",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_e7bb8",
                    table="membership_grade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="grade",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_gradeevent" ("by_exam", "day", "fee", "grade", "id", "official_id", "passed", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "subject") SELECT new_values."by_exam", new_values."day", new_values."fee", new_values."grade", new_values."id", new_values."official_id", new_values."passed", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."subject" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="d56575ae51a73afe80dd0cc880467819b749c36f",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_3f842",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="membership_grade",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="grade",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_gradeevent" ("by_exam", "day", "fee", "grade", "id", "official_id", "passed", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "subject") SELECT new_values."by_exam", new_values."day", new_values."fee", new_values."grade", new_values."id", new_values."official_id", new_values."passed", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."subject" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="994819d8d77024efecfdb3ad99a4bafe71bb35e4",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_19fdf",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="membership_grade",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="grade",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "membership_gradeevent" ("by_exam", "day", "fee", "grade", "id", "official_id", "passed", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "subject") SELECT old_values."by_exam", old_values."day", old_values."fee", old_values."grade", old_values."id", old_values."official_id", old_values."passed", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."subject" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="1b0d5b05b5b7c93072005828e431e109c9a438ac",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_595a4",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="membership_grade",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="officialevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="862fd70243077f3a49f17e9a5313c8d542f2b7b5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_0dcd8",
                    table="membership_officialevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
