from decimal import Decimal

import django.contrib.postgres.fields
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("listings", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Agreement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("buyer", models.CharField(max_length=200, verbose_name="buyer's name and document")),
                ("seller", models.CharField(max_length=200, verbose_name="seller's name and document")),
                ("same_owner", models.BooleanField(default=False, verbose_name="same beneficial owner")),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
                ("conditions", models.CharField(blank=True, max_length=200, verbose_name="conditions")),
                ("day", models.DateField(verbose_name="date")),
                ("filed_on", models.DateField(verbose_name="filed")),
                (
                    "counterparty",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="counterparty",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="listings.security",
                        verbose_name="security",
                    ),
                ),
            ],
            options={
                "verbose_name": "pre-agreed trade",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="AgreementEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("buyer", models.CharField(max_length=200, verbose_name="buyer's name and document")),
                ("seller", models.CharField(max_length=200, verbose_name="seller's name and document")),
                ("same_owner", models.BooleanField(default=False, verbose_name="same beneficial owner")),
                ("price", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price")),
                ("conditions", models.CharField(blank=True, max_length=200, verbose_name="conditions")),
                ("day", models.DateField(verbose_name="date")),
                ("filed_on", models.DateField(verbose_name="filed")),
                (
                    "counterparty",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="counterparty",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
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
                        to="trading.agreement",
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
            name="Answer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=80, unique=True)),
                ("at", models.DateTimeField(verbose_name="entered")),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="rate %")),
                (
                    "awarded",
                    models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="awarded"),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "trade",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="answer",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "answer",
                "ordering": ["at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Auction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=80, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[("demand", "To raise funds"), ("offer", "To place funds")],
                        max_length=6,
                        verbose_name="kind",
                    ),
                ),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("days", models.PositiveSmallIntegerField(verbose_name="term, in days of a 360-day year")),
                (
                    "coupon_months",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "1"), (3, "3"), (6, "6"), (12, "12")], verbose_name="months between coupons"
                    ),
                ),
                ("reserve", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="worst rate %")),
                ("partial", models.BooleanField(blank=True, default=True, verbose_name="takes partial answers")),
                ("blind", models.BooleanField(blank=True, default=False, verbose_name="it manages public money")),
                ("named", models.BooleanField(blank=True, default=False, verbose_name="tell the market who calls it")),
                ("invited", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("opens_at", models.DateTimeField(verbose_name="answers from")),
                ("closes_at", models.DateTimeField(verbose_name="answers until")),
                ("award_by", models.DateTimeField(verbose_name="award by")),
                ("closed", models.BooleanField(default=False, verbose_name="awarded")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="called by",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="listings.security",
                        verbose_name="security",
                    ),
                ),
            ],
            options={
                "verbose_name": "primary auction",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="AnswerEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=80)),
                ("at", models.DateTimeField(verbose_name="entered")),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="rate %")),
                (
                    "awarded",
                    models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=22, verbose_name="awarded"),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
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
                        to="trading.answer",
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
                (
                    "auction",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="trading.auction",
                        verbose_name="primary auction",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="answer",
            name="auction",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="answers",
                to="trading.auction",
                verbose_name="primary auction",
            ),
        ),
        migrations.CreateModel(
            name="AuctionEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=80)),
                (
                    "kind",
                    models.CharField(
                        choices=[("demand", "To raise funds"), ("offer", "To place funds")],
                        max_length=6,
                        verbose_name="kind",
                    ),
                ),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("days", models.PositiveSmallIntegerField(verbose_name="term, in days of a 360-day year")),
                (
                    "coupon_months",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "1"), (3, "3"), (6, "6"), (12, "12")], verbose_name="months between coupons"
                    ),
                ),
                ("partial", models.BooleanField(blank=True, default=True, verbose_name="takes partial answers")),
                ("blind", models.BooleanField(blank=True, default=False, verbose_name="it manages public money")),
                ("named", models.BooleanField(blank=True, default=False, verbose_name="tell the market who calls it")),
                ("opens_at", models.DateTimeField(verbose_name="answers from")),
                ("closes_at", models.DateTimeField(verbose_name="answers until")),
                ("award_by", models.DateTimeField(verbose_name="award by")),
                ("closed", models.BooleanField(default=False, verbose_name="awarded")),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="called by",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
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
                        to="trading.auction",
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
            name="Book",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "mechanism",
                    models.CharField(
                        choices=[
                            ("continuous", "Continuous book"),
                            ("serial", "Serial auction"),
                            ("shares", "Share market"),
                        ],
                        max_length=10,
                        verbose_name="mechanism",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("spot", "Spot"),
                            ("term", "Term trade"),
                            ("repo", "Repo"),
                            ("repurchase", "Repurchase"),
                            ("loan", "Securities loan"),
                            ("return", "Return of a loan"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("days", models.PositiveSmallIntegerField(verbose_name="open days to settle")),
                ("until", models.DateField(null=True, verbose_name="maturity or repurchase")),
                (
                    "lot",
                    models.CharField(
                        blank=True,
                        choices=[("round", "Round lot"), ("odd", "Odd lot"), ("agreed", "EXC")],
                        max_length=6,
                        verbose_name="lot",
                    ),
                ),
                ("by_rate", models.BooleanField(verbose_name="quoted by rate")),
                ("state", models.JSONField(default=dict)),
                ("wakes_at", models.DateTimeField(db_index=True, null=True)),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="listings.security",
                        verbose_name="security",
                    ),
                ),
            ],
            options={
                "verbose_name": "book",
                "ordering": ["security__mnemonic", "id"],
            },
        ),
        migrations.CreateModel(
            name="Commitment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("term", models.BooleanField(default=False)),
                ("restored", models.BooleanField(default=False)),
                (
                    "counterparty",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="counterparty",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="operator",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "use of a limit",
            },
        ),
        migrations.CreateModel(
            name="CommitmentEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("term", models.BooleanField(default=False)),
                ("restored", models.BooleanField(default=False)),
                (
                    "counterparty",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="counterparty",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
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
                        to="trading.commitment",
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
            name="CounterpartyLimit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("set_at", models.DateTimeField(verbose_name="set")),
                (
                    "spot",
                    models.PositiveIntegerField(
                        blank=True, help_text="Empty is no limit.", null=True, verbose_name="same day, millions"
                    ),
                ),
                (
                    "term",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Zero in both bars the firm.",
                        null=True,
                        verbose_name="later days, millions",
                    ),
                ),
                ("longest", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="longest term, days")),
                ("minutes", models.CharField(blank=True, max_length=80, verbose_name="the board's minutes")),
                (
                    "counterparty",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="counterparty",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "set_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
            ],
            options={
                "verbose_name": "counterparty limit",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="CounterpartyLimitEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("set_at", models.DateTimeField(verbose_name="set")),
                (
                    "spot",
                    models.PositiveIntegerField(
                        blank=True, help_text="Empty is no limit.", null=True, verbose_name="same day, millions"
                    ),
                ),
                (
                    "term",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Zero in both bars the firm.",
                        null=True,
                        verbose_name="later days, millions",
                    ),
                ),
                ("longest", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="longest term, days")),
                ("minutes", models.CharField(blank=True, max_length=80, verbose_name="the board's minutes")),
                (
                    "counterparty",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="counterparty",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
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
                        to="trading.counterpartylimit",
                    ),
                ),
                (
                    "set_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("command", models.JSONField()),
                (
                    "book",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="events", to="trading.book"
                    ),
                ),
            ],
            options={
                "verbose_name": "command",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Match",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("quote", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price or rate")),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="matches", to="trading.event"
                    ),
                ),
                (
                    "trade",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="match",
                        to="trades.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "match",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(db_index=True, max_length=80)),
                ("entered_at", models.DateTimeField(verbose_name="entered")),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("quote", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price or rate")),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("value", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="value")),
                ("declared", models.CharField(blank=True, max_length=200, verbose_name="client")),
                ("rank", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="rank")),
                ("left", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="remaining")),
                (
                    "visible",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="visible"),
                ),
                (
                    "instruction",
                    models.CharField(
                        choices=[("leave", "Match and leave"), ("cancel", "Match and cancel"), ("all", "All or none")],
                        max_length=6,
                        verbose_name="instruction",
                    ),
                ),
                ("twin", models.BigIntegerField(null=True)),
                ("lot", models.BigIntegerField(null=True)),
                (
                    "floor",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="price or rate"
                    ),
                ),
                (
                    "leading",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="provisional award"
                    ),
                ),
                ("due", models.DateTimeField(null=True, verbose_name="until")),
                ("binding_until", models.DateTimeField(null=True, verbose_name="binding until")),
                ("matures", models.DateTimeField(null=True, verbose_name="matures")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("live", "Live"),
                            ("filled", "Matched"),
                            ("withdrawn", "Withdrawn"),
                            ("expired", "Expired"),
                            ("cancelled", "Cancelled"),
                            ("outbid", "Outbid"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "agreement",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="trading.agreement",
                        verbose_name="pre-agreed trade",
                    ),
                ),
                (
                    "book",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offers",
                        to="trading.book",
                        verbose_name="book",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="operator",
                    ),
                ),
            ],
            options={
                "verbose_name": "offer",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="MatchEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("quote", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price or rate")),
                (
                    "event",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="trading.event",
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
                        to="trading.match",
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
                (
                    "buy",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="trading.offer",
                    ),
                ),
                (
                    "sell",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="trading.offer",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="match",
            name="buy",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="trading.offer"),
        ),
        migrations.AddField(
            model_name="match",
            name="sell",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="trading.offer"),
        ),
        migrations.CreateModel(
            name="OfferEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=80)),
                ("entered_at", models.DateTimeField(verbose_name="entered")),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("quote", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="price or rate")),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("value", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="value")),
                ("declared", models.CharField(blank=True, max_length=200, verbose_name="client")),
                ("rank", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="rank")),
                ("left", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="remaining")),
                (
                    "visible",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="visible"),
                ),
                (
                    "instruction",
                    models.CharField(
                        choices=[("leave", "Match and leave"), ("cancel", "Match and cancel"), ("all", "All or none")],
                        max_length=6,
                        verbose_name="instruction",
                    ),
                ),
                ("twin", models.BigIntegerField(null=True)),
                ("lot", models.BigIntegerField(null=True)),
                (
                    "floor",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="price or rate"
                    ),
                ),
                ("due", models.DateTimeField(null=True, verbose_name="until")),
                ("binding_until", models.DateTimeField(null=True, verbose_name="binding until")),
                ("matures", models.DateTimeField(null=True, verbose_name="matures")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("live", "Live"),
                            ("filled", "Matched"),
                            ("withdrawn", "Withdrawn"),
                            ("expired", "Expired"),
                            ("cancelled", "Cancelled"),
                            ("outbid", "Outbid"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "agreement",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="trading.agreement",
                        verbose_name="pre-agreed trade",
                    ),
                ),
                (
                    "book",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="trading.book",
                        verbose_name="book",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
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
                        to="trading.offer",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OperatorLimit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("set_at", models.DateTimeField(verbose_name="set")),
                (
                    "daily",
                    models.PositiveIntegerField(
                        blank=True, help_text="Empty is no limit.", null=True, verbose_name="each day, millions"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="operator",
                    ),
                ),
                (
                    "set_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
            ],
            options={
                "verbose_name": "operator's limit",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="OperatorLimitEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("set_at", models.DateTimeField(verbose_name="set")),
                (
                    "daily",
                    models.PositiveIntegerField(
                        blank=True, help_text="Empty is no limit.", null=True, verbose_name="each day, millions"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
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
                        to="trading.operatorlimit",
                    ),
                ),
                (
                    "set_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_at", models.DateTimeField(verbose_name="from")),
                ("ends_at", models.DateTimeField(null=True, verbose_name="until")),
                ("reason", models.CharField(max_length=500, verbose_name="reason")),
                ("lifted_because", models.CharField(blank=True, max_length=500, verbose_name="lifted because")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("temporary", "Temporary suspension"),
                            ("release", "Suspension to release the price"),
                            ("unlimited", "Suspension to lift every limit"),
                            ("index", "Fall of the index"),
                            ("contingency", "Contingency"),
                            ("freed", "Price freed for a martillo"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                (
                    "price",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="price"),
                ),
                (
                    "quantity",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="quantity"
                    ),
                ),
                (
                    "low",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="lower limit"
                    ),
                ),
                (
                    "high",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="upper limit"
                    ),
                ),
                ("by_error", models.BooleanField(default=False, verbose_name="by error")),
                (
                    "offer",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="trading.offer"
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
                "verbose_name": "trading suspension",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="SuspensionEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("starts_at", models.DateTimeField(verbose_name="from")),
                ("ends_at", models.DateTimeField(null=True, verbose_name="until")),
                ("reason", models.CharField(max_length=500, verbose_name="reason")),
                ("lifted_because", models.CharField(blank=True, max_length=500, verbose_name="lifted because")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("temporary", "Temporary suspension"),
                            ("release", "Suspension to release the price"),
                            ("unlimited", "Suspension to lift every limit"),
                            ("index", "Fall of the index"),
                            ("contingency", "Contingency"),
                            ("freed", "Price freed for a martillo"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                (
                    "price",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="price"),
                ),
                (
                    "quantity",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="quantity"
                    ),
                ),
                (
                    "low",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="lower limit"
                    ),
                ),
                (
                    "high",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="upper limit"
                    ),
                ),
                ("by_error", models.BooleanField(default=False, verbose_name="by error")),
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
                        to="trading.suspension",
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
        migrations.AddConstraint(
            model_name="book",
            constraint=models.UniqueConstraint(
                fields=("security", "mechanism", "kind", "days", "until", "lot"), name="one_book", nulls_distinct=False
            ),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(
                condition=models.Q(("state", "live")), fields=["book", "side", "rank", "id"], name="offers_in_priority"
            ),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(condition=models.Q(("state", "live")), fields=["book", "due"], name="offers_due"),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(
                condition=models.Q(("state", "live")), fields=["operator"], name="offers_of_an_operator"
            ),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(
                condition=models.Q(("lot__isnull", False), ("state", "live")), fields=["lot"], name="running_bids"
            ),
        ),
        migrations.AddConstraint(
            model_name="offer",
            constraint=models.CheckConstraint(
                condition=models.Q(("left__range", (0, models.F("quantity")))), name="offer_is_conserved"
            ),
        ),
    ]
