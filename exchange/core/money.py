"""Exact peso arithmetic."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import reduce

ZERO = Decimal("0.00")
CENTAVO = PERCENT = Decimal("0.01")
LARGEST_AMOUNT = Decimal(10) ** 15

# Wide enough that no product of stored values is rounded before we mean it to be.
_EXACT = Context(prec=80, rounding=ROUND_HALF_UP)


def rounded(value: Decimal, places: int = 2) -> Decimal:
    """Round half up, and never to a negative zero."""
    return _EXACT.plus(_EXACT.quantize(value, CENTAVO if places == 2 else Decimal(1).scaleb(-places)))


def pesos(*factors: Decimal) -> Decimal:
    """The product of the factors, rounded once, to the centavo."""
    return rounded(reduce(_EXACT.multiply, factors))


def percent_of(amount: Decimal, percent: Decimal) -> Decimal:
    return pesos(amount, percent, PERCENT)


def simple_interest(amount: Decimal, yearly_percent: Decimal, days: int) -> Decimal:
    """On calendar days, over 365."""
    return rounded(_EXACT.divide(_EXACT.multiply(amount, yearly_percent * days), 36500))


def share_out(amount: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """Split `amount` in proportion, by largest remainder with ties to the earlier part. The parts sum to it."""
    if len(weights) == 1:
        return [amount]
    places = max(map(decimal_places, weights))
    units = [int(weight.scaleb(places)) for weight in weights]
    if not any(units):
        units = [1] * len(units)
    centavos, whole = int(amount.scaleb(2)), sum(units)
    quotients = [divmod(centavos * unit, whole) for unit in units]
    parts = [part for part, _ in quotients]
    for index in sorted(range(len(parts)), key=lambda i: -quotients[i][1])[: centavos - sum(parts)]:
        parts[index] += 1
    return [Decimal(part).scaleb(-2) for part in parts]


def share_units(units: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """The same, for what cannot be split below one."""
    return [(part * 100).to_integral_value() for part in share_out(units / 100, weights)]


def decimal_places(value: Decimal) -> int:
    """How many decimals the value needs."""
    return len(plain(value).partition(".")[2])


def plain(value: Decimal) -> str:
    """The value's digits, without an exponent or trailing zeros."""
    if "E" in (text := str(value)):
        text = f"{value:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
