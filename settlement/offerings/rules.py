"""How public offers are allotted. Quantities are whole shares."""

from collections.abc import Hashable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from itertools import groupby
from typing import NamedTuple, TypeVar

from exchange.core.money import ZERO, pesos, rounded, share_out, share_units

K = TypeVar("K", bound=Hashable)


def in_turn(available: Decimal, asked: Sequence[Decimal]) -> list[Decimal]:
    """First come, first served (RES 3.2.3.26)."""
    parts = []
    for wanted in asked:
        part = min(wanted, available)
        parts.append(part)
        available -= part
    return parts


def pro_rata(available: Decimal, asked: Sequence[Decimal]) -> list[Decimal]:
    """In proportion to what was asked, if there is not enough for all (RES 3.2.3.25)."""
    return list(asked) if sum(asked) <= available else share_units(available, asked)


def by_head(available: Decimal, asked: Sequence[Decimal]) -> list[Decimal]:
    """An equal quota for all; what some leave goes to the others, in proportion to what they lack (RES 3.2.3.24)."""
    quotas = [min(wanted, available // len(asked)) for wanted in asked]
    lacking = [wanted - quota for wanted, quota in zip(asked, quotas, strict=True)]
    extras = pro_rata(available - sum(quotas), lacking)
    return [quota + extra for quota, extra in zip(quotas, extras, strict=True)]


def among_sellers(sold: Decimal, offered: Sequence[Decimal], widest_gap: int) -> list[Decimal]:
    """Share what was sold among the sellers in proportion, rounding half up (CU 3.16.2.6).

    The first seller, who called the martillo, takes the rounding gap if it is small.
    """
    parts = [rounded(shares * sold / sum(offered), 0) for shares in offered]
    gap = sold - sum(parts)
    parts[0] += gap
    if abs(gap) > widest_gap or not 0 <= parts[0] <= offered[0]:
        return pro_rata(sold, offered)
    return parts


class Bid(NamedTuple):
    id: int
    bidder: Hashable
    quantity: Decimal
    minimum: Decimal


def award_lot(quantity: Decimal, rounds: Sequence[Sequence[Bid]]) -> dict[int, Decimal]:
    """The shares that each bid wins, by its id, working from the last round back (RES 3.2.3.11.2)."""
    awarded: dict[int, Decimal] = {}
    won_by_bidder: dict[Hashable, Decimal] = {}
    for bids in reversed(rounds):
        left = quantity - sum(awarded.values())
        for bid, part in _award_round(left, bids, won_by_bidder).items():
            awarded[bid.id] = part
            won_by_bidder[bid.bidder] = won_by_bidder.get(bid.bidder, ZERO) + part
    return {bid_id: part for bid_id, part in awarded.items() if part}


def _award_round(left: Decimal, bids: Sequence[Bid], won_by_bidder: Mapping[Hashable, Decimal]) -> dict[Bid, Decimal]:
    """Prorate what is left over what the bidders still lack. A bid that this leaves below its minimum is dropped."""
    already_won = {bid: won_by_bidder.get(bid.bidder, 0) for bid in bids}
    competing = [bid for bid in bids if bid.quantity > already_won[bid]]
    while True:
        lacking = [bid.quantity - already_won[bid] for bid in competing]
        parts = dict(zip(competing, pro_rata(left, lacking), strict=True))
        reaching_minimum = [bid for bid, part in parts.items() if already_won[bid] + part >= bid.minimum]
        if len(reaching_minimum) == len(competing):
            return parts
        competing = reaching_minimum


def cash_first(amounts: Mapping[K, Decimal], pool: Decimal, largest: Decimal) -> dict[K, Decimal]:
    """The cash for each owner's award. The smallest are paid first, and equal ones share equally (CU 3.16.1.4)."""
    cash = dict.fromkeys(amounts, ZERO)
    small = [owner for owner, amount in amounts.items() if amount <= largest]
    small.sort(key=lambda owner: amounts[owner])
    for amount, group in groupby(small, key=lambda owner: amounts[owner]):
        owners = list(group)
        paid = min(pool, amount * len(owners))
        equal_weights = [Decimal(1)] * len(owners)
        cash.update(zip(owners, share_out(paid, equal_weights), strict=True))
        pool -= paid
    return cash


def in_securities(amount: Decimal, cash: Decimal, price: Decimal) -> Decimal:
    """Whole units. The fraction is paid in cash, out of the award's own cash if it has any (CU 3.16.1.5)."""
    units = (amount - cash) / price
    fewer = units.to_integral_value(ROUND_FLOOR)
    more = units.to_integral_value(ROUND_CEILING)
    return more if cash and pesos(more, price) <= amount else fewer
