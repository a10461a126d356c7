from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0003_debts_of_defaults"),
    ]

    operations = [
        migrations.AddField(
            model_name="payment",
            name="for_debt",
            field=models.BooleanField(db_default=False, default=False, verbose_name="towards an earlier debt"),
        ),
        migrations.AddField(
            model_name="paymentevent",
            name="for_debt",
            field=models.BooleanField(db_default=False, default=False, verbose_name="towards an earlier debt"),
        ),
    ]
