"""Which release a database belongs to, and whether this code may open it."""

from collections.abc import Iterable

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils.translation import gettext as _

from rueda import __version__
from rueda.runtime import StartError, server

FIRST_RELEASE = "0.1.0"  # it left no record of itself


def release_of_database() -> str:
    """In plain SQL, since the tables may be those of any release."""
    if not server.has_table("core_release"):
        return FIRST_RELEASE
    with connection.cursor() as cursor:
        cursor.execute("SELECT version FROM core_release ORDER BY id DESC LIMIT 1")
        row = cursor.fetchone()
    return str(row[0]) if row else FIRST_RELEASE


def unknown_migrations(applied: Iterable[tuple[str, str]]) -> list[str]:
    on_disk = MigrationLoader(None).disk_migrations
    squashed = {replaced for migration in on_disk.values() for replaced in migration.replaces}
    unknown = set(applied) - on_disk.keys() - squashed
    return sorted(f"{app}.{name}" for app, name in unknown)


def require_known_database() -> None:
    """Older code would put back its own triggers, and then write rows that the newer tables do not expect."""
    unknown = unknown_migrations(MigrationRecorder(connection).applied_migrations())
    if unknown:
        release = release_of_database()
        refusal = _(
            "The database belongs to Rueda {release}, and this is Rueda {own}, which does not know its migrations "
            "{migrations}. Nothing was changed.\n"
            "Install Rueda {release} or later. To go back instead, restore the backup that its upgrade took."
        )
        raise StartError(refusal.format(release=release, own=__version__, migrations=", ".join(unknown)))
