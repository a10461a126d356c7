from collections.abc import Iterable

from django.db.models import Count, F, Max
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core.invariants import invariant
from settlement.links.models import Link, Part


@invariant(_("Each firm's swaps, fondeos and carousels have consecutive numbers."))
def links_are_consecutive() -> Iterable[object]:
    counted = Link.objects.order_by().values("member__code", "kind").annotate(count=Count("id"), last=Max("number"))
    return counted.exclude(count=F("last")).values_list("member__code", "kind")


@invariant(_("A side carries a mark exactly when it is linked."))
def marks_follow_links() -> Iterable[object]:
    linked = Part.objects.filter(link__undone_on=None)
    yield from Side.objects.exclude(mark="").exclude(pk__in=linked.values("side"))
    yield from (part.side for part in linked.select_related("link", "side") if part.side.mark != part.link.mark)
