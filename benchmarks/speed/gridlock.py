"""A tight day of gross settlement: each account starts with a hundredth of what it must hand over."""

from collections import defaultdict
from random import Random
from time import perf_counter
from typing import Any

from benchmarks.speed.measuring import Results
from settlement.delivery.gridlock import Gridlock

FIRMS = 20
SECURITIES = 9
SECONDS = 10


def measure(results: Results, count: int) -> None:
    random = Random(10)
    values = []
    flows = []
    owed = defaultdict[Any, int](int)
    for _trade in range(count):
        (buyer, seller) = random.sample(range(FIRMS), 2)
        security = random.randrange(SECURITIES)
        nominal = random.randrange(10, 900) * 10**8
        values.append(value := nominal * random.randrange(90_000, 110_000) // 100_000)
        flows.append(
            {(buyer, None): -value, (seller, None): value, (seller, security): -nominal, (buyer, security): nominal}
        )
        owed[buyer, None] += value
        owed[seller, security] += nominal
    stock = defaultdict(int, {account: amount // 100 for account, amount in owed.items()})
    in_turn = 0
    left = stock.copy()
    for value, moves in zip(values, flows, strict=True):
        if all(left[account] + change >= 0 for account, change in moves.items()):
            in_turn += value
            left.update({account: left[account] + change for account, change in moves.items()})
    started = perf_counter()
    choice = Gridlock(values, flows, stock).solve(SECONDS)
    seconds = perf_counter() - started
    bound = choice.bound / 10**11
    results.add(
        f"Gridlock, {count:,}: value short of the proven bound", bound - choice.value / 10**11, bound, 0.005, "bn"
    )
    results.add("Gridlock: the same, settling in turn", bound - in_turn / 10**11, bound, None, "bn")
    results.add("Gridlock: time", seconds, SECONDS, 1)
