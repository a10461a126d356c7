"""The declarations behind `rueda load`, `rueda report` and their screens."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypeVar

from django.db import models, transaction
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from exchange.core.access import Access, Actor, Faculty
from exchange.core.batches import E, Entry, Outcome
from exchange.core.refusals import Problem, Refusal
from exchange.core.tabular.columns import Column
from exchange.core.tabular.reader import Hints, Table, read_table

M = TypeVar("M", bound=models.Model)


@dataclass(frozen=True)
class Loader:
    """A kind of file: its columns, and the use case that takes its rows."""

    kind: str
    title: StrOrPromise
    faculty: Faculty
    entry: type[Entry]
    use_case: Callable[..., Outcome[Any]]
    columns: tuple[Column, ...]
    # Refusals about several rows together, which mean nothing while one of those rows is unreadable.
    joint_codes: frozenset[str] = frozenset()
    list_url: str = ""  # where the loaded records are seen, if not under the kind's own name
    reader: Callable[[bytes], Table] | None = None  # for a layout that someone else publishes


@dataclass
class Loaded:
    table: Table
    outcome: Outcome[Any] = field(default_factory=Outcome)


def load(loader: Loader, data: bytes, *, by: Actor, hints: Hints | None = None, dry_run: bool = False) -> Loaded:
    """Load a file whole or not at all. A refusal lists the faults of the cells and those of the business together."""
    table = loader.reader(data) if loader.reader else read_table(data, loader.columns, hints)
    if not table.rows and not table.problems:
        return Loaded(table, Outcome(warnings=[Problem("no-rows", _("The file has a header and no rows."))]))
    entries, problems = entries_of(table, loader.columns, loader.entry), list(table.problems)
    with transaction.atomic():
        try:
            outcome = loader.use_case(by=by, entries=entries)
        except Refusal as refusal:
            problems += [each for each in refusal.problems if not (table.problems and each.code in loader.joint_codes)]
        if problems:
            raise Refusal.of(as_in_file(problems, table, loader.columns))
        transaction.set_rollback(dry_run)
    outcome.warnings = as_in_file(table.warnings + outcome.warnings, table, loader.columns)
    return Loaded(table, outcome)


def entries_of(table: Table, columns: Sequence[Column], entry: type[E]) -> list[E]:
    fields = {column.name: column.attribute or column.name for column in columns}
    return [entry(row=row, **{fields[name]: value for name, value in values.items()}) for row, values in table.rows]


def as_in_file(problems: Iterable[Problem], table: Table, columns: Sequence[Column]) -> list[Problem]:
    """Name each problem's column as the file's own header does."""
    headers = {each.attribute: table.headers.get(each.name, each.name) for each in columns if each.attribute}
    headers |= table.headers
    return [replace(problem, field=headers.get(problem.field, problem.field)) for problem in problems]


@dataclass(frozen=True)
class Query:
    """What a report is asked for."""

    by: Actor
    start: date = date.min
    end: date = date.max
    member: str = ""

    @classmethod
    def of(
        cls, report: "Report", by: Actor, *, day: date | None, start: date | None, end: date | None, member: str = ""
    ) -> "Query":
        if not report.dated:
            return cls(by, member=member)
        if day and not (start or end):
            return cls(by, day, day, member)
        if day or not (start and end and start <= end):
            raise Refusal("bad-period", _("Give one date, or a first and a last date."))
        return cls(by, start, end, member)

    def narrow(self, records: models.QuerySet[M], *, day: str = "", member: Sequence[str] = ()) -> models.QuerySet[M]:
        """Keep the records whose `day` is in the period, and of which the chosen member is any of `member`."""
        if day:
            records = records.filter(**{f"{day}__range": (self.start, self.end)})
        if member and self.member:
            firm = models.Q(*((f"{path}__code", self.member) for path in member), _connector=models.Q.OR)
            records = records.filter(firm)
        return records


@dataclass(frozen=True)
class Report:
    name: str
    title: StrOrPromise
    access: Access
    columns: tuple[str, ...]
    rows: Callable[[Query], Iterable[Sequence[Any]]]
    dated: bool = True
    cautions: Callable[[Query], Iterable[str]] | None = None  # why the rows may not be the last word


def listing(
    name: str,
    title: StrOrPromise,
    access: Access,
    records: Callable[[Query], models.QuerySet[Any]],
    columns: str,
    *,
    dated: bool = True,
    cautions: Callable[[Query], Iterable[str]] | None = None,
) -> Report:
    """A report whose columns are fields of a queryset, each written `name` or `name=path`."""
    pairs = [column.partition("=") for column in columns.split()]
    paths = [path or name for name, _equals, path in pairs]
    names = tuple(name for name, _equals, _path in pairs)
    return Report(
        name, title, access, names, lambda query: records(query).values_list(*paths).iterator(5000), dated, cautions
    )
