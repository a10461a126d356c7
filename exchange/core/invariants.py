"""Invariants: statements that must always hold of the stored data, which `rueda verify` checks."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from django.db import models
from django.db.models import Count, F, Max, Min
from django_stubs_ext import StrOrPromise

from exchange.core import audit
from exchange.core.models import Release


@dataclass(frozen=True)
class Invariant:
    statement: StrOrPromise
    breaches: Callable[[], Iterable[object]]  # the records for which the statement is false
    notices: Callable[[], Iterable[object]] = tuple  # those that the first release got wrong, which break nothing


def invariant(statement: StrOrPromise) -> Callable[[Callable[[], Iterable[object]]], Invariant]:
    """Decorates a function that finds the records for which the statement is false."""
    return lambda breaches: Invariant(statement, breaches)


def new_invariant(statement: StrOrPromise) -> Callable[[Callable[[], Iterable[models.Model]]], Invariant]:
    """As `invariant`, for a statement that the first release did not keep. The records must be audited.

    A record that it wrote cannot be put right, so it is reported as a notice.
    """

    def decorate(at_fault: Callable[[], Iterable[models.Model]]) -> Invariant:
        return Invariant(
            statement,
            breaches=lambda: (record for record in at_fault() if not is_from_first_release(record)),
            notices=lambda: (record for record in at_fault() if is_from_first_release(record)),
        )

    return decorate


def is_from_first_release(record: models.Model) -> bool:
    """Whether it was created before any release was recorded in the database, which the first one did not do."""
    upgraded_at = Release.objects.aggregate(first=Min("installed_at"))["first"]
    return upgraded_at is not None and audit.created_before(record, upgraded_at)


def firms_with_gaps(model: type[models.Model], *series: str) -> Iterable[object]:
    """The firms whose records are not numbered from one without gaps. Each of `series` has its own count."""
    counted = (
        model._default_manager.order_by()
        .values("member__code", *series)
        .annotate(count=Count("id"), last=Max("number"))
    )
    return list(counted.exclude(count=F("last")).values_list("member__code", flat=True))
