import django.contrib.postgres.fields
import django.db.models.deletion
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
            name="Financials",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(help_text="Any day of the month.", verbose_name="month")),
                (
                    "current_assets",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="current assets"
                    ),
                ),
                (
                    "current_liabilities",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="current liabilities"
                    ),
                ),
                (
                    "primary_capital",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="primary capital"
                    ),
                ),
                (
                    "operating_income",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=22,
                        null=True,
                        verbose_name="operating income, year to date",
                    ),
                ),
                (
                    "custody",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=22,
                        null=True,
                        verbose_name="securities in administration",
                    ),
                ),
                ("terminals", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="terminals")),
            ],
            options={
                "verbose_name": "member's figures",
                "ordering": ["-month", "member__code"],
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
            name="FinancialsEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("month", models.DateField(help_text="Any day of the month.", verbose_name="month")),
                (
                    "current_assets",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="current assets"
                    ),
                ),
                (
                    "current_liabilities",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="current liabilities"
                    ),
                ),
                (
                    "primary_capital",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="primary capital"
                    ),
                ),
                (
                    "operating_income",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=22,
                        null=True,
                        verbose_name="operating income, year to date",
                    ),
                ),
                (
                    "custody",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=22,
                        null=True,
                        verbose_name="securities in administration",
                    ),
                ),
                ("terminals", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="terminals")),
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
                        to="members.financials",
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
            model_name="financials",
            name="member",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="members.member",
                verbose_name="member",
            ),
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
                                ("custody", "Admit packages as a custodian"),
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
                        to="members.member",
                    ),
                ),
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
                                ("custody", "Admit packages as a custodian"),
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
                (
                    "member",
                    models.ForeignKey(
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
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="financials",
            constraint=models.UniqueConstraint(fields=("member", "month"), name="one_month"),
        ),
        migrations.AddConstraint(
            model_name="equity",
            constraint=models.UniqueConstraint(fields=("member", "month"), name="one_equity"),
        ),
        migrations.AddConstraint(
            model_name="operator",
            constraint=models.UniqueConstraint(
                condition=models.Q(("retired", False)),
                fields=("document_number", "document_type"),
                name="one_key_a_person",
            ),
        ),
    ]
