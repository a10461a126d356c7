"""The triggers during an upgrade.

The usual ones name the columns of one release, so they are wrong in between two. They come off for the migrations, and
a stand-in audits each change with whatever columns the table has at that moment. The new release's go on afterwards.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import pgtrigger
from django.apps import apps
from django.db import connection
from django.db.backends.utils import CursorWrapper

from exchange.core.guards import Bookkeeping

# An audit table copies its table's columns, so the two have in common exactly those that are audited.
_FUNCTIONS = """
CREATE FUNCTION audited_columns(audited regclass, events regclass) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(quote_ident(original.attname), ', ')
    FROM pg_attribute original JOIN pg_attribute copied USING (attname)
    WHERE original.attrelid = audited AND copied.attrelid = events AND original.attnum > 0 AND NOT original.attisdropped
$$;

CREATE FUNCTION audit_statement(audited regclass, events regclass, label text, source text) RETURNS text
LANGUAGE sql AS $$
    SELECT format(
        'INSERT INTO %1$s (%2$s, pgh_obj_id, pgh_label, pgh_created_at, pgh_context_id) '
        'SELECT %2$s, %3$I, %4$L, now(), (SELECT _pgh_attach_context()) FROM (' || source || ') AS changed',
        events, audited_columns(audited, events), attname, label
    )
    FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
    WHERE indrelid = audited AND indisprimary
$$;

CREATE FUNCTION audit_while_migrating() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE audit_statement(TG_RELID, TG_ARGV[0]::oid, lower(TG_OP), CASE TG_OP
        WHEN 'INSERT' THEN 'SELECT * FROM new_rows'
        WHEN 'UPDATE' THEN 'SELECT %2$s FROM new_rows EXCEPT SELECT %2$s FROM old_rows'
        ELSE 'SELECT * FROM old_rows'
    END);
    RETURN NULL;
END $$;
"""
_CHANGED_ROWS = {
    "INSERT": "NEW TABLE AS new_rows",
    "UPDATE": "NEW TABLE AS new_rows OLD TABLE AS old_rows",
    "DELETE": "OLD TABLE AS old_rows",
}
# Each audit trigger that is installed says, in its function, which table it writes.
_AUDITED_TABLES = """
    SELECT tgrelid::regclass::text, substring(prosrc FROM 'INSERT INTO ("[^"]+")')::regclass::oid
    FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
    WHERE tgname LIKE 'pgtrigger%' AND prosrc LIKE '%"pgh_label"%'
    GROUP BY 1, 2
"""


@contextmanager
def standing_in() -> Iterator[None]:
    """Call it inside the upgrade's transaction, and install the new triggers after it."""
    with connection.cursor() as cursor:
        cursor.execute(_AUDITED_TABLES)
        audited = dict(cursor.fetchall())
        _take_off_triggers(cursor)
        cursor.execute(_FUNCTIONS)
        for table, events in audited.items():
            for operation, rows in _CHANGED_ROWS.items():
                cursor.execute(
                    f"CREATE TRIGGER audit_{operation} AFTER {operation} ON {table} REFERENCING {rows} "
                    f"FOR EACH STATEMENT EXECUTE FUNCTION audit_while_migrating({events})"
                )
        yield
        _audit_new_tables(cursor, known=set(audited.values()))
        cursor.execute("DROP FUNCTION audit_while_migrating, audit_statement, audited_columns CASCADE")


def _take_off_triggers(cursor: CursorWrapper) -> None:
    """All but those that keep a balance, on which a migration that posts to the ledger relies."""
    kept = [trigger.get_pgid(model) for model, trigger in pgtrigger.registered() if isinstance(trigger, Bookkeeping)]
    cursor.execute(
        "SELECT DISTINCT tgfoid::regproc::text FROM pg_trigger WHERE tgname LIKE 'pgtrigger%%' AND tgname <> ALL(%s)",
        [kept],
    )
    functions = [name for (name,) in cursor.fetchall()]
    if functions:
        cursor.execute(f"DROP FUNCTION {', '.join(functions)} CASCADE")


def _audit_new_tables(cursor: CursorWrapper, *, known: set[int]) -> None:
    """The rows of a table that had no audit before the upgrade enter it as they now stand."""
    for events in apps.get_models():
        audited = getattr(events, "pgh_tracked_model", None)
        if audited is None:
            continue
        table = audited._meta.db_table
        cursor.execute(
            "SELECT %(events)s::regclass::oid, audit_statement(%(table)s, %(events)s, 'insert', %(rows)s)",
            {"events": events._meta.db_table, "table": table, "rows": f'SELECT * FROM "{table}"'},
        )
        events_id, statement = cursor.fetchone()
        if events_id not in known:
            cursor.execute(statement)
