from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="trade",
            name="market",
            field=models.CharField(
                choices=[
                    ("exchange", "On the exchange"),
                    ("registered", "Off the system"),
                    ("primary", "Primary"),
                    ("offering", "Public offer"),
                    ("futures", "From an expired future"),
                    ("close-out", "Close-out of a defaulter's position"),
                ],
                default="exchange",
                max_length=10,
                verbose_name="market",
            ),
        ),
        migrations.AlterField(
            model_name="tradeevent",
            name="market",
            field=models.CharField(
                choices=[
                    ("exchange", "On the exchange"),
                    ("registered", "Off the system"),
                    ("primary", "Primary"),
                    ("offering", "Public offer"),
                    ("futures", "From an expired future"),
                    ("close-out", "Close-out of a defaulter's position"),
                ],
                default="exchange",
                max_length=10,
                verbose_name="market",
            ),
        ),
    ]
