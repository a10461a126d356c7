from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("payments", "0003_debts_of_defaults"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0002_close_out_market"),
    ]

    operations = [
        migrations.CreateModel(
            name="Advance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("funder", models.CharField(blank=True, max_length=200, verbose_name="funder")),
                ("reference", models.CharField(blank=True, max_length=200, verbose_name="the bank's reference")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                (
                    "drawn",
                    models.DecimalField(decimal_places=2, default=Decimal("0.00"), max_digits=22, verbose_name="drawn"),
                ),
                (
                    "default",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="advances",
                        to="payments.default",
                        verbose_name="default",
                    ),
                ),
            ],
            options={
                "verbose_name": "advance",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="AdvanceEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("funder", models.CharField(blank=True, max_length=200, verbose_name="funder")),
                ("reference", models.CharField(blank=True, max_length=200, verbose_name="the bank's reference")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                (
                    "drawn",
                    models.DecimalField(decimal_places=2, default=Decimal("0.00"), max_digits=22, verbose_name="drawn"),
                ),
                (
                    "default",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="payments.default",
                        verbose_name="default",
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
                        to="defaults.advance",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("deferred", "A creditor's deferred share"),
                            ("advance", "An advance"),
                            ("not-due", "Sellers that have yet to deliver"),
                            ("exchange", "The exchange's own dues"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("day", models.DateField(verbose_name="date")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                (
                    "principal",
                    models.DecimalField(decimal_places=2, max_digits=22, verbose_name="principal outstanding"),
                ),
                (
                    "interest",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=22, verbose_name="interest outstanding"
                    ),
                ),
                ("paid_on", models.DateField(null=True, verbose_name="paid in full")),
                ("working", models.JSONField(null=True, verbose_name="workings")),
                (
                    "advance",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="defaults.advance",
                        verbose_name="funder",
                    ),
                ),
                (
                    "default",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="claims",
                        to="payments.default",
                        verbose_name="default",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="creditor",
                    ),
                ),
            ],
            options={
                "verbose_name": "claim on a defaulter",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ClaimEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("deferred", "A creditor's deferred share"),
                            ("advance", "An advance"),
                            ("not-due", "Sellers that have yet to deliver"),
                            ("exchange", "The exchange's own dues"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("day", models.DateField(verbose_name="date")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                (
                    "principal",
                    models.DecimalField(decimal_places=2, max_digits=22, verbose_name="principal outstanding"),
                ),
                (
                    "interest",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=22, verbose_name="interest outstanding"
                    ),
                ),
                ("paid_on", models.DateField(null=True, verbose_name="paid in full")),
                ("working", models.JSONField(null=True, verbose_name="workings")),
                (
                    "advance",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="defaults.advance",
                        verbose_name="funder",
                    ),
                ),
                (
                    "default",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="payments.default",
                        verbose_name="default",
                    ),
                ),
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
                        verbose_name="creditor",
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
                        to="defaults.claim",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="CloseOut",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("result", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="result")),
                ("working", models.JSONField(verbose_name="workings")),
                (
                    "default",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="close_outs",
                        to="payments.default",
                        verbose_name="default",
                    ),
                ),
                (
                    "trade",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "close-out of a cleared position",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="CloseOutEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("result", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="result")),
                ("working", models.JSONField(verbose_name="workings")),
                (
                    "default",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="payments.default",
                        verbose_name="default",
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
                        to="defaults.closeout",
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
        migrations.CreateModel(
            name="Repayment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                ("principal", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="principal")),
                ("interest", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="interest")),
                (
                    "claim",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="repayments", to="defaults.claim"
                    ),
                ),
            ],
            options={
                "verbose_name": "repayment",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="RepaymentEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("principal", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="principal")),
                ("interest", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="interest")),
                (
                    "claim",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="defaults.claim",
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
                        to="defaults.repayment",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Step",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("unpaid", "Unpaid after the unwinding"),
                            ("interest", "Interest on arrears"),
                            ("drawn", "Drawn from its cash guarantees"),
                            ("recovered", "Paid, or set off"),
                            ("advanced", "Met by an advance"),
                            ("deferred", "Deferred among the day's creditors"),
                            ("sold", "Collateral sold"),
                        ],
                        max_length=10,
                        verbose_name="step",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                ("working", models.JSONField(null=True, verbose_name="workings")),
                (
                    "default",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="steps",
                        to="payments.default",
                        verbose_name="default",
                    ),
                ),
            ],
            options={
                "verbose_name": "step of a default",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="StepEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("unpaid", "Unpaid after the unwinding"),
                            ("interest", "Interest on arrears"),
                            ("drawn", "Drawn from its cash guarantees"),
                            ("recovered", "Paid, or set off"),
                            ("advanced", "Met by an advance"),
                            ("deferred", "Deferred among the day's creditors"),
                            ("sold", "Collateral sold"),
                        ],
                        max_length=10,
                        verbose_name="step",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                ("working", models.JSONField(null=True, verbose_name="workings")),
                (
                    "default",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="payments.default",
                        verbose_name="default",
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
                        to="defaults.step",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Stress",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="computed")),
                (
                    "unpaid",
                    models.DecimalField(decimal_places=2, max_digits=22, verbose_name="unpaid after the unwinding"),
                ),
                ("cash", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="met by cash guarantees")),
                (
                    "collateral",
                    models.DecimalField(decimal_places=2, max_digits=22, verbose_name="backed by other guarantees"),
                ),
                ("uncovered", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="not covered")),
                ("current", models.BooleanField(default=True)),
                (
                    "first",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="largest debtor",
                    ),
                ),
                (
                    "second",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="second largest",
                    ),
                ),
            ],
            options={
                "verbose_name": "stress test",
                "ordering": ["-day", "id"],
            },
        ),
        migrations.CreateModel(
            name="StressEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="computed")),
                (
                    "unpaid",
                    models.DecimalField(decimal_places=2, max_digits=22, verbose_name="unpaid after the unwinding"),
                ),
                ("cash", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="met by cash guarantees")),
                (
                    "collateral",
                    models.DecimalField(decimal_places=2, max_digits=22, verbose_name="backed by other guarantees"),
                ),
                ("uncovered", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="not covered")),
                ("current", models.BooleanField(default=True)),
                (
                    "first",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="largest debtor",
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
                        to="defaults.stress",
                    ),
                ),
                (
                    "second",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="second largest",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="advance",
            constraint=models.CheckConstraint(
                condition=models.Q(("drawn__lte", models.F("amount"))), name="within_the_advance"
            ),
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.CheckConstraint(
                condition=models.Q(("interest__gte", 0), ("principal__gte", 0)), name="claim_never_overpaid"
            ),
        ),
    ]
