"""Reaching a home's database server. Nothing here changes a table or uses a model, so it suits any release's data."""

import os

from django.conf import settings
from django.db import NotSupportedError, OperationalError, connection
from django.utils.translation import gettext as _

from rueda.runtime import StartError, postgres
from rueda.runtime.home import Home

OLDEST_VERSION = 15  # before it, Django silently leaves out the unique constraints that treat nulls as equal


def prepare_home() -> Home:
    home = Home.from_environment()
    home.prepare(sandbox=os.environ.get("RUEDA_SANDBOX") == "1")
    # The settings may have been read before the home existed.
    settings.SANDBOX = home.is_sandbox
    settings.SECRET_KEY = home.secret_key
    if settings.FIXED_NOW and not settings.SANDBOX:
        raise StartError(_("RUEDA_NOW sets the market clock of a sandbox only. Unset it for real data."))
    return home


def start_database() -> Home:
    home = prepare_home()
    if is_embedded():
        postgres.start(home)
    return home


def is_embedded() -> bool:
    return not os.environ.get("DATABASE_URL")


def connect() -> None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        refusal = _("Cannot reach the database: {cause}\nCheck DATABASE_URL.")
        raise StartError(refusal.format(cause=str(error).strip())) from error
    except NotSupportedError as error:  # too old for Django itself, so Rueda never stored anything there
        refusal = _("Rueda needs PostgreSQL {oldest} or later. Check DATABASE_URL.")
        raise StartError(refusal.format(oldest=OLDEST_VERSION)) from error


def major_version() -> int:
    with connection.cursor() as cursor:
        cursor.execute("SHOW server_version_num")
        return int(cursor.fetchone()[0]) // 10_000


def require_recent_version() -> None:
    version = major_version()
    if version < OLDEST_VERSION:
        refusal = _(
            "The database server is PostgreSQL {version}, and Rueda needs {oldest} or later: an older one cannot "
            "keep accounts, order books and statements unique.\n"
            "To move: run `rueda backup FILE` here. Then point DATABASE_URL at an empty database on a newer "
            "server, or unset it to use the server that comes with Rueda, and run `rueda restore FILE`."
        )
        raise StartError(refusal.format(version=version, oldest=OLDEST_VERSION))


def has_table(name: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT to_regclass(%s) IS NOT NULL", [name])
        return bool(cursor.fetchone()[0])


def holds_a_sandbox() -> bool | None:
    """None until the market's first start has recorded it."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT sandbox FROM core_installation")
        row = cursor.fetchone()
    return bool(row[0]) if row else None


def _is_there(home: Home) -> bool:
    if is_embedded():
        return home.exists and postgres.has_cluster(home)
    # A container's home is new each time: its market is the external database and the shared folder.
    return home.exists or home.documents.is_dir()


def require_market() -> Home:
    """Connect to a market that exists already. A mistyped RUEDA_HOME must not pass for an empty one."""
    home = Home.from_environment()
    if not _is_there(home):
        raise StartError(_("There is no Rueda home at {home}. Check RUEDA_HOME.").format(home=home.path))
    if is_embedded():
        start_database()
    connect()
    if not has_table("core_installation"):
        refusal = _("The database of {home} holds no market. Check RUEDA_HOME and DATABASE_URL.")
        raise StartError(refusal.format(home=home.path))
    return home
