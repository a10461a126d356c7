"""The ways of writing a number or a date. Each function gives every reading that a text allows."""

import re
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta, timezone
from decimal import Decimal

from exchange.core.calendar import YEARS
from exchange.core.identifiers import folded

POINT, COMMA = "point", "comma"  # the decimal mark
DAY_FIRST, MONTH_FIRST = "day-first", "month-first"

_DECORATION = re.compile(r"(?:COP|COL|US)?\s*\$|COP|USD|%")
_NUMBERS = {
    style: re.compile(rf"(\d+|[1-9]\d{{0,2}}(?:[{group}'’´ ]\d{{3}})+|(?=[{mark}]\d))(?:[{mark}](\d+))?", re.ASCII)
    for style, mark, group in ((POINT, ".", ","), (COMMA, ",", "."))
}


def number_readings(text: str) -> dict[str, Decimal]:
    """`1,5` has one reading, `1.234` two that differ, and `12` two that agree."""
    if len(text) > 60:
        return {}
    if text.isascii() and text.isdigit():
        return {POINT: (number := Decimal(text)), COMMA: number}
    text = " ".join(_DECORATION.sub("", text).replace("−", "-").split())
    sign = ""
    if text.startswith("(") and text.endswith(")"):
        sign, text = "-", text[1:-1]
    elif text[:1] in ("-", "+"):
        sign, text = text[0], text[1:]
    return {
        style: Decimal(f"{sign}{re.sub('[^0-9]', '', match[1]) or 0}{'.' + match[2] if match[2] else ''}")
        for style, pattern in _NUMBERS.items()
        if (match := pattern.fullmatch(text.strip()))
    }


_MONTH_NAMES = (
    "enero january|febrero february|marzo march|abril april|mayo may|junio june|julio july|agosto august|"
    "septiembre setiembre september|octubre october|noviembre november|diciembre december"
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES.split("|"), start=1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
}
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
    text, hour = " ".join(folded(text).split()), time()
    if match := _TIME.search(text):
        try:
            text, hour = text[: match.start()], _time(match)
        except ValueError:
            return {}
    readings = {}
    for style, (year, month, day) in _dates(text).items():
        with suppress(ValueError, OverflowError):
            if year in YEARS:
                readings[style] = datetime.combine(datetime(year, month, day, tzinfo=UTC), hour)
    return readings


def has_time(text: str) -> bool:
    return ":" in text


def _time(match: re.Match[str]) -> time:
    hour = int(match["hour"])
    if match["half"]:
        if hour > 12:
            raise ValueError(match[0])
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    zone = None
    if offset := match["zone"]:
        digits = re.sub(r"\D", "", offset).ljust(4, "0")
        zone = timezone(timedelta(hours=int(digits[:2]), minutes=int(digits[2:])) * (-1 if offset[0] == "-" else 1))
    microseconds = int((match["part"] or "").ljust(6, "0")[:6])
    return time(hour, int(match["minute"]), int(match["second"] or 0), microseconds, zone)


def _dates(text: str) -> dict[str, tuple[int, int, int]]:
    """Year, month and day under each order."""
    if not re.fullmatch(r"[a-z0-9 ,./-]+", text):
        return {}
    parts = re.findall(r"[0-9]+|[a-z]+", _FILLER.sub(" ", text))
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].isdigit():
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    numbers = [part for part in parts if part.isdigit()]
    months = [_MONTHS[part] for part in parts if part in _MONTHS]
    if len(parts) != 3 or len(numbers) + len(months) != 3 or len(months) > 1:
        return {}
    if months:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), (_year(year), months[0], int(day)))
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4:
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), (first, second, third))
    return {DAY_FIRST: (_year(numbers[2]), second, first), MONTH_FIRST: (_year(numbers[2]), first, second)}


def _year(digits: str) -> int:
    # Two digits reach far enough ahead for a long bond's maturity.
    return int(digits) if len(digits) != 2 else int(digits) + (2000 if int(digits) < 80 else 1900)
