from decimal import Decimal

import django.core.serializers.json
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Alert",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "pattern",
                    models.CharField(
                        choices=[
                            ("sector", "Out of line with the sector"),
                            ("finances", "Beyond the declared finances"),
                            ("history", "Out of line with the client's past"),
                            ("split-cash", "Split cash"),
                            ("both-sides", "Same beneficiary on both sides"),
                            ("third-party", "Third-party beneficiary"),
                            ("form", "Form overdue or incomplete"),
                            ("listed", "Match on a watch list"),
                        ],
                        max_length=12,
                        verbose_name="pattern",
                    ),
                ),
                ("key", models.CharField(max_length=200, unique=True)),
                ("raised_on", models.DateField(verbose_name="raised")),
                ("working", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("bars", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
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
                "verbose_name": "alert",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Block",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_at", models.DateTimeField(verbose_name="from")),
                ("ends_at", models.DateTimeField(null=True, verbose_name="until")),
                ("reason", models.CharField(max_length=500, verbose_name="reason")),
                ("lifted_because", models.CharField(blank=True, max_length=500, verbose_name="lifted because")),
                (
                    "client",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="clients.client",
                        verbose_name="client",
                    ),
                ),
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
                "verbose_name": "block",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="BlockEvent",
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
                    "client",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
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
                        to="aml.block",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Case",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("alert", "Alert"),
                            ("unusual", "Unusual"),
                            ("suspicious", "Suspicious"),
                            ("dismissed", "Dismissed"),
                        ],
                        default="alert",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("opened_on", models.DateField(verbose_name="opened")),
                ("decided_on", models.DateField(null=True, verbose_name="decided")),
                (
                    "report",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder, null=True, verbose_name="report"
                    ),
                ),
                ("reported_on", models.DateField(null=True, verbose_name="sent to the UIAF")),
                (
                    "report_reference",
                    models.CharField(blank=True, max_length=60, verbose_name="the UIAF's acknowledgement"),
                ),
                (
                    "client",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="clients.client",
                        verbose_name="client",
                    ),
                ),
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
                "verbose_name": "case",
                "ordering": ["-number"],
            },
        ),
        migrations.CreateModel(
            name="AlertEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "pattern",
                    models.CharField(
                        choices=[
                            ("sector", "Out of line with the sector"),
                            ("finances", "Beyond the declared finances"),
                            ("history", "Out of line with the client's past"),
                            ("split-cash", "Split cash"),
                            ("both-sides", "Same beneficiary on both sides"),
                            ("third-party", "Third-party beneficiary"),
                            ("form", "Form overdue or incomplete"),
                            ("listed", "Match on a watch list"),
                        ],
                        max_length=12,
                        verbose_name="pattern",
                    ),
                ),
                ("key", models.CharField(max_length=200)),
                ("raised_on", models.DateField(verbose_name="raised")),
                ("working", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("bars", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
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
                        to="aml.alert",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="aml.case",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="alert",
            name="case",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="alerts", to="aml.case"),
        ),
        migrations.CreateModel(
            name="CaseEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("alert", "Alert"),
                            ("unusual", "Unusual"),
                            ("suspicious", "Suspicious"),
                            ("dismissed", "Dismissed"),
                        ],
                        default="alert",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("opened_on", models.DateField(verbose_name="opened")),
                ("decided_on", models.DateField(null=True, verbose_name="decided")),
                (
                    "report",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder, null=True, verbose_name="report"
                    ),
                ),
                ("reported_on", models.DateField(null=True, verbose_name="sent to the UIAF")),
                (
                    "report_reference",
                    models.CharField(blank=True, max_length=60, verbose_name="the UIAF's acknowledgement"),
                ),
                (
                    "client",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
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
                        to="aml.case",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Note",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(verbose_name="date and time")),
                (
                    "decision",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("alert", "Alert"),
                            ("unusual", "Unusual"),
                            ("suspicious", "Suspicious"),
                            ("dismissed", "Dismissed"),
                        ],
                        max_length=10,
                        verbose_name="decision",
                    ),
                ),
                ("text", models.TextField(verbose_name="note")),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="notes", to="aml.case"),
                ),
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
                "verbose_name": "note",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="NoteEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("at", models.DateTimeField(verbose_name="date and time")),
                (
                    "decision",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("alert", "Alert"),
                            ("unusual", "Unusual"),
                            ("suspicious", "Suspicious"),
                            ("dismissed", "Dismissed"),
                        ],
                        max_length=10,
                        verbose_name="decision",
                    ),
                ),
                ("text", models.TextField(verbose_name="note")),
                (
                    "author",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="aml.case",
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
                        to="aml.note",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SectorAverage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quarter", models.CharField(max_length=7, verbose_name="quarter")),
                (
                    "sector",
                    models.CharField(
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
                (
                    "per_client",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=22,
                        null=True,
                        verbose_name="traded by the average client",
                    ),
                ),
                (
                    "per_trade",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="average trade"
                    ),
                ),
            ],
            options={
                "verbose_name": "sector average",
                "ordering": ["-quarter", "id"],
                "constraints": [models.UniqueConstraint(fields=("quarter", "sector"), name="one_average")],
            },
        ),
        migrations.CreateModel(
            name="SectorAverageEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("quarter", models.CharField(max_length=7, verbose_name="quarter")),
                (
                    "sector",
                    models.CharField(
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
                (
                    "per_client",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=22,
                        null=True,
                        verbose_name="traded by the average client",
                    ),
                ),
                (
                    "per_trade",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="average trade"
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
                        to="aml.sectoraverage",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Thresholds",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "least_volume",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("100000000"),
                        max_digits=22,
                        verbose_name="ignore volumes below",
                    ),
                ),
                (
                    "sector_times",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("10"),
                        max_digits=22,
                        verbose_name="times the sector's quarterly average",
                    ),
                ),
                (
                    "finances_times",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("1"),
                        max_digits=22,
                        verbose_name="times net worth plus a year's income",
                    ),
                ),
                (
                    "history_times",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("5"),
                        max_digits=22,
                        verbose_name="times the client's busiest recent month",
                    ),
                ),
                (
                    "history_months",
                    models.PositiveSmallIntegerField(default=6, verbose_name="recent months to compare with"),
                ),
                (
                    "split_count",
                    models.PositiveSmallIntegerField(
                        default=3, verbose_name="small cash transactions that make a split"
                    ),
                ),
                ("split_days", models.PositiveSmallIntegerField(default=7, verbose_name="within these days")),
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
                "verbose_name": "thresholds",
            },
        ),
        migrations.CreateModel(
            name="ThresholdsEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "least_volume",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("100000000"),
                        max_digits=22,
                        verbose_name="ignore volumes below",
                    ),
                ),
                (
                    "sector_times",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("10"),
                        max_digits=22,
                        verbose_name="times the sector's quarterly average",
                    ),
                ),
                (
                    "finances_times",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("1"),
                        max_digits=22,
                        verbose_name="times net worth plus a year's income",
                    ),
                ),
                (
                    "history_times",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("5"),
                        max_digits=22,
                        verbose_name="times the client's busiest recent month",
                    ),
                ),
                (
                    "history_months",
                    models.PositiveSmallIntegerField(default=6, verbose_name="recent months to compare with"),
                ),
                (
                    "split_count",
                    models.PositiveSmallIntegerField(
                        default=3, verbose_name="small cash transactions that make a split"
                    ),
                ),
                ("split_days", models.PositiveSmallIntegerField(default=7, verbose_name="within these days")),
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
                        to="aml.thresholds",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="block",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ends_at", None)), fields=("client",), name="one_block"
            ),
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.UniqueConstraint(fields=("member", "number"), name="one_case_number"),
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.UniqueConstraint(
                condition=models.Q(("decided_on", None)), fields=("client",), name="one_open_case"
            ),
        ),
        migrations.AddConstraint(
            model_name="thresholds",
            constraint=models.UniqueConstraint(fields=("member",), name="one_set_of_thresholds"),
        ),
    ]
