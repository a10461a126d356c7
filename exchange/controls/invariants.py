from collections.abc import Iterable

from django.db.models import F, Sum, Window
from django.utils.translation import gettext_lazy as _

from exchange.controls.models import SoleAct
from exchange.core.invariants import invariant


@invariant(_("Nobody moved more in a day without a second person than the threshold allowed."))
def days_are_within_thresholds() -> Iterable[object]:
    so_far = Window(Sum("amount"), partition_by=["operator", "day", "rule"], order_by="id")
    counted = SoleAct.objects.exclude(rule="").filter(amount__gt=0).annotate(so_far=so_far)
    return counted.filter(so_far__gt=F("threshold")).values_list("pk", flat=True)
