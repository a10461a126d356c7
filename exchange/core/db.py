"""What the ORM lacks: bulk writes by COPY, and named locks."""

import gc
import io
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import islice
from operator import itemgetter
from typing import Any, TypeVar

import orjson
from django.db import DEFAULT_DB_ALIAS, connection, models
from django.db.models.base import ModelState
from django.db.models.expressions import RawSQL

M = TypeVar("M", bound=models.Model)
T = TypeVar("T")

_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
_SPECIAL, _QUOTED = re.compile(r"[\\\t\n\r]"), re.compile(r'[\\"]')
_LOCK_ID = "hashtextextended(%s, 0)"


def next_ids(model: type[models.Model], count: int) -> list[int]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT nextval(sequence) FROM CAST(pg_get_serial_sequence(%s, 'id') AS regclass) AS sequence, "
            "generate_series(1, %s)",
            [model._meta.db_table, count],
        )
        return [pk for (pk,) in cursor.fetchall()]


def copy_in(records: Sequence[M], *, at_once: bool = False) -> None:
    """Insert new records by COPY, giving an id to those that lack one. Call it inside a transaction.

    `at_once` makes it a single statement, for a trigger that must see all the rows together.
    """
    if not records:
        return
    meta = records[0]._meta
    unnumbered = [record for record in records if record.pk is None]
    for record, pk in zip(unnumbered, next_ids(type(records[0]), len(unnumbered)), strict=True):
        record.pk = pk
    values = itemgetter(*(field.attname for field in meta.concrete_fields))
    columns = ", ".join(f'"{field.column}"' for field in meta.concrete_fields)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        # COPY bypasses the hook that names the author to the audit; this statement does it for the transaction.
        cursor.execute("VALUES (1)")
        for batch in batches(records, len(records) if at_once else 20_000):
            cells = map(_copy_column, meta.concrete_fields, zip(*(values(vars(each)) for each in batch), strict=True))
            lines = "\n".join(map("\t".join, zip(*cells, strict=True))) + "\n"
            cursor.copy_expert(f'COPY "{meta.db_table}" ({columns}) FROM STDIN', io.BytesIO(lines.encode()), 2**16)
    for record in records:
        record._state.adding, record._state.db = False, DEFAULT_DB_ALIAS


def update_all(records: Sequence[M], *names: str) -> None:
    """Save the named fields of many records in one statement."""
    if not records:
        return
    meta = records[0]._meta
    fields = [field for name in ("id", *names) for field in meta.concrete_fields if field.name == name]
    arrays = ", ".join(f"%s::{field.cast_db_type(connection)}[]" for field in fields)
    columns = ", ".join(f'"{field.column}"' for field in fields)
    changes = ", ".join(f'"{field.column}" = new."{field.column}"' for field in fields[1:])
    with connection.cursor() as cursor:
        cursor.execute(
            f'UPDATE "{meta.db_table}" AS old SET {changes} '
            f"FROM unnest({arrays}) AS new({columns}) WHERE old.id = new.id",
            [array([vars(record)[field.attname] for record in records]) for field in fields],
        )


def array(values: list[Any]) -> str:
    """As one literal, which PostgreSQL reads far faster than an expression for each element."""
    if set(map(type, values)) == {int}:  # ids need no quoting
        return ",".join(map(str, values)).join("{}")
    texts = {
        value: "NULL" if value is None else _QUOTED.sub(r"\\\g<0>", str(value)).join('""') for value in set(values)
    }
    return ",".join(map(texts.__getitem__, values)).join("{}")


def _copy_column(field: "models.Field[Any, Any]", values: Sequence[Any]) -> list[str]:
    if isinstance(field, models.JSONField):
        return [orjson.dumps(each, default=str).decode().replace("\\", "\\\\") for each in values]
    if isinstance(field, models.CharField | models.TextField) and _SPECIAL.search("".join(filter(None, values))):
        values = [each and each.translate(_ESCAPES) for each in values]
    return ["\\N" if each is None else str(each) for each in values]


@cache
def _blank(model: type[models.Model]) -> tuple[dict[str, Any], list[Any], dict[str, str]]:
    stored = model._meta.concrete_fields
    fresh = [field for field in stored if callable(field.default) and field.has_default()]
    relations = {field.name: field.attname for field in stored if field.is_relation}
    return {field.attname: field.get_default() for field in stored}, fresh, relations


def unsaved(model: type[M], **values: Any) -> M:
    """`model(**values)` at a fifth of its cost, for rows made by the million. It sends no signal and checks no name."""
    defaults, fresh, relations = _blank(model)
    record, state, related = object.__new__(model), ModelState(), {}
    for name in relations.keys() & values.keys():
        other = related[name] = values.pop(name)
        values[relations[name]] = None if other is None else other.id
    for field in fresh:
        if field.attname not in values:
            values[field.attname] = field.get_default()
    state.fields_cache = related
    record.__dict__ = {"_state": state, **defaults, **values}
    return record


def fetched(records: models.QuerySet[M]) -> list[M]:
    """`list(records)` for a plain queryset, at half its cost."""
    names, found = [field.attname for field in records.model._meta.concrete_fields], []
    for row in records.values_list(*names):
        record, state = object.__new__(records.model), ModelState()
        state.adding, state.db = False, DEFAULT_DB_ALIAS
        record.__dict__ = dict(zip(names, row, strict=True), _state=state)
        found.append(record)
    return found


def among(values: Iterable[Any], kind: str = "bigint") -> RawSQL:
    """For `__in`: one parameter, however many values."""
    return RawSQL(f"SELECT unnest(%s::{kind}[])", [array(list(values))])


def relate(record: models.Model, **related: Any) -> None:
    """Hand a record the ones that it already points to, so that it does not fetch them."""
    record._state.fields_cache.update(related)


def insert_from(model: type[models.Model], rows: str, params: Sequence[Any], **columns: str) -> None:
    """Insert the rows of a FROM clause. `columns` are SQL; every other field takes its default."""
    usual = {
        f.column: f.get_default() for f in model._meta.concrete_fields if not f.primary_key and f.column not in columns
    }
    names, expressions = ", ".join(f'"{name}"' for name in usual | columns), [*["%s"] * len(usual), *columns.values()]
    with connection.cursor() as cursor:
        cursor.execute(
            f'INSERT INTO "{model._meta.db_table}" ({names}) SELECT {", ".join(expressions)} FROM {rows}',
            [*usual.values(), *params],
        )


def analyse(*tables: str) -> None:
    """Bring the planner's statistics up to date. Autovacuum cannot see rows that are not yet committed."""
    with connection.cursor() as cursor:
        cursor.execute(f"ANALYZE {', '.join(tables)}")


def batches(items: Sequence[T] | Iterator[T], size: int) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


@contextmanager
def without_collection() -> Iterator[None]:
    """Look for garbage seldom. A batch makes millions of objects, and the usual rate costs a third of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(300_000, 1, 2)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def lock(name: str, *, shared: bool = False) -> None:
    """Wait for a named lock, and hold it until the transaction ends."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_advisory_xact_lock{'_shared' if shared else ''}({_LOCK_ID})", [name])


@contextmanager
def held_lock(name: str) -> Iterator[None]:
    """Wait for a named lock, and hold it across transactions."""
    while True:
        with try_lock(name) as held:
            if held:
                yield
                return
        time.sleep(0.05)


@contextmanager
def try_lock(name: str) -> Iterator[bool]:
    """Hold a named lock across transactions, if it is free. A process that dies lets go of it."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_try_advisory_lock({_LOCK_ID})", [name])
        (held,) = cursor.fetchone()
    try:
        yield held
    finally:
        if held and connection.is_usable():
            with connection.cursor() as cursor:
                cursor.execute(f"SELECT pg_advisory_unlock({_LOCK_ID})", [name])
