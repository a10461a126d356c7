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
                ("issue_date", models.DateField(blank=True, null=True, verbose_name="issue date")),
                ("maturity_date", models.DateField(blank=True, null=True, verbose_name="maturity date")),
                (
                    "discounting",
                    models.CharField(
                        blank=True,
                        choices=[("nl365", "Without 29 February"), ("actual", "Real days, to an open day")],
                        max_length=6,
                        verbose_name="discounting",
                    ),
                ),
                (
                    "redemption",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="redemption value %"
                    ),
                ),
                (
                    "coupon_rate",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="coupon rate or margin %"
                    ),
                ),
                (
                    "coupon_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="0 pays everything at maturity.",
                        null=True,
                        verbose_name="months between coupons",
                    ),
                ),
                (
                    "day_basis",
                    models.CharField(
                        blank=True,
                        choices=[("360", "360"), ("365", "365"), ("365-B", "365-B")],
                        max_length=5,
                        verbose_name="day basis",
                    ),
                ),
                (
                    "compounding",
                    models.CharField(
                        blank=True,
                        choices=[("simple", "Simple"), ("compound", "Compound"), ("reinvested", "Reinvested")],
                        max_length=10,
                        verbose_name="compounding",
                    ),
                ),
                (
                    "rate_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Of reinvestment, or of the index's quotation.",
                        null=True,
                        verbose_name="months of the rate's period",
                    ),
                ),
                ("in_advance", models.BooleanField(default=False, verbose_name="interest in advance")),
                (
                    "first_coupon_date",
                    models.DateField(blank=True, null=True, verbose_name="first coupon, if irregular"),
                ),
                ("end_of_month", models.BooleanField(default=False, verbose_name="coupons at month end")),
                (
                    "index",
                    models.CharField(
                        blank=True,
                        choices=[("DTF", "DTF"), ("IPC", "IPC"), ("IBR", "IBR")],
                        max_length=3,
                        verbose_name="index",
                    ),
                ),
                (
                    "margin",
                    models.CharField(
                        blank=True,
                        choices=[("additive", "Additive"), ("multiplicative", "Multiplicative")],
                        max_length=14,
                        verbose_name="margin",
                    ),
                ),
                (
                    "fixing",
                    models.CharField(
                        blank=True,
                        choices=[("previous", "At the start of the period"), ("current", "On the trade date")],
                        max_length=8,
                        verbose_name="fixing",
                    ),
                ),
                (
                    "amortisations",
                    models.CharField(
                        blank=True,
                        help_text="Dates and percentages: 2027-03-15=25 2028-03-15=25.",
                        max_length=4000,
                        verbose_name="amortisations",
                    ),
                ),
                (
                    "rate_steps",
                    models.CharField(
                        blank=True,
                        help_text="Dates and percentages: 2027-03-15=25 2028-03-15=25.",
                        max_length=4000,
                        verbose_name="rate steps",
                    ),
                ),
                ("mnemonic", models.CharField(max_length=20, unique=True, verbose_name="mnemonic")),
                ("isin", models.CharField(blank=True, max_length=12, verbose_name="ISIN")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("share", "Share"),
                            ("tes", "TES"),
                            ("bond", "Bond"),
                            ("convertible", "Convertible bond"),
                            ("cdt", "CDT"),
                            ("commercial-paper", "Commercial paper"),
                            ("acceptance", "Bank acceptance"),
                            ("securitisation", "Securitisation"),
                            ("participation", "Participation"),
                            ("cert", "CERT"),
                            ("tidis", "TIDIS"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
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
                (
                    "minimum",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="least nominal"
                    ),
                ),
                (
                    "multiple",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="multiple"
                    ),
                ),
                (
                    "strip",
                    models.CharField(
                        blank=True,
                        choices=[("principal", "Principal"), ("coupon", "Coupon")],
                        max_length=10,
                        verbose_name="strip",
                    ),
                ),
                ("by_price", models.BooleanField(default=False, verbose_name="quoted only by price")),
                ("detachable", models.BooleanField(default=False, verbose_name="its coupons trade apart")),
                ("tax_exempt", models.BooleanField(default=False, verbose_name="exempt from tax")),
                ("second_market", models.BooleanField(default=False, verbose_name="second market")),
                ("primary_market", models.BooleanField(default=False, verbose_name="open to primary trades")),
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
                ("issue_date", models.DateField(blank=True, null=True, verbose_name="issue date")),
                ("maturity_date", models.DateField(blank=True, null=True, verbose_name="maturity date")),
                (
                    "discounting",
                    models.CharField(
                        blank=True,
                        choices=[("nl365", "Without 29 February"), ("actual", "Real days, to an open day")],
                        max_length=6,
                        verbose_name="discounting",
                    ),
                ),
                (
                    "redemption",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="redemption value %"
                    ),
                ),
                (
                    "coupon_rate",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="coupon rate or margin %"
                    ),
                ),
                (
                    "coupon_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="0 pays everything at maturity.",
                        null=True,
                        verbose_name="months between coupons",
                    ),
                ),
                (
                    "day_basis",
                    models.CharField(
                        blank=True,
                        choices=[("360", "360"), ("365", "365"), ("365-B", "365-B")],
                        max_length=5,
                        verbose_name="day basis",
                    ),
                ),
                (
                    "compounding",
                    models.CharField(
                        blank=True,
                        choices=[("simple", "Simple"), ("compound", "Compound"), ("reinvested", "Reinvested")],
                        max_length=10,
                        verbose_name="compounding",
                    ),
                ),
                (
                    "rate_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Of reinvestment, or of the index's quotation.",
                        null=True,
                        verbose_name="months of the rate's period",
                    ),
                ),
                ("in_advance", models.BooleanField(default=False, verbose_name="interest in advance")),
                (
                    "first_coupon_date",
                    models.DateField(blank=True, null=True, verbose_name="first coupon, if irregular"),
                ),
                ("end_of_month", models.BooleanField(default=False, verbose_name="coupons at month end")),
                (
                    "index",
                    models.CharField(
                        blank=True,
                        choices=[("DTF", "DTF"), ("IPC", "IPC"), ("IBR", "IBR")],
                        max_length=3,
                        verbose_name="index",
                    ),
                ),
                (
                    "margin",
                    models.CharField(
                        blank=True,
                        choices=[("additive", "Additive"), ("multiplicative", "Multiplicative")],
                        max_length=14,
                        verbose_name="margin",
                    ),
                ),
                (
                    "fixing",
                    models.CharField(
                        blank=True,
                        choices=[("previous", "At the start of the period"), ("current", "On the trade date")],
                        max_length=8,
                        verbose_name="fixing",
                    ),
                ),
                (
                    "amortisations",
                    models.CharField(
                        blank=True,
                        help_text="Dates and percentages: 2027-03-15=25 2028-03-15=25.",
                        max_length=4000,
                        verbose_name="amortisations",
                    ),
                ),
                (
                    "rate_steps",
                    models.CharField(
                        blank=True,
                        help_text="Dates and percentages: 2027-03-15=25 2028-03-15=25.",
                        max_length=4000,
                        verbose_name="rate steps",
                    ),
                ),
                ("mnemonic", models.CharField(max_length=20, verbose_name="mnemonic")),
                ("isin", models.CharField(blank=True, max_length=12, verbose_name="ISIN")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("share", "Share"),
                            ("tes", "TES"),
                            ("bond", "Bond"),
                            ("convertible", "Convertible bond"),
                            ("cdt", "CDT"),
                            ("commercial-paper", "Commercial paper"),
                            ("acceptance", "Bank acceptance"),
                            ("securitisation", "Securitisation"),
                            ("participation", "Participation"),
                            ("cert", "CERT"),
                            ("tidis", "TIDIS"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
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
                (
                    "minimum",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="least nominal"
                    ),
                ),
                (
                    "multiple",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="multiple"
                    ),
                ),
                (
                    "strip",
                    models.CharField(
                        blank=True,
                        choices=[("principal", "Principal"), ("coupon", "Coupon")],
                        max_length=10,
                        verbose_name="strip",
                    ),
                ),
                ("by_price", models.BooleanField(default=False, verbose_name="quoted only by price")),
                ("detachable", models.BooleanField(default=False, verbose_name="its coupons trade apart")),
                ("tax_exempt", models.BooleanField(default=False, verbose_name="exempt from tax")),
                ("second_market", models.BooleanField(default=False, verbose_name="second market")),
                ("primary_market", models.BooleanField(default=False, verbose_name="open to primary trades")),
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
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_securityevent" ("amortisations", "by_price", "compounding", "coupon_months", "coupon_rate", "day_basis", "depository", "detachable", "discounting", "end_of_month", "first_coupon_date", "fixing", "id", "in_advance", "index", "isin", "issue_date", "issuer_id", "kind", "liquidity", "margin", "maturity_date", "minimum", "mnemonic", "multiple", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "primary_market", "rate_months", "rate_steps", "redemption", "second_market", "shares_outstanding", "strip", "tax_exempt", "unit") SELECT new_values."amortisations", new_values."by_price", new_values."compounding", new_values."coupon_months", new_values."coupon_rate", new_values."day_basis", new_values."depository", new_values."detachable", new_values."discounting", new_values."end_of_month", new_values."first_coupon_date", new_values."fixing", new_values."id", new_values."in_advance", new_values."index", new_values."isin", new_values."issue_date", new_values."issuer_id", new_values."kind", new_values."liquidity", new_values."margin", new_values."maturity_date", new_values."minimum", new_values."mnemonic", new_values."multiple", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."primary_market", new_values."rate_months", new_values."rate_steps", new_values."redemption", new_values."second_market", new_values."shares_outstanding", new_values."strip", new_values."tax_exempt", new_values."unit" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="01d633b3bdaab293b21f966a0a9f4e798d2694ee",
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
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_securityevent" ("amortisations", "by_price", "compounding", "coupon_months", "coupon_rate", "day_basis", "depository", "detachable", "discounting", "end_of_month", "first_coupon_date", "fixing", "id", "in_advance", "index", "isin", "issue_date", "issuer_id", "kind", "liquidity", "margin", "maturity_date", "minimum", "mnemonic", "multiple", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "primary_market", "rate_months", "rate_steps", "redemption", "second_market", "shares_outstanding", "strip", "tax_exempt", "unit") SELECT new_values."amortisations", new_values."by_price", new_values."compounding", new_values."coupon_months", new_values."coupon_rate", new_values."day_basis", new_values."depository", new_values."detachable", new_values."discounting", new_values."end_of_month", new_values."first_coupon_date", new_values."fixing", new_values."id", new_values."in_advance", new_values."index", new_values."isin", new_values."issue_date", new_values."issuer_id", new_values."kind", new_values."liquidity", new_values."margin", new_values."maturity_date", new_values."minimum", new_values."mnemonic", new_values."multiple", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."primary_market", new_values."rate_months", new_values."rate_steps", new_values."redemption", new_values."second_market", new_values."shares_outstanding", new_values."strip", new_values."tax_exempt", new_values."unit" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="743e589ae6fffe2a91970ccd104a7ba71a9de6cc",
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
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_securityevent" ("amortisations", "by_price", "compounding", "coupon_months", "coupon_rate", "day_basis", "depository", "detachable", "discounting", "end_of_month", "first_coupon_date", "fixing", "id", "in_advance", "index", "isin", "issue_date", "issuer_id", "kind", "liquidity", "margin", "maturity_date", "minimum", "mnemonic", "multiple", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "primary_market", "rate_months", "rate_steps", "redemption", "second_market", "shares_outstanding", "strip", "tax_exempt", "unit") SELECT old_values."amortisations", old_values."by_price", old_values."compounding", old_values."coupon_months", old_values."coupon_rate", old_values."day_basis", old_values."depository", old_values."detachable", old_values."discounting", old_values."end_of_month", old_values."first_coupon_date", old_values."fixing", old_values."id", old_values."in_advance", old_values."index", old_values."isin", old_values."issue_date", old_values."issuer_id", old_values."kind", old_values."liquidity", old_values."margin", old_values."maturity_date", old_values."minimum", old_values."mnemonic", old_values."multiple", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."primary_market", old_values."rate_months", old_values."rate_steps", old_values."redemption", old_values."second_market", old_values."shares_outstanding", old_values."strip", old_values."tax_exempt", old_values."unit" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="02e4ece5afa37fcb2920d669826df6e2cefaa6c9",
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
