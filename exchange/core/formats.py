"""How figures, dates and durations are shown in the active language."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import get_language

from exchange.core.money import decimal_places, rounded

_SWAP_SEPARATORS = str.maketrans(",.", ".,")


def in_spanish() -> bool:
    return (get_language() or "es").startswith("es")


def number(value: Decimal | int | str, at_least: int = 0) -> str:
    """Every significant decimal of the value, and no fewer than `at_least`."""
    value = Decimal(value)
    places = max(at_least, decimal_places(value))
    text = f"{value:,.{places}f}".replace("-", "−")
    return text.translate(_SWAP_SEPARATORS) if in_spanish() else text


def money(value: Decimal | int | str) -> str:
    return number(rounded(Decimal(value)), 2)


def percent(value: Decimal | int | str) -> str:
    return f"{number(value)}\u00a0%" if in_spanish() else f"{number(value)}%"


def day(value: date | str) -> str:
    if isinstance(value, str):
        value = date.fromisoformat(value)
    if isinstance(value, datetime):
        value = timezone.localdate(value)
    return f"{value:%d/%m/%Y}" if in_spanish() else value.isoformat()


def hour(value: datetime) -> str:
    return f"{timezone.localtime(value):%H:%M}"


def moment(value: datetime | str) -> str:
    if isinstance(value, str):
        value = datetime.fromisoformat(value)
    return f"{day(value)} {timezone.localtime(value):%H:%M:%S}"


def duration(span: timedelta) -> str:
    whole_minutes = int(abs(span).total_seconds()) // 60
    hours, minutes = divmod(whole_minutes, 60)
    if hours >= 48:
        return f"{hours // 24} d"
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
