"""From the best plan in fractions of trades to a plan in whole ones. No Django.

On a large, tight day, rounding overdraws some accounts, and dropping trades to mend them overdraws others until little
is left. So this is a tabu search that may overdraw at a price: the price rises while an account stays overdrawn, and
falls back towards its shadow price when none is.
"""

import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

TENURE = 5, 15  # steps for which a trade that was just taken or dropped stays so
RISE, FALL, LEAST_PRICE = 1.05, 0.7, 0.5


@dataclass(frozen=True)
class Problem:
    """Entry `k` says that trade `trades[k]` adds `amounts[k]` to account `accounts[k]`."""

    values: Floats
    stock: Floats
    trades: NDArray[np.intp]
    accounts: NDArray[np.intp]
    amounts: Floats

    def best(self, taken: Floats, shadow: Floats, steps: int, deadline: float) -> list[int]:
        """The most valuable set that it met which overdraws nothing in floating point."""
        chosen, random = taken > 0.5, np.random.default_rng(0)
        balances = self.stock + np.bincount(self.accounts, self.amounts * chosen[self.trades], len(self.stock))
        gains, changes = (
            np.where(chosen, -self.values, self.values),
            np.where(chosen[self.trades], -1, 1) * self.amounts,
        )
        entries = np.split(np.argsort(self.trades), np.cumsum(np.bincount(self.trades, minlength=len(chosen)))[:-1])
        extra, free_at, best = np.full(len(self.stock), LEAST_PRICE), np.zeros(len(chosen)), np.zeros_like(chosen)
        for step in range(steps):
            if time.monotonic() > deadline:
                break
            if (overdrawn := balances < 0).any():
                extra[overdrawn] *= RISE
            else:
                extra = np.maximum(extra * FALL, LEAST_PRICE)
                if self.values[chosen].sum() > self.values[best].sum():
                    best = chosen.copy()
            before = balances[self.accounts]
            relief = (np.minimum(before + changes, 0) - np.minimum(before, 0)) * (shadow + extra)[self.accounts]
            scores = gains + np.bincount(self.trades, relief, len(chosen))
            trade = int(np.where(free_at > step, -np.inf, scores).argmax())
            balances[self.accounts[entries[trade]]] += changes[entries[trade]]
            changes[entries[trade]] *= -1
            chosen[trade], gains[trade], free_at[trade] = (
                not chosen[trade],
                -gains[trade],
                step + random.integers(*TENURE),
            )
        return [int(trade) for trade in np.flatnonzero(best)]
