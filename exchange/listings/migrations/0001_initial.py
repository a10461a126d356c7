import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("workflow", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Classification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("since", models.DateField(verbose_name="in force from")),
                (
                    "liquidity",
                    models.CharField(
                        blank=True,
                        choices=[("high", "High"), ("medium", "Medium"), ("low", "Low"), ("minimal", "Minimal")],
                        max_length=10,
                        verbose_name="liquidity class",
                    ),
                ),
                ("rating", models.CharField(blank=True, max_length=10, verbose_name="rating")),
                ("agency", models.CharField(blank=True, max_length=80, verbose_name="rating agency")),
            ],
            options={
                "verbose_name": "classification",
                "ordering": ["-since", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Distress",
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
                            ("taken-over", "Taken over by the State"),
                            ("watched", "Under special surveillance"),
                            ("reorganising", "In reorganisation"),
                            ("winding-up", "Being wound up"),
                            ("impaired", "Equity gravely impaired"),
                        ],
                        max_length=12,
                        verbose_name="event",
                    ),
                ),
            ],
            options={
                "verbose_name": "distress",
                "ordering": ["-starts_at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Halt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_at", models.DateTimeField(verbose_name="from")),
                ("ends_at", models.DateTimeField(null=True, verbose_name="until")),
                ("reason", models.CharField(max_length=500, verbose_name="reason")),
                ("lifted_because", models.CharField(blank=True, max_length=500, verbose_name="lifted because")),
                (
                    "kind",
                    models.CharField(
                        choices=[("suspension", "Listing suspended"), ("cancellation", "Listing cancelled")],
                        max_length=12,
                        verbose_name="state",
                    ),
                ),
            ],
            options={
                "verbose_name": "suspension or cancellation",
                "ordering": ["kind", "-starts_at"],
            },
        ),
        migrations.CreateModel(
            name="Incident",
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
                            ("stolen", "Stolen"),
                            ("lost", "Lost"),
                            ("seized", "Seized"),
                            ("forged", "Forged"),
                            ("court-order", "Under a court order"),
                        ],
                        max_length=12,
                        verbose_name="event",
                    ),
                ),
                ("serial", models.CharField(max_length=40, verbose_name="certificate number")),
            ],
            options={
                "verbose_name": "reported certificate",
                "ordering": ["-starts_at", "-id"],
            },
        ),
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
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("company", "Company"),
                            ("bank", "Credit institution"),
                            ("insurer", "Insurer or capitalisation company"),
                            ("securitiser", "Securitisation agent"),
                            ("government", "National government"),
                            ("territory", "Department or municipality"),
                            ("public", "Other public entity"),
                            ("central-bank", "Central bank"),
                            ("foreign", "Foreign entity"),
                            ("multilateral", "Multilateral body"),
                        ],
                        default="company",
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("pension_money", models.BooleanField(default=False, verbose_name="pension funds invest in it")),
                ("in_arrears", models.BooleanField(default=False, verbose_name="in arrears with the exchange")),
                ("city", models.CharField(blank=True, max_length=80, verbose_name="city")),
                ("address", models.CharField(blank=True, max_length=200, verbose_name="address")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                (
                    "email",
                    models.EmailField(
                        blank=True, help_text="It is reminded of what is due.", max_length=254, verbose_name="e-mail"
                    ),
                ),
                ("representative", models.CharField(blank=True, max_length=200, verbose_name="legal representative")),
                ("representative_document", models.CharField(blank=True, max_length=30, verbose_name="their document")),
                (
                    "incorporation",
                    models.CharField(blank=True, max_length=200, verbose_name="deed of incorporation, notary and date"),
                ),
                ("activity", models.CharField(blank=True, max_length=200, verbose_name="main activity")),
                (
                    "assets",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="total assets"
                    ),
                ),
                (
                    "liabilities",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="total liabilities"
                    ),
                ),
                (
                    "monthly_income",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="monthly income"
                    ),
                ),
                ("origin_of_funds", models.CharField(blank=True, max_length=200, verbose_name="origin of funds")),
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
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("company", "Company"),
                            ("bank", "Credit institution"),
                            ("insurer", "Insurer or capitalisation company"),
                            ("securitiser", "Securitisation agent"),
                            ("government", "National government"),
                            ("territory", "Department or municipality"),
                            ("public", "Other public entity"),
                            ("central-bank", "Central bank"),
                            ("foreign", "Foreign entity"),
                            ("multilateral", "Multilateral body"),
                        ],
                        default="company",
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("pension_money", models.BooleanField(default=False, verbose_name="pension funds invest in it")),
                ("in_arrears", models.BooleanField(default=False, verbose_name="in arrears with the exchange")),
                ("city", models.CharField(blank=True, max_length=80, verbose_name="city")),
                ("address", models.CharField(blank=True, max_length=200, verbose_name="address")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                (
                    "email",
                    models.EmailField(
                        blank=True, help_text="It is reminded of what is due.", max_length=254, verbose_name="e-mail"
                    ),
                ),
                ("representative", models.CharField(blank=True, max_length=200, verbose_name="legal representative")),
                ("representative_document", models.CharField(blank=True, max_length=30, verbose_name="their document")),
                (
                    "incorporation",
                    models.CharField(blank=True, max_length=200, verbose_name="deed of incorporation, notary and date"),
                ),
                ("activity", models.CharField(blank=True, max_length=200, verbose_name="main activity")),
                (
                    "assets",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="total assets"
                    ),
                ),
                (
                    "liabilities",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="total liabilities"
                    ),
                ),
                (
                    "monthly_income",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="monthly income"
                    ),
                ),
                ("origin_of_funds", models.CharField(blank=True, max_length=200, verbose_name="origin of funds")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="LiquidityContract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("signed_on", models.DateField(verbose_name="signed")),
                ("ends_on", models.DateField(verbose_name="until")),
            ],
            options={
                "verbose_name": "liquidity contract",
                "ordering": ["-signed_on"],
            },
        ),
        migrations.CreateModel(
            name="LiquidityContractEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("signed_on", models.DateField(verbose_name="signed")),
                ("ends_on", models.DateField(verbose_name="until")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="MaterialEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("text", models.TextField(max_length=2000, verbose_name="what happened")),
                ("known_on", models.DateField(verbose_name="known to the issuer")),
                ("published_at", models.DateTimeField(verbose_name="published")),
                ("late", models.BooleanField(verbose_name="late")),
            ],
            options={
                "verbose_name": "material event",
                "ordering": ["-published_at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="MaterialEventEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("text", models.TextField(max_length=2000, verbose_name="what happened")),
                ("known_on", models.DateField(verbose_name="known to the issuer")),
                ("published_at", models.DateTimeField(verbose_name="published")),
                ("late", models.BooleanField(verbose_name="late")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Occasion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("meeting", "Shareholders' meeting"),
                            ("report", "Management report presented"),
                            ("accounts", "Annual accounts approved"),
                        ],
                        max_length=10,
                        verbose_name="event",
                    ),
                ),
                ("day", models.DateField(verbose_name="date")),
            ],
            options={
                "verbose_name": "issuer's date",
                "ordering": ["-day"],
            },
        ),
        migrations.CreateModel(
            name="OccasionEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("meeting", "Shareholders' meeting"),
                            ("report", "Management report presented"),
                            ("accounts", "Annual accounts approved"),
                        ],
                        max_length=10,
                        verbose_name="event",
                    ),
                ),
                ("day", models.DateField(verbose_name="date")),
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
                ("listed_on", models.DateField(verbose_name="listed")),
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
                ("listed_on", models.DateField(verbose_name="listed")),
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
        migrations.CreateModel(
            name="ClassificationEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("since", models.DateField(verbose_name="in force from")),
                (
                    "liquidity",
                    models.CharField(
                        blank=True,
                        choices=[("high", "High"), ("medium", "Medium"), ("low", "Low"), ("minimal", "Minimal")],
                        max_length=10,
                        verbose_name="liquidity class",
                    ),
                ),
                ("rating", models.CharField(blank=True, max_length=10, verbose_name="rating")),
                ("agency", models.CharField(blank=True, max_length=80, verbose_name="rating agency")),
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
                        to="listings.classification",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HaltEvent",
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
                        choices=[("suspension", "Listing suspended"), ("cancellation", "Listing cancelled")],
                        max_length=12,
                        verbose_name="state",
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
                        to="listings.halt",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="IncidentEvent",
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
                            ("stolen", "Stolen"),
                            ("lost", "Lost"),
                            ("seized", "Seized"),
                            ("forged", "Forged"),
                            ("court-order", "Under a court order"),
                        ],
                        max_length=12,
                        verbose_name="event",
                    ),
                ),
                ("serial", models.CharField(max_length=40, verbose_name="certificate number")),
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
                        to="listings.incident",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DistressEvent",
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
                            ("taken-over", "Taken over by the State"),
                            ("watched", "Under special surveillance"),
                            ("reorganising", "In reorganisation"),
                            ("winding-up", "Being wound up"),
                            ("impaired", "Equity gravely impaired"),
                        ],
                        max_length=12,
                        verbose_name="event",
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
                        to="listings.distress",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="listings.issuer",
                        verbose_name="issuer",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="distress",
            name="issuer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="distresses",
                to="listings.issuer",
                verbose_name="issuer",
            ),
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
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_issuerevent" ("activity", "address", "assets", "city", "email", "id", "in_arrears", "incorporation", "kind", "liabilities", "monthly_income", "name", "nit", "origin_of_funds", "pension_money", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "phone", "representative", "representative_document") SELECT new_values."activity", new_values."address", new_values."assets", new_values."city", new_values."email", new_values."id", new_values."in_arrears", new_values."incorporation", new_values."kind", new_values."liabilities", new_values."monthly_income", new_values."name", new_values."nit", new_values."origin_of_funds", new_values."pension_money", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."phone", new_values."representative", new_values."representative_document" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="dde9c1783d8e96352e06b094583d318440a25301",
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
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_issuerevent" ("activity", "address", "assets", "city", "email", "id", "in_arrears", "incorporation", "kind", "liabilities", "monthly_income", "name", "nit", "origin_of_funds", "pension_money", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "phone", "representative", "representative_document") SELECT new_values."activity", new_values."address", new_values."assets", new_values."city", new_values."email", new_values."id", new_values."in_arrears", new_values."incorporation", new_values."kind", new_values."liabilities", new_values."monthly_income", new_values."name", new_values."nit", new_values."origin_of_funds", new_values."pension_money", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."phone", new_values."representative", new_values."representative_document" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="8ddae69f4822ff293a0236720e5cb96738921d81",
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
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_issuerevent" ("activity", "address", "assets", "city", "email", "id", "in_arrears", "incorporation", "kind", "liabilities", "monthly_income", "name", "nit", "origin_of_funds", "pension_money", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "phone", "representative", "representative_document") SELECT old_values."activity", old_values."address", old_values."assets", old_values."city", old_values."email", old_values."id", old_values."in_arrears", old_values."incorporation", old_values."kind", old_values."liabilities", old_values."monthly_income", old_values."name", old_values."nit", old_values."origin_of_funds", old_values."pension_money", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."phone", old_values."representative", old_values."representative_document" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="ebf77a410237a33c7e84eadc75ade574aa9e4169",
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
            model_name="liquiditycontract",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="members.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="liquiditycontractevent",
            name="member",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="members.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="liquiditycontractevent",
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
            model_name="liquiditycontractevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="listings.liquiditycontract",
            ),
        ),
        migrations.AddField(
            model_name="materialevent",
            name="document",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="workflow.document",
                verbose_name="document",
            ),
        ),
        migrations.AddField(
            model_name="materialevent",
            name="issuer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="material_events",
                to="listings.issuer",
                verbose_name="issuer",
            ),
        ),
        migrations.AddField(
            model_name="materialeventevent",
            name="document",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="workflow.document",
                verbose_name="document",
            ),
        ),
        migrations.AddField(
            model_name="materialeventevent",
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
            model_name="materialeventevent",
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
            model_name="materialeventevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="listings.materialevent",
            ),
        ),
        migrations.AddField(
            model_name="occasion",
            name="issuer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="occasions",
                to="listings.issuer",
                verbose_name="issuer",
            ),
        ),
        migrations.AddField(
            model_name="occasionevent",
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
            model_name="occasionevent",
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
            model_name="occasionevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="listings.occasion",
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
            model_name="liquiditycontractevent",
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
        migrations.AddField(
            model_name="liquiditycontract",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="liquidity_contracts",
                to="listings.security",
                verbose_name="security",
            ),
        ),
        migrations.AddField(
            model_name="incidentevent",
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
        migrations.AddField(
            model_name="incident",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="incidents",
                to="listings.security",
                verbose_name="security",
            ),
        ),
        migrations.AddField(
            model_name="haltevent",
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
        migrations.AddField(
            model_name="halt",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="halts",
                to="listings.security",
                verbose_name="security",
            ),
        ),
        migrations.AddField(
            model_name="classificationevent",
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
        migrations.AddField(
            model_name="classification",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="classifications",
                to="listings.security",
                verbose_name="security",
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
            model_name="distressevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="12d1e7ea2a87373326dabdc67a431404475d6bca",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_faf83",
                    table="listings_distressevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="distress",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="adb5ac8f8981b7e49ab0e0ca055574426d7ca13b",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ccf2b",
                    table="listings_distress",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="distress",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."issuer_id" IS DISTINCT FROM (NEW."issuer_id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."starts_at" IS DISTINCT FROM (NEW."starts_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="cc0cf9be96e9747d658937307a11de4bcc3bc190",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_72bae",
                    table="listings_distress",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="distress",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_distressevent" ("ends_at", "id", "issuer_id", "kind", "lifted_because", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "starts_at") SELECT new_values."ends_at", new_values."id", new_values."issuer_id", new_values."kind", new_values."lifted_because", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."reason", new_values."starts_at" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="70de4ad178f423c627b3bfa492e5bd312ad9b424",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_08449",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="listings_distress",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="distress",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_distressevent" ("ends_at", "id", "issuer_id", "kind", "lifted_because", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "starts_at") SELECT new_values."ends_at", new_values."id", new_values."issuer_id", new_values."kind", new_values."lifted_because", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."reason", new_values."starts_at" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="0b7d324d4e696e410eca42f3b62687dc7d1f8bcd",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_c9b5d",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="listings_distress",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="distress",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_distressevent" ("ends_at", "id", "issuer_id", "kind", "lifted_because", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "starts_at") SELECT old_values."ends_at", old_values."id", old_values."issuer_id", old_values."kind", old_values."lifted_because", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."reason", old_values."starts_at" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="bbc67c72e00a38880782d5751e9c8162c6c1283d",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_ce1be",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="listings_distress",
                    when="AFTER",
                ),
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
        pgtrigger.migrations.AddTrigger(
            model_name="materialevent",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="d8eb171b74d66a69f52a75c3cf19806b3d4a7d73",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_30a66",
                    table="listings_materialevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="materialevent",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="7f85a1f5479dad78b0ef253c87a7af80ae68c02b",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_9fa99",
                    table="listings_materialevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="materialevent",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_materialeventevent" ("document_id", "id", "issuer_id", "known_on", "late", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "published_at", "text") SELECT new_values."document_id", new_values."id", new_values."issuer_id", new_values."known_on", new_values."late", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."published_at", new_values."text" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="7371568554338c77d876acf2d16e5a8072748e94",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_7c7b9",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="listings_materialevent",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="materialevent",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_materialeventevent" ("document_id", "id", "issuer_id", "known_on", "late", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "published_at", "text") SELECT new_values."document_id", new_values."id", new_values."issuer_id", new_values."known_on", new_values."late", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."published_at", new_values."text" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="3add2d72b6b7aec780b9358163e10c7acc45fbe5",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_17932",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="listings_materialevent",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="materialevent",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_materialeventevent" ("document_id", "id", "issuer_id", "known_on", "late", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "published_at", "text") SELECT old_values."document_id", old_values."id", old_values."issuer_id", old_values."known_on", old_values."late", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."published_at", old_values."text" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="dce0fa8b64f32ac54c450589a0ff1d650ee0e0a9",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_7de55",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="listings_materialevent",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="materialeventevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="843875c184119a70b1eb6a6667113f00cff7e647",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e4277",
                    table="listings_materialeventevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="occasion",
            constraint=models.UniqueConstraint(fields=("issuer", "kind", "day"), name="one_occasion"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasion",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="3678bcedd18b66f49781053c7452a9069bf964ef",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_28818",
                    table="listings_occasion",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasion",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="059a142ad8fd42a2d18b3b34dff853a092ec776d",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_b3bfd",
                    table="listings_occasion",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasion",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_occasionevent" ("day", "id", "issuer_id", "kind", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT new_values."day", new_values."id", new_values."issuer_id", new_values."kind", _pgh_attached_context.value, NOW(), \'insert\', new_values."id" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="c0a88fc80524ab7717b6358ba392f4573156fc9e",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_5044c",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="listings_occasion",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasion",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_occasionevent" ("day", "id", "issuer_id", "kind", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT new_values."day", new_values."id", new_values."issuer_id", new_values."kind", _pgh_attached_context.value, NOW(), \'update\', new_values."id" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="9a68cca885e3e463dd9dc1da2440fcc9dfb3407d",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_fad4e",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="listings_occasion",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasion",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_occasionevent" ("day", "id", "issuer_id", "kind", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") SELECT old_values."day", old_values."id", old_values."issuer_id", old_values."kind", _pgh_attached_context.value, NOW(), \'delete\', old_values."id" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="a9c2738e345a14845c77170088b5462faf9da43a",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_39465",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="listings_occasion",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasionevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d6e77a3fb59e285273400d91f809b7ec13961866",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f5220",
                    table="listings_occasionevent",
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
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_securityevent" ("amortisations", "by_price", "compounding", "coupon_months", "coupon_rate", "day_basis", "depository", "detachable", "discounting", "end_of_month", "first_coupon_date", "fixing", "id", "in_advance", "index", "isin", "issue_date", "issuer_id", "kind", "liquidity", "listed_on", "margin", "maturity_date", "minimum", "mnemonic", "multiple", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "primary_market", "rate_months", "rate_steps", "redemption", "second_market", "shares_outstanding", "strip", "tax_exempt", "unit") SELECT new_values."amortisations", new_values."by_price", new_values."compounding", new_values."coupon_months", new_values."coupon_rate", new_values."day_basis", new_values."depository", new_values."detachable", new_values."discounting", new_values."end_of_month", new_values."first_coupon_date", new_values."fixing", new_values."id", new_values."in_advance", new_values."index", new_values."isin", new_values."issue_date", new_values."issuer_id", new_values."kind", new_values."liquidity", new_values."listed_on", new_values."margin", new_values."maturity_date", new_values."minimum", new_values."mnemonic", new_values."multiple", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."primary_market", new_values."rate_months", new_values."rate_steps", new_values."redemption", new_values."second_market", new_values."shares_outstanding", new_values."strip", new_values."tax_exempt", new_values."unit" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="f5c87a9a1cc571e38ab690d5aac6c49ea13b89be",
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
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_securityevent" ("amortisations", "by_price", "compounding", "coupon_months", "coupon_rate", "day_basis", "depository", "detachable", "discounting", "end_of_month", "first_coupon_date", "fixing", "id", "in_advance", "index", "isin", "issue_date", "issuer_id", "kind", "liquidity", "listed_on", "margin", "maturity_date", "minimum", "mnemonic", "multiple", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "primary_market", "rate_months", "rate_steps", "redemption", "second_market", "shares_outstanding", "strip", "tax_exempt", "unit") SELECT new_values."amortisations", new_values."by_price", new_values."compounding", new_values."coupon_months", new_values."coupon_rate", new_values."day_basis", new_values."depository", new_values."detachable", new_values."discounting", new_values."end_of_month", new_values."first_coupon_date", new_values."fixing", new_values."id", new_values."in_advance", new_values."index", new_values."isin", new_values."issue_date", new_values."issuer_id", new_values."kind", new_values."liquidity", new_values."listed_on", new_values."margin", new_values."maturity_date", new_values."minimum", new_values."mnemonic", new_values."multiple", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."primary_market", new_values."rate_months", new_values."rate_steps", new_values."redemption", new_values."second_market", new_values."shares_outstanding", new_values."strip", new_values."tax_exempt", new_values."unit" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="01a72257d0913d3759e139685a1164460389df10",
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
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_securityevent" ("amortisations", "by_price", "compounding", "coupon_months", "coupon_rate", "day_basis", "depository", "detachable", "discounting", "end_of_month", "first_coupon_date", "fixing", "id", "in_advance", "index", "isin", "issue_date", "issuer_id", "kind", "liquidity", "listed_on", "margin", "maturity_date", "minimum", "mnemonic", "multiple", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "primary_market", "rate_months", "rate_steps", "redemption", "second_market", "shares_outstanding", "strip", "tax_exempt", "unit") SELECT old_values."amortisations", old_values."by_price", old_values."compounding", old_values."coupon_months", old_values."coupon_rate", old_values."day_basis", old_values."depository", old_values."detachable", old_values."discounting", old_values."end_of_month", old_values."first_coupon_date", old_values."fixing", old_values."id", old_values."in_advance", old_values."index", old_values."isin", old_values."issue_date", old_values."issuer_id", old_values."kind", old_values."liquidity", old_values."listed_on", old_values."margin", old_values."maturity_date", old_values."minimum", old_values."mnemonic", old_values."multiple", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."primary_market", old_values."rate_months", old_values."rate_steps", old_values."redemption", old_values."second_market", old_values."shares_outstanding", old_values."strip", old_values."tax_exempt", old_values."unit" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="92e449d3ab035efb3645ecae84601ef4d1b4a09c",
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
            model_name="liquiditycontractevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="74d8493abb6bb4c2225a2fc213e04a78999c75e9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_04153",
                    table="listings_liquiditycontractevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="liquiditycontract",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="020eb75560fc422c49dc11d2d0e31ffbae35a242",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_8187d",
                    table="listings_liquiditycontract",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="liquiditycontract",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="ad68d6d88bc54c541a978a0a82b21c966238aeef",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_d38c0",
                    table="listings_liquiditycontract",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="liquiditycontract",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_liquiditycontractevent" ("ends_on", "id", "member_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "security_id", "signed_on") SELECT new_values."ends_on", new_values."id", new_values."member_id", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."security_id", new_values."signed_on" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="a8f981bbcf03b880fc307284e51b8c0d5d609d32",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_a300e",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="listings_liquiditycontract",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="liquiditycontract",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_liquiditycontractevent" ("ends_on", "id", "member_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "security_id", "signed_on") SELECT new_values."ends_on", new_values."id", new_values."member_id", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."security_id", new_values."signed_on" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="f5bf5835d91d311c8d45c50abb543da3e3a594b4",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_fe408",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="listings_liquiditycontract",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="liquiditycontract",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_liquiditycontractevent" ("ends_on", "id", "member_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "security_id", "signed_on") SELECT old_values."ends_on", old_values."id", old_values."member_id", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."security_id", old_values."signed_on" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="c0678f57188f70e60174b7e23978817c7f071a2e",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_b80d6",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="listings_liquiditycontract",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="incidentevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="bb0992019759aaeb898498a2c821d5e7a744e335",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_4217a",
                    table="listings_incidentevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="incident",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="ee1a89492a38771693ab4ac02f821b88d4f54bb9",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_43af1",
                    table="listings_incident",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="incident",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."security_id" IS DISTINCT FROM (NEW."security_id") OR OLD."serial" IS DISTINCT FROM (NEW."serial") OR OLD."starts_at" IS DISTINCT FROM (NEW."starts_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="15949954c52d1f1dd2073c05b7247cea50045b5d",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_1ddcf",
                    table="listings_incident",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="incident",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_incidentevent" ("ends_at", "id", "kind", "lifted_because", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "security_id", "serial", "starts_at") SELECT new_values."ends_at", new_values."id", new_values."kind", new_values."lifted_because", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."reason", new_values."security_id", new_values."serial", new_values."starts_at" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="279b8b78d592248f5350a7fb6595b6933a2d8982",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_b34b4",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="listings_incident",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="incident",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_incidentevent" ("ends_at", "id", "kind", "lifted_because", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "security_id", "serial", "starts_at") SELECT new_values."ends_at", new_values."id", new_values."kind", new_values."lifted_because", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."reason", new_values."security_id", new_values."serial", new_values."starts_at" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="e941dbfa5c145aa950c9e9b9e522143800f77fdf",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_937c3",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="listings_incident",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="incident",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_incidentevent" ("ends_at", "id", "kind", "lifted_because", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "security_id", "serial", "starts_at") SELECT old_values."ends_at", old_values."id", old_values."kind", old_values."lifted_because", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."reason", old_values."security_id", old_values."serial", old_values."starts_at" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="2ca9e56e3a62c1ec8e66de730b7e6194f1903a35",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_9fd68",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="listings_incident",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="haltevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="43b0e03c6a52a262b7ca8e26382662e1bc60444d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a9a57",
                    table="listings_haltevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="91e304b543e1919942e555185e739635bc68c691",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ba7c5",
                    table="listings_halt",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."security_id" IS DISTINCT FROM (NEW."security_id") OR OLD."starts_at" IS DISTINCT FROM (NEW."starts_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="311f4ea1072f97aa533dc058d35a1bfdeb707d88",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_74d57",
                    table="listings_halt",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_haltevent" ("ends_at", "id", "kind", "lifted_because", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "security_id", "starts_at") SELECT new_values."ends_at", new_values."id", new_values."kind", new_values."lifted_because", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."reason", new_values."security_id", new_values."starts_at" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="41673655fe795480e9953760dce4c744670199d1",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_1b9c4",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="listings_halt",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_haltevent" ("ends_at", "id", "kind", "lifted_because", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "security_id", "starts_at") SELECT new_values."ends_at", new_values."id", new_values."kind", new_values."lifted_because", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."reason", new_values."security_id", new_values."starts_at" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="5abbd8c1eec64efb90beaedb20b276bab7a84e21",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_126ed",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="listings_halt",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_haltevent" ("ends_at", "id", "kind", "lifted_because", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "security_id", "starts_at") SELECT old_values."ends_at", old_values."id", old_values."kind", old_values."lifted_because", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."reason", old_values."security_id", old_values."starts_at" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="eee5ebc13d8338e10675ff853b891f146394a243",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_07aa7",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="listings_halt",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="classificationevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="01cdf1e5036756211e951c88e714ddb7cfdff657",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_58688",
                    table="listings_classificationevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="classification",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="7d5a2251bbcf5577a9732bef84718cfd10697b83",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_21c0f",
                    table="listings_classification",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="classification",
            trigger=pgtrigger.compiler.Trigger(
                name="never_edited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="51b6584926c282f1cd29d56e6cb5b1117abf1ca3",
                    operation="UPDATE",
                    pgid="pgtrigger_never_edited_0b309",
                    table="listings_classification",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="classification",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_classificationevent" ("agency", "id", "liquidity", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "rating", "security_id", "since") SELECT new_values."agency", new_values."id", new_values."liquidity", _pgh_attached_context.value, NOW(), \'insert\', new_values."id", new_values."rating", new_values."security_id", new_values."since" FROM ( SELECT new_values.* FROM new_values  ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="3dbfd3c8bebb72b53ebe9c1d3eefbd0bd59baea0",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_04e7b",
                    referencing="REFERENCING NEW TABLE AS new_values ",
                    table="listings_classification",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="classification",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_classificationevent" ("agency", "id", "liquidity", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "rating", "security_id", "since") SELECT new_values."agency", new_values."id", new_values."liquidity", _pgh_attached_context.value, NOW(), \'update\', new_values."id", new_values."rating", new_values."security_id", new_values."since" FROM ( SELECT new_values.* FROM old_values JOIN new_values ON (old_values."id") = (new_values."id") WHERE (old_values.* IS DISTINCT FROM new_values.*) ) AS new_values, _pgh_attached_context; RETURN NULL;',
                    hash="13bf1e5acf56b9d6c3d44cf548e97f9cb645976f",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_283e4",
                    referencing="REFERENCING OLD TABLE AS old_values  NEW TABLE AS new_values ",
                    table="listings_classification",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="classification",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='WITH _pgh_attached_context AS ( SELECT _pgh_attach_context() AS value ) INSERT INTO "listings_classificationevent" ("agency", "id", "liquidity", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "rating", "security_id", "since") SELECT old_values."agency", old_values."id", old_values."liquidity", _pgh_attached_context.value, NOW(), \'delete\', old_values."id", old_values."rating", old_values."security_id", old_values."since" FROM ( SELECT old_values.* FROM old_values  ) AS old_values, _pgh_attached_context; RETURN NULL;',
                    hash="3a41bba72c301ad0e558e3a67b72588b2807c33b",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_b3207",
                    referencing="REFERENCING OLD TABLE AS old_values ",
                    table="listings_classification",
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
