"""The days on which the market is open. No Django here, so that valuation can use it."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cache

import holidays

DAY = timedelta(days=1)
YEARS = range(1900, 2200)  # a date outside them is a slip, wherever it comes from


@cache
def _national_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("CO", years=year))


@cache
def _last_business_day(year: int) -> date:
    day = date(year, 12, 31)
    while day.weekday() >= 5 or day in _national_holidays(year):
        day -= DAY
    return day


class Calendar:
    """Closed on weekends, national holidays, the year's last business day, and the exchange's own closures."""

    def __init__(self, closures: Iterable[date] = ()) -> None:
        self.closures = frozenset(closures)
        self._later: dict[tuple[date, int], date] = {}  # a batch asks the same few questions

    def is_open(self, day: date) -> bool:
        return not (
            day.weekday() >= 5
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
        while not self.is_open(day):
            day -= DAY
        return day

    def add(self, day: date, open_days: int) -> date:
        if (asked := (day, open_days)) not in self._later:
            for _ in range(abs(open_days)):
                day = self.following(day + DAY) if open_days > 0 else self.preceding(day - DAY)
            self._later[asked] = day
        return self._later[asked]

    def is_month_end(self, day: date) -> bool:
        return self.is_open(day) and self.add(day, 1).month != day.month

    def rolled_into(self, day: date) -> tuple[date, date]:
        """The dates whose obligations fall due on this open day: itself, and the closed ones just before it."""
        return self.add(day, -1) + DAY, day

    def closed_weekdays(self, start: date, end: date) -> Iterator[date]:
        for offset in range((end - start).days + 1):
            day = start + offset * DAY
            if day.weekday() < 5 and not self.is_open(day):
                yield day


def last_quarter(day: date) -> tuple[str, date]:
    """The name and last day of the latest quarter that has ended."""
    end = date(day.year, day.month - (day.month - 1) % 3, 1) - DAY
    return f"{end.year}-T{end.month // 3}", end


def quarter_end(name: str) -> date:
    year, quarter = int(name[:4]), int(name[-1])
    return date(year + quarter // 4, quarter % 4 * 3 + 1, 1) - DAY


def quarter_of(name: str) -> tuple[date, date]:
    """Its first and last days."""
    end = quarter_end(name)
    return date(end.year, end.month - 2, 1), end


def month_of(day: date) -> tuple[date, date]:
    """Its first and last days."""
    return day.replace(day=1), (day.replace(day=28) + 4 * DAY).replace(day=1) - DAY
