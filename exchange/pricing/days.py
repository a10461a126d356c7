"""Day counts (CU 3.3.1.2)."""

from calendar import isleap, leapdays
from datetime import date


def days_between(start: date, end: date, basis: str) -> int:
    if basis == "360":  # 30E/360
        months = 12 * (end.year - start.year) + end.month - start.month
        return 30 * months + min(end.day, 30) - min(start.day, 30)
    days = (end - start).days
    if basis == "365":  # actual
        return days
    return days - (_leap_days_through(end) - _leap_days_through(start))  # 365-B skips each 29 February


def year_length(basis: str) -> int:
    return 360 if basis == "360" else 365


def _leap_days_through(day: date) -> int:
    count = leapdays(1, day.year)
    if isleap(day.year) and (day.month, day.day) >= (2, 29):
        count += 1
    return count
