"""The declarations behind `rueda load`, `rueda report` and their screens."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypeVar

from django.db import models, transaction
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from exchange.core import db
from exchange.core.access import Access, Actor, Faculty
from exchange.core.batches import E, Entry, Outcome
from exchange.core.refusals import Problem, Refusal
from exchange.core.tabular.columns import Column
from exchange.core.tabular.reader import MOST_PROBLEMS, Hints, Row, Table, open_table, read_table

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
    # A long file reaches the use case in parts, within one transaction. Rows that agree on `together` share a part.
    in_parts: bool = False
    together: tuple[str, ...] = ()


@dataclass
class Loaded:
    table: Table  # with the rows of its first part alone
    count: int = 0
    outcome: Outcome[Any] = field(default_factory=Outcome)


def load(loader: Loader, data: bytes, *, by: Actor, hints: Hints | None = None, dry_run: bool = False) -> Loaded:
    """Load a file whole or not at all. A refusal lists the faults of the cells and those of the business together."""
    parts: Iterable[list[Row]]
    if loader.in_parts:
        table, parts = open_table(data, loader.columns, hints, together=loader.together)
    else:
        table = loader.reader(data) if loader.reader else read_table(data, loader.columns, hints)
        parts = [table.rows] if table.rows else []
    loaded, refused = Loaded(table), list[Problem]()
    with transaction.atomic(), db.without_collection():
        for rows in parts:
            try:
                done = loader.use_case(by=by, entries=entries_of(rows, loader.columns, loader.entry))
            except Refusal as refusal:
                refused += refusal.problems
                if len(refused) >= MOST_PROBLEMS:
                    break
            else:
                loaded.outcome.add(done, records=not loaded.count)
            table.rows, loaded.count = table.rows or rows, loaded.count + len(rows)
        refused = [each for each in refused if not (table.problems and each.code in loader.joint_codes)]
        if table.problems or refused:
            raise Refusal.of(as_in_file([*table.problems, *refused], table, loader.columns))
        transaction.set_rollback(dry_run)
    empty = [] if loaded.count else [Problem("no-rows", _("The file has a header and no rows."))]
    loaded.outcome.warnings = as_in_file(empty + table.warnings + loaded.outcome.warnings, table, loader.columns)
    return loaded


def entries_of(rows: Iterable[Row], columns: Sequence[Column], entry: type[E]) -> list[E]:
    if renamed := {column.name: column.attribute for column in columns if column.attribute}:
        rows = ((row, {renamed.get(name, name): value for name, value in values.items()}) for row, values in rows)
    return [entry(row=row, **values) for row, values in rows]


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
