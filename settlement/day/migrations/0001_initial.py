import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Seal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(unique=True, verbose_name="date")),
                ("last_entry", models.BigIntegerField()),
                ("last_receipt", models.BigIntegerField()),
                ("digest", models.CharField(max_length=64, verbose_name="seal")),
            ],
            options={
                "verbose_name": "seal",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="SealEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("last_entry", models.BigIntegerField()),
                ("last_receipt", models.BigIntegerField()),
                ("digest", models.CharField(max_length=64, verbose_name="seal")),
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
                        to="day.seal",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
