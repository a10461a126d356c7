"""The ways of writing a number or a date. Each function gives every reading that a text allows."""

import re
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import NamedTuple

from exchange.core.calendar import YEARS
from exchange.core.identifiers import folded

# The styles: which decimal mark a number has, and which order a date.
POINT = "point"
COMMA = "comma"
DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"


def _number_pattern(*, decimal_mark: str, thousands_mark: str) -> re.Pattern[str]:
    ungrouped = r"\d+"
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands_mark}'’´ ]\d{{3}})+"
    omitted = rf"(?=[{decimal_mark}]\d)"  # as in .5
    return re.compile(rf"(?P<whole>{ungrouped}|{grouped}|{omitted})(?:[{decimal_mark}](?P<decimals>\d+))?", re.ASCII)


_DECORATION = re.compile(r"(?:COP|COL|US)?\s*\$|COP|USD|%")
_NUMBERS = {
    POINT: _number_pattern(decimal_mark=".", thousands_mark=","),
    COMMA: _number_pattern(decimal_mark=",", thousands_mark="."),
}


def number_readings(text: str) -> dict[str, Decimal]:
    """`1,5` has one reading, `1.234` two that differ, and `12` two that agree."""
    if len(text) > 60:
        return {}
    if text.isascii() and text.isdigit():
        number = Decimal(text)
        return {POINT: number, COMMA: number}
    undecorated = _DECORATION.sub("", text).replace("−", "-")
    sign, unsigned = _split_sign(" ".join(undecorated.split()))
    readings = {}
    for style, pattern in _NUMBERS.items():
        if match := pattern.fullmatch(unsigned.strip()):
            digits = re.sub("[^0-9]", "", match["whole"]) or "0"
            if match["decimals"]:
                digits = f"{digits}.{match['decimals']}"
            readings[style] = Decimal(sign + digits)
    return readings


def _split_sign(text: str) -> tuple[str, str]:
    if text.startswith("(") and text.endswith(")"):  # an accountant's negative
        return "-", text[1:-1]
    if text.startswith(("-", "+")):
        return text[0], text[1:]
    return "", text


class _DateParts(NamedTuple):
    """A date as it was written, which may not exist."""

    year: int
    month: int
    day: int


_MONTH_NAMES = {
    1: ("enero", "january"),
    2: ("febrero", "february"),
    3: ("marzo", "march"),
    4: ("abril", "april"),
    5: ("mayo", "may"),
    6: ("junio", "june"),
    7: ("julio", "july"),
    8: ("agosto", "august"),
    9: ("septiembre", "setiembre", "september"),
    10: ("octubre", "october"),
    11: ("noviembre", "november"),
    12: ("diciembre", "december"),
}


def _month_spellings() -> dict[str, int]:
    """Each month's number, by its name in full or cut to three or four letters."""
    months = {}
    for number, names in _MONTH_NAMES.items():
        for name in names:
            for spelling in (name, name[:3], name[:4]):
                months[spelling] = number
    return months


_MONTHS = _month_spellings()
_FILLER = re.compile(
    r"^(?:lunes|martes|miercoles|jueves|viernes|sabado|domingo|(?:mon|tues|wednes|thurs|fri|satur|sun)day)\b"
    r"|\bdel?\b|(?<=\d)(?:st|nd|rd|th)\b"
)
_ISO_MOMENT = re.compile(r"20\d\d-\d\d-\d\d[ T]\d\d:\d\d:\d\d(-05:00)?", re.ASCII)
_TIME = re.compile(
    r"[t\s,]+(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<part>\d{1,9}))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s*m\.?|m\.)?\s*(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)


def date_readings(text: str) -> dict[str, datetime]:
    """`13/07/2026` has one reading, `9/07/2026` two that differ, and `2026-07-09` two that agree."""
    if len(text) > 80:
        return {}
    if _ISO_MOMENT.fullmatch(text):
        with suppress(ValueError):
            return dict.fromkeys((DAY_FIRST, MONTH_FIRST), datetime.fromisoformat(text))
    text = " ".join(folded(text).split())
    time_of_day = time()
    if match := _TIME.search(text):
        text = text[: match.start()]
        try:
            time_of_day = _time(match)
        except ValueError:
            return {}
    readings = {}
    for style, (year, month, day) in _dates(text).items():
        with suppress(ValueError, OverflowError):
            if year in YEARS:
                readings[style] = datetime.combine(datetime(year, month, day, tzinfo=UTC), time_of_day)
    return readings


def has_time(text: str) -> bool:
    return ":" in text


def _time(match: re.Match[str]) -> time:
    hour = int(match["hour"])
    if match["half"]:  # a.m. or p.m.
        if hour > 12:
            raise ValueError(match[0])
        hour %= 12
        if match["half"] == "p":
            hour += 12
    zone = _zone(match["zone"]) if match["zone"] else None
    fraction = match["part"] or ""
    microseconds = int(fraction.ljust(6, "0")[:6])
    return time(hour, int(match["minute"]), int(match["second"] or 0), microseconds, zone)


def _zone(text: str) -> timezone:
    """From `z`, `utc`, `-05` or `-05:00`."""
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return timezone(-offset if text.startswith("-") else offset)


def _dates(text: str) -> dict[str, _DateParts]:
    """Year, month and day under each order."""
    if not re.fullmatch(r"[a-z0-9 ,./-]+", text):
        return {}
    parts = re.findall(r"[0-9]+|[a-z]+", _FILLER.sub(" ", text))
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].isdigit():  # as in 20260709
        (digits,) = parts
        parts = [digits[:4], digits[4:6], digits[6:]]
    numbers = [part for part in parts if part.isdigit()]
    months = [_MONTHS[part] for part in parts if part in _MONTHS]
    if len(parts) != 3 or len(numbers) + len(months) != 3 or len(months) > 1:
        return {}
    starts_with_year = len(numbers[0]) == 4
    if months:
        if starts_with_year:
            year, day = numbers
        else:
            day, year = numbers
        return _in_either_order(_DateParts(_year(year), months[0], int(day)))
    if starts_with_year:
        year, month, day = numbers
        return _in_either_order(_DateParts(int(year), int(month), int(day)))
    first, second, year = numbers
    return {
        DAY_FIRST: _DateParts(_year(year), month=int(second), day=int(first)),
        MONTH_FIRST: _DateParts(_year(year), month=int(first), day=int(second)),
    }


def _in_either_order(parts: _DateParts) -> dict[str, _DateParts]:
    return {DAY_FIRST: parts, MONTH_FIRST: parts}


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) != 2:
        return year
    # Two digits reach far enough ahead for a long bond's maturity.
    century = 2000 if year < 80 else 1900
    return century + year
