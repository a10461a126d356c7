from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("listings", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="published")),
                ("medium", models.CharField(max_length=200, verbose_name="newspaper")),
            ],
            options={
                "verbose_name": "notice",
                "ordering": ["day"],
            },
        ),
        migrations.CreateModel(
            name="Award",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("counts", models.BooleanField(default=True)),
                (
                    "trade",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="award",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "award",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Offering",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("opa", "Takeover bid for cash (OPA)"),
                            ("opi", "Takeover bid for securities (OPI)"),
                            ("martillo", "Martillo"),
                        ],
                        max_length=8,
                        verbose_name="kind",
                    ),
                ),
                ("principal", models.CharField(max_length=200, verbose_name="bidder or seller")),
                ("president", models.CharField(max_length=200, verbose_name="who presides")),
                ("day", models.DateField(verbose_name="date")),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="shares")),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
                (
                    "minimum",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="fewest shares"
                    ),
                ),
                (
                    "paid_at",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="at a price of"
                    ),
                ),
                ("paid_on", models.DateField(blank=True, null=True, verbose_name="delivered later, on")),
                (
                    "cash_percent",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="cash %"),
                ),
                (
                    "guarantee",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="guarantee received"
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("secondary", "A holder's sale"),
                            ("primary", "New shares"),
                            ("privatisation", "Privatisation"),
                            ("solidarity", "Privatisation, for the solidarity sector"),
                        ],
                        default="secondary",
                        max_length=14,
                        verbose_name="purpose",
                    ),
                ),
                (
                    "step",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="rise between rounds %"
                    ),
                ),
                ("lots", models.JSONField(default=list, verbose_name="lots")),
                (
                    "retail",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="shares for the public"
                    ),
                ),
                (
                    "retail_cap",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="a retail order is below"
                    ),
                ),
                ("retail_on", models.DateField(blank=True, null=True, verbose_name="retail tranche later, on")),
                (
                    "admission",
                    models.CharField(
                        blank=True,
                        choices=[("by-head", "Equal quotas"), ("pro-rata", "In proportion"), ("in-turn", "First come")],
                        max_length=8,
                        verbose_name="admission of private sellers",
                    ),
                ),
                (
                    "least_private",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="fewest private shares"
                    ),
                ),
                (
                    "most_private",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="most private shares"
                    ),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("private", "Taking private sellers"),
                            ("announced", "Announced"),
                            ("accepting", "Taking acceptances"),
                            ("retail", "Retail tranche"),
                            ("bidding", "Taking bids"),
                            ("awarded", "Awarded"),
                            ("deserted", "Deserted"),
                            ("revoked", "Revoked"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("lot", models.PositiveSmallIntegerField(default=1, verbose_name="lot")),
                ("round", models.PositiveSmallIntegerField(default=1, verbose_name="round")),
                ("ended_on", models.DateField(null=True, verbose_name="ended")),
                ("minutes", models.PositiveIntegerField(null=True, unique=True, verbose_name="minutes no.")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="through member",
                    ),
                ),
                (
                    "paid_with",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="listings.security",
                        verbose_name="paid with",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="listings.security",
                        verbose_name="security",
                    ),
                ),
            ],
            options={
                "verbose_name": "public offer",
                "ordering": ["-day", "-id"],
            },
        ),
        migrations.CreateModel(
            name="NoticeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="published")),
                ("medium", models.CharField(max_length=200, verbose_name="newspaper")),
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
                        to="offerings.notice",
                    ),
                ),
                (
                    "offering",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="offerings.offering",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="notice",
            name="offering",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="notices", to="offerings.offering"
            ),
        ),
        migrations.CreateModel(
            name="AwardEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("counts", models.BooleanField(default=True)),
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
                        to="offerings.award",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
                (
                    "offering",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="offerings.offering",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="award",
            name="offering",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="awards", to="offerings.offering"
            ),
        ),
        migrations.CreateModel(
            name="OfferingEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("opa", "Takeover bid for cash (OPA)"),
                            ("opi", "Takeover bid for securities (OPI)"),
                            ("martillo", "Martillo"),
                        ],
                        max_length=8,
                        verbose_name="kind",
                    ),
                ),
                ("principal", models.CharField(max_length=200, verbose_name="bidder or seller")),
                ("president", models.CharField(max_length=200, verbose_name="who presides")),
                ("day", models.DateField(verbose_name="date")),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="shares")),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
                (
                    "minimum",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="fewest shares"
                    ),
                ),
                (
                    "paid_at",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="at a price of"
                    ),
                ),
                ("paid_on", models.DateField(blank=True, null=True, verbose_name="delivered later, on")),
                (
                    "cash_percent",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="cash %"),
                ),
                (
                    "guarantee",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="guarantee received"
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("secondary", "A holder's sale"),
                            ("primary", "New shares"),
                            ("privatisation", "Privatisation"),
                            ("solidarity", "Privatisation, for the solidarity sector"),
                        ],
                        default="secondary",
                        max_length=14,
                        verbose_name="purpose",
                    ),
                ),
                (
                    "step",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="rise between rounds %"
                    ),
                ),
                ("lots", models.JSONField(default=list, verbose_name="lots")),
                (
                    "retail",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="shares for the public"
                    ),
                ),
                (
                    "retail_cap",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="a retail order is below"
                    ),
                ),
                ("retail_on", models.DateField(blank=True, null=True, verbose_name="retail tranche later, on")),
                (
                    "admission",
                    models.CharField(
                        blank=True,
                        choices=[("by-head", "Equal quotas"), ("pro-rata", "In proportion"), ("in-turn", "First come")],
                        max_length=8,
                        verbose_name="admission of private sellers",
                    ),
                ),
                (
                    "least_private",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="fewest private shares"
                    ),
                ),
                (
                    "most_private",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="most private shares"
                    ),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("private", "Taking private sellers"),
                            ("announced", "Announced"),
                            ("accepting", "Taking acceptances"),
                            ("retail", "Retail tranche"),
                            ("bidding", "Taking bids"),
                            ("awarded", "Awarded"),
                            ("deserted", "Deserted"),
                            ("revoked", "Revoked"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("lot", models.PositiveSmallIntegerField(default=1, verbose_name="lot")),
                ("round", models.PositiveSmallIntegerField(default=1, verbose_name="round")),
                ("ended_on", models.DateField(null=True, verbose_name="ended")),
                ("minutes", models.PositiveIntegerField(null=True, verbose_name="minutes no.")),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="through member",
                    ),
                ),
                (
                    "paid_with",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="listings.security",
                        verbose_name="paid with",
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
                        to="offerings.offering",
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
        migrations.CreateModel(
            name="Tender",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=80, unique=True)),
                ("at", models.DateTimeField(verbose_name="entered")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("acceptance", "Acceptance"),
                            ("bid", "Bid"),
                            ("retail", "Retail order"),
                            ("private", "Private seller"),
                            ("standing", "Standing offer"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "holder",
                    models.CharField(
                        blank=True,
                        help_text="Empty for the firm's own account.",
                        max_length=200,
                        verbose_name="beneficial owner's document",
                    ),
                ),
                ("lot", models.PositiveSmallIntegerField(default=1, verbose_name="lot")),
                ("round", models.PositiveSmallIntegerField(default=1, verbose_name="round")),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="shares")),
                (
                    "minimum",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="fewest shares"
                    ),
                ),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
                (
                    "rival_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="its price"
                    ),
                ),
                ("waives_cash", models.BooleanField(blank=True, default=False, verbose_name="waives the cash")),
                ("excluded", models.BooleanField(blank=True, default=False, verbose_name="pre-agreed (EXC)")),
                (
                    "admitted",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="shares admitted"
                    ),
                ),
                (
                    "awarded",
                    models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="awarded"),
                ),
                (
                    "paid_in_kind",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="securities received"
                    ),
                ),
                ("struck", models.CharField(blank=True, max_length=200, verbose_name="struck out because")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "offering",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tenders",
                        to="offerings.offering",
                        verbose_name="public offer",
                    ),
                ),
                (
                    "rival",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="rival bidder",
                    ),
                ),
            ],
            options={
                "verbose_name": "tender",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="TenderEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=80)),
                ("at", models.DateTimeField(verbose_name="entered")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("acceptance", "Acceptance"),
                            ("bid", "Bid"),
                            ("retail", "Retail order"),
                            ("private", "Private seller"),
                            ("standing", "Standing offer"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "holder",
                    models.CharField(
                        blank=True,
                        help_text="Empty for the firm's own account.",
                        max_length=200,
                        verbose_name="beneficial owner's document",
                    ),
                ),
                ("lot", models.PositiveSmallIntegerField(default=1, verbose_name="lot")),
                ("round", models.PositiveSmallIntegerField(default=1, verbose_name="round")),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="shares")),
                (
                    "minimum",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="fewest shares"
                    ),
                ),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
                (
                    "rival_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="its price"
                    ),
                ),
                ("waives_cash", models.BooleanField(blank=True, default=False, verbose_name="waives the cash")),
                ("excluded", models.BooleanField(blank=True, default=False, verbose_name="pre-agreed (EXC)")),
                (
                    "admitted",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="shares admitted"
                    ),
                ),
                (
                    "awarded",
                    models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="awarded"),
                ),
                (
                    "paid_in_kind",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="securities received"
                    ),
                ),
                ("struck", models.CharField(blank=True, max_length=200, verbose_name="struck out because")),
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
                    "offering",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="offerings.offering",
                        verbose_name="public offer",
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
                        to="offerings.tender",
                    ),
                ),
                (
                    "rival",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="rival bidder",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(fields=("offering", "day"), name="one_notice"),
        ),
    ]
