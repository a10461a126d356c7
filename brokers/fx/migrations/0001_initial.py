import django.contrib.postgres.fields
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
            name="Deal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=80, unique=True)),
                (
                    "market",
                    models.CharField(
                        choices=[("C", "C · Regulated market"), ("L", "L · Free market")],
                        default="C",
                        max_length=1,
                        verbose_name="market",
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[("R", "R · Only registered"), ("T", "T · On a trading system")],
                        default="R",
                        max_length=1,
                        verbose_name="origin",
                    ),
                ),
                ("done_at", models.DateTimeField(verbose_name="traded at")),
                ("registered_at", models.DateTimeField(verbose_name="registered at")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("late", models.BooleanField(verbose_name="late")),
                ("currency", models.CharField(default="USD", max_length=3, verbose_name="currency")),
                ("dollars", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="dollars")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="exchange rate")),
                ("pesos", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="pesos")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                ("annulled_at", models.DateTimeField(null=True, verbose_name="annulled")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="registered by",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="selling firm",
                    ),
                ),
            ],
            options={
                "verbose_name": "currency trade",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Dealer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("since", models.DateField(verbose_name="registered")),
                ("representative", models.CharField(blank=True, max_length=200, verbose_name="legal representative")),
                (
                    "traders",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=7), size=None, verbose_name="traders' codes"
                    ),
                ),
                (
                    "accounts",
                    models.CharField(blank=True, max_length=1000, verbose_name="accounts abroad and agreements"),
                ),
                (
                    "member",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "currency dealer",
                "ordering": ["member__code"],
            },
        ),
        migrations.CreateModel(
            name="DealerEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("since", models.DateField(verbose_name="registered")),
                ("representative", models.CharField(blank=True, max_length=200, verbose_name="legal representative")),
                (
                    "traders",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=7), size=None, verbose_name="traders' codes"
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
                        to="fx.dealer",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DealEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("key", models.CharField(max_length=80)),
                (
                    "market",
                    models.CharField(
                        choices=[("C", "C · Regulated market"), ("L", "L · Free market")],
                        default="C",
                        max_length=1,
                        verbose_name="market",
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[("R", "R · Only registered"), ("T", "T · On a trading system")],
                        default="R",
                        max_length=1,
                        verbose_name="origin",
                    ),
                ),
                ("done_at", models.DateTimeField(verbose_name="traded at")),
                ("registered_at", models.DateTimeField(verbose_name="registered at")),
                ("day", models.DateField(verbose_name="date")),
                ("late", models.BooleanField(verbose_name="late")),
                ("currency", models.CharField(default="USD", max_length=3, verbose_name="currency")),
                ("dollars", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="dollars")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="exchange rate")),
                ("pesos", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="pesos")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                ("annulled_at", models.DateTimeField(null=True, verbose_name="annulled")),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="registered by",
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
                        to="fx.deal",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="members.member",
                        verbose_name="selling firm",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OwnPosition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                ("total", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="own position")),
                ("spot", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="spot position")),
                ("equity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="equity in dollars")),
                ("excess", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="excess")),
                ("spot_excess", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="spot excess")),
                ("working", models.JSONField()),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "own position",
                "ordering": ["-day", "member__code"],
            },
        ),
        migrations.CreateModel(
            name="OwnPositionEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("total", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="own position")),
                ("spot", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="spot position")),
                ("equity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="equity in dollars")),
                ("excess", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="excess")),
                ("spot_excess", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="spot excess")),
                ("working", models.JSONField()),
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
                        to="fx.ownposition",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Party",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "direction",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                (
                    "holder",
                    models.CharField(
                        blank=True,
                        help_text="Empty for the firm's own account.",
                        max_length=200,
                        verbose_name="name and document",
                    ),
                ),
                (
                    "price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="price with commission"
                    ),
                ),
                ("numeral", models.CharField(max_length=4, verbose_name="exchange-control code")),
                (
                    "payment",
                    models.CharField(
                        choices=[("transfer", "Bank transfer"), ("cheque", "Cheque"), ("cash", "Cash")],
                        default="transfer",
                        max_length=8,
                        verbose_name="paid by",
                    ),
                ),
                (
                    "deal",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="parties", to="fx.deal"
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
            ],
            options={
                "verbose_name": "party to a currency trade",
                "ordering": ["direction"],
            },
        ),
        migrations.CreateModel(
            name="PartyEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "direction",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                (
                    "holder",
                    models.CharField(
                        blank=True,
                        help_text="Empty for the firm's own account.",
                        max_length=200,
                        verbose_name="name and document",
                    ),
                ),
                (
                    "price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="price with commission"
                    ),
                ),
                ("numeral", models.CharField(max_length=4, verbose_name="exchange-control code")),
                (
                    "payment",
                    models.CharField(
                        choices=[("transfer", "Bank transfer"), ("cheque", "Cheque"), ("cash", "Cash")],
                        default="transfer",
                        max_length=8,
                        verbose_name="paid by",
                    ),
                ),
                (
                    "deal",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="fx.deal",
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
                        to="fx.party",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="ownposition",
            constraint=models.UniqueConstraint(fields=("member", "day"), name="one_own_position"),
        ),
        migrations.AddConstraint(
            model_name="party",
            constraint=models.UniqueConstraint(fields=("deal", "direction"), name="two_parties"),
        ),
    ]
