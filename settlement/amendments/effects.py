"""Changing a trade at whatever stage it has reached, with all that follows, in the caller's transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from brokers.complementation.sides import locked
from exchange.core import clock, db
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.listings.models import LOCAL_DEPOSITORIES
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.amendments import balances
from settlement.amendments.balances import Standing
from settlement.amendments.signals import trade_restated
from settlement.delivery import depositories
from settlement.delivery.instructions import Instruction, best_of, instructions_for
from settlement.delivery.models import Delivery, Route, State
from settlement.delivery.transit import Transit
from settlement.fails.models import Fail
from settlement.fails.services import accrue_interest, charge_interest
from settlement.ledger.journal import Transfer, net_of
from settlement.ledger.models import Entry
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation
from settlement.netting.models import Netting
from settlement.netting.services import net_day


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
    """What the trade brings to each member's net balance, by member and by the kind of charge that would correct it."""
    standing = Liquidation.objects.filter(trade=trade, trade__annulled_at=None, superseded=None)
    return {(part.member_id, str(part.kind)): amount for part, amount in balances.netted_cash(standing).items()}


@contextmanager
def restating(trade: Trade) -> Iterator[None]:
    """Around a change to a locked trade: undo what it had moved, and move what it now says.

    Say that A bought a nominal of 100,000,000 of a tax-exempt bond from B at par, through the net balance, and that the
    block inside corrects it to 105,000,000. What follows depends on how far the trade had got:

    - Not yet sent: nothing has moved, so only its day's nets change.
    - In transit: B's 100,000,000 are unblocked before the change, and 105,000,000 are blocked after it if B has them.
    - Settled: the ledger gains a reversal of 100,000,000 and a delivery of 105,000,000. No entry is edited.
    - Past its day's payment deadline: as above, but that day's nets stand. So the first balance that can take it
      charges A $5,000,000 and credits it to B, and charges each the fee on it: 5 × $12 and 19% of VAT, or $71.40.
    """
    delivery = Delivery.objects.get(trade=trade)
    standing = Standing(delivery)
    delivered_before = _delivered(trade)
    unblocked = []
    if delivery.state == State.TRANSIT:
        unblocked = Transit(standing.day).recall(delivery)

    yield  # the caller changes the trade

    _post_anew(trade, delivered_before, _delivered(trade))
    balance_day = standing.follow(trade)
    _restate_interest(trade)
    trade_restated.send(Trade, trade=trade, balance_day=balance_day)
    _block_again(unblocked, standing.day)
    for netting in Netting.objects.filter(day__in=(standing.day, balance_day), current=True, final=False):
        net_day(day=netting.day)


def _block_again(delivery_ids: list[int], day: date) -> None:
    """Put back in transit those that still fit. The rest stay marked, for the next cycle."""
    instructions = instructions_for(Delivery.objects.filter(pk__in=delivery_ids, state=State.MARKED))
    if not instructions:
        return
    transit = Transit(day)
    valid = [instruction for instruction in instructions if not instruction.unknown]
    fitting, _choice = best_of(valid, transit.room(valid), day)
    transit.admit(fitting)


def _restate_interest(trade: Trade) -> None:
    """An extended trade's late interest is on its gross as it now stands. An annulled trade bears none."""
    delivery = Delivery.objects.get(trade=trade)
    for fail in delivery.fails.filter(outcome=Fail.Outcome.EXTENDED):
        if trade.annulled_at:
            fail.interest = ZERO
            fail.workings.pop("interest", None)
        elif fail.extended_to:
            accrue_interest(fail, fail.extended_to, Rulebook())
        fail.save()
    if delivery.settled_on:
        charge_interest(deliveries=[delivery], day=clock.today())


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
