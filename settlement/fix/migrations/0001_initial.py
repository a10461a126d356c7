import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0001_initial"),
        ("workflow", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Bookmark",
            fields=[
                ("path", models.CharField(max_length=1000, primary_key=True, serialize=False)),
                ("offset", models.BigIntegerField(default=0)),
                ("head", models.BinaryField(default=b"")),
            ],
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("raw", models.BinaryField()),
                ("mended", models.TextField(blank=True, verbose_name="as mended")),
                ("at", models.DateTimeField(verbose_name="received")),
                ("action", models.CharField(blank=True, max_length=10)),
                (
                    "match",
                    models.CharField(blank=True, db_index=True, max_length=50, verbose_name="the engine's number"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Awaiting the other side"),
                            ("held", "Held"),
                            ("captured", "Captured"),
                            ("requested", "Became a request"),
                            ("ignored", "Ignored"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=500, verbose_name="note")),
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
                    "trade",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "FIX message",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="ReportEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("digest", models.CharField(max_length=64)),
                ("mended", models.TextField(blank=True, verbose_name="as mended")),
                ("at", models.DateTimeField(verbose_name="received")),
                ("action", models.CharField(blank=True, max_length=10)),
                ("match", models.CharField(blank=True, max_length=50, verbose_name="the engine's number")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Awaiting the other side"),
                            ("held", "Held"),
                            ("captured", "Captured"),
                            ("requested", "Became a request"),
                            ("ignored", "Ignored"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=500, verbose_name="note")),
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
                        to="fix.report",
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
                    "trade",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="report",
            index=models.Index(
                condition=models.Q(("state__in", ["waiting", "held"])), fields=["id"], name="open_reports"
            ),
        ),
    ]
