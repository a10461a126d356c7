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
    return _settled(sum(_discounted(flows.flows, _daily_force(yield_rate)), ZERO))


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
            return _settled(((force * YEAR).exp() - 1) * 100)
        if force in (lowest, highest) and not lowest < force + step < highest:
            break
        force = min(highest, max(lowest, force + step))
    return None


def quoted_price(flows: Flows, yield_rate: Decimal) -> Decimal:
    """To three decimals, as the market quotes it (CU 3.9.7)."""
    growth = 1 + float(yield_rate) / 100
    rough = sum(amount * growth**-years for amount, years in flows.roughly) if 0.1 < growth < 10 else None
    return _surely(rough) or _quoted(price_at(flows, yield_rate))


def quoted_yield(flows: Flows, price: Decimal) -> Decimal | None:
    if (sure := _surely(_rough_yield(flows, float(price)))) is not None:
        return sure
    return None if (exact := yield_at(flows, price)) is None else _quoted(exact)


def _rough_yield(flows: Flows, price: float) -> float | None:
    force = 0.1
    for _step in range(12):
        total = weighted = 0.0
        for amount, years in flows.roughly:
            present = amount * math.exp(-force * years)
            total = total + present
            weighted = weighted + present * years
        if not (weighted > 0 and price > 0):
            break
        force += (step := math.log(total / price) * total / weighted)
        if not -2 < force < 2:
            break
        if abs(step) < 1e-11:
            return math.expm1(force) * 100
    return None


def _surely(rough: float | None) -> Decimal | None:
    """Floating point errs here by less than 1e-9. So it decides the rounding, except within 1e-7 of a half."""
    if rough is None or abs(rough) > 10**4 or abs(rough * 1000 % 1 - 0.5) < 1e-4:
        return None
    return Decimal(round(rough * 1000)).scaleb(-3)


def _quoted(number: Decimal) -> Decimal:
    return number.quantize(Decimal("0.001"), ROUND_HALF_UP) + 0 if abs(number) < 10**20 else number


def value(flows: Flows, *, yield_rate: Decimal | None = None, price: Decimal | None = None) -> Valuation | None:
    """Everything about the flows, from either figure. A price wins over a yield."""
    if price is not None:
        yield_rate = yield_at(flows, price)
    if yield_rate is None:
        return None
    values = _discounted(flows.flows, _daily_force(yield_rate))
    total = sum(values, ZERO)
    duration = _weighted_days(flows.flows, values) / total / YEAR
    return Valuation(price or _settled(total), yield_rate, flows.accrued, tuple(values), duration)


def _daily_force(yield_rate: Decimal) -> Decimal:
    return (1 + yield_rate / 100).ln() / YEAR


def _discounted(flows: Sequence[Flow], force: Decimal) -> list[Decimal]:
    factor = (-force).exp()  # one transcendental, and whole powers of it
    return [flow.amount * factor**flow.days for flow in flows]


def _weighted_days(flows: Sequence[Flow], values: Sequence[Decimal]) -> Decimal:
    return sum((flow.days * each for flow, each in zip(flows, values, strict=True)), ZERO)


def _settled(number: Decimal) -> Decimal:
    return number.quantize(_NOISE) if abs(number) < 10**10 else number
