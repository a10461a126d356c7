"""What `rueda verify` is made of."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Invariant:
    statement: StrOrPromise
    breaches: Callable[[], Iterable[object]]  # the records for which the statement is false


def invariant(statement: StrOrPromise) -> Callable[[Callable[[], Iterable[object]]], Invariant]:
    return lambda breaches: Invariant(statement, breaches)
