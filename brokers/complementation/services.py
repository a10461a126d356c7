"""Complementation: allocating each side of a trade to the clients behind it (CU 3.5.1)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.db import transaction

from brokers.complementation.models import Fraction, Side
from brokers.complementation.planning import (
    CERTIFICATE_FIELDS,
    HIGHEST_COMMISSION,
    MOST_FRACTIONS,
    NO_CERTIFICATE,
    FractionEntry,
    Plan,
    Planner,
    agreed_value,
)
from brokers.complementation.signals import purchases_released, sides_complemented
from exchange.core import clock, db
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Outcome
from exchange.core.doubts import raise_doubts
from exchange.core.refusals import Problems
from exchange.trades.models import Direction

__all__ = [
    "CERTIFICATE_FIELDS",
    "HIGHEST_COMMISSION",
    "MOST_FRACTIONS",
    "NO_CERTIFICATE",
    "FractionEntry",
    "Plan",
    "Planner",
    "agreed_value",
    "complement_sides",
    "plan_sides",
]


@transaction.atomic
def complement_sides(*, by: Actor, entries: Sequence[FractionEntry], authorised: bool = False) -> Outcome[Side]:
    """Allocate sides to their holders. Each side's entries replace the fractions that it had.

    Saying the same again changes nothing, even after the deadline. `authorised` is for an approved amendment, which
    neither the deadline nor a printed receipt stops. `rueda/lifecycle.py` lists what follows each of the two signals.
    """
    now = clock.now()
    plans = plan_sides(by=by, entries=entries, authorised=authorised)
    outcome = _outcome_of(plans)
    outcome.warnings += raise_doubts(doubt for plan in plans for doubt in plan.doubts)
    saved_sides = _save(plans, outcome, now)

    trades_by_id = {side.trade_id: side.trade for side in saved_sides}
    sides_complemented.send(
        Side,
        trades=list(trades_by_id.values()),
        sides=saved_sides,
        fractions={plan.side.id: plan.fractions for plan in plans},
        authorised=authorised,
    )
    if released := [plan.side.trade for plan in plans if plan.release]:
        purchases_released.send(Side, by=by, trades=released)
    return outcome


@transaction.atomic
def plan_sides(*, by: Actor, entries: Sequence[FractionEntry], authorised: bool = False) -> list[Plan]:
    """Check the entries and work out the result without saving it, for a preview or for `complement_sides`."""
    by.require(Faculty.COMPLEMENT)
    planner = Planner(by, entries, authorised)
    problems = Problems()
    entries_by_side: dict[Side, list[FractionEntry]] = defaultdict(list)
    for entry in entries:
        with problems.at(entry.row):
            side = planner.side_of(entry)
            entries_by_side[side].append(entry)
    plans = []
    for side, side_entries in entries_by_side.items():
        with problems.at(side_entries[0].row):
            plan = planner.plan(side, side_entries)
            plan.release = bool(agreed_value(side_entries, "release")) and side.direction == Direction.BUY
            plans.append(plan)
    problems.raise_if_any()
    return plans


def _outcome_of(plans: list[Plan]) -> Outcome[Side]:
    outcome = Outcome[Side]()
    for plan in plans:
        outcome.warnings += plan.warnings
        if not plan.changes:
            outcome.unchanged.append(plan.side)
        elif plan.side.is_complemented:
            outcome.changed.append(plan.side)
        else:
            outcome.created.append(plan.side)
    return outcome


def _save(plans: list[Plan], outcome: Outcome[Side], now: datetime) -> list[Side]:
    """Store the sides that change, and return them. Their earlier fractions stay on record, no longer current."""
    sides = outcome.created + outcome.changed
    for side in sides:
        side.revision += 1
        side.complemented_at = now
    new_fractions = []
    for plan in plans:
        if plan.changes:
            new_fractions += plan.fractions
    Fraction.objects.filter(side__in=outcome.changed, current=True).update(current=False)
    db.copy_in(new_fractions)
    db.update_all(sides, "revision", "complemented_at", "officer", "pass_fee", *CERTIFICATE_FIELDS)
    return sides
