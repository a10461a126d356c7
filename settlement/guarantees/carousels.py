"""Dividing a side's collateral between a carousel's term purchase and its legs (CU 3.17.6).

Both are guaranteed under the purchase's side, but the purchase's seller is a stranger to the legs.
"""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from brokers.clients.models import split_label
from exchange.core.money import ZERO
from exchange.core.workings import Formula
from settlement.guarantees.models import Cover, Leg, Pledge

DIVIDED = Formula(
    "divided", _("{for_legs:money} answer only for the legs, and {for_purchase:money} for the purchase"), "CU 3.17.6"
)


class Owed(NamedTuple):
    basic: Decimal
    variation: Decimal

    @property
    def total(self) -> Decimal:
        return self.basic + self.variation


def is_a_legs_party(pledge: Pledge, legs: Iterable[Leg]) -> bool:
    """Whether its owner buys or sells in a leg, and has no part in the purchase."""
    owner = pledge.owner
    if owner is None or pledge.side is None:
        return False
    numbers = set()
    for leg in legs:
        for label in (leg.seller, leg.buyer):
            _document_type, number = split_label(label)
            numbers.add(number)
    return owner.document_number in numbers and not pledge.side.fractions.filter(current=True, client=owner).exists()


def share_of_legs(*, posted: Decimal, by_their_parties: Decimal, purchase: Owed, legs: Owed) -> Decimal:
    """What the legs' own parties pledged is the legs', up to all that they owe. The rest covers, in order, the
    purchase's basic, the legs' basic, the purchase's variation and the legs' variation. Any excess is the purchase's.

    With basics of 3,600,000 and 3,200,000, and 6,800,000 posted, the legs have 3,200,000 however the purchase fares.
    """
    of_their_parties = min(by_their_parties, legs.total)
    after_the_purchases_basic = min(posted - purchase.basic, legs.basic)
    after_all_of_the_purchase = min(posted - purchase.total, legs.total)
    return max(of_their_parties, after_the_purchases_basic, after_all_of_the_purchase, ZERO)


def set_aside_for_legs(cover: Cover) -> Decimal:
    return Decimal(cover.workings.get("divided", {}).get("for_legs", 0))


def only_legs_are_short(cover: Cover) -> bool:
    """Then a missed call gives the purchase's seller no say."""
    return "divided" in cover.workings and not cover.workings["divided"]["purchase_is_short"]
