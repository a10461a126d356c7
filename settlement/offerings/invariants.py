from collections.abc import Iterable

from django.db.models import F, Q, Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.offerings.models import Offering, Tender


@invariant(_("A public offer's trades are its awards, and nobody has more than was asked or offered."))
def awards_add_up() -> Iterable[object]:
    yield from Tender.objects.filter(awarded__gt=F("quantity"))
    for offering in Offering.objects.all():
        sums = offering.tenders.aggregate(
            won=Sum("awarded", filter=Q(admitted=None), default=0), brought=Sum("admitted", default=0)
        )
        traded = offering.awards.filter(counts=True).aggregate(sum=Sum("trade__quantity", default=0))["sum"]
        on_offer = offering.quantity + sums["brought"]
        if traded != sums["won"] or sums["won"] > on_offer:
            yield offering
