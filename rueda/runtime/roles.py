"""The role under which Rueda uses the embedded server. It owns Rueda's database, and is no superuser.

So SQL that goes astray can neither read the machine's files, nor run programs, nor switch all the triggers off at once.
"""

from contextlib import closing
from pathlib import Path

import psycopg2

# The first release made everything as the superuser. `REASSIGN OWNED` refuses that role, so each object is handed over.
_SET_UP = """
DO $$
DECLARE
    handing_over text;
BEGIN
    IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = '{role}') THEN
        CREATE ROLE {role} LOGIN;
        ALTER DATABASE postgres OWNER TO {role};
    END IF;
    FOR handing_over IN
        SELECT format('ALTER TABLE %s OWNER TO {role}', oid::regclass) FROM pg_class
        WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND relowner = '{superuser}'::regrole
        UNION ALL
        SELECT format('ALTER FUNCTION %s OWNER TO {role}', oid::regprocedure) FROM pg_proc
        WHERE pronamespace = 'public'::regnamespace AND proowner = '{superuser}'::regrole
            AND oid NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'e')  -- an extension keeps its own
    LOOP
        EXECUTE handing_over;
    END LOOP;
END $$
"""


def set_up(*, socket: Path, superuser: str, role: str) -> None:
    """It changes nothing where this has been done."""
    try:
        link = psycopg2.connect(host=str(socket), user=superuser, dbname="postgres")
    except psycopg2.OperationalError:
        return  # it is starting or stopping; whoever connects next says so, or tries again
    with closing(link), link, link.cursor() as cursor:
        cursor.execute(_SET_UP.format(role=role, superuser=superuser))
