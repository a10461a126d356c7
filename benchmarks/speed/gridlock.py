"""A tight day of gross settlement: each account starts with a hundredth of what it must hand over."""

from collections import defaultdict
from random import Random
from time import perf_counter
from typing import NamedTuple

from benchmarks.speed.measuring import Results
from settlement.delivery.gridlock import Gridlock

FIRMS = 20
SECURITIES = 9
SECONDS = 10
BILLION = 10**11  # in cents


Account = tuple[int, int | None]  # a firm, and a security or None for its cash


class TightDay(NamedTuple):
    values: list[int]  # of each trade, in cents
    flows: list[dict[Account, int]]  # what each trade adds to each account
    stock: defaultdict[Account, int]


def _tight_day(count: int) -> TightDay:
    random = Random(10)
    values = []
    flows = []
    owed = defaultdict[Account, int](int)
    for _trade in range(count):
        buyer, seller = random.sample(range(FIRMS), 2)
        security = random.randrange(SECURITIES)
        nominal = random.randrange(10, 900) * 10**8
        value = nominal * random.randrange(90_000, 110_000) // 100_000
        values.append(value)
        flows.append(
            {(buyer, None): -value, (seller, None): value, (seller, security): -nominal, (buyer, security): nominal}
        )
        owed[buyer, None] += value
        owed[seller, security] += nominal
    stock = defaultdict(int, {account: amount // 100 for account, amount in owed.items()})
    return TightDay(values, flows, stock)


def _value_settled_in_turn(day: TightDay) -> int:
    """The baseline: one pass, in which a trade settles if its accounts can bear it."""
    settled = 0
    left = day.stock.copy()
    for value, flow in zip(day.values, day.flows, strict=True):
        if all(left[account] + change >= 0 for account, change in flow.items()):
            settled += value
            for account, change in flow.items():
                left[account] += change
    return settled


def measure(results: Results, count: int) -> None:
    day = _tight_day(count)
    in_turn = _value_settled_in_turn(day) / BILLION
    started = perf_counter()
    choice = Gridlock(day.values, day.flows, day.stock).solve(SECONDS)
    seconds = perf_counter() - started
    bound = choice.bound / BILLION
    ours = choice.value / BILLION
    results.add(f"Gridlock, {count:,}: value short of the proven bound", bound - ours, bound, 0.005, "bn")
    results.add("Gridlock: the same, settling in turn", bound - in_turn, bound, None, "bn")
    results.add("Gridlock: time", seconds, SECONDS, 1)
