from django.db import migrations


def take_over_earlier_defaults(apps, _schema_editor):
    """The first release paid every creditor in full, so a debt that is still open is owed to the exchange alone.

    It bears interest from the balance that asks for it. Every other default that it closed has ended.
    """
    Charge = apps.get_model("netting", "Charge")
    Claim = apps.get_model("defaults", "Claim")
    Step = apps.get_model("defaults", "Step")
    closed = apps.get_model("netting", "Netting").objects.filter(final=True)
    for default in apps.get_model("payments", "Default").objects.filter(carried__isnull=False):
        debt = Charge.objects.filter(key=f"debt:{default.pk}").first()
        if debt and not closed.filter(since__lte=debt.day, day__gte=debt.day).exists():
            default.due = debt.day
            default.accrued_to = debt.day
            terms = {"default": default, "day": default.day, "amount": default.carried}
            Step.objects.create(kind="unpaid", **terms)
            Claim.objects.create(kind="exchange", principal=default.carried, **terms)
        else:
            default.lifted_at = default.at
        default.save()


class Migration(migrations.Migration):
    dependencies = [("defaults", "0001_initial"), ("netting", "0001_initial")]

    operations = [migrations.RunPython(take_over_earlier_defaults, migrations.RunPython.noop)]
