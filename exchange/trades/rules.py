"""A trade's number, value and dates. Pure: everything comes in as an argument."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta

from django.utils.translation import gettext_lazy as _

from exchange.core.workings import Formula
from exchange.rulebook.shapes import Window

NUMBER = re.compile(r"[0-9]{8}-[0-9]{5,}")

SHARES_VALUE = Formula("shares-value", _("{quantity:number} shares × {price:number}"), "MEC 2.2.1.14")
OPEN_DAYS_LATER = Formula("open-days-later", _("{day:day} + {days} open days"))
IN_WINDOW = Formula("in-window", _("Traded between {opens} and {closes}"))
OUT_OF_HOURS = Formula("out-of-hours", _("Traded out of hours: the later of {last} and {minutes} minutes after"))


def trade_number(day: date, sequence: int) -> str:
    """Year, month, day and the day's sequence (MEC 2.2.1.13)."""
    return f"{day:%Y%m%d}-{sequence:05}"


def complementation_deadline(
    traded_at: datetime, windows: Sequence[Window], grace_minutes: int
) -> tuple[datetime, dict[str, object]]:
    """CU 3.1.4. `traded_at` is in market time; a window includes both of its ends."""
    second = traded_at.time().replace(microsecond=0)
    for window in windows:
        if window.opens <= second <= window.closes:
            working = IN_WINDOW(opens=f"{window.opens:%H:%M}", closes=f"{window.closes:%H:%M}")
            return datetime.combine(traded_at, window.deadline, traded_at.tzinfo), working
    last = datetime.combine(traded_at, max(window.deadline for window in windows), traded_at.tzinfo)
    working = OUT_OF_HOURS(last=f"{last:%H:%M}", minutes=grace_minutes)
    return max(last, traded_at + timedelta(minutes=grace_minutes)), working
