from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.day.models import Seal
from settlement.day.seals import broken_seals
from settlement.netting.models import Netting


@invariant(_("Each closed day has its seal, and what it sealed is unchanged."))
def seals_hold() -> Iterable[object]:
    yield from Netting.objects.filter(final=True).exclude(day__in=Seal.objects.values("day"))
    yield from broken_seals()
