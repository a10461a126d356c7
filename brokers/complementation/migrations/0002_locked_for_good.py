from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("complementation", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="side",
            name="locked_at",
            field=models.DateTimeField(null=True, verbose_name="locked by printing"),
        ),
        migrations.AddField(
            model_name="sideevent",
            name="locked_at",
            field=models.DateTimeField(null=True, verbose_name="locked by printing"),
        ),
    ]
