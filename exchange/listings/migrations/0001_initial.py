import django.db.models.deletion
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
                        to="listings.issuer",
                    ),
                ),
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
                "verbose_name": "liquidity contract",
                "ordering": ["-signed_on"],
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
                (
                    "document",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflow.document",
                        verbose_name="document",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="material_events",
                        to="listings.issuer",
                        verbose_name="issuer",
                    ),
                ),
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
                (
                    "document",
                    models.ForeignKey(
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
                        to="listings.materialevent",
                    ),
                ),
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
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="occasions",
                        to="listings.issuer",
                        verbose_name="issuer",
                    ),
                ),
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
                        to="listings.occasion",
                    ),
                ),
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
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="securities",
                        to="listings.issuer",
                        verbose_name="issuer",
                    ),
                ),
            ],
            options={
                "verbose_name": "security",
                "ordering": ["mnemonic"],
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
                        to="listings.liquiditycontract",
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
            ],
            options={
                "abstract": False,
            },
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
            ],
            options={
                "abstract": False,
            },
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
            ],
            options={
                "abstract": False,
            },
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
            ],
            options={
                "abstract": False,
            },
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
                        to="listings.security",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="occasion",
            constraint=models.UniqueConstraint(fields=("issuer", "kind", "day"), name="one_occasion"),
        ),
        migrations.AddConstraint(
            model_name="security",
            constraint=models.UniqueConstraint(
                condition=models.Q(("isin", ""), _negated=True), fields=("isin",), name="one_isin"
            ),
        ),
    ]
