import django.db.models.deletion
from django.db import migrations, models

import exchange.core.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("delivery", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="Fail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("declared_at", models.DateTimeField(default=exchange.core.clock.now, verbose_name="declared")),
                (
                    "buyer_cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("not-complemented", "Did not complement"),
                            ("not-marked", "Did not mark for the depository"),
                            ("no-account", "A client had no account"),
                            ("no-cash", "Lacked the cash"),
                            ("no-securities", "Lacked the securities"),
                            ("unconfirmed", "Its delivery was not confirmed"),
                            ("refused", "The depository refused its instruction"),
                            ("no-guarantee", "Missed a guarantee call"),
                            ("default", "Did not pay the net balance"),
                        ],
                        max_length=20,
                        verbose_name="the buyer",
                    ),
                ),
                (
                    "seller_cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("not-complemented", "Did not complement"),
                            ("not-marked", "Did not mark for the depository"),
                            ("no-account", "A client had no account"),
                            ("no-cash", "Lacked the cash"),
                            ("no-securities", "Lacked the securities"),
                            ("unconfirmed", "Its delivery was not confirmed"),
                            ("refused", "The depository refused its instruction"),
                            ("no-guarantee", "Missed a guarantee call"),
                            ("default", "Did not pay the net balance"),
                        ],
                        max_length=20,
                        verbose_name="the seller",
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("open", "Awaiting the choice"),
                            ("extended", "Extended"),
                            ("enforcing", "To be closed out"),
                            ("terminated", "Terminated"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="outcome",
                    ),
                ),
                ("choose_by", models.DateTimeField(null=True, verbose_name="choose by")),
                (
                    "signed_by",
                    models.CharField(blank=True, max_length=200, verbose_name="legal representative who decided"),
                ),
                ("extended_to", models.DateField(null=True, verbose_name="extended to")),
                ("sell_by", models.DateField(null=True, verbose_name="to be sold by")),
                (
                    "interest",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="interest"
                    ),
                ),
                (
                    "penalty",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="penalty"),
                ),
                ("penalty_by", models.DateTimeField(null=True, verbose_name="penalty due")),
                ("penalty_paid", models.BooleanField(null=True, verbose_name="penalty paid")),
                ("workings", models.JSONField(default=dict, verbose_name="workings")),
                (
                    "delivery",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fails",
                        to="delivery.delivery",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "fail",
                "ordering": ["-day", "delivery_id"],
            },
        ),
        migrations.CreateModel(
            name="FailEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("declared_at", models.DateTimeField(default=exchange.core.clock.now, verbose_name="declared")),
                (
                    "buyer_cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("not-complemented", "Did not complement"),
                            ("not-marked", "Did not mark for the depository"),
                            ("no-account", "A client had no account"),
                            ("no-cash", "Lacked the cash"),
                            ("no-securities", "Lacked the securities"),
                            ("unconfirmed", "Its delivery was not confirmed"),
                            ("refused", "The depository refused its instruction"),
                            ("no-guarantee", "Missed a guarantee call"),
                            ("default", "Did not pay the net balance"),
                        ],
                        max_length=20,
                        verbose_name="the buyer",
                    ),
                ),
                (
                    "seller_cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("not-complemented", "Did not complement"),
                            ("not-marked", "Did not mark for the depository"),
                            ("no-account", "A client had no account"),
                            ("no-cash", "Lacked the cash"),
                            ("no-securities", "Lacked the securities"),
                            ("unconfirmed", "Its delivery was not confirmed"),
                            ("refused", "The depository refused its instruction"),
                            ("no-guarantee", "Missed a guarantee call"),
                            ("default", "Did not pay the net balance"),
                        ],
                        max_length=20,
                        verbose_name="the seller",
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("open", "Awaiting the choice"),
                            ("extended", "Extended"),
                            ("enforcing", "To be closed out"),
                            ("terminated", "Terminated"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="outcome",
                    ),
                ),
                ("choose_by", models.DateTimeField(null=True, verbose_name="choose by")),
                (
                    "signed_by",
                    models.CharField(blank=True, max_length=200, verbose_name="legal representative who decided"),
                ),
                ("extended_to", models.DateField(null=True, verbose_name="extended to")),
                ("sell_by", models.DateField(null=True, verbose_name="to be sold by")),
                (
                    "interest",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="interest"
                    ),
                ),
                (
                    "penalty",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="penalty"),
                ),
                ("penalty_by", models.DateTimeField(null=True, verbose_name="penalty due")),
                ("penalty_paid", models.BooleanField(null=True, verbose_name="penalty paid")),
                ("workings", models.JSONField(default=dict, verbose_name="workings")),
                (
                    "delivery",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="delivery.delivery",
                        verbose_name="trade",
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
                        to="fails.fail",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="fail",
            constraint=models.UniqueConstraint(fields=("delivery", "day"), name="one_fail"),
        ),
        migrations.AddConstraint(
            model_name="fail",
            constraint=models.CheckConstraint(
                condition=models.Q(("buyer_cause", ""), ("seller_cause", ""), _negated=True), name="someone_is_at_fault"
            ),
        ),
    ]
