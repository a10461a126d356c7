"""Taking a database from an earlier release to this one: a backup first, and then all or nothing."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from django.db import connection, transaction
from django.db.migrations import Migration
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import audit
from exchange.core.models import Release
from exchange.rulebook.book import install_defaults
from exchange.workflow.effects import rebuild_comparisons
from rueda import __version__
from rueda.runtime import StartError, backups, releases, schema
from rueda.runtime.backup_format import describe_missing
from rueda.runtime.home import Home
from rueda.runtime.language import cause_of

Say = Callable[[str], None]


@dataclass(frozen=True)
class Upgrade:
    """What stands between the database and this release."""

    earlier: str
    migrations: list[Migration]

    @property
    def is_needed(self) -> bool:
        return bool(self.migrations) or self.earlier != __version__

    def describe(self) -> list[str]:
        heading = _("Upgrade from Rueda {earlier} to {later}. Migrations to apply: {count}.")
        lines = [heading.format(earlier=self.earlier, later=__version__, count=len(self.migrations))]
        for migration in self.migrations:
            lines.append(f"  {migration}")
            lines += [f"    {operation.describe()}" for operation in migration.operations]
        return lines


def pending_upgrade() -> Upgrade:
    return Upgrade(releases.release_of_database(), schema.pending_migrations())


def usual_backup(home: Home, upgrade: Upgrade) -> Path:
    return home.backups / f"rueda-{upgrade.earlier}-{timezone.localtime():%Y%m%d-%H%M%S}.tar"


def carry_out(home: Home, upgrade: Upgrade, *, backup: Path | None, say: Say) -> None:
    """One transaction. If it fails or is killed, the earlier release still opens the database as it left it."""

    def starting(migration: Migration) -> None:
        number = upgrade.migrations.index(migration) + 1
        say(f"[{number}/{len(upgrade.migrations)}] {migration}")

    try:
        with transaction.atomic(), audit.acting(who="system", via=f"upgrade to {__version__}"):
            if backup:
                _stop_writers()
                _back_up(home, backup, say)
            schema.migrate(starting)
            Release.objects.create(version=__version__)
            install_defaults()
            rebuild_comparisons()
    except StartError:
        raise
    except Exception as error:  # a migration is code, and may fail in any way
        cause = f"{type(error).__name__}: {str(error).strip()}"
        refusal = _("The upgrade failed, and was undone: the database is still that of Rueda {release}.\n{cause}")
        raise StartError(refusal.format(release=upgrade.earlier, cause=cause)) from error
    say(_("The database is now that of Rueda {release}.").format(release=__version__))


def _stop_writers() -> None:
    """So that the backup holds every row that the upgrade finds. Reading, and so `pg_dump`, goes on."""
    tables = map(connection.ops.quote_name, connection.introspection.django_table_names(only_existing=True))
    with connection.cursor() as cursor:
        cursor.execute(f"LOCK TABLE {', '.join(sorted(tables))} IN EXCLUSIVE MODE")


def _back_up(home: Home, target: Path, say: Say) -> None:
    say(_("Backing up to {file}").format(file=target))
    try:
        if target.parent == home.backups:
            home.backups.mkdir(mode=0o700, exist_ok=True)
            for draft in home.backups.glob(f"{backups.DRAFT}*"):  # of an upgrade that was killed
                shutil.rmtree(draft)
        # A lost document is no reason to keep the market closed: no migration touches one.
        missing = backups.back_up(home, target, allow_missing=True)
    except StartError as error:
        raise _backup_failed(str(error)) from error
    except OSError as error:
        # The draft is gone by now, and the user knows the backup by its own name.
        is_of_the_draft = error.filename is None or backups.DRAFT in str(error.filename)
        file = target if is_of_the_draft else error.filename
        raise _backup_failed(f"{file}: {cause_of(error)}.") from error
    if missing:
        say(_("Warning: ") + describe_missing(missing))


def _backup_failed(cause: str) -> StartError:
    refusal = _(
        "The backup that comes before an upgrade failed, so nothing was changed.\n{cause}\n"
        "Run `rueda upgrade --backup FILE` to write it elsewhere, "
        "or `rueda upgrade --no-backup` if you have taken one of your own."
    )
    return StartError(refusal.format(cause=cause))
