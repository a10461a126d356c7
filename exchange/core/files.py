"""The declarations behind `rueda load`, `rueda report` and their screens."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypeVar

from django.db import models
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from exchange.core import db, doubts, dry_runs
from exchange.core.access import Access, Actor, Faculty
from exchange.core.batches import E, Entry, Outcome
from exchange.core.refusals import Problem, Refusal
from exchange.core.scoping import any_of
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
    """The result of loading a file."""

    table: Table  # with the rows of its first part alone
    count: int = 0
    outcome: Outcome[Any] = field(default_factory=Outcome)


def load(loader: Loader, data: bytes, *, by: Actor, hints: Hints | None = None, dry_run: bool = False) -> Loaded:
    """Load a file whole or not at all. A refusal lists the faults of the cells and those of the business together."""
    table, parts = _open(loader, data, hints)
    loaded = Loaded(table)
    with dry_runs.dry_run(dry_run), db.without_collection(), doubts.gathering(by) as doubted:
        refused = _apply_parts(loader, parts, loaded, by)
        if table.problems:
            refused = [problem for problem in refused if problem.code not in loader.joint_codes]
        if table.problems or refused:
            raise Refusal.of(as_in_file([*table.problems, *refused], table, loader.columns))
    warnings = [*doubted, *table.warnings, *loaded.outcome.warnings]
    if not loaded.count:
        warnings.insert(0, Problem("no-rows", _("The file has a header and no rows.")))
    loaded.outcome.warnings = as_in_file(warnings, table, loader.columns)
    return loaded


def _open(loader: Loader, data: bytes, hints: Hints | None) -> tuple[Table, Iterable[list[Row]]]:
    """The table, and its rows in the parts in which the use case will get them."""
    if loader.in_parts:
        return open_table(data, loader.columns, hints, together=loader.together)
    table = loader.reader(data) if loader.reader else read_table(data, loader.columns, hints)
    parts = [table.rows] if table.rows else []
    return table, parts


def _apply_parts(loader: Loader, parts: Iterable[list[Row]], loaded: Loaded, by: Actor) -> list[Problem]:
    """Hand each part to the use case. What it did goes into `loaded`, and what it refused is returned."""
    refused: list[Problem] = []
    for rows in parts:
        is_first_part = loaded.count == 0
        try:
            outcome = loader.use_case(by=by, entries=entries_of(rows, loader.columns, loader.entry))
        except Refusal as refusal:
            refused += refusal.problems
            if len(refused) >= MOST_PROBLEMS:
                break
        else:
            loaded.outcome.add(outcome, records=is_first_part)
        if not loaded.table.rows:
            loaded.table.rows = rows
        loaded.count += len(rows)
    return refused


def entries_of(rows: Iterable[Row], columns: Sequence[Column], entry: type[E]) -> list[E]:
    attributes = {column.name: column.attribute for column in columns if column.attribute}
    entries = []
    for row, values in rows:
        if attributes:
            values = {attributes.get(name, name): value for name, value in values.items()}
        entries.append(entry(row=row, **values))
    return entries


def as_in_file(problems: Iterable[Problem], table: Table, columns: Sequence[Column]) -> list[Problem]:
    """Name each problem's column as the file's own header does."""
    headers = {column.attribute: table.headers.get(column.name, column.name) for column in columns if column.attribute}
    headers.update(table.headers)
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
        if not day and start and end and start <= end:
            return cls(by, start, end, member)
        raise Refusal("bad-period", _("Give one date, or a first and a last date."))

    def narrow(self, records: models.QuerySet[M], *, day: str = "", member: Sequence[str] = ()) -> models.QuerySet[M]:
        """Keep the records whose `day` is in the period, and of which the chosen member is any of `member`."""
        if day:
            records = records.filter(**{f"{day}__range": (self.start, self.end)})
        if member and self.member:
            records = records.filter(any_of((f"{path}__code", self.member) for path in member))
        return records


@dataclass(frozen=True)
class Report:
    """An export: who may ask for it, its columns, and the function that gives its rows."""

    name: str
    title: StrOrPromise
    access: Access
    columns: tuple[str, ...]
    rows: Callable[[Query], Iterable[Sequence[Any]]]
    dated: bool = True
    cautions: Callable[[Query], Iterable[str]] | None = None  # why the rows may not be the last word

    @property
    def names_clients(self) -> bool:
        return not {"document_number", "holder"}.isdisjoint(self.columns)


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
    headers = []
    paths = []
    for column in columns.split():
        header, _equals, path = column.partition("=")
        headers.append(header)
        paths.append(path or header)

    def rows(query: Query) -> Iterable[Sequence[object]]:
        return records(query).values_list(*paths).iterator(5000)

    return Report(name, title, access, tuple(headers), rows, dated, cautions)
