"""The one way in which Rueda says no. Each surface renders it in its own manner."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

from django.db import DataError
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Problem:
    """One reason for a refusal, or one warning."""

    code: str  # stable, for programs
    cause: str
    article: str = ""
    remedy: str = ""
    field: str = ""  # the form field or file column
    row: int | None = None

    @property
    def message(self) -> str:
        citation = f"({self.article})" if self.article else ""
        return " ".join(part for part in (self.cause, self.remedy, citation) if part)

    def __str__(self) -> str:
        row = _("row {number}").format(number=self.row) if self.row else ""
        column = _("column {name}").format(name=self.field) if self.field else ""
        place = ", ".join(part for part in (row, column) if part)
        return f"{place}: {self.message}" if place else self.message


class Refusal(Exception):
    """A use case declined, and changed nothing. It carries every problem that was found."""

    def __init__(
        self,
        code: str,
        cause: StrOrPromise,
        *,
        article: str = "",
        remedy: StrOrPromise = "",
        field: str = "",
        row: int | None = None,
    ) -> None:
        super().__init__(cause)
        self.problems = [Problem(code, str(cause), article, str(remedy), field, row)]

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        """One refusal with all these problems, in order of row."""
        ordered = sorted(problems, key=lambda problem: problem.row or 0)
        refusal = cls(ordered[0].code, ordered[0].cause)
        refusal.problems = ordered
        return refusal

    @property
    def code(self) -> str:
        return self.problems[0].code

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class Problems(list[Problem]):
    """Collects the refusals of a batch, so that the user sees them all at once."""

    def at(self, row: int | None, field: str = "") -> "_Collecting":
        """A `with` block whose refusal is noted against this row and field, and not raised."""
        return _Collecting(self, row, field)

    def raise_if_any(self) -> None:
        if self:
            raise Refusal.of(self)


@dataclass(slots=True)
class _Collecting:
    """A class, since a generator would cost more than most of the rows that it wraps."""

    problems: Problems
    row: int | None
    field: str

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: object, _trace: object) -> bool:
        if not isinstance(error, Refusal):
            return False
        for problem in error.problems:
            self.problems.append(replace(problem, row=problem.row or self.row, field=problem.field or self.field))
        return True


@contextmanager
def about(field: str) -> Iterator[None]:
    """Lay the block's refusal on this field, whichever one it named."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal.of(replace(problem, field=field) for problem in refusal.problems) from None


@contextmanager
def refusing_the_unforeseen() -> Iterator[None]:
    """For one message among many: a value that no check foresaw holds that message, and not those behind it."""
    try:
        yield
    except (ArithmeticError, DataError, LookupError, ValueError) as error:
        log.exception("a message could not be applied")
        cause = _("A value in it could not be used ({name}). The worker's log has the details.")
        raise Refusal("unforeseen", cause.format(name=type(error).__name__)) from error


def require_reason(text: str, field: str = "reason") -> None:
    if not text.strip():
        raise Refusal("no-reason", _("Say why."), field=field)
