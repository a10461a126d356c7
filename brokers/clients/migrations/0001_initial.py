import django.contrib.postgres.fields
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("workflow", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BankAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("struck", models.BooleanField(default=False, verbose_name="struck out")),
                ("bank", models.CharField(max_length=80, verbose_name="bank")),
                ("branch", models.CharField(blank=True, max_length=80, verbose_name="branch and city")),
                (
                    "kind",
                    models.CharField(
                        choices=[("current", "Current account"), ("savings", "Savings account")],
                        default="savings",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("number", models.CharField(max_length=34, verbose_name="number")),
            ],
            options={
                "verbose_name": "bank account",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Client",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                    "country",
                    models.CharField(
                        blank=True,
                        help_text="For non-residents: two letters, as in PA.",
                        max_length=2,
                        verbose_name="country of the document",
                    ),
                ),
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
                        default="subject",
                        max_length=20,
                        verbose_name="tax status",
                    ),
                ),
                (
                    "sector",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("natural", "Natural person"),
                            ("1.1", "Banks"),
                            ("1.2", "Finance corporations"),
                            ("1.3", "Savings and housing corporations"),
                            ("1.4", "Commercial finance companies"),
                            ("1.5", "Leasing companies"),
                            ("1.6", "Higher financial cooperative bodies"),
                            ("1.7", "Other financial cooperatives"),
                            ("2.1", "General insurers"),
                            ("2.2", "Life insurers"),
                            ("2.3", "Pension and severance fund managers"),
                            ("2.4", "Capitalisation companies"),
                            ("2.5", "Reinsurers"),
                            ("2.6", "Trust companies"),
                            ("2.7", "Occupational risk managers"),
                            ("3.1", "Beverages"),
                            ("3.2", "Tobacco"),
                            ("3.3", "Textiles and clothing"),
                            ("3.4", "Footwear and leather"),
                            ("3.5", "Paper and pulp"),
                            ("3.6", "Printing and publishing"),
                            ("3.7", "Chemicals and petrochemicals"),
                            ("3.8", "Rubber and plastics"),
                            ("3.9", "Cement"),
                            ("3.10", "Other non-metallic minerals"),
                            ("3.11", "Steel"),
                            ("3.12", "Metalworking"),
                            ("3.13", "Electricity"),
                            ("3.14", "Gas and fuel distribution"),
                            ("3.15", "Building"),
                            ("3.16", "Consumer goods"),
                            ("3.17", "Other commerce"),
                            ("3.18", "Air transport"),
                            ("3.19", "Communications"),
                            ("3.20", "Investment companies"),
                            ("3.21", "Health"),
                            ("3.21.1", "Clinics"),
                            ("3.21.2", "Other private health services"),
                            ("3.22", "Convention and exhibition centres"),
                            ("3.23", "Other private services"),
                            ("3.24", "Agriculture"),
                            ("3.25", "Livestock funds"),
                        ],
                        max_length=10,
                        verbose_name="sector",
                    ),
                ),
                ("depository_account", models.CharField(blank=True, max_length=30, verbose_name="depository account")),
                ("dcv_account", models.CharField(blank=True, max_length=30, verbose_name="DCV account, if another")),
                (
                    "authorised_investor",
                    models.BooleanField(default=False, verbose_name="certified for the second market"),
                ),
                ("address", models.CharField(blank=True, max_length=200, verbose_name="address")),
                ("city", models.CharField(blank=True, max_length=80, verbose_name="city")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                ("email", models.CharField(blank=True, max_length=200, verbose_name="e-mail")),
                (
                    "monthly_income",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="monthly income"
                    ),
                ),
                (
                    "equity",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="net worth"
                    ),
                ),
                ("origin_of_funds", models.CharField(blank=True, max_length=200, verbose_name="origin of funds")),
                ("politically_exposed", models.BooleanField(default=False, verbose_name="politically exposed")),
                ("form_date", models.DateField(blank=True, null=True, verbose_name="date of the form")),
                ("version", models.PositiveSmallIntegerField(default=0, verbose_name="version")),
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
            ],
            options={
                "verbose_name": "client",
                "ordering": ["name", "id"],
            },
        ),
        migrations.CreateModel(
            name="ClientEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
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
                    "country",
                    models.CharField(
                        blank=True,
                        help_text="For non-residents: two letters, as in PA.",
                        max_length=2,
                        verbose_name="country of the document",
                    ),
                ),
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
                        default="subject",
                        max_length=20,
                        verbose_name="tax status",
                    ),
                ),
                (
                    "sector",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("natural", "Natural person"),
                            ("1.1", "Banks"),
                            ("1.2", "Finance corporations"),
                            ("1.3", "Savings and housing corporations"),
                            ("1.4", "Commercial finance companies"),
                            ("1.5", "Leasing companies"),
                            ("1.6", "Higher financial cooperative bodies"),
                            ("1.7", "Other financial cooperatives"),
                            ("2.1", "General insurers"),
                            ("2.2", "Life insurers"),
                            ("2.3", "Pension and severance fund managers"),
                            ("2.4", "Capitalisation companies"),
                            ("2.5", "Reinsurers"),
                            ("2.6", "Trust companies"),
                            ("2.7", "Occupational risk managers"),
                            ("3.1", "Beverages"),
                            ("3.2", "Tobacco"),
                            ("3.3", "Textiles and clothing"),
                            ("3.4", "Footwear and leather"),
                            ("3.5", "Paper and pulp"),
                            ("3.6", "Printing and publishing"),
                            ("3.7", "Chemicals and petrochemicals"),
                            ("3.8", "Rubber and plastics"),
                            ("3.9", "Cement"),
                            ("3.10", "Other non-metallic minerals"),
                            ("3.11", "Steel"),
                            ("3.12", "Metalworking"),
                            ("3.13", "Electricity"),
                            ("3.14", "Gas and fuel distribution"),
                            ("3.15", "Building"),
                            ("3.16", "Consumer goods"),
                            ("3.17", "Other commerce"),
                            ("3.18", "Air transport"),
                            ("3.19", "Communications"),
                            ("3.20", "Investment companies"),
                            ("3.21", "Health"),
                            ("3.21.1", "Clinics"),
                            ("3.21.2", "Other private health services"),
                            ("3.22", "Convention and exhibition centres"),
                            ("3.23", "Other private services"),
                            ("3.24", "Agriculture"),
                            ("3.25", "Livestock funds"),
                        ],
                        max_length=10,
                        verbose_name="sector",
                    ),
                ),
                ("depository_account", models.CharField(blank=True, max_length=30, verbose_name="depository account")),
                ("dcv_account", models.CharField(blank=True, max_length=30, verbose_name="DCV account, if another")),
                (
                    "authorised_investor",
                    models.BooleanField(default=False, verbose_name="certified for the second market"),
                ),
                ("address", models.CharField(blank=True, max_length=200, verbose_name="address")),
                ("city", models.CharField(blank=True, max_length=80, verbose_name="city")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                ("email", models.CharField(blank=True, max_length=200, verbose_name="e-mail")),
                (
                    "monthly_income",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="monthly income"
                    ),
                ),
                (
                    "equity",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="net worth"
                    ),
                ),
                ("origin_of_funds", models.CharField(blank=True, max_length=200, verbose_name="origin of funds")),
                ("politically_exposed", models.BooleanField(default=False, verbose_name="politically exposed")),
                ("form_date", models.DateField(blank=True, null=True, verbose_name="date of the form")),
                ("version", models.PositiveSmallIntegerField(default=0, verbose_name="version")),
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
                        to="clients.client",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OpeningForm",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                    "country",
                    models.CharField(
                        blank=True,
                        help_text="For non-residents: two letters, as in PA.",
                        max_length=2,
                        verbose_name="country of the document",
                    ),
                ),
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
                        default="subject",
                        max_length=20,
                        verbose_name="tax status",
                    ),
                ),
                (
                    "sector",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("natural", "Natural person"),
                            ("1.1", "Banks"),
                            ("1.2", "Finance corporations"),
                            ("1.3", "Savings and housing corporations"),
                            ("1.4", "Commercial finance companies"),
                            ("1.5", "Leasing companies"),
                            ("1.6", "Higher financial cooperative bodies"),
                            ("1.7", "Other financial cooperatives"),
                            ("2.1", "General insurers"),
                            ("2.2", "Life insurers"),
                            ("2.3", "Pension and severance fund managers"),
                            ("2.4", "Capitalisation companies"),
                            ("2.5", "Reinsurers"),
                            ("2.6", "Trust companies"),
                            ("2.7", "Occupational risk managers"),
                            ("3.1", "Beverages"),
                            ("3.2", "Tobacco"),
                            ("3.3", "Textiles and clothing"),
                            ("3.4", "Footwear and leather"),
                            ("3.5", "Paper and pulp"),
                            ("3.6", "Printing and publishing"),
                            ("3.7", "Chemicals and petrochemicals"),
                            ("3.8", "Rubber and plastics"),
                            ("3.9", "Cement"),
                            ("3.10", "Other non-metallic minerals"),
                            ("3.11", "Steel"),
                            ("3.12", "Metalworking"),
                            ("3.13", "Electricity"),
                            ("3.14", "Gas and fuel distribution"),
                            ("3.15", "Building"),
                            ("3.16", "Consumer goods"),
                            ("3.17", "Other commerce"),
                            ("3.18", "Air transport"),
                            ("3.19", "Communications"),
                            ("3.20", "Investment companies"),
                            ("3.21", "Health"),
                            ("3.21.1", "Clinics"),
                            ("3.21.2", "Other private health services"),
                            ("3.22", "Convention and exhibition centres"),
                            ("3.23", "Other private services"),
                            ("3.24", "Agriculture"),
                            ("3.25", "Livestock funds"),
                        ],
                        max_length=10,
                        verbose_name="sector",
                    ),
                ),
                ("depository_account", models.CharField(blank=True, max_length=30, verbose_name="depository account")),
                ("dcv_account", models.CharField(blank=True, max_length=30, verbose_name="DCV account, if another")),
                (
                    "authorised_investor",
                    models.BooleanField(default=False, verbose_name="certified for the second market"),
                ),
                ("address", models.CharField(blank=True, max_length=200, verbose_name="address")),
                ("city", models.CharField(blank=True, max_length=80, verbose_name="city")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                ("email", models.CharField(blank=True, max_length=200, verbose_name="e-mail")),
                (
                    "monthly_income",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="monthly income"
                    ),
                ),
                (
                    "equity",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="net worth"
                    ),
                ),
                ("origin_of_funds", models.CharField(blank=True, max_length=200, verbose_name="origin of funds")),
                ("politically_exposed", models.BooleanField(default=False, verbose_name="politically exposed")),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                ("version", models.PositiveSmallIntegerField(verbose_name="version")),
                (
                    "kind",
                    models.CharField(
                        choices=[("natural", "Natural person"), ("legal", "Legal person")],
                        default="natural",
                        max_length=10,
                        verbose_name="kind of person",
                    ),
                ),
                ("started_on", models.DateField(verbose_name="begun")),
                (
                    "authors",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                ("verified_on", models.DateField(null=True, verbose_name="verified")),
                ("void", models.BooleanField(default=False, verbose_name="void")),
                (
                    "residency",
                    models.CharField(
                        choices=[
                            ("colombian", "Colombian"),
                            ("resident", "Resident foreigner"),
                            ("non-resident", "Non-resident"),
                        ],
                        default="colombian",
                        max_length=12,
                        verbose_name="residency",
                    ),
                ),
                ("nationality", models.CharField(blank=True, max_length=60, verbose_name="nationality")),
                ("public_office", models.CharField(blank=True, max_length=200, verbose_name="public office held")),
                ("neighbourhood", models.CharField(blank=True, max_length=80, verbose_name="neighbourhood")),
                (
                    "office_address",
                    models.CharField(blank=True, max_length=200, verbose_name="office address and city"),
                ),
                ("office_phone", models.CharField(blank=True, max_length=40, verbose_name="office telephone")),
                ("fax", models.CharField(blank=True, max_length=40, verbose_name="fax")),
                ("post_box", models.CharField(blank=True, max_length=40, verbose_name="post-office box")),
                (
                    "mail_to",
                    models.CharField(
                        choices=[
                            ("home", "To the main address"),
                            ("office", "To the office"),
                            ("box", "To the post-office box"),
                            ("email", "By e-mail"),
                        ],
                        default="home",
                        max_length=10,
                        verbose_name="send mail",
                    ),
                ),
                ("activity", models.CharField(blank=True, max_length=200, verbose_name="main economic activity")),
                (
                    "operations",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("commission", "Purchases and sales on commission"),
                                ("term", "Term trades"),
                                ("repo", "Repos"),
                                ("swap", "Swaps"),
                                ("carousel", "Carousels"),
                            ],
                            max_length=12,
                        ),
                        blank=True,
                        default=list,
                        size=None,
                        verbose_name="permitted operations",
                    ),
                ),
                (
                    "other_operations",
                    models.CharField(blank=True, max_length=200, verbose_name="other permitted operations"),
                ),
                (
                    "each_authorised",
                    models.BooleanField(default=False, verbose_name="each operation needs its own authorisation"),
                ),
                ("branch", models.CharField(blank=True, max_length=80, verbose_name="office that opens the account")),
                (
                    "signatory",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="the firm's legal representative who opens it"
                    ),
                ),
                ("birth_date", models.DateField(blank=True, null=True, verbose_name="date of birth")),
                ("birth_place", models.CharField(blank=True, max_length=80, verbose_name="place of birth")),
                (
                    "sex",
                    models.CharField(
                        blank=True,
                        choices=[("female", "Female"), ("male", "Male"), ("other", "Other")],
                        max_length=6,
                        verbose_name="sex",
                    ),
                ),
                (
                    "marital_status",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("single", "Single"),
                            ("married", "Married"),
                            ("union", "In a de facto union"),
                            ("separated", "Separated or divorced"),
                            ("widowed", "Widowed"),
                        ],
                        max_length=10,
                        verbose_name="marital status",
                    ),
                ),
                ("files_tax_return", models.BooleanField(default=False, verbose_name="files an income tax return")),
                ("profession", models.CharField(blank=True, max_length=80, verbose_name="profession or trade")),
                ("degree", models.CharField(blank=True, max_length=80, verbose_name="degree")),
                ("employer", models.CharField(blank=True, max_length=200, verbose_name="employer and position")),
                ("depends_on", models.CharField(blank=True, max_length=200, verbose_name="depends economically on")),
                ("large_taxpayer", models.BooleanField(default=False, verbose_name="large taxpayer")),
                (
                    "classification",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("financial", "Financial entity"),
                                ("public", "Public entity"),
                                ("adherent", "Adherent of a fund"),
                                ("registered", "In the national register of securities"),
                                ("foreign-fund", "Foreign investment fund"),
                            ],
                            max_length=12,
                        ),
                        blank=True,
                        default=list,
                        size=None,
                        verbose_name="classification",
                    ),
                ),
                (
                    "deed",
                    models.CharField(blank=True, max_length=200, verbose_name="founding deed: number, notary and date"),
                ),
                (
                    "last_reform",
                    models.CharField(blank=True, max_length=200, verbose_name="last reform: number, notary and date"),
                ),
                (
                    "registration",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="chamber of commerce and registration number"
                    ),
                ),
                (
                    "certificate_date",
                    models.DateField(blank=True, null=True, verbose_name="date of the chamber's certificate"),
                ),
                ("purpose", models.CharField(blank=True, max_length=500, verbose_name="corporate purpose")),
                (
                    "authorised_capital",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="authorised capital"
                    ),
                ),
                (
                    "paid_capital",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="paid-in capital"
                    ),
                ),
                (
                    "assets",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="total assets"
                    ),
                ),
                (
                    "monthly_profit",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="monthly profit"
                    ),
                ),
                (
                    "client",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="forms",
                        to="clients.client",
                        verbose_name="client",
                    ),
                ),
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
                    "request",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflow.request",
                        verbose_name="request",
                    ),
                ),
                (
                    "verified_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="verified by",
                    ),
                ),
            ],
            options={
                "verbose_name": "opening form",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="BankAccountEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("struck", models.BooleanField(default=False, verbose_name="struck out")),
                ("bank", models.CharField(max_length=80, verbose_name="bank")),
                ("branch", models.CharField(blank=True, max_length=80, verbose_name="branch and city")),
                (
                    "kind",
                    models.CharField(
                        choices=[("current", "Current account"), ("savings", "Savings account")],
                        default="savings",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("number", models.CharField(max_length=34, verbose_name="number")),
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
                        to="clients.bankaccount",
                    ),
                ),
                (
                    "form",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="clients.openingform",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="bankaccount",
            name="form",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="bank_accounts", to="clients.openingform"
            ),
        ),
        migrations.CreateModel(
            name="OpeningFormEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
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
                    "country",
                    models.CharField(
                        blank=True,
                        help_text="For non-residents: two letters, as in PA.",
                        max_length=2,
                        verbose_name="country of the document",
                    ),
                ),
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
                        default="subject",
                        max_length=20,
                        verbose_name="tax status",
                    ),
                ),
                (
                    "sector",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("natural", "Natural person"),
                            ("1.1", "Banks"),
                            ("1.2", "Finance corporations"),
                            ("1.3", "Savings and housing corporations"),
                            ("1.4", "Commercial finance companies"),
                            ("1.5", "Leasing companies"),
                            ("1.6", "Higher financial cooperative bodies"),
                            ("1.7", "Other financial cooperatives"),
                            ("2.1", "General insurers"),
                            ("2.2", "Life insurers"),
                            ("2.3", "Pension and severance fund managers"),
                            ("2.4", "Capitalisation companies"),
                            ("2.5", "Reinsurers"),
                            ("2.6", "Trust companies"),
                            ("2.7", "Occupational risk managers"),
                            ("3.1", "Beverages"),
                            ("3.2", "Tobacco"),
                            ("3.3", "Textiles and clothing"),
                            ("3.4", "Footwear and leather"),
                            ("3.5", "Paper and pulp"),
                            ("3.6", "Printing and publishing"),
                            ("3.7", "Chemicals and petrochemicals"),
                            ("3.8", "Rubber and plastics"),
                            ("3.9", "Cement"),
                            ("3.10", "Other non-metallic minerals"),
                            ("3.11", "Steel"),
                            ("3.12", "Metalworking"),
                            ("3.13", "Electricity"),
                            ("3.14", "Gas and fuel distribution"),
                            ("3.15", "Building"),
                            ("3.16", "Consumer goods"),
                            ("3.17", "Other commerce"),
                            ("3.18", "Air transport"),
                            ("3.19", "Communications"),
                            ("3.20", "Investment companies"),
                            ("3.21", "Health"),
                            ("3.21.1", "Clinics"),
                            ("3.21.2", "Other private health services"),
                            ("3.22", "Convention and exhibition centres"),
                            ("3.23", "Other private services"),
                            ("3.24", "Agriculture"),
                            ("3.25", "Livestock funds"),
                        ],
                        max_length=10,
                        verbose_name="sector",
                    ),
                ),
                ("depository_account", models.CharField(blank=True, max_length=30, verbose_name="depository account")),
                ("dcv_account", models.CharField(blank=True, max_length=30, verbose_name="DCV account, if another")),
                (
                    "authorised_investor",
                    models.BooleanField(default=False, verbose_name="certified for the second market"),
                ),
                ("address", models.CharField(blank=True, max_length=200, verbose_name="address")),
                ("city", models.CharField(blank=True, max_length=80, verbose_name="city")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                ("email", models.CharField(blank=True, max_length=200, verbose_name="e-mail")),
                (
                    "monthly_income",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="monthly income"
                    ),
                ),
                (
                    "equity",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="net worth"
                    ),
                ),
                ("origin_of_funds", models.CharField(blank=True, max_length=200, verbose_name="origin of funds")),
                ("politically_exposed", models.BooleanField(default=False, verbose_name="politically exposed")),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                ("version", models.PositiveSmallIntegerField(verbose_name="version")),
                (
                    "kind",
                    models.CharField(
                        choices=[("natural", "Natural person"), ("legal", "Legal person")],
                        default="natural",
                        max_length=10,
                        verbose_name="kind of person",
                    ),
                ),
                ("started_on", models.DateField(verbose_name="begun")),
                (
                    "authors",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                ("verified_on", models.DateField(null=True, verbose_name="verified")),
                ("void", models.BooleanField(default=False, verbose_name="void")),
                (
                    "residency",
                    models.CharField(
                        choices=[
                            ("colombian", "Colombian"),
                            ("resident", "Resident foreigner"),
                            ("non-resident", "Non-resident"),
                        ],
                        default="colombian",
                        max_length=12,
                        verbose_name="residency",
                    ),
                ),
                ("nationality", models.CharField(blank=True, max_length=60, verbose_name="nationality")),
                ("public_office", models.CharField(blank=True, max_length=200, verbose_name="public office held")),
                ("neighbourhood", models.CharField(blank=True, max_length=80, verbose_name="neighbourhood")),
                (
                    "office_address",
                    models.CharField(blank=True, max_length=200, verbose_name="office address and city"),
                ),
                ("office_phone", models.CharField(blank=True, max_length=40, verbose_name="office telephone")),
                ("fax", models.CharField(blank=True, max_length=40, verbose_name="fax")),
                ("post_box", models.CharField(blank=True, max_length=40, verbose_name="post-office box")),
                (
                    "mail_to",
                    models.CharField(
                        choices=[
                            ("home", "To the main address"),
                            ("office", "To the office"),
                            ("box", "To the post-office box"),
                            ("email", "By e-mail"),
                        ],
                        default="home",
                        max_length=10,
                        verbose_name="send mail",
                    ),
                ),
                ("activity", models.CharField(blank=True, max_length=200, verbose_name="main economic activity")),
                (
                    "operations",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("commission", "Purchases and sales on commission"),
                                ("term", "Term trades"),
                                ("repo", "Repos"),
                                ("swap", "Swaps"),
                                ("carousel", "Carousels"),
                            ],
                            max_length=12,
                        ),
                        blank=True,
                        default=list,
                        size=None,
                        verbose_name="permitted operations",
                    ),
                ),
                (
                    "other_operations",
                    models.CharField(blank=True, max_length=200, verbose_name="other permitted operations"),
                ),
                (
                    "each_authorised",
                    models.BooleanField(default=False, verbose_name="each operation needs its own authorisation"),
                ),
                ("branch", models.CharField(blank=True, max_length=80, verbose_name="office that opens the account")),
                (
                    "signatory",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="the firm's legal representative who opens it"
                    ),
                ),
                ("birth_date", models.DateField(blank=True, null=True, verbose_name="date of birth")),
                ("birth_place", models.CharField(blank=True, max_length=80, verbose_name="place of birth")),
                (
                    "sex",
                    models.CharField(
                        blank=True,
                        choices=[("female", "Female"), ("male", "Male"), ("other", "Other")],
                        max_length=6,
                        verbose_name="sex",
                    ),
                ),
                (
                    "marital_status",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("single", "Single"),
                            ("married", "Married"),
                            ("union", "In a de facto union"),
                            ("separated", "Separated or divorced"),
                            ("widowed", "Widowed"),
                        ],
                        max_length=10,
                        verbose_name="marital status",
                    ),
                ),
                ("files_tax_return", models.BooleanField(default=False, verbose_name="files an income tax return")),
                ("profession", models.CharField(blank=True, max_length=80, verbose_name="profession or trade")),
                ("degree", models.CharField(blank=True, max_length=80, verbose_name="degree")),
                ("employer", models.CharField(blank=True, max_length=200, verbose_name="employer and position")),
                ("depends_on", models.CharField(blank=True, max_length=200, verbose_name="depends economically on")),
                ("large_taxpayer", models.BooleanField(default=False, verbose_name="large taxpayer")),
                (
                    "classification",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("financial", "Financial entity"),
                                ("public", "Public entity"),
                                ("adherent", "Adherent of a fund"),
                                ("registered", "In the national register of securities"),
                                ("foreign-fund", "Foreign investment fund"),
                            ],
                            max_length=12,
                        ),
                        blank=True,
                        default=list,
                        size=None,
                        verbose_name="classification",
                    ),
                ),
                (
                    "deed",
                    models.CharField(blank=True, max_length=200, verbose_name="founding deed: number, notary and date"),
                ),
                (
                    "last_reform",
                    models.CharField(blank=True, max_length=200, verbose_name="last reform: number, notary and date"),
                ),
                (
                    "registration",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="chamber of commerce and registration number"
                    ),
                ),
                (
                    "certificate_date",
                    models.DateField(blank=True, null=True, verbose_name="date of the chamber's certificate"),
                ),
                ("purpose", models.CharField(blank=True, max_length=500, verbose_name="corporate purpose")),
                (
                    "authorised_capital",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="authorised capital"
                    ),
                ),
                (
                    "paid_capital",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="paid-in capital"
                    ),
                ),
                (
                    "assets",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="total assets"
                    ),
                ),
                (
                    "monthly_profit",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="monthly profit"
                    ),
                ),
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
                        to="clients.openingform",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="workflow.request",
                        verbose_name="request",
                    ),
                ),
                (
                    "verified_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="verified by",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Party",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("struck", models.BooleanField(default=False, verbose_name="struck out")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("representative", "Legal representative"),
                            ("attorney", "Attorney"),
                            ("orderer", "May give orders"),
                            ("joint-holder", "Joint holder"),
                            ("beneficiary", "Real beneficiary"),
                            ("related", "Related party"),
                        ],
                        max_length=16,
                        verbose_name="capacity",
                    ),
                ),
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
                ("address", models.CharField(blank=True, max_length=200, verbose_name="address and city")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                (
                    "marital_status",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("single", "Single"),
                            ("married", "Married"),
                            ("union", "In a de facto union"),
                            ("separated", "Separated or divorced"),
                            ("widowed", "Widowed"),
                        ],
                        max_length=10,
                        verbose_name="marital status",
                    ),
                ),
                ("relation", models.CharField(blank=True, max_length=80, verbose_name="position or relationship")),
                (
                    "share",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="share %"),
                ),
                ("written_only", models.BooleanField(default=False, verbose_name="gives orders only in writing")),
                ("politically_exposed", models.BooleanField(default=False, verbose_name="politically exposed")),
                (
                    "form",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="parties", to="clients.openingform"
                    ),
                ),
            ],
            options={
                "verbose_name": "person on a form",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="PartyEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("struck", models.BooleanField(default=False, verbose_name="struck out")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("representative", "Legal representative"),
                            ("attorney", "Attorney"),
                            ("orderer", "May give orders"),
                            ("joint-holder", "Joint holder"),
                            ("beneficiary", "Real beneficiary"),
                            ("related", "Related party"),
                        ],
                        max_length=16,
                        verbose_name="capacity",
                    ),
                ),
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
                ("address", models.CharField(blank=True, max_length=200, verbose_name="address and city")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                (
                    "marital_status",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("single", "Single"),
                            ("married", "Married"),
                            ("union", "In a de facto union"),
                            ("separated", "Separated or divorced"),
                            ("widowed", "Widowed"),
                        ],
                        max_length=10,
                        verbose_name="marital status",
                    ),
                ),
                ("relation", models.CharField(blank=True, max_length=80, verbose_name="position or relationship")),
                (
                    "share",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="share %"),
                ),
                ("written_only", models.BooleanField(default=False, verbose_name="gives orders only in writing")),
                ("politically_exposed", models.BooleanField(default=False, verbose_name="politically exposed")),
                (
                    "form",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="clients.openingform",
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
                        to="clients.party",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="client",
            constraint=models.UniqueConstraint(
                fields=("member", "document_number", "document_type"), name="one_client"
            ),
        ),
        migrations.AddConstraint(
            model_name="openingform",
            constraint=models.UniqueConstraint(fields=("member", "number"), name="one_form_number"),
        ),
        migrations.AddConstraint(
            model_name="openingform",
            constraint=models.UniqueConstraint(
                condition=models.Q(("void", False)), fields=("client", "version"), name="one_version"
            ),
        ),
    ]
