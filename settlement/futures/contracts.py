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


class Maturity(NamedTuple):
    underlying: str
    code: str
    day: date
    basic: Decimal  # percent


def open_maturities(day: date, book: Rulebook) -> list[Maturity]:
    """One that is both weekly and monthly has the weekly guarantee. It is open to the end of its own day."""
    first = day + timedelta(days=(book.value(dated.WEEKDAY, day) - day.isoweekday()) % 7 - 7)
    weeks = [first + timedelta(weeks=n) for n in range(52)]
    coded = [(f"{MONTHS[each.month - 1]}{(each.day + 6) // 7}", book.calendar.following(each)) for each in weeks]
    coded = [(code, on) for code, on in coded if on >= day]
    week = str(book.value(dated.MONTHLY_WEEK, day))
    monthly = [each for each in coded if each[0].endswith(week)][: book.value(dated.MONTHLY, day)]
    basic = dict.fromkeys(monthly, book.value(dated.MONTHLY_BASIC, day))
    for place, each in enumerate(coded[: book.value(dated.WEEKLY, day)], start=1):
        basic[each] = step_for(book.value(dated.WEEKLY_BASIC, day), Decimal(place))
    of_trm = sorted((Maturity("TRM", *each, percent) for each, percent in basic.items()), key=lambda each: each.day)
    return of_trm + [Maturity("DTF", *each, book.value(dated.DTF_BASIC, day)) for each in monthly]


def value_of(underlying: str, size: Decimal, price: Decimal) -> Decimal:
    """Of one contract. A DTF-90 is quoted as a rate, and is worth its nominal discounted over ninety days (assumed)."""
    return pesos(size, price if underlying == "TRM" else (1 + price * PERCENT) ** (Decimal(-DTF_DAYS) / 365))
