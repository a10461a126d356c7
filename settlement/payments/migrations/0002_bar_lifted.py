from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="default",
            name="lifted_at",
            field=models.DateTimeField(null=True, verbose_name="bar lifted"),
        ),
        migrations.AddField(
            model_name="defaultevent",
            name="lifted_at",
            field=models.DateTimeField(null=True, verbose_name="bar lifted"),
        ),
    ]
