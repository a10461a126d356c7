"""Looking into a home's database from outside, whichever release it belongs to."""

import re
from collections import Counter
from contextlib import closing

import psycopg2

from rueda.runtime import postgres
from rueda.runtime.home import Home

_SCHEMA = """
    SELECT concat_ws(' ', table_name, column_name, udt_name, is_nullable, character_maximum_length, numeric_precision,
        numeric_scale, column_default, is_identity)
    FROM information_schema.columns WHERE table_schema = 'public'
    UNION SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION SELECT conrelid::regclass || pg_get_constraintdef(oid) FROM pg_constraint WHERE contype <> 'n'
    UNION SELECT pg_get_triggerdef(oid) || tgenabled::text FROM pg_trigger WHERE NOT tgisinternal
    UNION SELECT proname || prosrc FROM pg_proc WHERE pronamespace = 'public'::regnamespace
    UNION SELECT viewname || definition FROM pg_views WHERE schemaname = 'public'
    UNION SELECT extname FROM pg_extension
"""
_COLUMNS = """
    SELECT attrelid, attrelid::regclass::text, array_agg(attnum), array_agg(quote_ident(attname))
    FROM pg_attribute JOIN pg_class ON oid = attrelid
    WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace AND attnum > 0 AND NOT attisdropped
        AND relname <> 'restore_to_finish'
    GROUP BY attrelid
"""
# An index keeps its name when its column changes its own, and a dump moves the casts in a list of texts.
_INCIDENTAL = re.compile(r"(?<=INDEX )\S+|::text(\[\])?|::character varying|[()]")


def ask(home, sql):
    socket = postgres.connection(Home(home))["HOST"]
    with closing(psycopg2.connect(host=socket, user=postgres.ROLE, dbname="postgres")) as link:
        link.autocommit = True
        cursor = link.cursor()
        cursor.execute(sql)
        return cursor.fetchall() if cursor.description else None


def as_the_first_release_owned_it(home):
    """It had one role, the superuser."""
    ask(home, f"REASSIGN OWNED BY {postgres.SERVER_ROLE} TO {postgres.ROLE}; DROP ROLE {postgres.SERVER_ROLE}")


def schema(home):
    """Tables, indexes, constraints, triggers and functions."""
    return {_INCIDENTAL.sub("", line) for (line,) in ask(home, _SCHEMA)}


def seed_data(home):
    """What a home holds before anyone uses it, without ids and times."""
    queries = {
        "django_migrations": "SELECT app, name FROM django_migrations",
        "django_content_type": "SELECT app_label, model FROM django_content_type",
        "auth_permission": "SELECT codename, name FROM auth_permission",
        "core_release": "SELECT version FROM core_release ORDER BY id DESC LIMIT 1",
    }
    history = ("core_releaseevent", "core_restoration", "core_restorationevent", "pghistory_context")
    incidental = "'{id,pgh_id,pgh_obj_id,pgh_context_id,pgh_created_at}'::text[]"
    for _oid, table, _numbers, _names in ask(home, _COLUMNS):
        if table not in history and not table.endswith("event"):
            queries.setdefault(table, f"SELECT (to_jsonb({table}) - {incidental})::text FROM {table}")
    return {table: sorted(ask(home, query)) for table, query in queries.items()}


class Rows:
    """Every row of every table. Tables and columns are known by number, so a renamed one is still itself."""

    def __init__(self, home):
        self.home = home
        self.columns = {oid: numbers for oid, _table, numbers, _names in ask(home, _COLUMNS)}
        self.before = self._read()
        self.count = sum(rows.total() for _table, rows in self.before.values())

    def lost(self):
        """The tables that no longer hold every row that they held, with the same values."""
        after = self._read()
        return [table for oid, (table, rows) in self.before.items() if oid not in after or rows - after[oid][1]]

    def _read(self):
        tables = {}
        for oid, table, numbers, names in ask(self.home, _COLUMNS):
            if oid in self.columns:
                name_of = dict(zip(numbers, names, strict=True))
                columns = ", ".join(name_of.get(number, "NULL") for number in self.columns[oid])
                tables[oid] = (table, Counter(ask(self.home, f"SELECT ROW({columns})::text FROM {table}")))
        return tables
