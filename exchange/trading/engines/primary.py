"""The award of a primary auction (MEC 2.2.4.2.9)."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

PARTS = 10


class Reply(NamedTuple):
    id: int
    level: Decimal  # the higher, the better for whoever called the auction
    quantity: Decimal


def award(
    quantity: Decimal, reserve: Decimal, replies: Sequence[Reply], by_hand: Mapping[int, Decimal]
) -> dict[int, Decimal]:
    """As much as can be, the best first, then the largest, then the earliest, in tenths of a reply.

    What was awarded by hand stands.
    """
    awarded, left = dict(by_hand), quantity - sum(by_hand.values())
    for reply in sorted(
        (each for each in replies if each.level >= reserve), key=lambda each: (-each.level, -each.quantity)
    ):
        tenth, has = reply.quantity / PARTS, awarded.get(reply.id, Decimal(0))
        if more := min(reply.quantity - has, left // tenth * tenth):
            awarded[reply.id], left = has + more, left - more
    return awarded
