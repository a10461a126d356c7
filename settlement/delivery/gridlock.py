"""Which trades can settle together: the set of greatest value that leaves no balance negative. No Django.

Everything here is in whole centavos. HiGHS searches in floating point; each answer is checked again in integers, and
one that passes only by the solver's tolerance is cut off and the search goes on.
"""

import math
import time
from bisect import bisect_left
from collections import defaultdict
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
ROUNDING, SEARCHING = 0.5, 0.85  # how much of the time may have gone when each ends: the solver overruns its limit
SLACK = 1e-6  # given to each constraint, so that rounding never rules out a set that fits exactly


@dataclass(frozen=True)
class Choice:
    chosen: frozenset[int]
    value: int
    bound: int  # no set is worth more
    method: str  # all, solver or heuristic


class Gridlock(Generic[A]):
    def __init__(self, values: Sequence[int], flows: Sequence[Mapping[A, int]], stock: Mapping[A, int]) -> None:
        """Trade `n` is worth `values[n]` and adds `flows[n][account]` to each account."""
        self.values, self.flows, self.stock = values, flows, stock
        rows: dict[A, list[tuple[int, int]]] = defaultdict(list)
        for trade, of_trade in enumerate(flows):
            for account, amount in of_trade.items():
                rows[account] += [(trade, amount)] if amount else []
        # An account that could pay out everything constrains nothing.
        self.rows = {key: row for key, row in rows.items() if stock[key] + sum(min(0, each) for _n, each in row) < 0}

    def solve(self, seconds: float) -> Choice:
        started, everything, total = time.monotonic(), range(len(self.values)), sum(self.values)
        if not self.overdrawn(everything):
            return Choice(frozenset(everything), total, total, "all")
        solver, method = self._solver(), "heuristic"
        rounded, bound = self._round(solver, started + ROUNDING * seconds) if seconds else ([], total)
        best = max(self.mend(everything), self.mend(rounded), key=self._value)
        while (left := started + SEARCHING * seconds - time.monotonic()) > 0:
            found, proven = self._search(solver, best, left)
            bound = min(bound, proven)
            if found is None:
                break
            if self._value(mended := self.mend(found)) >= self._value(best):
                best, method = mended, "solver"
            if not (overdrawn := self.overdrawn(found)):
                break
            for account in overdrawn:
                self._cut(solver, account, found)
        return Choice(frozenset(best), self._value(best), max(bound, self._value(best)), method)

    def overdrawn(self, chosen: Collection[int]) -> list[A]:
        return [account for account, balance in self._balances(chosen).items() if balance < 0]

    def mend(self, wanted: Iterable[int]) -> set[int]:
        """The heuristic: drop trades until nothing is overdrawn, then take back any that fit, the largest first."""
        chosen = set(wanted)
        balances = self._balances(chosen)
        outgoing = {key: sorted((-each, n) for n, each in row if each < 0) for key, row in self.rows.items()}
        pending = [account for account, balance in balances.items() if balance < 0]
        while pending:
            account = pending.pop()
            while balances[account] < 0:
                debits = outgoing[account]  # the smallest that covers the gap, or else the largest
                _amount, trade = debits.pop(min(bisect_left(debits, (-balances[account], 0)), len(debits) - 1))
                if trade in chosen:
                    chosen.remove(trade)
                    pending += self._apply(balances, trade, -1)
        waiting = sorted(set(range(len(self.values))) - chosen, key=lambda n: (-self.values[n], n))
        while True:
            for trade in waiting:
                if all(balances[key] + each >= 0 for key, each in self.flows[trade].items() if key in balances):
                    chosen.add(trade)
                    self._apply(balances, trade, 1)
            if chosen.isdisjoint(waiting):
                return chosen
            waiting = [trade for trade in waiting if trade not in chosen]

    def _apply(self, balances: dict[A, int], trade: int, sign: int) -> list[A]:
        touched = [account for account in self.flows[trade] if account in balances]
        for account in touched:
            balances[account] += sign * self.flows[trade][account]
        return touched

    def _balances(self, chosen: Collection[int]) -> dict[A, int]:
        return {key: self.stock[key] + sum(each for n, each in row if n in chosen) for key, row in self.rows.items()}

    def _value(self, chosen: Iterable[int]) -> int:
        return sum(self.values[trade] for trade in chosen)

    def _solver(self) -> highspy.Highs:
        count, solver = len(self.values), highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", 1e-8), ("threads", 1)):
            solver.setOptionValue(name, value)
        columns = np.arange(count, dtype=np.int32)
        solver.addVars(count, np.zeros(count), np.ones(count))
        solver.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
        solver.changeColsCost(count, columns, np.array(self.values, dtype=float) * -VALUE_SCALE / max(self.values))
        for account, row in self.rows.items():
            scale = ROW_SCALE / max(abs(amount) for _trade, amount in row)
            _add_row(solver, {trade: -amount * scale for trade, amount in row}, self.stock[account] * scale + SLACK)
        return solver

    def _round(self, solver: highspy.Highs, deadline: float) -> tuple[list[int], int]:
        """Were trades divisible, the best plan would be worth the bound that this gives.

        It is rounded to whole ones.
        """
        solver.setOptionValue("solve_relaxation", True)
        solver.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
        solver.run()
        solver.setOptionValue("solve_relaxation", False)
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return [], sum(self.values)
        largest = [max(abs(amount) for _trade, amount in row) for row in self.rows.values()]
        entries = [(n, place, each / largest[place]) for place, row in enumerate(self.rows.values()) for n, each in row]
        stock = np.array([self.stock[account] / most for account, most in zip(self.rows, largest, strict=True)])
        problem = Problem(np.array(self.values) / max(self.values), stock, *map(np.array, zip(*entries, strict=True)))
        solution = solver.getSolution()
        shadow = np.abs(solution.row_dual) * ROW_SCALE / VALUE_SCALE
        found = problem.best(np.array(solution.col_value), shadow, STEPS_PER_TRADE * len(self.values), deadline)
        return found, round(-solver.getInfo().objective_function_value * max(self.values) / VALUE_SCALE)

    def _search(self, solver: highspy.Highs, start: set[int], seconds: float) -> tuple[set[int] | None, int]:
        known = highspy.HighsSolution()
        known.col_value = [float(trade in start) for trade in range(len(self.values))]
        solver.setSolution(known)
        solver.setOptionValue("time_limit", seconds)
        solver.run()
        info, solution = solver.getInfo(), solver.getSolution()
        ended = solver.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit)
        bound = -info.mip_dual_bound * max(self.values) / VALUE_SCALE
        found = (
            {trade for trade, taken in enumerate(solution.col_value) if taken > 0.5} if solution.value_valid else None
        )
        return found if ended else None, round(bound) if ended and math.isfinite(bound) else sum(self.values)

    def _cut(self, solver: highspy.Highs, account: A, found: set[int]) -> None:
        """These debits never fit together, unless a credit that was left out joins them."""
        debits = {trade: 1.0 for trade, amount in self.rows[account] if amount < 0 and trade in found}
        credits = {trade: -1.0 for trade, amount in self.rows[account] if amount > 0 and trade not in found}
        _add_row(solver, debits | credits, len(debits) - 1)


def _add_row(solver: highspy.Highs, terms: Mapping[int, float], most: float) -> None:
    solver.addRow(
        -highspy.kHighsInf, most, len(terms), np.array(list(terms), dtype=np.int32), np.array(list(terms.values()))
    )
