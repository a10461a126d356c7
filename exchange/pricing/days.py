"""Day counts (CU 3.3.1.2)."""

from calendar import isleap, leapdays
from datetime import date


def days_between(start: date, end: date, basis: str) -> int:
    if basis == "360":  # 30E/360
        months = 12 * (end.year - start.year) + end.month - start.month
        return 30 * months + min(end.day, 30) - min(start.day, 30)
    days = (end - start).days
    return days if basis == "365" else days - (_leap_days_through(end) - _leap_days_through(start))


def year_length(basis: str) -> int:
    return 360 if basis == "360" else 365


def _leap_days_through(day: date) -> int:
    return leapdays(1, day.year) + (isleap(day.year) and (day.month, day.day) >= (2, 29))
