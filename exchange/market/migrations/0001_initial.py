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
            name="IndexRange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                ("from_days", models.PositiveIntegerField(verbose_name="from days")),
                ("to_days", models.PositiveIntegerField(verbose_name="to days")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="rate")),
                (
                    "deviation",
                    models.DecimalField(decimal_places=6, default=0, max_digits=18, verbose_name="deviation"),
                ),
            ],
            options={
                "verbose_name": "yield index",
                "ordering": ["-day", "from_days"],
                "constraints": [models.UniqueConstraint(fields=("day", "from_days"), name="one_range")],
            },
        ),
        migrations.CreateModel(
            name="IndexRangeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                ("from_days", models.PositiveIntegerField(verbose_name="from days")),
                ("to_days", models.PositiveIntegerField(verbose_name="to days")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="rate")),
                (
                    "deviation",
                    models.DecimalField(decimal_places=6, default=0, max_digits=18, verbose_name="deviation"),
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
                        to="market.indexrange",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Price",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
                (
                    "security",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prices",
                        to="listings.security",
                        verbose_name="security",
                    ),
                ),
            ],
            options={
                "verbose_name": "price",
                "ordering": ["-day", "security_id"],
            },
        ),
        migrations.CreateModel(
            name="PriceEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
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
                        to="market.price",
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
            name="Rate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                (
                    "series",
                    models.CharField(
                        choices=[
                            ("TRM", "TRM, pesos for a dollar"),
                            ("UVR", "UVR, in pesos"),
                            ("DTF", "DTF, effective percent"),
                            ("IPC", "IPC, percent over twelve months"),
                            ("IBR", "IBR, nominal percent"),
                            ("BANK", "Current bank rate, percent"),
                            ("USURY", "Usury rate, percent"),
                        ],
                        max_length=5,
                        verbose_name="series",
                    ),
                ),
                ("value", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="value")),
            ],
            options={
                "verbose_name": "rate",
                "ordering": ["-day", "series"],
                "constraints": [models.UniqueConstraint(fields=("series", "day"), name="one_rate")],
            },
        ),
        migrations.CreateModel(
            name="RateEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                (
                    "previous",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="replaced"
                    ),
                ),
                (
                    "series",
                    models.CharField(
                        choices=[
                            ("TRM", "TRM, pesos for a dollar"),
                            ("UVR", "UVR, in pesos"),
                            ("DTF", "DTF, effective percent"),
                            ("IPC", "IPC, percent over twelve months"),
                            ("IBR", "IBR, nominal percent"),
                            ("BANK", "Current bank rate, percent"),
                            ("USURY", "Usury rate, percent"),
                        ],
                        max_length=5,
                        verbose_name="series",
                    ),
                ),
                ("value", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="value")),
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
                        to="market.rate",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="price",
            index=models.Index(fields=["day"], name="prices_of_a_day"),
        ),
        migrations.AddConstraint(
            model_name="price",
            constraint=models.UniqueConstraint(fields=("security", "day"), name="one_price"),
        ),
    ]
