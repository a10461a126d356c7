"""The fixed dates of standard term trades (CU 3.9.4)."""

from datetime import date, timedelta

from exchange.rulebook.book import Rulebook
from exchange.trades import dated


def open_maturities(book: Rulebook, day: date) -> list[date]:
    """One a week, moved to the next open day, from the end of spot settlement to the longest term."""
    last_spot_day = book.open_days_after(day, dated.LONGEST_SPOT)
    last_day = day + timedelta(days=book.value(dated.LONGEST_TERM, day))
    days_to_first = (book.value(dated.MATURITY_DAY, day) - day.isoweekday()) % 7
    weekly_day = day + timedelta(days=days_to_first)
    maturities = set()
    while weekly_day <= last_day:
        maturities.add(book.calendar.following(weekly_day))
        weekly_day += timedelta(weeks=1)
    return sorted(maturity for maturity in maturities if last_spot_day < maturity <= last_day)
