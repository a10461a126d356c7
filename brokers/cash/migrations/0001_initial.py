import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0001_initial"),
        ("members", "0001_initial"),
        ("membership", "0001_initial"),
        ("pghistory", "0007_auto_20250421_0444"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CashTransaction",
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
                    "flow",
                    models.CharField(
                        choices=[("in", "Received from the client"), ("out", "Paid to the client")],
                        default="in",
                        max_length=3,
                        verbose_name="movement",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("commission", "Commission contract"),
                            ("portfolio", "Collective portfolio"),
                            ("payment", "Other authorised payment"),
                            ("other", "Other"),
                        ],
                        default="commission",
                        max_length=12,
                        verbose_name="purpose",
                    ),
                ),
                ("detail", models.CharField(blank=True, max_length=200, verbose_name="detail")),
                ("at", models.DateTimeField(blank=True, help_text="Empty means now.", verbose_name="date and time")),
                ("place", models.CharField(blank=True, max_length=80, verbose_name="office and city")),
                ("orderer_address", models.CharField(blank=True, max_length=200, verbose_name="address and city")),
                ("orderer_phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                (
                    "control",
                    models.CharField(
                        choices=[
                            ("none", "Below the thresholds"),
                            ("single", "Single, with its form"),
                            ("accumulated", "Accumulated, with its form"),
                            ("exempt", "Exempt client"),
                        ],
                        max_length=12,
                        verbose_name="control",
                    ),
                ),
                ("void_because", models.CharField(blank=True, max_length=200, verbose_name="void because")),
                (
                    "client",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cash",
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
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="recorded by",
                    ),
                ),
            ],
            options={
                "verbose_name": "cash transaction",
                "ordering": ["-at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="CashTransactionEvent",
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
                    "flow",
                    models.CharField(
                        choices=[("in", "Received from the client"), ("out", "Paid to the client")],
                        default="in",
                        max_length=3,
                        verbose_name="movement",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="amount")),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("commission", "Commission contract"),
                            ("portfolio", "Collective portfolio"),
                            ("payment", "Other authorised payment"),
                            ("other", "Other"),
                        ],
                        default="commission",
                        max_length=12,
                        verbose_name="purpose",
                    ),
                ),
                ("detail", models.CharField(blank=True, max_length=200, verbose_name="detail")),
                ("at", models.DateTimeField(blank=True, help_text="Empty means now.", verbose_name="date and time")),
                ("place", models.CharField(blank=True, max_length=80, verbose_name="office and city")),
                ("orderer_address", models.CharField(blank=True, max_length=200, verbose_name="address and city")),
                ("orderer_phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                (
                    "control",
                    models.CharField(
                        choices=[
                            ("none", "Below the thresholds"),
                            ("single", "Single, with its form"),
                            ("accumulated", "Accumulated, with its form"),
                            ("exempt", "Exempt client"),
                        ],
                        max_length=12,
                        verbose_name="control",
                    ),
                ),
                ("void_because", models.CharField(blank=True, max_length=200, verbose_name="void because")),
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
                        to="cash.cashtransaction",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="recorded by",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Exemption",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_at", models.DateTimeField(verbose_name="from")),
                ("ends_at", models.DateTimeField(null=True, verbose_name="until")),
                ("reason", models.CharField(max_length=500, verbose_name="reason")),
                ("lifted_because", models.CharField(blank=True, max_length=500, verbose_name="lifted because")),
                (
                    "authorised_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.official",
                        verbose_name="authorised by",
                    ),
                ),
                (
                    "client",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="exemptions",
                        to="clients.client",
                        verbose_name="client",
                    ),
                ),
            ],
            options={
                "verbose_name": "cash exemption",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="ExemptionEvent",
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
                    "authorised_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="membership.official",
                        verbose_name="authorised by",
                    ),
                ),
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
                        to="cash.exemption",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="cashtransaction",
            constraint=models.UniqueConstraint(fields=("member", "number"), name="one_cash_number"),
        ),
        migrations.AddConstraint(
            model_name="cashtransaction",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="cash_is_positive"),
        ),
    ]
