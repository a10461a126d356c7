"""Runs each step of a history, writes it down, counts what it did, and checks the market after it."""

import inspect
from collections import Counter
from dataclasses import dataclass
from functools import wraps

from django.db import connection, transaction

from exchange.core import clock
from exchange.core.refusals import Refusal
from rueda.catalog import INVARIANTS
from tests.market.checks import CHECKS
from tests.market.reading import read_facts

# The apps that move cash and securities. The others' invariants are checked when a history ends.
SETTLING = (
    "ledger",
    "netting",
    "delivery",
    "payments",
    "defaults",
    "fails",
    "clearing",
    "guarantees",
    "amendments",
    "dividends",
    "links",
)


def _app_of(invariant):
    """`new_invariant` wraps the function that its app wrote."""
    finder = inspect.getclosurevars(invariant.breaches).nonlocals.get("at_fault", invariant.breaches)
    return finder.__module__.split(".")[1]


AFTER_EVERY_STEP = [invariant for invariant in INVARIANTS if _app_of(invariant) in SETTLING]


class Fault(AssertionError):
    """The product did something wrong. `check` names what noticed it."""

    def __init__(self, check, complaint):
        super().__init__(f"{check}: {complaint}")
        self.check = check


@dataclass(frozen=True)
class Step:
    """One call of a verb. It prints as the line that a test would have."""

    verb: str
    args: tuple
    options: dict

    def __str__(self):
        arguments = [repr(value) for value in self.args]
        arguments += [f"{name}={value!r}" for name, value in self.options.items()]
        return f"market.{self.verb}({', '.join(arguments)})".replace("'", '"')

    def play(self, market):
        getattr(market, self.verb)(*self.args, **self.options)


def verb(action):
    """Make a method of `Market` a step. The product may refuse it, and then nothing has happened."""
    defaults = {name: parameter.default for name, parameter in inspect.signature(action).parameters.items()}

    @wraps(action)
    def step(market, *args, **options):
        stated = {name: value for name, value in options.items() if value != defaults[name]}
        market.referee.write_down(Step(action.__name__, args, stated))
        return market.referee.attempt(action.__name__, market.now, lambda: action(market, *args, **options))

    return step


class Referee:
    def __init__(self, model, invariants=AFTER_EVERY_STEP):
        self.model = model
        self.invariants = invariants  # those to check after every step
        self.history = []
        self.counts = Counter()
        self.refusals = Counter()  # by verb and the refusal's code
        self.facts = read_facts()

    def write_down(self, step):
        if step.verb == "until" and self.history and self.history[-1].verb == "until":
            self.history.pop()
        self.history.append(step)

    def attempt(self, name, now, action):
        """Says whether the product took the step."""
        self.counts["steps"] += 1
        try:
            self._run(name, now, action)
        except Refusal as refusal:
            self.refusals[name, refusal.code] += 1
            return False
        self.counts[name] += 1
        return True

    def demand(self, name, now, action):
        """A step of the timetable, such as the close, which must never be refused."""
        self.counts["steps"] += 1
        try:
            self._run(name, now, action)
        except Refusal as refusal:
            raise Fault(f"the {name} was refused", f"{now:%Y-%m-%d %H:%M}: {refusal}") from refusal
        self.counts[name] += 1

    def finish(self, now):
        connection.check_constraints()  # the deferred ones, since a history is never committed
        with clock.held_at(now):
            self._check_invariants(INVARIANTS)

    def _run(self, name, now, action):
        with clock.held_at(now):
            with transaction.atomic():
                action()
            before = self.facts
            self.facts = read_facts()
            for check in CHECKS:
                for complaint in check(self.model, before, self.facts):
                    raise Fault(check.__name__, f"after {name} at {now:%Y-%m-%d %H:%M}, {complaint}")
            self._check_invariants(self.invariants)
        self._note_changes(before, self.facts)

    def _check_invariants(self, invariants):
        for invariant in invariants:
            if breaches := list(invariant.breaches()):
                raise Fault(str(invariant.statement), breaches)

    def _note_changes(self, before, facts):
        for name, status in facts.trades.items():
            if name not in before.trades or before.trades[name].state != status.state:
                self.counts[status.state] += 1
                if status.is_settled:
                    self.counts[f"settled {status.route}"] += 1
                    self.counts[f"settled {self.model.deals[name].kind}"] += 1
        for default in facts.defaults:
            if default not in before.defaults:
                self.counts["default"] += 1
                self.model.defaults.append(default)
        for charge in facts.charges[len(before.charges) :]:
            self.counts[f"charged {charge.kind}"] += 1
        self.counts["seized"] += len(facts.seizures) - len(before.seizures)
