from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from django.db.models import Exists, F, OuterRef, Q, Sum
from django.utils.translation import gettext_lazy as _

from exchange.core import db
from exchange.core.invariants import new_invariant
from exchange.core.money import simple_interest
from exchange.trades.models import Trade
from settlement.amendments.balances import netted_cash
from settlement.delivery.models import Route, State
from settlement.fails.models import Fail
from settlement.liquidation.models import Liquidation
from settlement.netting.models import Charge, Netting
from settlement.netting.services import cash_of, summed

_CORRECTIONS = (Charge.Kind.CORRECTION, Charge.Kind.CORRECTED_FEES, Charge.Kind.LATE_CHANGE)


@new_invariant(_("Over all net balances, an amended trade counts for what it now says."))
def amended_trades_count_as_they_stand() -> Iterable[Trade]:
    """What closed days counted, plus its corrections, is its cash now. While its day is open, they cancel out."""
    corrections = Charge.objects.filter(kind__in=_CORRECTIONS, trade__isnull=False).order_by()
    excess = defaultdict[tuple[int, int], Decimal](Decimal)  # by trade and member
    for trade_id, member_id, amount in corrections.values_list("trade", "member").annotate(Sum("amount")):
        excess[trade_id, member_id] += amount
    amended = {trade_id for trade_id, _member_id in excess}
    amended.update(Liquidation.objects.exclude(superseded=None).values_list("trade", flat=True))
    amended.update(Trade.objects.exclude(annulled_at=None).values_list("pk", flat=True))

    in_closed_days = set()
    for netting in Netting.objects.filter(final=True):
        for row in summed(netting.liquidations().filter(trade__in=db.among(amended)), "trade_id", "member_id"):
            excess[row["trade_id"], row["member_id"]] += cash_of(row)["net"]
            in_closed_days.add(row["trade_id"])
    standing = Liquidation.objects.filter(trade__in=db.among(in_closed_days), trade__annulled_at=None, superseded=None)
    for part, amount in netted_cash(standing).items():
        excess[part.trade_id, part.member_id] -= amount
    return Trade.objects.filter(pk__in={trade_id for (trade_id, _member_id), amount in excess.items() if amount})


@new_invariant(_("Late interest is charged on a trade as it now stands, and on no annulled one."))
def interest_follows_its_trade() -> Iterable[Fail]:
    charges = Charge.objects.filter(kind=Charge.Kind.INTEREST).order_by()
    totals = charges.values_list("trade", "member").annotate(Sum("amount"))
    received = {(trade_id, member_id): amount for trade_id, member_id, amount in totals}
    extended = Fail.objects.filter(outcome=Fail.Outcome.EXTENDED, delivery__state__in=(State.SETTLED, State.ANNULLED))
    for fail in extended.select_related("delivery__trade", "delivery__buyer", "delivery__seller"):
        trade = fail.delivery.trade
        due = Decimal(0)
        if not trade.annulled_at:
            working = fail.workings["interest"]
            due = simple_interest(trade.gross, Decimal(working["rate"]), int(working["days"]))
        if fail.innocent and received.get((trade.pk, fail.innocent.pk), 0) != due:
            yield fail


@new_invariant(_("Cash paid directly for an annulled trade is claimed back."))
def direct_cash_comes_back() -> Iterable[Trade]:
    paid = Q(delivery__route=Route.SPECIAL, delivery__cash_received_at__isnull=False)
    annulled = Trade.objects.filter(paid, annulled_at__isnull=False).exclude(buyer=F("seller"))
    claims = Charge.objects.filter(kind=Charge.Kind.PAID_DIRECTLY, trade=OuterRef("pk"), member=OuterRef("buyer"))
    refunds = claims.order_by().values("trade").annotate(total=Sum("amount")).filter(total__gt=0)
    return annulled.exclude(Exists(refunds))
