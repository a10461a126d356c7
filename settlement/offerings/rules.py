"""How public offers are awarded. Quantities are whole shares."""

from collections.abc import Hashable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from itertools import groupby
from typing import NamedTuple, TypeVar

from exchange.core.money import ZERO, pesos, rounded, share_out, share_units

K = TypeVar("K", bound=Hashable)


def in_turn(available: Decimal, asked: Sequence[Decimal]) -> list[Decimal]:
    """RES 3.2.3.26."""
    given = []
    for each in asked:
        given.append(min(each, available))
        available -= given[-1]
    return given


def pro_rata(available: Decimal, asked: Sequence[Decimal]) -> list[Decimal]:
    """RES 3.2.3.25."""
    return list(asked) if sum(asked) <= available else share_units(available, asked)


def by_head(available: Decimal, asked: Sequence[Decimal]) -> list[Decimal]:
    """An equal quota each; what some leave goes to the others, in proportion to what they lack (RES 3.2.3.24)."""
    first = [min(each, available // len(asked)) for each in asked]
    more = pro_rata(available - sum(first), [each - got for each, got in zip(asked, first, strict=True)])
    return [got + extra for got, extra in zip(first, more, strict=True)]


def among_sellers(sold: Decimal, offered: Sequence[Decimal], widest_gap: int) -> list[Decimal]:
    """Each is rounded half up; the first, who called the martillo, takes the gap if it is small (CU 3.16.2.6)."""
    parts = [rounded(each * sold / sum(offered), 0) for each in offered]
    gap = sold - sum(parts)
    if abs(gap) > widest_gap or not 0 <= parts[0] + gap <= offered[0]:
        return pro_rata(sold, offered)
    return [parts[0] + gap, *parts[1:]]


class Bid(NamedTuple):
    id: int
    bidder: Hashable
    quantity: Decimal
    minimum: Decimal


def award_lot(quantity: Decimal, rounds: Sequence[Sequence[Bid]]) -> dict[int, Decimal]:
    """By bid, from the last round back (RES 3.2.3.11.2). A bid that proration leaves below its minimum is dropped."""
    awarded, held = dict[int, Decimal](), dict[Hashable, Decimal]()
    for bids in reversed(rounds):
        left, open_ = (
            quantity - sum(awarded.values()),
            [each for each in bids if each.quantity > held.get(each.bidder, 0)],
        )
        while True:
            parts = dict(
                zip(open_, pro_rata(left, [each.quantity - held.get(each.bidder, 0) for each in open_]), strict=True)
            )
            if len(kept := [e for e, part in parts.items() if held.get(e.bidder, 0) + part >= e.minimum]) == len(open_):
                break
            open_ = kept
        for each, part in parts.items():
            awarded[each.id], held[each.bidder] = part, held.get(each.bidder, ZERO) + part
    return {pk: part for pk, part in awarded.items() if part}


def cash_first(amounts: Mapping[K, Decimal], pool: Decimal, largest: Decimal) -> dict[K, Decimal]:
    """The smallest awards are paid in cash first, and equal ones share equally (CU 3.16.1.4)."""
    cash = dict.fromkeys(amounts, ZERO)
    for amount, group in groupby(
        sorted((key for key in amounts if amounts[key] <= largest), key=amounts.__getitem__), amounts.get
    ):
        equals = list(group)
        paid = min(pool, (amount or ZERO) * len(equals))
        cash |= zip(equals, share_out(paid, [Decimal(1)] * len(equals)), strict=True)
        pool -= paid
    return cash


def in_securities(amount: Decimal, cash: Decimal, price: Decimal) -> Decimal:
    """Whole units. The fraction is paid in cash, out of the award's own cash if it has any (CU 3.16.1.5)."""
    fewer, more = (((amount - cash) / price).to_integral_value(way) for way in (ROUND_FLOOR, ROUND_CEILING))
    return more if cash and pesos(more, price) <= amount else fewer
