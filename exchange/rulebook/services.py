from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock, db
from exchange.core.access import Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.rulebook.changes import CalendarChange
from exchange.rulebook.models import Closure
from exchange.rulebook.rules import RULES
from exchange.rulebook.signals import calendar_changed


def check_rule_value(*, key: str, since: date, value: str) -> None:
    RULES[key].shape.parse(value)
    if since < clock.today():
        raise Refusal("rule-in-the-past", _("A rule cannot reach back into a day that is over."), field="since")


def check_closure(*, day: date) -> None:
    _require_future(day)
    Rulebook().require_open(day, "day")


@transaction.atomic
def close_market(*, by: Actor, day: date, reason: str) -> Closure:
    """What was due on that day falls due on the next open one, and what is counted in open days moves."""
    by.require(Faculty.OPERATIONS)
    with _changing(day):
        check_closure(day=day)
        return Closure.objects.create(day=day, reason=reason, declared_on=clock.today())


@transaction.atomic
def lift_closure(*, by: Actor, closure: Closure) -> None:
    """Open the day again. What had moved because of it moves back."""
    by.require(Faculty.OPERATIONS)
    with _changing(closure.day):
        _require_future(closure.day)
        closure.delete()


@contextmanager
def _changing(day: date) -> Iterator[None]:
    """Around every change to the calendar: make one at a time, and announce it."""
    db.lock("calendar")
    old = Rulebook().calendar
    yield
    new = Rulebook().calendar
    if new.closures != old.closures:  # someone else may have lifted the same closure first
        calendar_changed.send(Closure, change=CalendarChange(day, old, new, clock.today()))


def _require_future(day: date) -> None:
    if day <= clock.today():
        raise Refusal("closure-in-the-past", _("Only a day that has not begun can be closed or opened."), field="day")
