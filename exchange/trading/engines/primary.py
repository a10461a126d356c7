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
    """Allocate as much as can be, in tenths of a reply: the best first, then the largest, then the earliest.

    What was awarded by hand stands. Returns the quantity by reply's id.
    """
    awarded = dict(by_hand)
    left = quantity - sum(by_hand.values())
    acceptable = [reply for reply in replies if reply.level >= reserve]
    acceptable.sort(key=lambda reply: (-reply.level, -reply.quantity))
    for reply in acceptable:
        tenth = reply.quantity / PARTS
        already = awarded.get(reply.id, Decimal(0))
        whole_tenths_left = left // tenth * tenth
        if more := min(reply.quantity - already, whole_tenths_left):
            awarded[reply.id] = already + more
            left -= more
    return awarded
