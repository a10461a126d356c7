import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Cycle",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="date and time")),
                (
                    "route",
                    models.CharField(
                        choices=[
                            ("netted", "Through the net balance"),
                            ("gross", "Gross, against payment"),
                            ("special", "Special settlement"),
                            ("cleared", "Through the clearing house"),
                        ],
                        max_length=10,
                        verbose_name="route",
                    ),
                ),
                ("offered", models.PositiveIntegerField(verbose_name="trades sent")),
                ("taken", models.PositiveIntegerField(verbose_name="trades taken")),
                ("value", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="value taken")),
                ("bound", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="proven bound")),
                (
                    "method",
                    models.CharField(
                        choices=[("all", "Everything fitted"), ("solver", "Solver"), ("heuristic", "Heuristic")],
                        max_length=10,
                        verbose_name="method",
                    ),
                ),
                ("trades", models.JSONField()),
            ],
            options={
                "verbose_name": "settlement cycle",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="CycleEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="date and time")),
                (
                    "route",
                    models.CharField(
                        choices=[
                            ("netted", "Through the net balance"),
                            ("gross", "Gross, against payment"),
                            ("special", "Special settlement"),
                            ("cleared", "Through the clearing house"),
                        ],
                        max_length=10,
                        verbose_name="route",
                    ),
                ),
                ("offered", models.PositiveIntegerField(verbose_name="trades sent")),
                ("taken", models.PositiveIntegerField(verbose_name="trades taken")),
                ("value", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="value taken")),
                ("bound", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="proven bound")),
                (
                    "method",
                    models.CharField(
                        choices=[("all", "Everything fitted"), ("solver", "Solver"), ("heuristic", "Heuristic")],
                        max_length=10,
                        verbose_name="method",
                    ),
                ),
                ("trades", models.JSONField()),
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
                        to="delivery.cycle",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("due", models.DateField(db_index=True, verbose_name="due")),
                (
                    "depository",
                    models.CharField(
                        choices=[
                            ("DECEVAL", "Deceval"),
                            ("DCV", "DCV"),
                            ("EUROCLEAR", "Euroclear"),
                            ("CLEARSTREAM", "Clearstream"),
                            ("DTC", "DTC"),
                        ],
                        max_length=12,
                        verbose_name="depository",
                    ),
                ),
                (
                    "route",
                    models.CharField(
                        choices=[
                            ("netted", "Through the net balance"),
                            ("gross", "Gross, against payment"),
                            ("special", "Special settlement"),
                            ("cleared", "Through the clearing house"),
                        ],
                        max_length=10,
                        verbose_name="route",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "To be marked"),
                            ("marked", "Marked"),
                            ("rejected", "Rejected"),
                            ("sent", "With the depository"),
                            ("transit", "In transit"),
                            ("novated", "With the clearing house"),
                            ("settled", "Settled"),
                            ("failed", "Failed to settle"),
                            ("terminated", "Terminated"),
                            ("annulled", "Annulled"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("marked_at", models.DateTimeField(null=True, verbose_name="marked")),
                ("contingency", models.BooleanField(default=False, verbose_name="by the contingency route")),
                ("extended", models.BooleanField(default=False, verbose_name="extended after a fail")),
                ("buyer_rejected", models.BooleanField(default=False, verbose_name="a buying client has no account")),
                ("seller_rejected", models.BooleanField(default=False, verbose_name="a selling client has no account")),
                (
                    "cash_short",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="cash lacking"
                    ),
                ),
                (
                    "securities_short",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="securities lacking"
                    ),
                ),
                ("securities_received_at", models.DateTimeField(null=True, verbose_name="the buyer confirmed")),
                ("cash_received_at", models.DateTimeField(null=True, verbose_name="the seller confirmed")),
                (
                    "transfer_number",
                    models.CharField(blank=True, max_length=40, verbose_name="the depository's transfer number"),
                ),
                ("depository_says", models.CharField(blank=True, max_length=60, verbose_name="the depository says")),
                ("settled_on", models.DateField(null=True, verbose_name="settled")),
                (
                    "buyer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="buyer",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="seller",
                    ),
                ),
                (
                    "trade",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="delivery",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "delivery",
                "ordering": ["trade_id"],
            },
        ),
        migrations.CreateModel(
            name="DeliveryEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("due", models.DateField(verbose_name="due")),
                (
                    "depository",
                    models.CharField(
                        choices=[
                            ("DECEVAL", "Deceval"),
                            ("DCV", "DCV"),
                            ("EUROCLEAR", "Euroclear"),
                            ("CLEARSTREAM", "Clearstream"),
                            ("DTC", "DTC"),
                        ],
                        max_length=12,
                        verbose_name="depository",
                    ),
                ),
                (
                    "route",
                    models.CharField(
                        choices=[
                            ("netted", "Through the net balance"),
                            ("gross", "Gross, against payment"),
                            ("special", "Special settlement"),
                            ("cleared", "Through the clearing house"),
                        ],
                        max_length=10,
                        verbose_name="route",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "To be marked"),
                            ("marked", "Marked"),
                            ("rejected", "Rejected"),
                            ("sent", "With the depository"),
                            ("transit", "In transit"),
                            ("novated", "With the clearing house"),
                            ("settled", "Settled"),
                            ("failed", "Failed to settle"),
                            ("terminated", "Terminated"),
                            ("annulled", "Annulled"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("marked_at", models.DateTimeField(null=True, verbose_name="marked")),
                ("contingency", models.BooleanField(default=False, verbose_name="by the contingency route")),
                ("extended", models.BooleanField(default=False, verbose_name="extended after a fail")),
                ("buyer_rejected", models.BooleanField(default=False, verbose_name="a buying client has no account")),
                ("seller_rejected", models.BooleanField(default=False, verbose_name="a selling client has no account")),
                ("securities_received_at", models.DateTimeField(null=True, verbose_name="the buyer confirmed")),
                ("cash_received_at", models.DateTimeField(null=True, verbose_name="the seller confirmed")),
                (
                    "transfer_number",
                    models.CharField(blank=True, max_length=40, verbose_name="the depository's transfer number"),
                ),
                ("depository_says", models.CharField(blank=True, max_length=60, verbose_name="the depository says")),
                ("settled_on", models.DateField(null=True, verbose_name="settled")),
                (
                    "buyer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="buyer",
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
                        to="delivery.delivery",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="seller",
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
            ],
            options={
                "abstract": False,
            },
        ),
    ]
