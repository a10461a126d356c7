import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Equity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(help_text="Any day of the month.", verbose_name="month")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="technical equity")),
            ],
            options={
                "verbose_name": "technical equity",
                "ordering": ["-month"],
            },
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(help_text="Three digits.", max_length=3, unique=True, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "nit",
                    models.CharField(
                        help_text="With its check digit: 900123456-8.", max_length=20, unique=True, verbose_name="NIT"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("broker", "Stockbroker"),
                            ("independent-broker", "Independent broker"),
                            ("bank", "Credit institution"),
                            ("trust", "Trust company"),
                            ("pension-fund", "Pension fund manager"),
                            ("insurer", "Insurer"),
                            ("capitalisation", "Capitalisation company"),
                            ("treasury", "National Treasury"),
                            ("central-bank", "Central bank"),
                            ("public-entity", "Other public entity"),
                            ("supervised", "Other supervised entity"),
                        ],
                        default="broker",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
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
                        default="self-withholder",
                        max_length=20,
                        verbose_name="tax status",
                    ),
                ),
                ("admitted_on", models.DateField(verbose_name="admitted")),
                ("for_third_parties", models.BooleanField(default=True, verbose_name="acts for third parties")),
                ("for_own_account", models.BooleanField(default=True, verbose_name="acts for its own account")),
            ],
            options={
                "verbose_name": "member",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="MemberEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("code", models.CharField(help_text="Three digits.", max_length=3, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "nit",
                    models.CharField(help_text="With its check digit: 900123456-8.", max_length=20, verbose_name="NIT"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("broker", "Stockbroker"),
                            ("independent-broker", "Independent broker"),
                            ("bank", "Credit institution"),
                            ("trust", "Trust company"),
                            ("pension-fund", "Pension fund manager"),
                            ("insurer", "Insurer"),
                            ("capitalisation", "Capitalisation company"),
                            ("treasury", "National Treasury"),
                            ("central-bank", "Central bank"),
                            ("public-entity", "Other public entity"),
                            ("supervised", "Other supervised entity"),
                        ],
                        default="broker",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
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
                        default="self-withholder",
                        max_length=20,
                        verbose_name="tax status",
                    ),
                ),
                ("admitted_on", models.DateField(verbose_name="admitted")),
                ("for_third_parties", models.BooleanField(default=True, verbose_name="acts for third parties")),
                ("for_own_account", models.BooleanField(default=True, verbose_name="acts for its own account")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OperatorEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("code", models.CharField(max_length=7, verbose_name="code")),
                ("name", models.CharField(max_length=30, verbose_name="name")),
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
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                (
                    "faculties",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("administer", "Administer the firm's keys"),
                                ("limits", "Set counterparty limits"),
                                ("trade", "Place offers"),
                                ("consult", "Consult the firm's data"),
                                ("register", "Register off-system trades"),
                                ("complement", "Complement and settle"),
                                ("compliance", "Compliance officer"),
                                ("operations", "Exchange operations"),
                                ("legal", "Exchange legal representative"),
                                ("market-data", "Market data"),
                                ("supervise", "Supervisor (read only)"),
                            ],
                            max_length=20,
                        ),
                        size=None,
                        verbose_name="faculties",
                    ),
                ),
                (
                    "allowed_addresses",
                    models.CharField(
                        blank=True, help_text="Empty allows any.", max_length=500, verbose_name="allowed addresses"
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                ("stopped_by_exchange", models.BooleanField(default=False, verbose_name="suspended by the exchange")),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
                ("password_set_at", models.DateTimeField(null=True, verbose_name="password set")),
                ("password_is_temporary", models.BooleanField(default=True, verbose_name="first password")),
                ("has_second_factor", models.BooleanField(default=False, verbose_name="second factor")),
                ("failed_sign_ins", models.PositiveSmallIntegerField(default=0, verbose_name="failed sign-ins")),
                ("locked_until", models.DateTimeField(null=True, verbose_name="locked until")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="EquityEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("month", models.DateField(help_text="Any day of the month.", verbose_name="month")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="technical equity")),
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
                        to="members.equity",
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
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="equity",
            name="member",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="equities",
                to="members.member",
                verbose_name="member",
            ),
        ),
        migrations.CreateModel(
            name="Operator",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("code", models.CharField(max_length=7, unique=True, verbose_name="code")),
                ("name", models.CharField(max_length=30, verbose_name="name")),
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
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                (
                    "faculties",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("administer", "Administer the firm's keys"),
                                ("limits", "Set counterparty limits"),
                                ("trade", "Place offers"),
                                ("consult", "Consult the firm's data"),
                                ("register", "Register off-system trades"),
                                ("complement", "Complement and settle"),
                                ("compliance", "Compliance officer"),
                                ("operations", "Exchange operations"),
                                ("legal", "Exchange legal representative"),
                                ("market-data", "Market data"),
                                ("supervise", "Supervisor (read only)"),
                            ],
                            max_length=20,
                        ),
                        size=None,
                        verbose_name="faculties",
                    ),
                ),
                (
                    "allowed_addresses",
                    models.CharField(
                        blank=True, help_text="Empty allows any.", max_length=500, verbose_name="allowed addresses"
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                ("stopped_by_exchange", models.BooleanField(default=False, verbose_name="suspended by the exchange")),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
                ("generation", models.PositiveIntegerField(default=0)),
                ("password_set_at", models.DateTimeField(null=True, verbose_name="password set")),
                ("password_is_temporary", models.BooleanField(default=True, verbose_name="first password")),
                ("has_second_factor", models.BooleanField(default=False, verbose_name="second factor")),
                ("failed_sign_ins", models.PositiveSmallIntegerField(default=0, verbose_name="failed sign-ins")),
                ("locked_until", models.DateTimeField(null=True, verbose_name="locked until")),
                (
                    "member",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "operator",
                "ordering": ["code"],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="member",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="63b8c85ce3b5528eadfcbdc5ab6e84620de70b01",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_bd344",
                    table="members_member",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="member",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "members_memberevent" ("admitted_on", "code", "for_own_account", "for_third_parties", "id", "kind", "name", "nit", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "tax_status") SELECT new_values."admitted_on", new_values."code", new_values."for_own_account", new_values."for_third_parties", new_values."id", new_values."kind", new_values."name", new_values."nit", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."tax_status" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="73ef7ece4d462da78c3dfedf1f558724ade07671",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_2df50",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="members_member",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="member",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "members_memberevent" ("admitted_on", "code", "for_own_account", "for_third_parties", "id", "kind", "name", "nit", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "tax_status") SELECT new_values."admitted_on", new_values."code", new_values."for_own_account", new_values."for_third_parties", new_values."id", new_values."kind", new_values."name", new_values."nit", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."tax_status" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="0dc5ece654064813f019ed3aec52e39eb0795cc2",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_b1bc1",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="members_member",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="member",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "members_memberevent" ("admitted_on", "code", "for_own_account", "for_third_parties", "id", "kind", "name", "nit", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "tax_status") SELECT old_values."admitted_on", old_values."code", old_values."for_own_account", old_values."for_third_parties", old_values."id", old_values."kind", old_values."name", old_values."nit", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."tax_status" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="39b8d049d9c9e5503a65cfda002e5a1f7ac395f4",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_925fb",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="members_member",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="memberevent",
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
            model_name="memberevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="members.member",
            ),
        ),
        migrations.AddField(
            model_name="operatorevent",
            name="member",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="members.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="operatorevent",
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
            model_name="operatorevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="equityevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="3daf2d272bfb5bb9c98fdb82182fd3a5640ee84a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_059fa",
                    table="members_equityevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="equity",
            constraint=models.UniqueConstraint(fields=("member", "month"), name="one_equity"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="equity",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="880ca9869db9b3c61e652922c4f083ea3b7a2417",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_9d70c",
                    table="members_equity",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="equity",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "members_equityevent" ("amount", "id", "member_id", "month", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT new_values."amount", new_values."id", new_values."member_id", new_values."month", _pgh_attached_context.value, NOW(), \'insert\', new_values."id" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="f301e672a2da37366eae4358f042cfbc1b8d8ca9",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_27fbd",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="members_equity",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="equity",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "members_equityevent" ("amount", "id", "member_id", "month", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT new_values."amount", new_values."id", new_values."member_id", new_values."month", _pgh_attached_context.value, NOW(), \'update\', new_values."id" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="772ed6b5a9f8800fc4eaea5a9f0a5dd05d9a6a45",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_8ac39",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="members_equity",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="equity",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "members_equityevent" ("amount", "id", "member_id", "month", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT old_values."amount", old_values."id", old_values."member_id", old_values."month", _pgh_attached_context.value, NOW(), \'delete\', old_values."id" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="3ffc008034386a5b40f071aebf39deb5e575ae9f",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_a9e12",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="members_equity",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="operator",
            constraint=models.UniqueConstraint(
                condition=models.Q(("retired", False)),
                fields=("document_number", "document_type"),
                name="one_key_a_person",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="operator",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="bccd16f5c44c9af59e077e96c05bd27d3bce3619",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_50be6",
                    table="members_operator",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="operator",
            trigger=pgtrigger.compiler.Trigger(
                name="code_is_final",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."code" IS DISTINCT FROM (NEW."code") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9dcd46f09a1c12d550c071538acac33611d7a576",
                    operation="UPDATE",
                    pgid="pgtrigger_code_is_final_87adb",
                    table="members_operator",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="operator",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "members_operatorevent" ("allowed_addresses", "code", "document_number", "document_type", "email", "faculties", "failed_sign_ins", "has_second_factor", "id", "is_active", "last_login", "locked_until", "member_id", "name", "password_is_temporary", "password_set_at", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "retired", "stopped_by_exchange") SELECT new_values."allowed_addresses", new_values."code", new_values."document_number", new_values."document_type", new_values."email", new_values."faculties", new_values."failed_sign_ins", new_values."has_second_factor", new_values."id", new_values."is_active", new_values."last_login", new_values."locked_until", new_values."member_id", new_values."name", new_values."password_is_temporary", new_values."password_set_at", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."retired", new_values."stopped_by_exchange" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="38f698dcc4fc116e48fe85c5b4c604bfbc4c3693",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_816e3",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="members_operator",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="operator",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "members_operatorevent" ("allowed_addresses", "code", "document_number", "document_type", "email", "faculties", "failed_sign_ins", "has_second_factor", "id", "is_active", "last_login", "locked_until", "member_id", "name", "password_is_temporary", "password_set_at", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "retired", "stopped_by_exchange") SELECT new_values."allowed_addresses", new_values."code", new_values."document_number", new_values."document_type", new_values."email", new_values."faculties", new_values."failed_sign_ins", new_values."has_second_factor", new_values."id", new_values."is_active", new_values."last_login", new_values."locked_until", new_values."member_id", new_values."name", new_values."password_is_temporary", new_values."password_set_at", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."retired", new_values."stopped_by_exchange" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values."allowed_addresses" IS DISTINCT FROM (new_values."allowed_addresses") OR old_values."code" IS DISTINCT FROM (new_values."code") OR old_values."document_number" IS DISTINCT FROM (new_values."document_number") OR old_values."document_type" IS DISTINCT FROM (new_values."document_type") OR old_values."email" IS DISTINCT FROM (new_values."email") OR old_values."faculties" IS DISTINCT FROM (new_values."faculties") OR old_values."failed_sign_ins" IS DISTINCT FROM (new_values."failed_sign_ins") OR old_values."has_second_factor" IS DISTINCT FROM (new_values."has_second_factor") OR old_values."id" IS DISTINCT FROM (new_values."id") OR old_values."is_active" IS DISTINCT FROM (new_values."is_active") OR old_values."last_login" IS DISTINCT FROM (new_values."last_login") OR old_values."locked_until" IS DISTINCT FROM (new_values."locked_until") OR old_values."member_id" IS DISTINCT FROM (new_values."member_id") OR old_values."name" IS DISTINCT FROM (new_values."name") OR old_values."password_is_temporary" IS DISTINCT FROM (new_values."password_is_temporary") OR old_values."password_set_at" IS DISTINCT FROM (new_values."password_set_at") OR old_values."retired" IS DISTINCT FROM (new_values."retired") OR old_values."stopped_by_exchange" IS DISTINCT FROM (new_values."stopped_by_exchange")) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="47eebd9bc23bc338e9bff5431cbd1cb1dab63566",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_83e2b",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="members_operator",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="operator",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "members_operatorevent" ("allowed_addresses", "code", "document_number", "document_type", "email", "faculties", "failed_sign_ins", "has_second_factor", "id", "is_active", "last_login", "locked_until", "member_id", "name", "password_is_temporary", "password_set_at", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "retired", "stopped_by_exchange") SELECT old_values."allowed_addresses", old_values."code", old_values."document_number", old_values."document_type", old_values."email", old_values."faculties", old_values."failed_sign_ins", old_values."has_second_factor", old_values."id", old_values."is_active", old_values."last_login", old_values."locked_until", old_values."member_id", old_values."name", old_values."password_is_temporary", old_values."password_set_at", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."retired", old_values."stopped_by_exchange" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="245bef9db5acfd131164f153686eeb4c7e294e39",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_a2d5b",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="members_operator",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="adf47588a34feaa7fc9f2d2dcecbee2efbf62151",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_de38d",
                    table="members_memberevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="operatorevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a7f6dd07f18cadf9f32d8280c7f57377b1ed2f26",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_d4f95",
                    table="members_operatorevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
