from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core.invariants import firms_with_gaps, invariant
from settlement.links.models import Link, Part


@invariant(_("Each firm's swaps, fondeos and carousels have consecutive numbers."))
def links_are_consecutive() -> Iterable[object]:
    return firms_with_gaps(Link, "kind")


@invariant(_("A side carries a mark exactly when it is linked."))
def marks_follow_links() -> Iterable[object]:
    linked = Part.objects.filter(link__undone_on=None)
    yield from Side.objects.exclude(mark="").exclude(pk__in=linked.values("side"))
    for part in linked.select_related("link", "side"):
        if part.side.mark != part.link.mark:
            yield part.side
