import django.contrib.postgres.fields
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="PastPassword",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=128)),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="past_passwords",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RecoveryCode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=128)),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="recovery_codes",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(help_text="The program that will use it.", max_length=60, verbose_name="name"),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                (
                    "faculties",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("administer", "Administer the firm's keys"),
                                ("limits", "Set counterparty limits"),
                                ("trade", "Place offers"),
                                ("consult", "Consult the firm's data"),
                                ("register", "Register off-system trades"),
                                ("complement", "Complement and settle"),
                                ("compliance", "Compliance officer"),
                                ("custody", "Admit packages as a custodian"),
                                ("operations", "Exchange operations"),
                                ("legal", "Exchange legal representative"),
                                ("market-data", "Market data"),
                                ("supervise", "Supervisor (read only)"),
                            ],
                            max_length=20,
                        ),
                        size=None,
                        verbose_name="faculties",
                    ),
                ),
                ("read_only", models.BooleanField(default=False, verbose_name="read only")),
                ("generation", models.PositiveIntegerField()),
                ("expires_at", models.DateTimeField(verbose_name="expires")),
                ("revoked_at", models.DateTimeField(null=True, verbose_name="revoked")),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="operator",
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="TokenEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "name",
                    models.CharField(help_text="The program that will use it.", max_length=60, verbose_name="name"),
                ),
                (
                    "faculties",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("administer", "Administer the firm's keys"),
                                ("limits", "Set counterparty limits"),
                                ("trade", "Place offers"),
                                ("consult", "Consult the firm's data"),
                                ("register", "Register off-system trades"),
                                ("complement", "Complement and settle"),
                                ("compliance", "Compliance officer"),
                                ("custody", "Admit packages as a custodian"),
                                ("operations", "Exchange operations"),
                                ("legal", "Exchange legal representative"),
                                ("market-data", "Market data"),
                                ("supervise", "Supervisor (read only)"),
                            ],
                            max_length=20,
                        ),
                        size=None,
                        verbose_name="faculties",
                    ),
                ),
                ("read_only", models.BooleanField(default=False, verbose_name="read only")),
                ("generation", models.PositiveIntegerField()),
                ("expires_at", models.DateTimeField(verbose_name="expires")),
                ("revoked_at", models.DateTimeField(null=True, verbose_name="revoked")),
                (
                    "operator",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="operator",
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
                        to="keys.token",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
