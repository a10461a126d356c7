import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="ListedName",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("ofac", "OFAC"),
                            ("ofac-aliases", "OFAC aliases"),
                            ("un", "UN Security Council"),
                            ("own", "The firm's own list"),
                        ],
                        max_length=12,
                        verbose_name="list",
                    ),
                ),
                ("reference", models.CharField(max_length=60, verbose_name="reference")),
                ("name", models.CharField(max_length=500, verbose_name="name")),
                ("documents", models.JSONField(default=list, verbose_name="documents")),
                ("note", models.CharField(blank=True, max_length=200, verbose_name="note")),
                ("listed_on", models.DateField(verbose_name="loaded")),
                ("removed_on", models.DateField(null=True, verbose_name="removed")),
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
                "verbose_name": "listed name",
                "ordering": ["name", "id"],
            },
        ),
        migrations.CreateModel(
            name="ListedNameEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("ofac", "OFAC"),
                            ("ofac-aliases", "OFAC aliases"),
                            ("un", "UN Security Council"),
                            ("own", "The firm's own list"),
                        ],
                        max_length=12,
                        verbose_name="list",
                    ),
                ),
                ("reference", models.CharField(max_length=60, verbose_name="reference")),
                ("name", models.CharField(max_length=500, verbose_name="name")),
                ("documents", models.JSONField(default=list, verbose_name="documents")),
                ("note", models.CharField(blank=True, max_length=200, verbose_name="note")),
                ("listed_on", models.DateField(verbose_name="loaded")),
                ("removed_on", models.DateField(null=True, verbose_name="removed")),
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
                        to="watchlists.listedname",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
