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
RISE = 1.05  # of an account's price, at each step that it stays overdrawn
FALL = 0.7  # of every price, at each step that none is
LEAST_PRICE = 0.5


@dataclass(frozen=True)
class Problem:
    """Entry `k` says that trade `trades[k]` adds `amounts[k]` to account `accounts[k]`."""

    values: Floats
    stock: Floats
    trades: NDArray[np.intp]
    accounts: NDArray[np.intp]
    amounts: Floats

    def best(self, taken: Floats, shadow: Floats, steps: int, deadline: float) -> list[int]:
        """The most valuable set that the search met which overdraws nothing in floating point.

        `taken` is the part of each trade that the fractional plan takes, and `shadow` is each account's shadow price.
        Each step flips one trade: it takes one that was left out, or drops one that was taken.
        """
        chosen = taken > 0.5
        random = np.random.default_rng(0)
        chosen_amounts = self.amounts * chosen[self.trades]
        balances = self.stock + np.bincount(self.accounts, weights=chosen_amounts, minlength=len(self.stock))
        # What a flip would do: to the value, for each trade, and to the account, for each entry.
        gains = np.where(chosen, -self.values, self.values)
        changes = np.where(chosen[self.trades], -1, 1) * self.amounts
        entries_of = self._entries_by_trade()
        surcharge = np.full(len(self.stock), LEAST_PRICE)  # on top of each account's shadow price
        frozen_until = np.zeros(len(chosen))  # the step from which each trade may flip again
        best = np.zeros_like(chosen)
        for step in range(steps):
            if time.monotonic() > deadline:
                break
            overdrawn = balances < 0
            if overdrawn.any():
                surcharge[overdrawn] *= RISE
            else:
                surcharge = np.maximum(surcharge * FALL, LEAST_PRICE)
                if self.values[chosen].sum() > self.values[best].sum():
                    best = chosen.copy()

            # A flip scores the value that it gains, plus the price of the overdrafts that it relieves.
            before = balances[self.accounts]
            prices = (shadow + surcharge)[self.accounts]
            relief = (np.minimum(before + changes, 0) - np.minimum(before, 0)) * prices
            scores = gains + np.bincount(self.trades, weights=relief, minlength=len(chosen))
            trade = int(np.where(frozen_until > step, -np.inf, scores).argmax())

            entries = entries_of[trade]
            balances[self.accounts[entries]] += changes[entries]
            changes[entries] *= -1
            chosen[trade] = not chosen[trade]
            gains[trade] = -gains[trade]
            frozen_until[trade] = step + random.integers(*TENURE)
        return [int(trade) for trade in np.flatnonzero(best)]

    def _entries_by_trade(self) -> list[NDArray[np.intp]]:
        """For each trade, the indices of its entries."""
        entry_counts = np.bincount(self.trades, minlength=len(self.values))
        boundaries = np.cumsum(entry_counts)[:-1]
        return np.split(np.argsort(self.trades), boundaries)
