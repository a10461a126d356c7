"""A trade's number, value and dates. Pure: everything comes in as an argument."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Final, Literal

from django.utils.translation import gettext_lazy as _

from exchange.core.workings import Formula
from exchange.pricing.terms import Terms
from exchange.rulebook.shapes import Window

NUMBER = re.compile(r"[0-9]{8}-[0-9]{5,}")

# Where a price stands against par, as `Decimal.compare` gives it.
BELOW_PAR: Final = -1
AT_PAR: Final = 0
ABOVE_PAR: Final = 1

SHARES_VALUE = Formula("shares-value", _("{quantity:number} shares × {price:number}"), "MEC 2.2.1.14")
PAPER_VALUE = Formula("paper-value", _("Nominal {quantity:number} × {price:percent}"), "MEC 2.2.1.14")
UNITS_VALUE = Formula(
    "units-value", _("Nominal {quantity:number} × {price:percent} × {value:number} pesos for one {unit}"), "CU 3.9.7"
)
PRICE_AT = Formula(
    "price-at", _("The remaining flows ({count}) discounted at {rate:percent}, to three decimals"), "CU 3.9.7"
)
YIELD_OF = Formula(
    "yield-of", _("The rate at which the remaining flows ({count}) are worth {price:number}"), "CU 3.4.1"
)
WITH_ITS_POSITION = Formula("with-its-position", _("On the day of the position that it closes"), "CU 3.6.10")
OPEN_DAYS_LATER = Formula("open-days-later", _("T+{days} from {day:day}, in open days"))
IN_WINDOW = Formula("in-window", _("Traded between {opens} and {closes}"))
OUT_OF_HOURS = Formula("out-of-hours", _("Traded out of hours: the later of {last} and {minutes} minutes after"))


def trade_number(day: date, sequence: int) -> str:
    """Year, month, day and the day's sequence (MEC 2.2.1.13)."""
    return f"{day:%Y%m%d}-{sequence:05}"


def complementation_deadline(
    traded_at: datetime, windows: Sequence[Window], grace_minutes: int
) -> tuple[datetime, dict[str, object]]:
    """When the firms must have allocated a trade to their clients, with its working (CU 3.1.4).

    `traded_at` is in market time; a window includes both of its ends.
    """
    time_of_day = traded_at.time().replace(microsecond=0)
    for window in windows:
        if window.opens <= time_of_day <= window.closes:
            working = IN_WINDOW(opens=f"{window.opens:%H:%M}", closes=f"{window.closes:%H:%M}")
            return datetime.combine(traded_at, window.deadline, traded_at.tzinfo), working
    last_deadline = datetime.combine(traded_at, max(window.deadline for window in windows), traded_at.tzinfo)
    working = OUT_OF_HOURS(last=f"{last_deadline:%H:%M}", minutes=grace_minutes)
    return max(last_deadline, traded_at + timedelta(minutes=grace_minutes)), working


def primary_price(terms: Terms, registered: date, settlement: date, *, premium: bool) -> Literal[-1, 0, 1]:
    """Whether a primary trade's price must be below par, at par or above it (CU 3.3.2.1.f to h)."""
    if premium or terms.coupon_rate is None:
        return BELOW_PAR
    if terms.in_advance:
        return BELOW_PAR if terms.issue_date < registered else AT_PAR
    return ABOVE_PAR if terms.issue_date < settlement else AT_PAR
