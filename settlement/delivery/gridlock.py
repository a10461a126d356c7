"""Which trades can settle together: the set of greatest value that leaves no balance negative. No Django.

Everything here is in whole centavos. HiGHS searches in floating point; each answer is checked again in integers, and
one that passes only by the solver's tolerance is cut off and the search goes on.
"""

import math
import time
from bisect import bisect_left
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import highspy
import numpy as np

from settlement.delivery.rounding import Problem

A = TypeVar("A", bound=Hashable)

ROW_SCALE = 1000  # a constraint's largest coefficient, for the solver
VALUE_SCALE = 10**6
STEPS_PER_TRADE = 2  # of the search that rounds
# The part of the allowed time that may have gone when each phase ends. Some is spare: the solver overruns its limit.
ROUNDING = 0.5
SEARCHING = 0.85
SLACK = 1e-6  # given to each constraint, so that rounding never rules out a set that fits exactly


@dataclass(frozen=True)
class Choice:
    """The trades to settle, by their index, and how close to the best possible they are."""

    chosen: frozenset[int]
    value: int
    bound: int  # no set is worth more
    method: str  # all, solver or heuristic


class Gridlock(Generic[A]):
    """Gridlock resolution. `stock` is each account's opening balance, and `solve` gives the answer."""

    def __init__(self, values: Sequence[int], flows: Sequence[Mapping[A, int]], stock: Mapping[A, int]) -> None:
        """Trade `n` is worth `values[n]` and adds `flows[n][account]` to each account."""
        self.values = values
        self.flows = flows
        self.stock = stock
        rows: dict[A, list[tuple[int, int]]] = {}  # for each account, the trades that move it and by how much
        for trade, flow in enumerate(flows):
            for account, amount in flow.items():
                row = rows.setdefault(account, [])
                if amount:
                    row.append((trade, amount))
        # An account that could pay out everything constrains nothing.
        self.rows = {account: row for account, row in rows.items() if stock[account] < _total_debits(row)}

    def solve(self, seconds: float) -> Choice:
        """Everything, if it fits. Otherwise the better of two quick answers, which the solver then tries to beat."""
        started = time.monotonic()
        everything = range(len(self.values))
        total = sum(self.values)
        if not self.overdrawn(everything):
            return Choice(frozenset(everything), total, total, "all")

        solver = self._solver()
        rounded: list[int] = []
        bound = total
        if seconds:
            rounded, bound = self._round(solver, started + ROUNDING * seconds)
        best = max(self.mend(everything), self.mend(rounded), key=self._value)
        method = "heuristic"

        deadline = started + SEARCHING * seconds
        while (seconds_left := deadline - time.monotonic()) > 0:
            proposed, proven_bound = self._search(solver, best, seconds_left)
            bound = min(bound, proven_bound)
            if proposed is None:
                break
            mended = self.mend(proposed)
            if self._value(mended) >= self._value(best):
                best = mended
                method = "solver"
            overdrawn = self.overdrawn(proposed)
            if not overdrawn:
                break
            for account in overdrawn:  # it fitted only within the solver's tolerance
                self._cut(solver, account, proposed)
        value = self._value(best)
        return Choice(frozenset(best), value, max(bound, value), method)

    def overdrawn(self, chosen: Collection[int]) -> list[A]:
        return [account for account, balance in self._balances(chosen).items() if balance < 0]

    def mend(self, wanted: Iterable[int]) -> set[int]:
        """The heuristic: drop trades until nothing is overdrawn, then take back any that fit, the largest first."""
        chosen = set(wanted)
        balances = self._balances(chosen)
        self._drop_until_covered(chosen, balances)
        self._add_what_fits(chosen, balances)
        return chosen

    def _drop_until_covered(self, chosen: set[int], balances: dict[A, int]) -> None:
        debits_of = {account: _sorted_debits(row) for account, row in self.rows.items()}
        to_check = [account for account, balance in balances.items() if balance < 0]
        while to_check:
            account = to_check.pop()
            debits = debits_of[account]
            while balances[account] < 0:
                # Drop the smallest debit that covers the gap, or else the largest.
                gap = -balances[account]
                smallest_covering = bisect_left(debits, (gap, 0))
                largest = len(debits) - 1
                _amount, trade = debits.pop(min(smallest_covering, largest))
                if trade in chosen:
                    chosen.remove(trade)
                    to_check += self._apply(balances, trade, sign=-1)

    def _add_what_fits(self, chosen: set[int], balances: dict[A, int]) -> None:
        """One trade may make room for another, so it goes round until a pass adds none."""
        left_out = set(range(len(self.values))) - chosen
        waiting = sorted(left_out, key=lambda trade: (-self.values[trade], trade))
        while True:
            for trade in waiting:
                flow = self.flows[trade]
                if all(balances[account] + amount >= 0 for account, amount in flow.items() if account in balances):
                    chosen.add(trade)
                    self._apply(balances, trade, sign=1)
            if chosen.isdisjoint(waiting):
                return
            waiting = [trade for trade in waiting if trade not in chosen]

    def _apply(self, balances: dict[A, int], trade: int, sign: int) -> list[A]:
        """Add the trade to the balances, or with a sign of -1 take it out. Gives the accounts that changed."""
        touched = [account for account in self.flows[trade] if account in balances]
        for account in touched:
            balances[account] += sign * self.flows[trade][account]
        return touched

    def _balances(self, chosen: Collection[int]) -> dict[A, int]:
        balances = {}
        for account, row in self.rows.items():
            balances[account] = self.stock[account] + sum(amount for trade, amount in row if trade in chosen)
        return balances

    def _value(self, chosen: Iterable[int]) -> int:
        return sum(self.values[trade] for trade in chosen)

    def _solver(self) -> highspy.Highs:
        """An integer programme: a variable of 0 or 1 for each trade, and a constraint for each account.

        HiGHS minimises, so the values go in negated.
        """
        count = len(self.values)
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("mip_rel_gap", 0.0)
        solver.setOptionValue("mip_abs_gap", 1e-8)
        solver.setOptionValue("threads", 1)
        columns = np.arange(count, dtype=np.int32)
        solver.addVars(count, np.zeros(count), np.ones(count))
        solver.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
        solver.changeColsCost(count, columns, np.array(self.values, dtype=float) * -VALUE_SCALE / max(self.values))
        for account, row in self.rows.items():
            scale = ROW_SCALE / max(abs(amount) for _trade, amount in row)
            _add_row(solver, {trade: -amount * scale for trade, amount in row}, self.stock[account] * scale + SLACK)
        return solver

    def _round(self, solver: highspy.Highs, deadline: float) -> tuple[list[int], int]:
        """Solve as if trades were divisible. Gives that plan rounded to whole trades, and its worth as a bound."""
        solver.setOptionValue("solve_relaxation", True)
        solver.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
        solver.run()
        solver.setOptionValue("solve_relaxation", False)
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return [], sum(self.values)
        solution = solver.getSolution()
        parts_taken = np.array(solution.col_value)
        shadow_prices = np.abs(solution.row_dual) * ROW_SCALE / VALUE_SCALE
        steps = STEPS_PER_TRADE * len(self.values)
        rounded = self._rounding_problem().best(parts_taken, shadow_prices, steps, deadline)
        bound = -solver.getInfo().objective_function_value * max(self.values) / VALUE_SCALE
        return rounded, round(bound)

    def _rounding_problem(self) -> Problem:
        """The same problem in arrays, scaled so that the largest value and each account's largest amount are 1."""
        stock = []
        trades = []
        accounts = []
        amounts = []
        for position, (account, row) in enumerate(self.rows.items()):
            largest = max(abs(amount) for _trade, amount in row)
            stock.append(self.stock[account] / largest)
            for trade, amount in row:
                trades.append(trade)
                accounts.append(position)
                amounts.append(amount / largest)
        values = np.array(self.values) / max(self.values)
        return Problem(values, np.array(stock), np.array(trades), np.array(accounts), np.array(amounts))

    def _search(self, solver: highspy.Highs, start: set[int], seconds: float) -> tuple[set[int] | None, int]:
        """Run the solver from a known answer. Gives its best set, if it has one, and the bound that it proved."""
        known = highspy.HighsSolution()
        known.col_value = [float(trade in start) for trade in range(len(self.values))]
        solver.setSolution(known)
        solver.setOptionValue("time_limit", seconds)
        solver.run()
        if solver.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
            return None, sum(self.values)
        dual_bound = -solver.getInfo().mip_dual_bound * max(self.values) / VALUE_SCALE
        bound = round(dual_bound) if math.isfinite(dual_bound) else sum(self.values)
        solution = solver.getSolution()
        if not solution.value_valid:
            return None, bound
        return {trade for trade, taken in enumerate(solution.col_value) if taken > 0.5}, bound

    def _cut(self, solver: highspy.Highs, account: A, proposed: set[int]) -> None:
        """These debits never fit together, unless a credit that was left out joins them."""
        debits = {trade: 1.0 for trade, amount in self.rows[account] if amount < 0 and trade in proposed}
        credits = {trade: -1.0 for trade, amount in self.rows[account] if amount > 0 and trade not in proposed}
        _add_row(solver, debits | credits, len(debits) - 1)


def _total_debits(row: Iterable[tuple[int, int]]) -> int:
    return sum(-amount for _trade, amount in row if amount < 0)


def _sorted_debits(row: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Each debit's size and its trade, the smallest first."""
    return sorted((-amount, trade) for trade, amount in row if amount < 0)


def _add_row(solver: highspy.Highs, terms: Mapping[int, float], most: float) -> None:
    """Add the constraint that the chosen trades' terms sum to no more than `most`."""
    trades = np.array(list(terms), dtype=np.int32)
    coefficients = np.array(list(terms.values()))
    solver.addRow(-highspy.kHighsInf, most, len(terms), trades, coefficients)
