"""The contracts: their maturities, codes and values (CU 3.13.3, 3.13.9)."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from exchange.core.money import PERCENT, pesos
from exchange.rulebook.book import Rulebook
from exchange.rulebook.shapes import step_for
from settlement.futures import dated

MONTHS = ("EN", "FE", "MZ", "AB", "MY", "JN", "JL", "AG", "SE", "OC", "NO", "DI")
DTF_DAYS = 90


class Contract(NamedTuple):
    """Futures with the same underlying and maturity are the same contract, with one closing price."""

    underlying: str
    maturity: date


class Maturity(NamedTuple):
    """A contract that is open for trading."""

    underlying: str
    code: str
    day: date
    basic: Decimal  # its basic guarantee, or initial margin, in percent


class _Week(NamedTuple):
    code: str  # as in AG3, for the third maturity of August
    day: date


def open_maturities(day: date, book: Rulebook) -> list[Maturity]:
    """Those of the TRM, and then those of the DTF. A maturity is open to the end of its own day.

    One that is both weekly and monthly has the weekly guarantee.
    """
    weeks = _coming_weeks(day, book)
    monthly_week = str(book.value(dated.MONTHLY_WEEK, day))
    one_a_month = [week for week in weeks if week.code.endswith(monthly_week)]
    monthly = one_a_month[: book.value(dated.MONTHLY, day)]
    trm_basics = dict.fromkeys(monthly, book.value(dated.MONTHLY_BASIC, day))
    weekly = weeks[: book.value(dated.WEEKLY, day)]
    for place, week in enumerate(weekly, start=1):
        trm_basics[week] = step_for(book.value(dated.WEEKLY_BASIC, day), Decimal(place))
    of_trm = [Maturity("TRM", week.code, week.day, basic) for week, basic in trm_basics.items()]
    of_trm.sort(key=lambda maturity: maturity.day)
    of_dtf = [Maturity("DTF", week.code, week.day, book.value(dated.DTF_BASIC, day)) for week in monthly]
    return of_trm + of_dtf


def _coming_weeks(day: date, rulebook: Rulebook) -> list[_Week]:
    """A year of weekly maturities, without those that have passed."""
    days_to_next = (rulebook.value(dated.WEEKDAY, day) - day.isoweekday()) % 7
    first = day + timedelta(days=days_to_next - 7)  # a holiday may have put off last week's until now
    weeks = []
    for number in range(52):
        scheduled = first + timedelta(weeks=number)
        week_of_month = (scheduled.day + 6) // 7
        matures_on = rulebook.calendar.following(scheduled)
        if matures_on >= day:
            weeks.append(_Week(f"{MONTHS[scheduled.month - 1]}{week_of_month}", matures_on))
    return weeks


def value_of(underlying: str, size: Decimal, price: Decimal) -> Decimal:
    """One contract's value in pesos.

    A DTF-90 is quoted as a rate, and is worth its nominal discounted over ninety days (assumed).
    """
    if underlying == "TRM":
        return pesos(size, price)
    discount_factor = (1 + price * PERCENT) ** (Decimal(-DTF_DAYS) / 365)
    return pesos(size, discount_factor)
