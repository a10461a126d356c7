"""Invariants: statements that must always hold of the stored data, which `rueda verify` checks."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from django.db import models
from django.db.models import Count, F, Max
from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Invariant:
    statement: StrOrPromise
    breaches: Callable[[], Iterable[object]]  # the records for which the statement is false


def invariant(statement: StrOrPromise) -> Callable[[Callable[[], Iterable[object]]], Invariant]:
    """Decorates a function that finds the records for which the statement is false."""
    return lambda breaches: Invariant(statement, breaches)


def firms_with_gaps(model: type[models.Model], *series: str) -> Iterable[object]:
    """The firms whose records are not numbered from one without gaps. Each of `series` has its own count."""
    counted = (
        model._default_manager.order_by()
        .values("member__code", *series)
        .annotate(count=Count("id"), last=Max("number"))
    )
    return list(counted.exclude(count=F("last")).values_list("member__code", flat=True))
