"""Reading the rules of a day."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import audit, db, formats
from exchange.core.calendar import Calendar
from exchange.core.refusals import Refusal
from exchange.rulebook.models import Closure, RuleValue
from exchange.rulebook.rules import RULES, Rule, Ruling, Timetable

T = TypeVar("T")


class StoredValue(NamedTuple):
    """A row of `RuleValue`. Every use case reads them all, and a tuple costs far less than a model."""

    pk: int
    key: str
    since: date
    value: str
    article: str
    assumed: bool


class Rulebook:
    """The rules and the calendar, read once. A use case opens one and keeps it for its whole batch."""

    def __init__(self, *, agreed_days: Collection[date] = ()) -> None:
        self._agreed_days = agreed_days  # a trade's own dates count as open, as they were when it was made
        self._rulings: dict[tuple[str, date], Ruling[Any]] = {}
        self._month_end_hours: dict[date, bool] = {}

    @cached_property
    def _closures(self) -> dict[date, date | None]:
        """Each closed day, and when it was declared."""
        return dict(Closure.objects.exclude(day__in=self._agreed_days).values_list("day", "declared_on"))

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self._closures)

    def _has_month_end_hours(self, day: date) -> bool:
        """A day keeps the hours with which it began, or a closure could move its cut-offs into the past."""
        if day not in self._month_end_hours:
            known = [closed for closed, declared_on in self._closures.items() if (declared_on or date.min) < day]
            self._month_end_hours[day] = Calendar(known).is_month_end(day)
        return self._month_end_hours[day]

    @cached_property
    def _values(self) -> dict[str, list[StoredValue]]:
        values = defaultdict(list)
        rows = RuleValue.objects.order_by("-since", "-id").values_list(*StoredValue._fields)
        for value in map(StoredValue._make, rows):
            values[value.key].append(value)
        return values

    def stored(self, key: str, day: date) -> StoredValue | None:
        """The row in force on that day. Of two from the same date, the later prevails."""
        return next((value for value in self._values[key] if value.since <= day), None)

    def ruling(self, rule: Rule[T] | Timetable[T], day: date) -> Ruling[T]:
        if isinstance(rule, Timetable):
            rule = rule.month_end if self._has_month_end_hours(day) else rule.ordinary
        if (rule.key, day) not in self._rulings:
            stored = self.stored(rule.key, day)
            if stored is None:
                cause = _("The rule “{rule}” has no value for {day}.").format(rule=rule.title, day=formats.day(day))
                raise Refusal("no-rule", cause)
            value = rule.shape.parse(stored.value)
            self._rulings[rule.key, day] = Ruling(value, stored.article, stored.since, stored.assumed)
        return self._rulings[rule.key, day]

    def value(self, rule: Rule[T] | Timetable[T], day: date) -> T:
        return self.ruling(rule, day).value

    def open_days_after(self, day: date, rule: Rule[int]) -> date:
        """When a term that starts on that day ends, by the rule of that day."""
        return self.calendar.add(day, self.value(rule, day))

    def require_open(self, day: date, field: str = "") -> None:
        if not self.calendar.is_open(day):
            cause = _("The market is closed on {day}.").format(day=formats.day(day))
            remedy = _("The next open day is {day}.").format(day=formats.day(self.calendar.following(day)))
            raise Refusal("closed-day", cause, remedy=remedy, field=field)


@transaction.atomic
def install_defaults() -> None:
    """Store the values that this release ships with and the database lacks."""
    db.lock("rule-defaults")
    stored = set(RuleValue.objects.values_list("key", "since"))
    with audit.acting(who="system", via="installation"):
        RuleValue.objects.bulk_create(
            RuleValue(key=rule.key, since=value.since, value=value.text, article=value.article, assumed=value.assumed)
            for rule in RULES.values()
            for value in rule.values
            if (rule.key, value.since) not in stored
        )
