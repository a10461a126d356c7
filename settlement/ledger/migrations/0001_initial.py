from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0001_initial"),
        ("listings", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Account",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "place",
                    models.CharField(
                        choices=[
                            ("DECEVAL", "Deceval"),
                            ("DCV", "DCV"),
                            ("EUROCLEAR", "Euroclear"),
                            ("CLEARSTREAM", "Clearstream"),
                            ("DTC", "DTC"),
                            ("SEBRA", "Central bank"),
                            ("BANK", "Clearing bank"),
                            ("OPCF", "Futures' guarantee account"),
                        ],
                        max_length=12,
                        verbose_name="held at",
                    ),
                ),
                (
                    "pocket",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("blocked", "Blocked in transit"),
                            ("pledged", "Pledged"),
                            ("clearing", "Clearing account"),
                            ("outside", "Outside the books"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "balance",
                    models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="balance"),
                ),
                (
                    "client",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="clients.client",
                        verbose_name="client",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="listings.security",
                        verbose_name="security",
                    ),
                ),
            ],
            options={
                "verbose_name": "ledger account",
                "ordering": [
                    "member__code",
                    models.OrderBy(models.F("client__name"), nulls_first=True),
                    "security__mnemonic",
                    "id",
                ],
            },
        ),
        migrations.CreateModel(
            name="AccountEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "place",
                    models.CharField(
                        choices=[
                            ("DECEVAL", "Deceval"),
                            ("DCV", "DCV"),
                            ("EUROCLEAR", "Euroclear"),
                            ("CLEARSTREAM", "Clearstream"),
                            ("DTC", "DTC"),
                            ("SEBRA", "Central bank"),
                            ("BANK", "Clearing bank"),
                            ("OPCF", "Futures' guarantee account"),
                        ],
                        max_length=12,
                        verbose_name="held at",
                    ),
                ),
                (
                    "pocket",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("blocked", "Blocked in transit"),
                            ("pledged", "Pledged"),
                            ("clearing", "Clearing account"),
                            ("outside", "Outside the books"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "client",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="clients.client",
                        verbose_name="client",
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
                        to="ledger.account",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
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
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=150, unique=True)),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="recorded")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("statement", "Loaded balance"),
                            ("deposit", "Deposit"),
                            ("withdrawal", "Withdrawal"),
                            ("pledge", "Pledge"),
                            ("unpledge", "Release of a pledge"),
                            ("transit", "Blocking for delivery"),
                            ("delivery", "Delivery"),
                            ("reversal", "Reversal"),
                            ("payment", "Payment"),
                            ("net-balance", "Net balance"),
                        ],
                        max_length=12,
                        verbose_name="movement",
                    ),
                ),
                ("memo", models.CharField(blank=True, max_length=200, verbose_name="note")),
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
                "verbose_name": "ledger entry",
            },
        ),
        migrations.CreateModel(
            name="EntryEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=150)),
                ("day", models.DateField(verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="recorded")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("statement", "Loaded balance"),
                            ("deposit", "Deposit"),
                            ("withdrawal", "Withdrawal"),
                            ("pledge", "Pledge"),
                            ("unpledge", "Release of a pledge"),
                            ("transit", "Blocking for delivery"),
                            ("delivery", "Delivery"),
                            ("reversal", "Reversal"),
                            ("payment", "Payment"),
                            ("net-balance", "Net balance"),
                        ],
                        max_length=12,
                        verbose_name="movement",
                    ),
                ),
                ("memo", models.CharField(blank=True, max_length=200, verbose_name="note")),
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
                        to="ledger.entry",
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
        migrations.CreateModel(
            name="Posting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="postings", to="ledger.account"
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="postings", to="ledger.entry"
                    ),
                ),
            ],
            options={
                "verbose_name": "posting",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="PostingEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="ledger.account",
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="ledger.entry",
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
                        to="ledger.posting",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(
                fields=("member", "security", "client", "place", "pocket"), name="one_account", nulls_distinct=False
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("balance__gte", 0),
                    models.Q(("pocket__in", ("available", "blocked", "pledged")), _negated=True),
                    _connector="OR",
                ),
                name="never_overdrawn",
            ),
        ),
    ]
