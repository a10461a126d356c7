from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.rulebook.models import Closure
from exchange.rulebook.rules import RULES


def check_rule_value(*, key: str, since: date, value: str) -> None:
    RULES[key].shape.parse(value)
    if since < clock.today():
        raise Refusal("rule-in-the-past", _("A rule cannot reach back into a day that is over."), field="since")


def check_closure(*, day: date) -> None:
    _require_future(day)
    Rulebook().require_open(day, "day")


@transaction.atomic
def close_market(*, by: Actor, day: date, reason: str) -> Closure:
    """What was due on that day falls due on the next open one."""
    by.require(Faculty.OPERATIONS)
    check_closure(day=day)
    return Closure.objects.create(day=day, reason=reason)


@transaction.atomic
def lift_closure(*, by: Actor, closure: Closure) -> None:
    by.require(Faculty.OPERATIONS)
    _require_future(closure.day)
    closure.delete()


def _require_future(day: date) -> None:
    if day <= clock.today():
        raise Refusal("closure-in-the-past", _("Only a day that has not begun can be closed or opened."), field="day")
