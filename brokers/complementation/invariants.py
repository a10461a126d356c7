from collections.abc import Iterable

from django.db.models import Count, F, Q, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction, Side
from exchange.core.invariants import invariant
from exchange.core.money import ZERO
from exchange.trades.models import Trade


@invariant(_("Each trade has its buyer's side and its seller's."))
def two_sides() -> Iterable[object]:
    buyers_side = Q(sides__direction="buy", sides__member=F("buyer"))
    sellers_side = Q(sides__direction="sell", sides__member=F("seller"))
    return Trade.objects.annotate(count=Count("sides", filter=buyers_side | sellers_side)).exclude(count=2)


@invariant(_("A complemented side's fractions add up to its trade."))
def fractions_add_up() -> Iterable[object]:
    sides = Side.objects.annotate(total=Coalesce(Sum("fractions__quantity", filter=Q(fractions__current=True)), ZERO))
    return sides.exclude(Q(revision=0, total=0) | Q(revision__gt=0, total=F("trade__quantity")))


@invariant(_("A fraction's client belongs to the side's firm."))
def clients_are_the_firms() -> Iterable[object]:
    return Fraction.objects.filter(client__isnull=False).exclude(client__member=F("side__member"))
