"""Late changes: what a trade's change would have brought to a day's balance, had it come before the payment deadline.

A balance is the sum of its trades as they now stand. So a late change is offset there by a line of its own, and charged
in a later balance. If a correction at 17:45 raises a purchase by $5,000,000, and its fee by $71.40, the buyer has:

                                              that day      the next
    the correction, among its trades     −5,000,071.40
    late change                          +5,000,071.40
    correction                                         −5,000,000.00
    corrected fees and taxes                                  −71.40

These functions give unsaved charges, for `bookings` to book.
"""

import uuid
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet, Sum

from settlement.netting.models import Charge

KEY_PREFIX = "late:"


class Part(NamedTuple):
    """One member's cash from one trade, under the kind of charge that would correct it."""

    trade_id: int
    member_id: int
    kind: str

    def charge(self, amount: Decimal, day: date, key_prefix: str = "") -> Charge:
        key = f"{key_prefix}{self.kind}:{uuid.uuid4().hex}"  # a trade may be amended more than once
        return Charge(key=key, day=day, amount=amount, **self._asdict())


def _prefix(day: date) -> str:
    return f"{KEY_PREFIX}{day}:"


def deferring(changes: Mapping[Part, Decimal], *, day: date, to: date) -> list[Charge]:
    """The charges that take these changes out of one day's balance, and into a later one."""
    charges = []
    offsets = defaultdict[Part, Decimal](Decimal)
    for part, change in sorted(changes.items()):
        charges.append(part.charge(change, to, _prefix(day)))
        offsets[part._replace(kind=Charge.Kind.LATE_CHANGE)] -= change
    for part, offset in offsets.items():
        charges.append(part.charge(offset, day, _prefix(day)))
    return charges


def deferred(charges: QuerySet[Charge], day: date) -> dict[Part, Decimal]:
    """What those among the charges have taken out of the day's balance."""
    moved_on = charges.filter(key__startswith=_prefix(day)).exclude(kind=Charge.Kind.LATE_CHANGE)
    totals = moved_on.order_by().values_list("trade", "member", "kind").annotate(Sum("amount"))
    return {Part(trade_id, member_id, kind): amount for trade_id, member_id, kind, amount in totals}
