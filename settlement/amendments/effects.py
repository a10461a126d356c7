"""Changing a trade at whatever stage it has reached, with all that follows, in the caller's transaction."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from django.db.models import QuerySet, Value
from django.utils.translation import gettext as _

from brokers.complementation.sides import locked
from exchange.core import clock, db
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.listings.models import LOCAL_DEPOSITORIES
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.amendments.signals import trade_restated
from settlement.delivery import depositories
from settlement.delivery.instructions import Instruction, best_of, instructions_for
from settlement.delivery.models import Delivery, Route, State
from settlement.delivery.transit import Transit
from settlement.ledger.journal import Transfer, net_of
from settlement.ledger.models import Entry
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation
from settlement.netting.bookings import book, is_closed, next_balance
from settlement.netting.models import Charge, Netting
from settlement.netting.services import cash_of, net_day, summed


def lock(trade_id: int) -> Trade:
    (trade,) = lock_all(Trade.objects.filter(pk=trade_id))
    return trade


def lock_all(wanted: QuerySet[Trade]) -> list[Trade]:
    """In the order that a complementation takes them, so that neither ever waits on the other for good."""
    trades = locked(wanted)
    for member in sorted({pk for trade in trades for pk in (trade.buyer_id, trade.seller_id)}):
        db.lock(f"orders:{member}")
    books.hold()
    return trades


def _delivered(trade: Trade) -> Instruction:
    """What the trade, as it stands, has moved on the ledger."""
    settled = Delivery.objects.filter(trade=trade, state=State.SETTLED, depository__in=LOCAL_DEPOSITORIES)
    return next(iter(instructions_for(settled.exclude(route=Route.CLEARED))), None) or Instruction(
        Delivery(route=Route.SPECIAL)
    )


def netted_cash(trade: Trade) -> dict[tuple[int, str], Decimal]:
    """What the trade brings to each member's net balance, from the other member and from the exchange."""
    delivery, cash = Delivery.objects.get(trade=trade), {}
    standing = Liquidation.objects.filter(trade=trade, trade__annulled_at=None, superseded=None)
    for row in summed(standing.alias(nets=Value(delivery.is_netted)), "member_id"):
        sums = cash_of(row)
        between = sums["sold"] - sums["bought"] + sums["transfers"]
        cash[row["member_id"], str(Charge.Kind.CORRECTION)] = between
        cash[row["member_id"], str(Charge.Kind.CORRECTED_FEES)] = sums["net"] - between
    return cash


@contextmanager
def restating(trade: Trade) -> Iterator[None]:
    """Around a change to a locked trade: undo what it had moved, and move what it now says."""
    calendar, today, delivery = Rulebook().calendar, clock.today(), Delivery.objects.get(trade=trade)
    day, moved, cash = calendar.following(delivery.due), _delivered(trade), netted_cash(trade)
    unblocked = Transit(day).recall(delivery) if delivery.state == State.TRANSIT else []
    yield
    _post_anew(trade, moved, _delivered(trade))
    trade_restated.send(Trade, trade=trade)
    if again := instructions_for(Delivery.objects.filter(pk__in=unblocked, state=State.MARKED)):
        transit, valid = Transit(day), [each for each in again if not each.unknown]
        transit.admit(best_of(valid, transit.room(valid), day)[0])
    if is_closed(day):
        day, now, key = next_balance(calendar.add(calendar.following(today), -1)), netted_cash(trade), uuid.uuid4().hex
        changes = {each: now.get(each, ZERO) - cash.get(each, ZERO) for each in sorted(cash.keys() | now.keys())}
        book(
            [
                Charge(key=f"{kind}:{key}:{member}", member_id=member, day=day, kind=kind, trade=trade, amount=change)
                for (member, kind), change in changes.items()
            ]
        )
    if Netting.objects.filter(day=day, current=True).exists():
        net_day(day=day)


def _post_anew(trade: Trade, was: Instruction, now: Instruction) -> None:
    if now.unknown - was.unknown:
        raise Refusal("no-account", _("A client named has no account at the depository."), article="CU 3.6.3")
    reversal, after = [(key, -amount) for key, amount in was.legs], now.legs
    if not any(net_of(reversal + after).values()):
        return
    entries = [
        Transfer(kind, legs, trade_id=trade.pk)
        for kind, legs in ((Entry.Kind.REVERSAL, reversal), (Entry.Kind.DELIVERY, after))
    ]
    try:
        depositories.transfer(entries, clock.today())
    except Refusal:  # its amount would tell one firm of the other's holdings
        cause = _("The cash or securities that would have to move are no longer in the account.")
        raise Refusal("not-held", cause, article="CU 3.7.2", remedy=_("They must be brought back first.")) from None
