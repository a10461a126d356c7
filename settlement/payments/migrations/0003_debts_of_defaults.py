from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0002_bar_lifted"),
    ]

    operations = [
        migrations.AddField(
            model_name="default",
            name="accrued_to",
            field=models.DateField(null=True, verbose_name="interest charged up to"),
        ),
        migrations.AddField(
            model_name="default",
            name="due",
            field=models.DateField(null=True, verbose_name="asked for in the balance of"),
        ),
        migrations.AddField(
            model_name="default",
            name="paid_on",
            field=models.DateField(null=True, verbose_name="debt paid"),
        ),
        migrations.AddField(
            model_name="defaultevent",
            name="accrued_to",
            field=models.DateField(null=True, verbose_name="interest charged up to"),
        ),
        migrations.AddField(
            model_name="defaultevent",
            name="due",
            field=models.DateField(null=True, verbose_name="asked for in the balance of"),
        ),
        migrations.AddField(
            model_name="defaultevent",
            name="paid_on",
            field=models.DateField(null=True, verbose_name="debt paid"),
        ),
    ]
