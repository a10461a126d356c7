"""The part of the audit that a day's seal covers.

Ids alone cannot bound it, since a transaction that is still open may yet commit a lower one. So a seal takes the rows
up to each table's highest id that were also written before the oldest open transaction began. The next takes the rest.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from types import SimpleNamespace
from typing import Any, NamedTuple, Self

from django.db import connection

from exchange.auditlog.models import Disclosure, SignIn
from exchange.core import audit

_LOGS = {SignIn._meta.db_table, Disclosure._meta.db_table}
_COLUMNS = """
    SELECT attrelid::regclass::text, array_agg(attname::text ORDER BY attnum) FROM pg_attribute
    WHERE attrelid IN (SELECT to_regclass(unnest(%s::text[]))) AND attnum > 0 AND NOT attisdropped GROUP BY attrelid
"""
_OLDEST_OPEN = """
    SELECT min(xact_start), clock_timestamp() FROM pg_stat_activity
    WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'
"""


class Reach(NamedTuple):
    last_id: int
    columns: int  # the table's first so many; a later release may add others, or rename these


@dataclass(frozen=True)
class Extent:
    """How far the audit had got when a day was sealed."""

    tables: dict[str, Reach]
    written_before: datetime
    taken_at: datetime

    @classmethod
    def now(cls) -> Self:
        tables = sorted(_LOGS | {events._meta.db_table for events in audit.event_models()})
        columns = _columns_of(tables)
        highest = [f"SELECT '{table}', max({_id_column(table)}) FROM {table}" for table in tables]
        with connection.cursor() as cursor:
            cursor.execute(" UNION ALL ".join(highest))
            reached = {table: Reach(last_id, len(columns[table])) for table, last_id in cursor.fetchall() if last_id}
            cursor.execute("SELECT pg_stat_clear_snapshot()")  # or it answers as it first did in this transaction
            cursor.execute(_OLDEST_OPEN)
            oldest_open, now = cursor.fetchone()
        return cls(reached, oldest_open or now, now)

    def stored(self) -> dict[str, Any]:
        return {
            "tables": {table: list(reach) for table, reach in self.tables.items()},
            "written_before": self.written_before.isoformat(),
            "taken_at": self.taken_at.isoformat(),
        }

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> Self:
        return cls(
            tables={table: Reach(*reach) for table, reach in stored["tables"].items()},
            written_before=datetime.fromisoformat(stored["written_before"]),
            taken_at=datetime.fromisoformat(stored["taken_at"]),
        )

    def last_id(self, table: str) -> int:
        return self.tables[table].last_id if table in self.tables else 0

    def covers(self, table: str) -> str:
        """The condition, in SQL, that a row of the table is covered by this seal or an earlier one."""
        moment = self.written_before.isoformat()
        return f"(log.{_id_column(table)} <= {self.last_id(table):d} AND log.{_time_column(table)} < '{moment}')"


def _id_column(table: str) -> str:
    return "id" if table in _LOGS else "pgh_id"


def _time_column(table: str) -> str:
    return "at" if table in _LOGS else "pgh_created_at"


def _columns_of(tables: Sequence[str]) -> dict[str, list[str]]:
    """By table, in the order in which they were added. A dump and its restore keep that order."""
    with connection.cursor() as cursor:
        cursor.execute(_COLUMNS, [list(tables)])
        return dict(cursor.fetchall())


def write_rows(extent: Extent, earlier: Sequence[Extent], write: Callable[[bytes], object]) -> None:
    """Give `write` the rows that the extent covers and the earlier ones do not, each with who wrote it."""
    target = SimpleNamespace(write=write)  # COPY writes to it as to a file
    write(repr((sorted(extent.stored()["tables"].items()), extent.written_before.timestamp())).encode())
    with connection.cursor() as cursor, connection.wrap_database_errors:
        for query in _queries(extent, earlier):
            # The binary form depends on no setting of the server.
            cursor.copy_expert(f"COPY ({query}) TO STDOUT (FORMAT binary)", target)


def _queries(extent: Extent, earlier: Sequence[Extent]) -> Iterator[str]:
    # What the previous seal left out drew its ids after every seal that was taken before its cut.
    settled = [other for other in earlier if other.taken_at <= earlier[-1].written_before]
    columns = _columns_of(list(extent.tables))
    for table in sorted(columns):  # a table that has gone gives no rows, and so another digest
        reach = extent.tables[table]
        after_id = settled[-1].last_id(table) if settled else 0
        if after_id >= reach.last_id:
            continue
        selected = [f"log.{connection.ops.quote_name(name)}" for name in columns[table][: reach.columns]]
        if table not in _LOGS:
            selected.append("(SELECT metadata FROM pghistory_context WHERE id = log.pgh_context_id)")
        conditions = [f"log.{_id_column(table)} > {after_id:d}", extent.covers(table)]
        if earlier:
            conditions.append(f"NOT {earlier[-1].covers(table)}")
        where = " AND ".join(conditions)
        yield f"SELECT {', '.join(selected)} FROM {table} log WHERE {where} ORDER BY log.{_id_column(table)}"
