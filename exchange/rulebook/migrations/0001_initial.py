import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Closure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(unique=True, verbose_name="date")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
            ],
            options={
                "verbose_name": "closure",
                "verbose_name_plural": "closures",
                "ordering": ["-day"],
            },
        ),
        migrations.CreateModel(
            name="RuleValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=60, verbose_name="rule")),
                ("since", models.DateField(verbose_name="in force from")),
                ("value", models.TextField(verbose_name="value")),
                (
                    "article",
                    models.CharField(
                        help_text="The article, decree or circular.", max_length=100, verbose_name="source"
                    ),
                ),
                (
                    "assumed",
                    models.BooleanField(
                        default=False, help_text="No source at hand confirms the value.", verbose_name="assumed"
                    ),
                ),
            ],
            options={
                "verbose_name": "dated rule",
                "verbose_name_plural": "dated rules",
                "ordering": ["key", "since", "id"],
            },
        ),
        migrations.CreateModel(
            name="ClosureEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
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
                        to="rulebook.closure",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="TimetableValue",
            fields=[],
            options={
                "verbose_name": "timetable",
                "verbose_name_plural": "timetables",
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("rulebook.rulevalue",),
        ),
        migrations.CreateModel(
            name="RuleValueEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=60, verbose_name="rule")),
                ("since", models.DateField(verbose_name="in force from")),
                ("value", models.TextField(verbose_name="value")),
                (
                    "article",
                    models.CharField(
                        help_text="The article, decree or circular.", max_length=100, verbose_name="source"
                    ),
                ),
                (
                    "assumed",
                    models.BooleanField(
                        default=False, help_text="No source at hand confirms the value.", verbose_name="assumed"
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
                        to="rulebook.rulevalue",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
