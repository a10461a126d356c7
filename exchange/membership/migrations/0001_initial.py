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
            name="Grade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "subject",
                    models.CharField(
                        choices=[("currency", "Currency market"), ("futures", "Cash-settled futures")],
                        max_length=10,
                        verbose_name="speciality",
                    ),
                ),
                ("by_exam", models.BooleanField(default=False, verbose_name="the exchange's exam, not a course")),
                ("day", models.DateField(verbose_name="date")),
                ("grade", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="grade")),
                ("passed", models.BooleanField(verbose_name="passed")),
                (
                    "fee",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="fee"),
                ),
            ],
            options={
                "verbose_name": "grade",
                "ordering": ["-day", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Breach",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("warning", "Warned for misuse"),
                            ("fail", "Failed trade"),
                            ("guarantee", "Missed guarantee"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("day", models.DateField(verbose_name="date")),
                ("note", models.CharField(max_length=200, verbose_name="note")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="breaches",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "breach",
                "ordering": ["-day", "-id"],
            },
        ),
        migrations.CreateModel(
            name="BreachEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("warning", "Warned for misuse"),
                            ("fail", "Failed trade"),
                            ("guarantee", "Missed guarantee"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("day", models.DateField(verbose_name="date")),
                ("note", models.CharField(max_length=200, verbose_name="note")),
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
                        to="membership.breach",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Measure",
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
                            ("inactivity", "Inactive"),
                            ("suspension", "Suspended"),
                            ("withdrawal", "Has withdrawn"),
                            ("exclusion", "Excluded"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1a", "Repeated misuse of the system"),
                            ("1b", "An unpaid penalty for a terminated trade"),
                            ("1c", "Failed trades within a year"),
                            ("1d", "Guarantees not posted"),
                            ("1e", "The exchange's instructions not followed"),
                            ("1f", "Suspended by an exchange or an authority"),
                            ("1g", "Suspension ordered by an authority"),
                            ("1h", "Breach of the membership agreement"),
                            ("2a", "Too many suspensions within a year"),
                            ("2b", "Too many missed guarantees within a year"),
                            ("2c", "Market manipulation, found by an authority"),
                            ("2d", "Use of inside information, found by an authority"),
                            ("2e", "Taken over to be wound up"),
                            ("2f", "Voluntary winding up"),
                            ("2g", "A cause of dissolution that cannot be cured"),
                            ("2h", "Expelled, or struck off the national register"),
                            ("2i", "Exclusion ordered by an authority"),
                        ],
                        max_length=2,
                        verbose_name="cause",
                    ),
                ),
                ("last_breach", models.BigIntegerField(null=True)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measures",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "measure",
                "ordering": ["-starts_at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="MeasureEvent",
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
                            ("inactivity", "Inactive"),
                            ("suspension", "Suspended"),
                            ("withdrawal", "Has withdrawn"),
                            ("exclusion", "Excluded"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1a", "Repeated misuse of the system"),
                            ("1b", "An unpaid penalty for a terminated trade"),
                            ("1c", "Failed trades within a year"),
                            ("1d", "Guarantees not posted"),
                            ("1e", "The exchange's instructions not followed"),
                            ("1f", "Suspended by an exchange or an authority"),
                            ("1g", "Suspension ordered by an authority"),
                            ("1h", "Breach of the membership agreement"),
                            ("2a", "Too many suspensions within a year"),
                            ("2b", "Too many missed guarantees within a year"),
                            ("2c", "Market manipulation, found by an authority"),
                            ("2d", "Use of inside information, found by an authority"),
                            ("2e", "Taken over to be wound up"),
                            ("2f", "Voluntary winding up"),
                            ("2g", "A cause of dissolution that cannot be cured"),
                            ("2h", "Expelled, or struck off the national register"),
                            ("2i", "Exclusion ordered by an authority"),
                        ],
                        max_length=2,
                        verbose_name="cause",
                    ),
                ),
                ("last_breach", models.BigIntegerField(null=True)),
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
                        to="membership.measure",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Official",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "document_type",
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
                ("document_number", models.CharField(max_length=20, verbose_name="document number")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("legal", "Legal representative"),
                            ("commercial", "Commercial legal representative"),
                            ("business-promoter", "Business promoter"),
                            ("commercial-promoter", "Commercial promoter"),
                            ("auditor", "Fiscal auditor"),
                            ("compliance", "Compliance officer"),
                        ],
                        max_length=20,
                        verbose_name="role",
                    ),
                ),
                ("registered_on", models.DateField(verbose_name="registered")),
                ("provisional_until", models.DateField(null=True, verbose_name="provisional until")),
                ("left_on", models.DateField(null=True, verbose_name="left")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="officials",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "official",
                "ordering": ["role", "name"],
            },
        ),
        migrations.CreateModel(
            name="GradeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "subject",
                    models.CharField(
                        choices=[("currency", "Currency market"), ("futures", "Cash-settled futures")],
                        max_length=10,
                        verbose_name="speciality",
                    ),
                ),
                ("by_exam", models.BooleanField(default=False, verbose_name="the exchange's exam, not a course")),
                ("day", models.DateField(verbose_name="date")),
                ("grade", models.DecimalField(decimal_places=2, max_digits=22, verbose_name="grade")),
                ("passed", models.BooleanField(verbose_name="passed")),
                (
                    "fee",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=22, null=True, verbose_name="fee"),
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
                        to="membership.grade",
                    ),
                ),
                (
                    "official",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="membership.official",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="grade",
            name="official",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="grades", to="membership.official"
            ),
        ),
        migrations.CreateModel(
            name="OfficialEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "document_type",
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
                ("document_number", models.CharField(max_length=20, verbose_name="document number")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("legal", "Legal representative"),
                            ("commercial", "Commercial legal representative"),
                            ("business-promoter", "Business promoter"),
                            ("commercial-promoter", "Commercial promoter"),
                            ("auditor", "Fiscal auditor"),
                            ("compliance", "Compliance officer"),
                        ],
                        max_length=20,
                        verbose_name="role",
                    ),
                ),
                ("registered_on", models.DateField(verbose_name="registered")),
                ("provisional_until", models.DateField(null=True, verbose_name="provisional until")),
                ("left_on", models.DateField(null=True, verbose_name="left")),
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
                        to="membership.official",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="breach",
            constraint=models.UniqueConstraint(fields=("member", "kind", "day", "note"), name="one_breach"),
        ),
        migrations.AddConstraint(
            model_name="grade",
            constraint=models.UniqueConstraint(fields=("official", "subject", "day"), name="one_grade"),
        ),
    ]
