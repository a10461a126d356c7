"""Delivering a term sale out of the very securities that its seller pledged for it (MEC 2.5.2.3.7).

They never become available, where another sale could take them: the trade's own instruction draws on the pledge. If
the trade fails, is unwound or is amended, they are still pledged.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Q

from exchange.core import db
from exchange.listings.models import LOCAL_DEPOSITORIES
from exchange.trades.models import Direction, Trade
from settlement.delivery.instructions import Instruction
from settlement.delivery.models import UNDELIVERED, Delivery, State
from settlement.guarantees.models import Pledge
from settlement.guarantees.releases import pledge_the_rest
from settlement.ledger.journal import Leg, Transfer, move, net_of, post
from settlement.ledger.models import AccountKey, Entry, Pocket, Posting

# The pledges whose securities are blocked for their delivery, or with an outside depository.
ON_THE_WAY = Q(delivered=True, side__trade__delivery__state__in=(State.TRANSIT, State.SENT))

_Holding = tuple[int, AccountKey]  # a trade's id, and the available account of one of its sellers


def free_for_delivery(day: date) -> None:
    """Let each of the day's term sales draw on its pledges in kind.

    The choice is stored, so that a pledge made while the trade is in transit does not change its instruction.
    """
    ready = Delivery.objects.filter(
        Delivery.due_on(day), state__in=UNDELIVERED, trade__kind=Trade.Kind.TERM, depository__in=LOCAL_DEPOSITORIES
    )
    in_kind = Pledge.objects.filter(
        side__trade__delivery__in=ready, side__direction=Direction.SELL, security=F("side__trade__security")
    )
    in_kind.filter(released_on=None, signed=True, delivered=False).update(delivered=True)


def draw_on_pledges(*, instructions: Sequence[Instruction], **_signal: Any) -> None:
    """Take each seller's securities from its pledge first, and only the rest from what it has available."""
    by_trade = {instruction.delivery.trade_id: instruction for instruction in instructions}
    deliveries = [instruction.delivery for instruction in instructions]
    term_trade_ids = [delivery.trade_id for delivery in deliveries if delivery.trade.kind == Trade.Kind.TERM]
    for (trade_id, account), pledges in _to_deliver(term_trade_ids).items():
        instruction = by_trade[trade_id]
        pledged = sum((pledge.quantity for pledge in pledges), Decimal(0))
        instruction.securities = _drawing_on(instruction.securities, account, pledged)


def _drawing_on(legs: Sequence[Leg], account: AccountKey, pledged: Decimal) -> list[Leg]:
    """The same legs, with up to `pledged` of what leaves the account leaving its pledged pocket instead."""
    left = min(pledged, -net_of(legs)[account])
    redrawn = []
    for holder, change in legs:
        drawn = min(left, -change) if holder == account else Decimal(0)
        if drawn <= 0:
            redrawn.append((holder, change))
            continue
        left -= drawn
        redrawn.append((account.of(Pocket.PLEDGED), -drawn))
        if change + drawn:
            redrawn.append((account, change + drawn))
    return redrawn


def end_delivered_pledges(*, deliveries: Sequence[Delivery], day: date, **_signal: Any) -> None:
    """End the pledges that these settled trades drew on. What was not drawn stays pledged, until it is given back."""
    trade_ids = [delivery.trade_id for delivery in deliveries]
    pledged = _to_deliver(trade_ids)
    if not pledged:
        return
    drawn = _drawn(trade_id for trade_id, _account in pledged)
    transfers = []
    for (trade_id, account), pledges in pledged.items():
        left = drawn[trade_id, account]
        for pledge in pledges:
            quantity = min(left, pledge.quantity)
            left -= quantity
            Pledge.objects.filter(pk=pledge.pk).update(released_on=day if quantity else None, delivered=quantity > 0)
            if quantity:
                transfers += _as_released_and_sold(pledge, quantity, trade_id)
                pledge_the_rest(pledge, quantity)
    post(transfers, day=day)


def _to_deliver(trade_ids: Sequence[int]) -> dict[_Holding, list[Pledge]]:
    by_holding: dict[_Holding, list[Pledge]] = defaultdict(list)
    if trade_ids:
        standing = Pledge.objects.filter(delivered=True, released_on=None, side__trade__in=db.among(trade_ids))
        for pledge in standing.select_related("security").annotate(trade_id=F("side__trade")):
            by_holding[pledge.trade_id, pledge.account].append(pledge)
    return by_holding


def _drawn(trade_ids: Iterable[int]) -> dict[_Holding, Decimal]:
    """What the ledger says that each trade took out of pledges."""
    postings = Posting.objects.filter(entry__trade__in=db.among(trade_ids), account__pocket=Pocket.PLEDGED)
    account_columns = [f"account__{name}" for name in AccountKey._fields]
    drawn: dict[_Holding, Decimal] = defaultdict(Decimal)
    for trade_id, amount, *account in postings.values_list("entry__trade", "amount", *account_columns):
        drawn[trade_id, AccountKey(*account).of(Pocket.AVAILABLE)] -= amount
    return drawn


def _as_released_and_sold(pledge: Pledge, quantity: Decimal, trade_id: int) -> list[Transfer]:
    """Two entries that cancel out, and leave the trade's own postings like those of any other sale.

    So a later correction or annulment gives the securities back as available, and not into a pledge that has ended.
    """
    available = pledge.account
    pledged = available.of(Pocket.PLEDGED)
    memo = str(pledge.side)
    return [
        Transfer(Entry.Kind.UNPLEDGE, move(pledged, available, quantity), f"in-kind:{pledge.pk}", memo=memo),
        Transfer(Entry.Kind.DELIVERY, move(available, pledged, quantity), f"in-kind-sold:{pledge.pk}", trade_id),
    ]
