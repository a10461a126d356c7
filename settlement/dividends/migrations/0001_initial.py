import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("listings", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Dividend",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("per_share", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="for each share")),
                (
                    "ex_from",
                    models.DateField(
                        help_text="Who buys from this day on does not receive it.", verbose_name="ex-dividend from"
                    ),
                ),
                ("paid_on", models.DateField(verbose_name="payable on")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                (
                    "security",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="listings.security",
                        verbose_name="security",
                    ),
                ),
            ],
            options={
                "verbose_name": "dividend",
                "ordering": ["-paid_on", "id"],
            },
        ),
        migrations.CreateModel(
            name="DividendEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("per_share", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="for each share")),
                (
                    "ex_from",
                    models.DateField(
                        help_text="Who buys from this day on does not receive it.", verbose_name="ex-dividend from"
                    ),
                ),
                ("paid_on", models.DateField(verbose_name="payable on")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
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
                        to="dividends.dividend",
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
        migrations.AddConstraint(
            model_name="dividend",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)), fields=("security", "paid_on"), name="one_dividend"
            ),
        ),
        migrations.AddConstraint(
            model_name="dividend",
            constraint=models.CheckConstraint(
                condition=models.Q(("ex_from__lte", models.F("paid_on"))), name="ex_before_payment"
            ),
        ),
    ]
