from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("listings", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Bill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField(unique=True, verbose_name="number")),
                ("month", models.DateField(verbose_name="month")),
                ("issued_on", models.DateField(verbose_name="issued")),
                ("due", models.DateField(verbose_name="due")),
                ("total", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="total")),
                ("owed", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="left to pay")),
                (
                    "issuer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="listings.issuer",
                        verbose_name="issuer",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "monthly statement",
                "ordering": ["-number"],
            },
        ),
        migrations.CreateModel(
            name="BillEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                ("month", models.DateField(verbose_name="month")),
                ("issued_on", models.DateField(verbose_name="issued")),
                ("due", models.DateField(verbose_name="due")),
                ("total", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="total")),
                ("owed", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="left to pay")),
                (
                    "issuer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="listings.issuer",
                        verbose_name="issuer",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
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
                        to="billing.bill",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Credit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=100, unique=True)),
                ("day", models.DateField(verbose_name="date")),
                (
                    "kind",
                    models.CharField(
                        choices=[("payment", "Payment"), ("note", "Credit note")], max_length=8, verbose_name="kind"
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                ("reference", models.CharField(max_length=200, verbose_name="reference or reason")),
                (
                    "bill",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="credits", to="billing.bill"
                    ),
                ),
            ],
            options={
                "verbose_name": "payment or credit note",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="CreditEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=100)),
                ("day", models.DateField(verbose_name="date")),
                (
                    "kind",
                    models.CharField(
                        choices=[("payment", "Payment"), ("note", "Credit note")], max_length=8, verbose_name="kind"
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                ("reference", models.CharField(max_length=200, verbose_name="reference or reason")),
                (
                    "bill",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="billing.bill",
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
                        to="billing.credit",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="IssueSize",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("offered", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount offered")),
                (
                    "outstanding",
                    models.DecimalField(decimal_places=2, max_digits=22, verbose_name="outstanding at the year's end"),
                ),
                (
                    "security",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="listings.security",
                        verbose_name="security",
                    ),
                ),
            ],
            options={
                "verbose_name": "size of an issue",
            },
        ),
        migrations.CreateModel(
            name="IssueSizeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("offered", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount offered")),
                (
                    "outstanding",
                    models.DecimalField(decimal_places=2, max_digits=22, verbose_name="outstanding at the year's end"),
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
                        to="billing.issuesize",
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
            name="Line",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=100, unique=True)),
                (
                    "concept",
                    models.CharField(
                        choices=[
                            ("shares", "Share market"),
                            ("fixed-income", "Fixed-income system"),
                            ("terminals", "Terminals"),
                            ("association", "Association charge"),
                            ("inactive", "Inactive member"),
                            ("futures", "Futures"),
                            ("collected", "Trade fees, already paid"),
                            ("offer", "Public offer"),
                            ("auction", "Primary auction"),
                            ("listing", "Listing fee"),
                            ("upkeep", "Upkeep of a listing"),
                            ("fund", "Guarantee fund"),
                        ],
                        max_length=12,
                        verbose_name="concept",
                    ),
                ),
                ("about", models.CharField(blank=True, max_length=200, verbose_name="for")),
                ("source", models.CharField(blank=True, max_length=200)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                ("vat", models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="VAT")),
                ("working", models.JSONField(verbose_name="workings")),
                (
                    "bill",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="billing.bill"
                    ),
                ),
            ],
            options={
                "verbose_name": "statement line",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="LineEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=100)),
                (
                    "concept",
                    models.CharField(
                        choices=[
                            ("shares", "Share market"),
                            ("fixed-income", "Fixed-income system"),
                            ("terminals", "Terminals"),
                            ("association", "Association charge"),
                            ("inactive", "Inactive member"),
                            ("futures", "Futures"),
                            ("collected", "Trade fees, already paid"),
                            ("offer", "Public offer"),
                            ("auction", "Primary auction"),
                            ("listing", "Listing fee"),
                            ("upkeep", "Upkeep of a listing"),
                            ("fund", "Guarantee fund"),
                        ],
                        max_length=12,
                        verbose_name="concept",
                    ),
                ),
                ("about", models.CharField(blank=True, max_length=200, verbose_name="for")),
                ("source", models.CharField(blank=True, max_length=200)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                ("vat", models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="VAT")),
                ("working", models.JSONField(verbose_name="workings")),
                (
                    "bill",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="billing.bill",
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
                        to="billing.line",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=models.UniqueConstraint(
                fields=("member", "issuer", "month"), name="one_bill", nulls_distinct=False
            ),
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=models.CheckConstraint(
                condition=models.Q(("owed__range", (0, models.F("total")))), name="never_overpaid"
            ),
        ),
    ]
