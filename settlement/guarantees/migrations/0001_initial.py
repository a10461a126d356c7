import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0001_initial"),
        ("complementation", "0001_initial"),
        ("listings", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Call",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                ("raised_on", models.DateField(verbose_name="raised")),
                ("due", models.DateField(verbose_name="due")),
                ("missed", models.BooleanField(default=False, verbose_name="missed")),
                ("cleared_on", models.DateField(null=True, verbose_name="cleared")),
                ("choose_by", models.DateTimeField(null=True, verbose_name="choose by")),
                (
                    "ending",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("terminated", "Terminate, and keep the other side's guarantees"),
                            ("advanced", "Settle early, at the agreed price"),
                            ("sold", "Have the securities sold"),
                        ],
                        max_length=10,
                        verbose_name="choice",
                    ),
                ),
                (
                    "signed_by",
                    models.CharField(blank=True, max_length=200, verbose_name="legal representative who decided"),
                ),
                (
                    "side",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calls",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "verbose_name": "guarantee call",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="CallEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                ("raised_on", models.DateField(verbose_name="raised")),
                ("due", models.DateField(verbose_name="due")),
                ("missed", models.BooleanField(default=False, verbose_name="missed")),
                ("cleared_on", models.DateField(null=True, verbose_name="cleared")),
                ("choose_by", models.DateTimeField(null=True, verbose_name="choose by")),
                (
                    "ending",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("terminated", "Terminate, and keep the other side's guarantees"),
                            ("advanced", "Settle early, at the agreed price"),
                            ("sold", "Have the securities sold"),
                        ],
                        max_length=10,
                        verbose_name="choice",
                    ),
                ),
                (
                    "signed_by",
                    models.CharField(blank=True, max_length=200, verbose_name="legal representative who decided"),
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
                        to="guarantees.call",
                    ),
                ),
                (
                    "side",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Cover",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                (
                    "basic",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="basic"),
                ),
                (
                    "variation",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="variation"
                    ),
                ),
                (
                    "posted",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="posted"),
                ),
                (
                    "call",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="call"),
                ),
                ("flags", models.JSONField(default=list)),
                ("workings", models.JSONField(default=dict, verbose_name="workings")),
                ("current", models.BooleanField(default=True)),
                (
                    "side",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="covers",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "verbose_name": "cover",
                "ordering": ["-day", "side_id"],
            },
        ),
        migrations.CreateModel(
            name="CoverEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                (
                    "basic",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="basic"),
                ),
                (
                    "variation",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="variation"
                    ),
                ),
                (
                    "posted",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="posted"),
                ),
                (
                    "call",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="call"),
                ),
                ("current", models.BooleanField(default=True)),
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
                        to="guarantees.cover",
                    ),
                ),
                (
                    "side",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Extra",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                (
                    "side",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="extras",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "verbose_name": "extra guarantee",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ExtraEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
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
                        to="guarantees.extra",
                    ),
                ),
                (
                    "side",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Leg",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                ("seller", models.CharField(max_length=230, verbose_name="seller")),
                ("buyer", models.CharField(max_length=230, verbose_name="buyer")),
                ("buyer_by_letter", models.BooleanField()),
                (
                    "guaranteed",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4),
                        size=None,
                        verbose_name="guaranteed sides",
                    ),
                ),
                (
                    "index",
                    models.CharField(
                        blank=True,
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
                        verbose_name="index",
                    ),
                ),
                (
                    "rate",
                    models.DecimalField(decimal_places=6, max_digits=18, verbose_name="rate, or points over the index"),
                ),
                ("yield_rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="yield %")),
                ("ended_on", models.DateField(null=True, verbose_name="ended")),
                (
                    "side",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="legs",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "verbose_name": "leg",
                "ordering": ["side_id", "day"],
            },
        ),
        migrations.CreateModel(
            name="LegEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("day", models.DateField(verbose_name="date")),
                ("seller", models.CharField(max_length=230, verbose_name="seller")),
                ("buyer", models.CharField(max_length=230, verbose_name="buyer")),
                ("buyer_by_letter", models.BooleanField()),
                (
                    "guaranteed",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4),
                        size=None,
                        verbose_name="guaranteed sides",
                    ),
                ),
                (
                    "index",
                    models.CharField(
                        blank=True,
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
                        verbose_name="index",
                    ),
                ),
                (
                    "rate",
                    models.DecimalField(decimal_places=6, max_digits=18, verbose_name="rate, or points over the index"),
                ),
                ("yield_rate", models.DecimalField(decimal_places=6, max_digits=18, verbose_name="yield %")),
                ("ended_on", models.DateField(null=True, verbose_name="ended")),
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
                        to="guarantees.leg",
                    ),
                ),
                (
                    "side",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Margin",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveSmallIntegerField()),
                ("points", models.DecimalField(decimal_places=20, max_digits=28)),
                (
                    "trade",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="margins",
                        to="trades.trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "solvency margin",
            },
        ),
        migrations.CreateModel(
            name="MarginEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("revision", models.PositiveSmallIntegerField()),
                ("points", models.DecimalField(decimal_places=20, max_digits=28)),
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
                        to="guarantees.margin",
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
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Pledge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("letter", models.BooleanField(default=False, verbose_name="commitment letter")),
                ("signed", models.BooleanField(default=True, verbose_name="signed")),
                ("key", models.CharField(max_length=150, unique=True)),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("from_outside", models.BooleanField(verbose_name="received from outside")),
                ("pledged_on", models.DateField(verbose_name="pledged")),
                ("released_on", models.DateField(null=True, verbose_name="released")),
                ("delivered", models.BooleanField(default=False)),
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
                    "owner",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="clients.client",
                        verbose_name="owner",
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
                (
                    "side",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pledges",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "verbose_name": "pledge",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="PledgeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("letter", models.BooleanField(default=False, verbose_name="commitment letter")),
                ("signed", models.BooleanField(default=True, verbose_name="signed")),
                ("key", models.CharField(max_length=150)),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("from_outside", models.BooleanField(verbose_name="received from outside")),
                ("pledged_on", models.DateField(verbose_name="pledged")),
                ("released_on", models.DateField(null=True, verbose_name="released")),
                ("delivered", models.BooleanField(default=False)),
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
                    "owner",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="clients.client",
                        verbose_name="owner",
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
                        to="guarantees.pledge",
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
                (
                    "side",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Recovery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "surplus",
                    models.DecimalField(decimal_places=2, max_digits=22, verbose_name="surplus for the client"),
                ),
                ("working", models.JSONField(verbose_name="workings")),
                (
                    "side",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="recovery",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "verbose_name": "recovery",
            },
        ),
        migrations.CreateModel(
            name="RecoveryEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "surplus",
                    models.DecimalField(decimal_places=2, max_digits=22, verbose_name="surplus for the client"),
                ),
                ("working", models.JSONField(verbose_name="workings")),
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
                        to="guarantees.recovery",
                    ),
                ),
                (
                    "side",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="complementation.side",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="call",
            constraint=models.UniqueConstraint(
                condition=models.Q(("cleared_on", None)), fields=("side",), name="one_open_call"
            ),
        ),
        migrations.AddConstraint(
            model_name="cover",
            constraint=models.UniqueConstraint(
                condition=models.Q(("current", True)), fields=("side", "day"), name="one_cover"
            ),
        ),
        migrations.AddConstraint(
            model_name="leg",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_on", None)), fields=("side", "day"), name="one_leg"
            ),
        ),
        migrations.AddConstraint(
            model_name="margin",
            constraint=models.UniqueConstraint(fields=("trade", "revision"), name="one_margin"),
        ),
    ]
