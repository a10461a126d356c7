import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Issuer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "nit",
                    models.CharField(
                        help_text="With its check digit: 900123456-8.", max_length=20, unique=True, verbose_name="NIT"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
            ],
            options={
                "verbose_name": "issuer",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="IssuerEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "nit",
                    models.CharField(help_text="With its check digit: 900123456-8.", max_length=20, verbose_name="NIT"),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Security",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("mnemonic", models.CharField(max_length=20, unique=True, verbose_name="mnemonic")),
                ("isin", models.CharField(blank=True, max_length=12, verbose_name="ISIN")),
                ("kind", models.CharField(choices=[("share", "Share")], max_length=20, verbose_name="kind")),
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
                        default="DECEVAL",
                        max_length=12,
                        verbose_name="depository",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("COP", "Pesos"), ("UVR", "UVR"), ("USD", "US dollars")],
                        default="COP",
                        max_length=3,
                        verbose_name="unit",
                    ),
                ),
                (
                    "liquidity",
                    models.CharField(
                        blank=True,
                        choices=[("high", "High"), ("medium", "Medium"), ("low", "Low"), ("minimal", "Minimal")],
                        max_length=10,
                        verbose_name="liquidity class",
                    ),
                ),
                (
                    "shares_outstanding",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="shares outstanding"
                    ),
                ),
            ],
            options={
                "verbose_name": "security",
                "ordering": ["mnemonic"],
            },
        ),
        migrations.CreateModel(
            name="SecurityEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("mnemonic", models.CharField(max_length=20, verbose_name="mnemonic")),
                ("isin", models.CharField(blank=True, max_length=12, verbose_name="ISIN")),
                ("kind", models.CharField(choices=[("share", "Share")], max_length=20, verbose_name="kind")),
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
                        default="DECEVAL",
                        max_length=12,
                        verbose_name="depository",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("COP", "Pesos"), ("UVR", "UVR"), ("USD", "US dollars")],
                        default="COP",
                        max_length=3,
                        verbose_name="unit",
                    ),
                ),
                (
                    "liquidity",
                    models.CharField(
                        blank=True,
                        choices=[("high", "High"), ("medium", "Medium"), ("low", "Low"), ("minimal", "Minimal")],
                        max_length=10,
                        verbose_name="liquidity class",
                    ),
                ),
                (
                    "shares_outstanding",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="shares outstanding"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="issuer",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="d078c03fdec07c4e73c5896a9ba8f61637fc2cd1",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_63961",
                    table="listings_issuer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="issuer",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_issuerevent" ("id", "name", "nit", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT new_values."id", new_values."name", new_values."nit", _pgh_attached_context.value, NOW(), \'insert\', new_values."id" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="85a01c031943cc1fc2641e58d86d0ae160189548",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_97fa3",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="listings_issuer",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="issuer",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_issuerevent" ("id", "name", "nit", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT new_values."id", new_values."name", new_values."nit", _pgh_attached_context.value, NOW(), \'update\', new_values."id" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="d2e3271da43d5d4560c0c15c70018f7aa94bfe48",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_c039f",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="listings_issuer",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="issuer",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_issuerevent" ("id", "name", "nit", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT old_values."id", old_values."name", old_values."nit", _pgh_attached_context.value, NOW(), \'delete\', old_values."id" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="ae5b4731562536e9ec43c84df052ce712a90f747",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_41475",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="listings_issuer",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="issuerevent",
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
            model_name="issuerevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="listings.issuer",
            ),
        ),
        migrations.AddField(
            model_name="security",
            name="issuer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="securities",
                to="listings.issuer",
                verbose_name="issuer",
            ),
        ),
        migrations.AddField(
            model_name="securityevent",
            name="issuer",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="listings.issuer",
                verbose_name="issuer",
            ),
        ),
        migrations.AddField(
            model_name="securityevent",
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
            model_name="securityevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="listings.security",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="issuerevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a9db887518dd8a101cb326f3e1206d9733e11f3c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_89135",
                    table="listings_issuerevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="security",
            constraint=models.UniqueConstraint(
                condition=models.Q(("isin", ""), _negated=True), fields=("isin",), name="one_isin"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="security",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="625b5ae5a510f09f23a957646cd7ddc331166aae",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_61480",
                    table="listings_security",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="security",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_securityevent" ("depository", "id", "isin", "issuer_id", "kind", "liquidity", "mnemonic", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "shares_outstanding", "unit") SELECT new_values."depository", new_values."id", new_values."isin", new_values."issuer_id", new_values."kind", new_values."liquidity", new_values."mnemonic", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."shares_outstanding", new_values."unit" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="aba54fffaefc9a1277aea0ef7afa1b348171c944",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_bbb59",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="listings_security",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="security",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_securityevent" ("depository", "id", "isin", "issuer_id", "kind", "liquidity", "mnemonic", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "shares_outstanding", "unit") SELECT new_values."depository", new_values."id", new_values."isin", new_values."issuer_id", new_values."kind", new_values."liquidity", new_values."mnemonic", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."shares_outstanding", new_values."unit" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="247690a61881f84f9f167406c71cb6876c883ba7",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_44645",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="listings_security",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="security",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_securityevent" ("depository", "id", "isin", "issuer_id", "kind", "liquidity", "mnemonic", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "shares_outstanding", "unit") SELECT old_values."depository", old_values."id", old_values."isin", old_values."issuer_id", old_values."kind", old_values."liquidity", old_values."mnemonic", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."shares_outstanding", old_values."unit" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="7943bf773ade20f02253674217154ba95bf03a58",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_e6e52",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="listings_security",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="securityevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="ee7bc45ad2f7e8e5e5ccca6495662ca847911fbe",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_bb00a",
                    table="listings_securityevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
