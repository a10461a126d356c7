"""Price from yield and yield from price (CU 3.4.1.2). Prices are dirty; yields are effective, over 365 days."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from exchange.pricing.flows import ZERO, Flow, Flows

YEAR = 365
LOWEST_YIELD = Decimal(-99)
HIGHEST_YIELD = Decimal(100_000)
# Far below any figure that is shown, and far above the error of the arithmetic: an exact half stays one.
_NOISE = Decimal("1e-16")


@dataclass(frozen=True)
class Valuation:
    dirty_price: Decimal
    yield_rate: Decimal
    accrued: Decimal
    present_values: tuple[Decimal, ...]
    duration: Decimal  # Macaulay's, in years

    @property
    def clean_price(self) -> Decimal:
        return self.dirty_price - self.accrued

    @property
    def modified_duration(self) -> Decimal:
        return self.duration / (1 + self.yield_rate / 100)


def price_at(flows: Flows, yield_rate: Decimal) -> Decimal:
    """The flows' present value. One flow of 100 in two years, at 25 %, is worth 100 ÷ 1.25² = 64."""
    return _without_noise(sum(_discounted(flows.flows, _daily_force(yield_rate)), ZERO))


def yield_at(flows: Flows, price: Decimal) -> Decimal | None:
    """The yield that gives this price, or None if no sensible one does."""
    if not any(flow.days for flow in flows.flows):
        return None
    lowest = _daily_force(LOWEST_YIELD)
    highest = _daily_force(HIGHEST_YIELD)
    force = ZERO
    # The logarithm of the price is convex and falling in the force of interest, so Newton cannot go astray.
    for _step in range(100):
        values = _discounted(flows.flows, force)
        total = sum(values, ZERO)
        step = (total / price).ln() * total / _weighted_days(flows.flows, values)
        if abs(step) < Decimal("1e-22"):
            return _without_noise(((force * YEAR).exp() - 1) * 100)
        if force in (lowest, highest) and not lowest < force + step < highest:
            break
        force = min(highest, max(lowest, force + step))
    return None


def quoted_price(flows: Flows, yield_rate: Decimal) -> Decimal:
    """To three decimals, as the market quotes it (CU 3.9.7)."""
    growth = 1 + float(yield_rate) / 100
    rough = sum(amount * growth**-years for amount, years in flows.roughly) if 0.1 < growth < 10 else None
    return _quoted_if_sure(rough) or _quoted(price_at(flows, yield_rate))


def quoted_yield(flows: Flows, price: Decimal) -> Decimal | None:
    """To three decimals. Floating point is tried first, since it is far quicker and nearly always decides."""
    quick = _quoted_if_sure(_rough_yield(flows, float(price)))
    if quick is not None:
        return quick
    exact = yield_at(flows, price)
    return None if exact is None else _quoted(exact)


def _rough_yield(flows: Flows, price: float) -> float | None:
    force = 0.1
    for _step in range(12):
        total = 0.0
        weighted = 0.0
        for amount, years in flows.roughly:
            present = amount * math.exp(-force * years)
            total += present
            weighted += present * years
        if not (weighted > 0 and price > 0):
            break
        step = math.log(total / price) * total / weighted
        force += step
        if not -2 < force < 2:
            break
        if abs(step) < 1e-11:
            return math.expm1(force) * 100
    return None


def _quoted_if_sure(rough: float | None) -> Decimal | None:
    """Floating point errs here by less than 1e-9. So it decides the rounding, except within 1e-7 of a half."""
    if rough is None or abs(rough) > 10**4:
        return None
    thousandths = rough * 1000
    if abs(thousandths % 1 - 0.5) < 1e-4:
        return None
    return Decimal(round(thousandths)).scaleb(-3)


def _quoted(number: Decimal) -> Decimal:
    if abs(number) >= 10**20:  # too many digits to round
        return number
    return number.quantize(Decimal("0.001"), ROUND_HALF_UP) + 0  # adding zero turns −0.000 into 0.000


def value(flows: Flows, *, yield_rate: Decimal | None = None, price: Decimal | None = None) -> Valuation | None:
    """Everything about the flows, from either figure. A price wins over a yield."""
    if price is not None:
        yield_rate = yield_at(flows, price)
    if yield_rate is None:
        return None
    values = _discounted(flows.flows, _daily_force(yield_rate))
    total = sum(values, ZERO)
    duration = _weighted_days(flows.flows, values) / total / YEAR
    return Valuation(price or _without_noise(total), yield_rate, flows.accrued, tuple(values), duration)


def _daily_force(yield_rate: Decimal) -> Decimal:
    """The force of interest: the continuously compounded rate for one day."""
    return (1 + yield_rate / 100).ln() / YEAR


def _discounted(flows: Sequence[Flow], force: Decimal) -> list[Decimal]:
    factor = (-force).exp()  # one transcendental, and whole powers of it
    return [flow.amount * factor**flow.days for flow in flows]


def _weighted_days(flows: Sequence[Flow], values: Sequence[Decimal]) -> Decimal:
    return sum((flow.days * present for flow, present in zip(flows, values, strict=True)), ZERO)


def _without_noise(number: Decimal) -> Decimal:
    return number.quantize(_NOISE) if abs(number) < 10**10 else number
