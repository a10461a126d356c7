"""What the ORM lacks: bulk writes by COPY, and named locks."""

import io
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from operator import attrgetter
from typing import Any, TypeVar

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models

M = TypeVar("M", bound=models.Model)
T = TypeVar("T")

_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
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
    values = attrgetter(*(field.attname for field in meta.concrete_fields))
    columns = ", ".join(f'"{field.column}"' for field in meta.concrete_fields)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        # COPY bypasses the hook that names the author to the audit; this statement does it for the transaction.
        cursor.execute("VALUES (1)")
        for batch in batches(records, len(records) if at_once else 20_000):
            lines = "".join("\t".join(map(_copy_text, values(record))) + "\n" for record in batch)
            cursor.copy_expert(f'COPY "{meta.db_table}" ({columns}) FROM STDIN', io.StringIO(lines))
    for record in records:
        record._state.adding, record._state.db = False, connection.alias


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
            [[getattr(record, field.attname) for record in records] for field in fields],
        )


def _copy_text(value: Any) -> str:
    if value is None:
        return "\\N"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, dict | list):
        value = json.dumps(value, cls=DjangoJSONEncoder, ensure_ascii=False, separators=(",", ":"))
    return value.translate(_ESCAPES) if isinstance(value, str) else str(value)


def batches(items: Sequence[T] | Iterator[T], size: int) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def lock(name: str, *, shared: bool = False) -> None:
    """Wait for a named lock, and hold it until the transaction ends."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_advisory_xact_lock{'_shared' if shared else ''}({_LOCK_ID})", [name])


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
