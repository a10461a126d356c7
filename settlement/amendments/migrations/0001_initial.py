from django.db import migrations


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("workflow", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Amendment",
            fields=[],
            options={
                "verbose_name": "correction or annulment",
                "verbose_name_plural": "corrections, annulments and reprints",
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("workflow.request",),
        ),
    ]
