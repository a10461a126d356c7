import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0001_initial"),
        ("complementation", "0001_initial"),
        ("listings", "0001_initial"),
        ("members", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Execution",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("executed_by", models.CharField(blank=True, max_length=20, verbose_name="executed by")),
                (
                    "fraction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="executions",
                        to="complementation.fraction",
                    ),
                ),
            ],
            options={
                "verbose_name": "execution",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "orderer",
                    models.CharField(
                        blank=True, help_text="Empty means the client.", max_length=200, verbose_name="ordered by"
                    ),
                ),
                (
                    "orderer_type",
                    models.CharField(
                        choices=[
                            ("CC", "Citizenship card"),
                            ("CE", "Foreigner's card"),
                            ("NIT", "Tax number (NIT)"),
                            ("TI", "Minor's identity card"),
                            ("NIP", "Personal number (NIP)"),
                            ("NUIP", "Single personal number (NUIP)"),
                            ("P", "Passport"),
                            ("EXT", "Non-resident's document"),
                        ],
                        default="CC",
                        max_length=4,
                        verbose_name="document type",
                    ),
                ),
                ("orderer_number", models.CharField(blank=True, max_length=20, verbose_name="document number")),
                (
                    "beneficiary",
                    models.CharField(
                        blank=True, help_text="Empty means the client.", max_length=200, verbose_name="beneficiary"
                    ),
                ),
                (
                    "beneficiary_type",
                    models.CharField(
                        choices=[
                            ("CC", "Citizenship card"),
                            ("CE", "Foreigner's card"),
                            ("NIT", "Tax number (NIT)"),
                            ("TI", "Minor's identity card"),
                            ("NIP", "Personal number (NIP)"),
                            ("NUIP", "Single personal number (NUIP)"),
                            ("P", "Passport"),
                            ("EXT", "Non-resident's document"),
                        ],
                        default="CC",
                        max_length=4,
                        verbose_name="document type",
                    ),
                ),
                ("beneficiary_number", models.CharField(blank=True, max_length=20, verbose_name="document number")),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                ("key", models.CharField(max_length=100, unique=True)),
                (
                    "direction",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                (
                    "limit_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="limit price"
                    ),
                ),
                (
                    "limit_yield",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="or limit yield %"
                    ),
                ),
                (
                    "commission_percent",
                    models.DecimalField(decimal_places=6, max_digits=18, verbose_name="commission %"),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[("verbal", "Verbal"), ("written", "In writing"), ("electronic", "Electronic")],
                        default="verbal",
                        max_length=10,
                        verbose_name="channel",
                    ),
                ),
                (
                    "received_at",
                    models.DateTimeField(blank=True, help_text="Empty means now.", verbose_name="received"),
                ),
                ("recorded_at", models.DateTimeField(verbose_name="recorded")),
                (
                    "valid_until",
                    models.DateField(blank=True, help_text="Empty means today.", verbose_name="good until"),
                ),
                ("cancelled_at", models.DateTimeField(null=True, verbose_name="cancelled")),
                ("cancelled_because", models.CharField(blank=True, max_length=200, verbose_name="reason")),
                (
                    "client",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="clients.client",
                        verbose_name="client",
                    ),
                ),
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
                (
                    "taken_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="taken by",
                    ),
                ),
            ],
            options={
                "verbose_name": "order",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="ExecutionEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                ("executed_by", models.CharField(blank=True, max_length=20, verbose_name="executed by")),
                (
                    "fraction",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="complementation.fraction",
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
                        to="orders.execution",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="orders.order",
                        verbose_name="order",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="execution",
            name="order",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="executions",
                to="orders.order",
                verbose_name="order",
            ),
        ),
        migrations.CreateModel(
            name="OrderEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "orderer",
                    models.CharField(
                        blank=True, help_text="Empty means the client.", max_length=200, verbose_name="ordered by"
                    ),
                ),
                (
                    "orderer_type",
                    models.CharField(
                        choices=[
                            ("CC", "Citizenship card"),
                            ("CE", "Foreigner's card"),
                            ("NIT", "Tax number (NIT)"),
                            ("TI", "Minor's identity card"),
                            ("NIP", "Personal number (NIP)"),
                            ("NUIP", "Single personal number (NUIP)"),
                            ("P", "Passport"),
                            ("EXT", "Non-resident's document"),
                        ],
                        default="CC",
                        max_length=4,
                        verbose_name="document type",
                    ),
                ),
                ("orderer_number", models.CharField(blank=True, max_length=20, verbose_name="document number")),
                (
                    "beneficiary",
                    models.CharField(
                        blank=True, help_text="Empty means the client.", max_length=200, verbose_name="beneficiary"
                    ),
                ),
                (
                    "beneficiary_type",
                    models.CharField(
                        choices=[
                            ("CC", "Citizenship card"),
                            ("CE", "Foreigner's card"),
                            ("NIT", "Tax number (NIT)"),
                            ("TI", "Minor's identity card"),
                            ("NIP", "Personal number (NIP)"),
                            ("NUIP", "Single personal number (NUIP)"),
                            ("P", "Passport"),
                            ("EXT", "Non-resident's document"),
                        ],
                        default="CC",
                        max_length=4,
                        verbose_name="document type",
                    ),
                ),
                ("beneficiary_number", models.CharField(blank=True, max_length=20, verbose_name="document number")),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                ("key", models.CharField(max_length=100)),
                (
                    "direction",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("quantity", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="quantity")),
                (
                    "limit_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="limit price"
                    ),
                ),
                (
                    "limit_yield",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=18, null=True, verbose_name="or limit yield %"
                    ),
                ),
                (
                    "commission_percent",
                    models.DecimalField(decimal_places=6, max_digits=18, verbose_name="commission %"),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[("verbal", "Verbal"), ("written", "In writing"), ("electronic", "Electronic")],
                        default="verbal",
                        max_length=10,
                        verbose_name="channel",
                    ),
                ),
                (
                    "received_at",
                    models.DateTimeField(blank=True, help_text="Empty means now.", verbose_name="received"),
                ),
                ("recorded_at", models.DateTimeField(verbose_name="recorded")),
                (
                    "valid_until",
                    models.DateField(blank=True, help_text="Empty means today.", verbose_name="good until"),
                ),
                ("cancelled_at", models.DateTimeField(null=True, verbose_name="cancelled")),
                ("cancelled_because", models.CharField(blank=True, max_length=200, verbose_name="reason")),
                (
                    "client",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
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
                        to="orders.order",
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
                (
                    "taken_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="taken by",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["member", "valid_until"], name="live_orders"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(fields=("member", "number"), name="one_order_number"),
        ),
    ]
