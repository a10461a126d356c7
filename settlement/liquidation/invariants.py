from collections.abc import Iterable

from django.db.models import Case, Exists, F, OuterRef, Q, Sum, When
from django.db.models.functions import Abs, Coalesce, Round
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction
from exchange.core.invariants import invariant
from exchange.core.money import PERCENT
from settlement.liquidation.models import Liquidation

_CURRENT = Liquidation.objects.filter(superseded=None)
# A loan is not paid for, so its liquidations have no gross and its commission is on the trade's reference value.
_BASE = Case(When(trade__kind__in=("loan", "return"), then=F("trade__gross")), default=F("gross"))


@invariant(_("A fraction is liquidated exactly when it is current and the other side is complemented."))
def liquidated_when_due() -> Iterable[object]:
    due = Q(current=True, side__other__revision__gt=0)
    liquidated = Exists(_CURRENT.filter(fraction=OuterRef("pk")))
    return Fraction.objects.filter((due & ~liquidated) | (~due & liquidated))


@invariant(_("A side's liquidations add up to the trade's gross and quantity."))
def sides_add_up() -> Iterable[object]:
    sides = _CURRENT.order_by().values("trade__number", "direction", "trade__gross", "trade__quantity")
    summed = sides.annotate(pesos=Sum(_BASE), units=Sum("quantity"))
    return summed.exclude(pesos=F("trade__gross"), units=F("trade__quantity")).values_list("trade__number", flat=True)


@invariant(_("A commission follows from its percentage or its net price."))
def commission_follows() -> Iterable[object]:
    by_percent = _BASE * F("fraction__commission_percent") * PERCENT
    by_price = F("quantity") * Abs(F("fraction__net_price") - F("trade__price")) * F("trade__unit_value") * PERCENT
    return _CURRENT.exclude(commission=Round(Coalesce(by_price, by_percent), 2))


@invariant(_("A liquidation repeats its trade's terms faithfully."))
def terms_agree() -> Iterable[object]:
    return _CURRENT.exclude(
        trade=F("fraction__side__trade"),
        member=F("fraction__side__member"),
        direction=F("fraction__side__direction"),
        security=F("trade__security"),
        settlement_date=F("trade__settlement_date"),
    )


@invariant(_("What a trade's buyers transfer is what its seller is transferred."))
def transfers_agree() -> Iterable[object]:
    trades = _CURRENT.order_by().values("trade__number")
    gap = Sum("transfer", filter=Q(direction="buy")) - Sum("transfer", filter=Q(direction="sell"))
    return trades.annotate(gap=gap).exclude(gap=0).values_list("trade__number", flat=True)
