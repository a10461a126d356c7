from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("netting", "0002_late_changes_and_direct_cash"),
    ]

    operations = [
        migrations.AlterField(
            model_name="charge",
            name="kind",
            field=models.CharField(
                choices=[
                    ("fine", "Fine"),
                    ("debt", "Unpaid from an earlier day"),
                    ("arrears", "Interest on an unpaid debt"),
                    ("carried", "Carried to the next balance"),
                    ("held", "Held against a debt"),
                    ("deferred", "Deferred by a member's default"),
                    ("repaid", "Deferred share recovered"),
                    ("interest", "Interest on a late delivery"),
                    ("dividend", "Dividend claim"),
                    ("close-out", "Close-out of a failed trade"),
                    ("correction", "Correction of a closed day"),
                    ("fees", "Corrected fees and taxes"),
                    ("later", "Late change, left for the next balance"),
                    ("direct", "Correction of cash paid directly"),
                    ("cleared", "Settled by an agent or a general clearing member"),
                    ("house", "Dividend claim through the clearing house"),
                    ("withheld", "Withheld until delivery"),
                    ("197", "197 · Late delivery, to pay"),
                    ("198", "198 · Late delivery, to receive"),
                ],
                max_length=10,
                verbose_name="kind",
            ),
        ),
        migrations.AlterField(
            model_name="chargeevent",
            name="kind",
            field=models.CharField(
                choices=[
                    ("fine", "Fine"),
                    ("debt", "Unpaid from an earlier day"),
                    ("arrears", "Interest on an unpaid debt"),
                    ("carried", "Carried to the next balance"),
                    ("held", "Held against a debt"),
                    ("deferred", "Deferred by a member's default"),
                    ("repaid", "Deferred share recovered"),
                    ("interest", "Interest on a late delivery"),
                    ("dividend", "Dividend claim"),
                    ("close-out", "Close-out of a failed trade"),
                    ("correction", "Correction of a closed day"),
                    ("fees", "Corrected fees and taxes"),
                    ("later", "Late change, left for the next balance"),
                    ("direct", "Correction of cash paid directly"),
                    ("cleared", "Settled by an agent or a general clearing member"),
                    ("house", "Dividend claim through the clearing house"),
                    ("withheld", "Withheld until delivery"),
                    ("197", "197 · Late delivery, to pay"),
                    ("198", "198 · Late delivery, to receive"),
                ],
                max_length=10,
                verbose_name="kind",
            ),
        ),
    ]
