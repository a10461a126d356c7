from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("receipts", "0002_hashes_of_printouts"),
    ]

    operations = [
        migrations.AddField(
            model_name="receipt",
            name="printed_with_whole_commission",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="receiptevent",
            name="printed_with_whole_commission",
            field=models.BooleanField(default=False, editable=False),
        ),
    ]
