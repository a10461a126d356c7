"""Exact peso arithmetic."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import reduce

ZERO = Decimal("0.00")
CENTAVO = Decimal("0.01")
PERCENT = Decimal("0.01")
LARGEST_AMOUNT = Decimal(10) ** 15

# Wide enough that no product of stored values is rounded before we mean it to be.
_EXACT = Context(prec=80, rounding=ROUND_HALF_UP)


def rounded(value: Decimal, places: int = 2) -> Decimal:
    """Round half up, and never to a negative zero."""
    unit = CENTAVO if places == 2 else Decimal(1).scaleb(-places)
    return _EXACT.plus(_EXACT.quantize(value, unit))  # `plus` turns -0.00 into 0.00


def pesos(*factors: Decimal) -> Decimal:
    """The product of the factors, rounded once, to the centavo."""
    return rounded(reduce(_EXACT.multiply, factors))


def percent_of(amount: Decimal, percent: Decimal) -> Decimal:
    return pesos(amount, percent, PERCENT)


def simple_interest(amount: Decimal, yearly_percent: Decimal, days: int) -> Decimal:
    """On calendar days, over 365."""
    return rounded(_EXACT.divide(_EXACT.multiply(amount, yearly_percent * days), 365 * 100))


def share_out(amount: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """Allocate `amount` pro rata, by largest remainder with ties to the earlier part. The parts sum to it.

    0.10 by weights 1 and 2 is 3⅓ and 6⅔ centavos. Rounded down they make 9, and the spare centavo goes to the
    larger remainder: 0.03 and 0.07.
    """
    if len(weights) == 1:
        return [amount]
    places = max(map(decimal_places, weights))
    whole_weights = [int(weight.scaleb(places)) for weight in weights]
    if not any(whole_weights):
        whole_weights = [1] * len(weights)  # equal parts
    total_weight = sum(whole_weights)
    centavos = int(amount.scaleb(2))
    parts = []
    remainders = []
    for weight in whole_weights:
        part, remainder = divmod(centavos * weight, total_weight)
        parts.append(part)
        remainders.append(remainder)
    spare = centavos - sum(parts)
    largest_first = sorted(range(len(parts)), key=lambda index: -remainders[index])
    for index in largest_first[:spare]:
        parts[index] += 1
    return [Decimal(part).scaleb(-2) for part in parts]


def share_units(units: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """Allocate whole units, such as shares, pro rata. Each unit is shared out as if it were a centavo."""
    return [(part * 100).to_integral_value() for part in share_out(units / 100, weights)]


def decimal_places(value: Decimal) -> int:
    """How many decimals the value needs."""
    _whole, _point, decimals = plain(value).partition(".")
    return len(decimals)


def plain(value: Decimal) -> str:
    """The value's digits, without an exponent or trailing zeros."""
    text = str(value)
    if "E" in text:
        text = f"{value:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
