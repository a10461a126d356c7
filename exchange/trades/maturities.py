"""The fixed dates of standard term trades (CU 3.9.4)."""

from datetime import date, timedelta

from exchange.rulebook.book import Rulebook
from exchange.trades import dated


def open_maturities(book: Rulebook, day: date) -> list[date]:
    """One a week, moved to the next open day, from the end of spot settlement to the longest term."""
    after = book.open_days_after(day, dated.LONGEST_SPOT)
    last = day + timedelta(days=book.value(dated.LONGEST_TERM, day))
    first = day + timedelta(days=(book.value(dated.MATURITY_DAY, day) - day.isoweekday()) % 7)
    weekly = {book.calendar.following(first + timedelta(weeks=n)) for n in range((last - first).days // 7 + 1)}
    return sorted(each for each in weekly if after < each <= last)
