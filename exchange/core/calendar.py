"""The days on which the market is open. No Django here, so that valuation can use it."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cache

import holidays

DAY = timedelta(days=1)
_SATURDAY = 5  # as `date.weekday` numbers it
YEARS = range(1900, 2200)  # a date outside them is a slip, wherever it comes from


@cache
def _national_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("CO", years=year))


@cache
def _last_business_day(year: int) -> date:
    day = date(year, 12, 31)
    while day.weekday() >= _SATURDAY or day in _national_holidays(year):
        day -= DAY
    return day


class Calendar:
    """Closed on weekends, national holidays, the year's last business day, and the exchange's own closures."""

    def __init__(self, closures: Iterable[date] = ()) -> None:
        self.closures = frozenset(closures)
        self._answers: dict[tuple[date, int], date] = {}  # a batch asks the same few questions

    def is_open(self, day: date) -> bool:
        return not (
            day.weekday() >= _SATURDAY
            or day in self.closures
            or day in _national_holidays(day.year)
            or day == _last_business_day(day.year)
        )

    def following(self, day: date) -> date:
        """The day itself if it is open, or else the next that is."""
        while not self.is_open(day):
            day += DAY
        return day

    def preceding(self, day: date) -> date:
        """The day itself if it is open, or else the last that was."""
        while not self.is_open(day):
            day -= DAY
        return day

    def add(self, day: date, open_days: int) -> date:
        """That many business days later, as in T+2, or earlier if the number is negative."""
        question = (day, open_days)
        if question not in self._answers:
            for _ in range(abs(open_days)):
                day = self.following(day + DAY) if open_days > 0 else self.preceding(day - DAY)
            self._answers[question] = day
        return self._answers[question]

    def is_month_end(self, day: date) -> bool:
        """Whether it is the month's last open day."""
        return self.is_open(day) and self.add(day, 1).month != day.month

    def rolled_into(self, day: date) -> tuple[date, date]:
        """The dates whose obligations fall due on this open day: itself, and the closed ones just before it."""
        return self.add(day, -1) + DAY, day

    def closed_weekdays(self, start: date, end: date) -> Iterator[date]:
        for offset in range((end - start).days + 1):
            day = start + offset * DAY
            if day.weekday() < _SATURDAY and not self.is_open(day):
                yield day


def last_quarter(day: date) -> tuple[str, date]:
    """The name and last day of the latest quarter that has ended. A name reads `2026-T3`."""
    months_into_quarter = (day.month - 1) % 3
    current_start = date(day.year, day.month - months_into_quarter, 1)
    end = current_start - DAY
    return f"{end.year}-T{end.month // 3}", end


def quarter_end(name: str) -> date:
    """30 September 2026, for `2026-T3`."""
    year = int(name[:4])
    quarter = int(name[-1])
    whole_years, months = divmod(3 * quarter, 12)
    next_start = date(year + whole_years, months + 1, 1)
    return next_start - DAY


def quarter_of(name: str) -> tuple[date, date]:
    """Its first and last days."""
    end = quarter_end(name)
    return date(end.year, end.month - 2, 1), end


def month_of(day: date) -> tuple[date, date]:
    """Its first and last days."""
    in_next_month = day.replace(day=28) + 4 * DAY
    return day.replace(day=1), in_next_month.replace(day=1) - DAY
