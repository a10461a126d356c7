"""Changing a trade at whatever stage it has reached, with all that follows, in the caller's transaction."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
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
from settlement.netting.bookings import book as book_charges
from settlement.netting.bookings import is_closed, next_balance
from settlement.netting.models import Charge, Netting
from settlement.netting.services import cash_of, net_day, summed


def lock(trade_id: int) -> Trade:
    (trade,) = lock_all(Trade.objects.filter(pk=trade_id))
    return trade


def lock_all(wanted: QuerySet[Trade]) -> list[Trade]:
    """Lock the trades, their firms' orders, and the books. Complementation keeps this order, so none deadlocks."""
    trades = locked(wanted)
    member_ids = {trade.buyer_id for trade in trades} | {trade.seller_id for trade in trades}
    for member_id in sorted(member_ids):
        db.lock(f"orders:{member_id}")
    books.hold()
    return trades


def _delivered(trade: Trade) -> Instruction:
    """What the trade, as it stands, has moved on the ledger."""
    settled = Delivery.objects.filter(trade=trade, state=State.SETTLED, depository__in=LOCAL_DEPOSITORIES)
    if instructions := instructions_for(settled.exclude(route=Route.CLEARED)):
        return instructions[0]
    return Instruction(Delivery(route=Route.SPECIAL))  # one with no legs: nothing has moved


def netted_cash(trade: Trade) -> dict[tuple[int, str], Decimal]:
    """What the trade brings to each member's net balance, by member and by the kind of charge that would correct it.

    One figure is from the other member, and one from the exchange.
    """
    delivery = Delivery.objects.get(trade=trade)
    cash = {}
    standing = Liquidation.objects.filter(trade=trade, trade__annulled_at=None, superseded=None)
    for row in summed(standing.alias(nets=Value(delivery.is_netted)), "member_id"):
        sums = cash_of(row)
        from_counterparty = sums["sold"] - sums["bought"] + sums["transfers"]
        cash[row["member_id"], str(Charge.Kind.CORRECTION)] = from_counterparty
        cash[row["member_id"], str(Charge.Kind.CORRECTED_FEES)] = sums["net"] - from_counterparty
    return cash


@contextmanager
def restating(trade: Trade) -> Iterator[None]:
    """Around a change to a locked trade: undo what it had moved, and move what it now says.

    Say that A bought a nominal of 100,000,000 of a tax-exempt bond from B at par, through the net balance, and that the
    block inside corrects it to 105,000,000. What follows depends on how far the trade had got:

    - Not yet sent: nothing has moved, so only its day's nets change.
    - In transit: B's 100,000,000 are unblocked before the change, and 105,000,000 are blocked after it if B has them.
    - Settled: the ledger gains a reversal of 100,000,000 and a delivery of 105,000,000. No entry is edited.
    - Settled, and its day closed: as above, but that day's nets are final. So the first balance that is still open
      charges A $5,000,000 and credits it to B, and charges each the fee on it: 5 × $12 and 19% of VAT, or $71.40.
    """
    calendar = Rulebook().calendar
    today = clock.today()
    delivery = Delivery.objects.get(trade=trade)
    settlement_day = calendar.following(delivery.due)
    delivered_before = _delivered(trade)
    cash_before = netted_cash(trade)
    unblocked = []
    if delivery.state == State.TRANSIT:
        unblocked = Transit(settlement_day).recall(delivery)

    yield  # the caller changes the trade

    _post_anew(trade, delivered_before, _delivered(trade))
    trade_restated.send(Trade, trade=trade)
    _block_again(unblocked, settlement_day)
    balance_day = settlement_day
    if is_closed(settlement_day):
        previous_open_day = calendar.add(calendar.following(today), -1)
        balance_day = next_balance(previous_open_day)  # today's, if it is still open
        _charge_cash_changes(trade, cash_before, balance_day)
    if Netting.objects.filter(day=balance_day, current=True).exists():
        net_day(day=balance_day)


def _block_again(delivery_ids: list[int], day: date) -> None:
    """Put back in transit those that still fit. The rest stay marked, for the next cycle."""
    instructions = instructions_for(Delivery.objects.filter(pk__in=delivery_ids, state=State.MARKED))
    if not instructions:
        return
    transit = Transit(day)
    valid = [instruction for instruction in instructions if not instruction.unknown]
    fitting, _choice = best_of(valid, transit.room(valid), day)
    transit.admit(fitting)


def _charge_cash_changes(trade: Trade, before: dict[tuple[int, str], Decimal], day: date) -> None:
    after = netted_cash(trade)
    amendment_id = uuid.uuid4().hex  # a trade may be amended more than once
    charges = []
    for member_id, kind in sorted(before.keys() | after.keys()):
        change = after.get((member_id, kind), ZERO) - before.get((member_id, kind), ZERO)
        key = f"{kind}:{amendment_id}:{member_id}"
        charges.append(Charge(key=key, member_id=member_id, day=day, kind=kind, trade=trade, amount=change))
    book_charges(charges)


def _post_anew(trade: Trade, was: Instruction, now: Instruction) -> None:
    """Reverse the old delivery and post the new one, unless together they would change no account."""
    if now.unknown - was.unknown:
        raise Refusal("no-account", _("A client named has no account at the depository."), article="CU 3.6.3")
    reversal = [(account, -amount) for account, amount in was.legs]
    if not any(net_of(reversal + now.legs).values()):
        return
    entries = [
        Transfer(Entry.Kind.REVERSAL, reversal, trade_id=trade.pk),
        Transfer(Entry.Kind.DELIVERY, now.legs, trade_id=trade.pk),
    ]
    try:
        depositories.transfer(entries, clock.today())
    except Refusal:  # its amount would tell one firm of the other's holdings
        cause = _("The cash or securities that would have to move are no longer in the account.")
        raise Refusal("not-held", cause, article="CU 3.7.2", remedy=_("They must be brought back first.")) from None
