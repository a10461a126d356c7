"""How an app declares a dated rule, in its `dated.py`."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, Generic, TypeVar

from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes

T = TypeVar("T")

BEGINNING = date(2001, 1, 1)  # the regulations' own values hold from here on
RULES: dict[str, "Rule[Any]"] = {}


@dataclass(frozen=True)
class Value:
    """A value that Rueda ships with. Staff add later ones without a release."""

    text: str
    article: str
    since: date = BEGINNING
    assumed: bool = False  # no source at hand confirms it


class Rule(Generic[T]):
    """A figure or an hour of the regulations. Creating one registers it; `Rulebook.value` reads it for a day."""

    def __init__(self, key: str, title: StrOrPromise, shape: shapes.Shape[T], *values: Value) -> None:
        self.key = key
        self.title = title
        self.shape = shape
        self.values = values
        RULES[key] = self

    @property
    def is_timetable(self) -> bool:
        return self.shape in (shapes.TIME, shapes.TIMES, shapes.WINDOWS)


@dataclass(frozen=True)
class Family:
    """Rules whose keys share a prefix, with short forms for those that ship with one value."""

    prefix: str

    def count(
        self, key: str, title: StrOrPromise, value: int, article: str, *, least: int = 0, assumed: bool = False
    ) -> Rule[int]:
        shape = shapes.at_least(least) if least else shapes.COUNT
        return Rule(f"{self.prefix}.{key}", title, shape, Value(str(value), article, assumed=assumed))

    def percent(
        self, key: str, title: StrOrPromise, value: str, article: str, *, assumed: bool = False
    ) -> Rule[Decimal]:
        return Rule(f"{self.prefix}.{key}", title, shapes.PERCENT, Value(value, article, assumed=assumed))


@dataclass(frozen=True)
class Timetable(Generic[T]):
    """Hours that differ on the month's last open day."""

    ordinary: Rule[T]
    month_end: Rule[T]


@dataclass(frozen=True)
class Ruling(Generic[T]):
    """A rule's value on some day, and its source."""

    value: T
    article: str
    since: date
    assumed: bool

    @cached_property
    def source(self) -> dict[str, Any]:
        """What a stored figure keeps of the rule that produced it."""
        source: dict[str, Any] = {"article": self.article, "since": self.since.isoformat()}
        if self.assumed:
            source["assumed"] = True
        return source
