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
from typing import Any, NamedTuple, TypeVar

import orjson
from django.db import DEFAULT_DB_ALIAS, connection, models
from django.db.models.base import ModelState
from django.db.models.expressions import RawSQL

M = TypeVar("M", bound=models.Model)
T = TypeVar("T")
_Field = models.Field[Any, Any]

_ROWS_PER_COPY = 20_000
_COPY_NULL = "\\N"
_COPY_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
_SPECIAL_IN_COPY = re.compile(r"[\\\t\n\r]")
_SPECIAL_IN_ARRAY = re.compile(r'[\\"]')
_LOCK_ID = "hashtextextended(%s, 0)"


def next_ids(model: type[models.Model], count: int) -> list[int]:
    """Draw that many ids from the table's sequence."""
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
    columns = ", ".join(f'"{field.column}"' for field in meta.concrete_fields)
    batch_size = len(records) if at_once else _ROWS_PER_COPY
    with connection.cursor() as cursor, connection.wrap_database_errors:
        # COPY bypasses the hook that names the author to the audit; this statement does it for the transaction.
        cursor.execute("VALUES (1)")
        for batch in batches(records, batch_size):
            data = io.BytesIO(_copy_text(batch, meta.concrete_fields).encode())
            cursor.copy_expert(f'COPY "{meta.db_table}" ({columns}) FROM STDIN', data, 2**16)
    for record in records:
        record._state.adding = False
        record._state.db = DEFAULT_DB_ALIAS


def _copy_text(records: Sequence[models.Model], fields: Sequence[_Field]) -> str:
    """The records in COPY's text format. They are spelled by column, so that a field's type is looked at only once."""
    row_of = itemgetter(*[field.attname for field in fields])
    rows = (row_of(vars(record)) for record in records)
    columns = zip(*rows, strict=True)
    spelled_columns = [_copy_column(field, values) for field, values in zip(fields, columns, strict=True)]
    spelled_rows = zip(*spelled_columns, strict=True)
    lines = map("\t".join, spelled_rows)
    return "\n".join(lines) + "\n"


def _copy_column(field: _Field, values: Sequence[Any]) -> list[str]:
    if isinstance(field, models.JSONField):
        return [orjson.dumps(value, default=str).decode().replace("\\", "\\\\") for value in values]
    if isinstance(field, models.CharField | models.TextField):
        all_text = "".join(filter(None, values))
        if _SPECIAL_IN_COPY.search(all_text):  # seldom, so one search spares escaping every value
            values = [text.translate(_COPY_ESCAPES) if text else text for text in values]
    return [_COPY_NULL if value is None else str(value) for value in values]


def update_all(records: Sequence[M], *names: str) -> None:
    """Save the named fields of many records in one statement."""
    if not records:
        return
    meta = records[0]._meta
    by_name = {field.name: field for field in meta.concrete_fields}
    changed = [by_name[name] for name in names if name in by_name]
    sent = [by_name["id"], *changed]
    placeholders = ", ".join(f"%s::{field.cast_db_type(connection)}[]" for field in sent)
    columns = ", ".join(f'"{field.column}"' for field in sent)
    assignments = ", ".join(f'"{field.column}" = new."{field.column}"' for field in changed)
    arrays = []
    for field in sent:
        values = [vars(record)[field.attname] for record in records]
        arrays.append(array(values))
    with connection.cursor() as cursor:
        cursor.execute(
            f'UPDATE "{meta.db_table}" AS old SET {assignments} '
            f"FROM unnest({placeholders}) AS new({columns}) WHERE old.id = new.id",
            arrays,
        )


def array(values: Sequence[object]) -> str:
    """An array as one literal, such as `{1,2,3}`, which PostgreSQL reads far faster than one expression a value."""
    only_integers = set(map(type, values)) == {int}
    if only_integers:  # ids need no quoting
        elements = ",".join(map(str, values))
    else:
        spelled = {value: _array_element(value) for value in set(values)}  # each distinct value once
        elements = ",".join([spelled[value] for value in values])
    return f"{{{elements}}}"


def _array_element(value: object) -> str:
    if value is None:
        return "NULL"
    escaped = _SPECIAL_IN_ARRAY.sub(r"\\\g<0>", str(value))
    return f'"{escaped}"'


class _Blank(NamedTuple):
    """What a new record of a model starts with."""

    defaults: dict[str, object]
    computed: list[_Field]  # the fields whose default is worked out anew for each record
    id_attributes: dict[str, str]  # for each relation, as in {"member": "member_id"}


@cache
def _blank(model: type[models.Model]) -> _Blank:
    fields = model._meta.concrete_fields
    return _Blank(
        defaults={field.attname: field.get_default() for field in fields},
        computed=[field for field in fields if callable(field.default) and field.has_default()],
        id_attributes={field.name: field.attname for field in fields if field.is_relation},
    )


def unsaved(model: type[M], **values: Any) -> M:
    """`model(**values)` at a fifth of its cost, for rows made by the million. It sends no signal and checks no name."""
    defaults, computed, id_attributes = _blank(model)
    related = {}
    for name in id_attributes.keys() & values.keys():
        other = values.pop(name)
        related[name] = other
        values[id_attributes[name]] = None if other is None else other.id
    for field in computed:
        if field.attname not in values:
            values[field.attname] = field.get_default()
    state = ModelState()
    state.fields_cache = related
    record = object.__new__(model)  # without `Model.__init__`, where the time goes
    record.__dict__ = {"_state": state, **defaults, **values}
    return record


def fetched(records: models.QuerySet[M]) -> list[M]:
    """`list(records)` for a plain queryset, at half its cost."""
    names = [field.attname for field in records.model._meta.concrete_fields]
    instances = []
    for row in records.values_list(*names):
        record = object.__new__(records.model)
        state = ModelState()
        state.adding = False
        state.db = DEFAULT_DB_ALIAS
        record.__dict__ = dict(zip(names, row, strict=True), _state=state)
        instances.append(record)
    return instances


def among(values: Iterable[object], kind: str = "bigint") -> RawSQL:
    """For `__in`: one parameter, however many values."""
    return RawSQL(f"SELECT unnest(%s::{kind}[])", [array(list(values))])


def relate(record: models.Model, **related: models.Model | None) -> None:
    """Hand a record the ones that it already points to, so that it does not fetch them."""
    record._state.fields_cache.update(related)


def insert_from(model: type[models.Model], rows: str, params: Sequence[Any], **columns: str) -> None:
    """Insert the rows of a FROM clause. `columns` are SQL; every other field takes its default."""
    defaults = {}
    for field in model._meta.concrete_fields:
        if not field.primary_key and field.column not in columns:
            defaults[field.column] = field.get_default()
    expressions = dict.fromkeys(defaults, "%s") | columns
    names = ", ".join(f'"{name}"' for name in expressions)
    selected = ", ".join(expressions.values())
    with connection.cursor() as cursor:
        cursor.execute(
            f'INSERT INTO "{model._meta.db_table}" ({names}) SELECT {selected} FROM {rows}',
            [*defaults.values(), *params],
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
    thresholds = gc.get_threshold()
    gc.set_threshold(300_000, 1, 2)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def lock(name: str, *, shared: bool = False) -> None:
    """Wait for a named lock, and hold it until the transaction ends."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}({_LOCK_ID})", [name])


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
