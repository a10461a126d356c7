"""Plays the history of a seed, and shortens one that finds a fault."""

import sys
import time
from collections import Counter
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from django.db import transaction
from hypothesis import HealthCheck, Phase, Verbosity, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from rueda.catalog import INVARIANTS
from tests.market.machine import MarketMachine
from tests.market.market import Market
from tests.market.referee import Fault, Step


@dataclass
class Finding:
    """A history that went wrong, by a failed check or by a crash."""

    cleared: bool
    steps: list[Step]
    error: Exception

    @property
    def symptom(self):
        return self.error.check if isinstance(self.error, Fault) else type(self.error).__name__

    def __str__(self):
        lines = [f"market = Market(cleared={self.cleared})", *map(str, self.steps), "market.finish()"]
        return "\n    ".join([f"{type(self.error).__name__}: {self.error}", *lines])


@dataclass
class Tally:
    """What the histories so far have played."""

    counts: Counter = field(default_factory=Counter)
    refusals: Counter = field(default_factory=Counter)


class _Ended(BaseException):
    """Gets past Hypothesis, which would otherwise play a faulty history over again."""


def play(number, tally, *, rules, **refereeing):
    """Play the history of this seed, of so many rules. Gives what it found, if anything."""
    machines = []
    findings = []

    class Machine(MarketMachine):
        def __init__(self):
            super().__init__()
            self.refereeing = refereeing
            machines.append(self)

        def teardown(self):
            error = sys.exception()
            try:
                if error is None and self.market:
                    self.market.finish()
            except Exception as late_error:
                error = late_error
            finally:
                super().teardown()
            if isinstance(error, Exception) and self.market:
                findings.append(Finding(self.market.cleared, self.market.referee.history, error))
                raise _Ended

    how = settings(
        max_examples=1,
        stateful_step_count=rules,
        phases=[Phase.generate],
        derandomize=False,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    with suppress(_Ended):
        run_state_machine_as_test(seed(number)(Machine), settings=how)
    tally.counts["histories"] += 1
    tally.counts.update(machines[-1].market.referee.counts)
    tally.refusals.update(machines[-1].market.referee.refusals)
    return findings[0] if findings else None


def shorten(finding, *, seconds):
    """Drop each run of steps without which the symptom still shows, halving the runs until the time is up.

    Hypothesis would shrink by thousands of replays, and each takes seconds.
    """
    deadline = time.monotonic() + seconds
    size = len(finding.steps) // 2
    while size and time.monotonic() < deadline:
        end = len(finding.steps)
        while end > 0 and time.monotonic() < deadline:
            start = max(0, end - size)
            shorter = _replay(finding, _without(finding.steps, start, end))
            if shorter and shorter.symptom == finding.symptom:
                finding = shorter
            end = min(start, len(finding.steps))
        size //= 2
    return finding


def _without(steps, start, end):
    """Time still passes, so that the steps that are left keep their hours."""
    passing = [step for step in steps[start:end] if step.verb == "until"]
    return [*steps[:start], *passing[-1:], *steps[end:]]


def _replay(finding, steps):
    if len(steps) == len(finding.steps):
        return None
    with rolled_back():
        market = Market(
            cleared=finding.cleared, invariants=[each for each in INVARIANTS if str(each.statement) == finding.symptom]
        )
        try:
            for step in steps:
                step.play(market)
            market.finish()
        except Exception as error:
            return Finding(finding.cleared, market.referee.history, error)
    return None


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
