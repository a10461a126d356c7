"""Brings a home and its database to the point where a command can use them."""

import sys
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.utils.translation import gettext as _

from rueda import __version__
from rueda.runtime import StartError, releases, restoring, server
from rueda.runtime.home import Home
from rueda.runtime.server import prepare_home, start_database

__all__ = ["open_database", "prepare_home", "reach_database", "start_database"]


def reach_database() -> Home:
    """Start the database, and refuse one that this release must not touch."""
    home = start_database()
    server.connect()
    server.require_recent_version()
    releases.require_known_database()
    return home


def open_database(*, backup: Path | bool = True) -> Home:
    """Start the database, and create or upgrade it. `backup` says where an upgrade's goes, or that there is none."""
    # These need Django to be set up, which importing this module does not.
    from exchange.core import db
    from exchange.core.guards import absent_triggers
    from exchange.core.models import Installation
    from exchange.rulebook.book import install_defaults
    from rueda.runtime import after_restore, schema, upgrades

    home = reach_database()
    with db.held_lock("migration"):  # other machines may be starting too
        releases.require_known_database()  # one of them may have just upgraded it
        if not MigrationRecorder(connection).applied_migrations():
            _create()
        _require_same_kind(home)
        upgrade = upgrades.pending_upgrade()
        if upgrade.is_needed:
            if isinstance(backup, Path):
                target = backup
            elif backup and not restoring.is_unfinished():  # what was just restored has its backup
                target = upgrades.usual_backup(home, upgrade)
            else:
                target = None
            upgrades.carry_out(home, upgrade, backup=target, say=_say)
        elif absent_triggers() or schema.absent_constraints():
            with transaction.atomic():
                schema.migrate()
        Installation.objects.get_or_create(pk=1, defaults={"sandbox": settings.SANDBOX})
        after_restore.finish()
        install_defaults()
    return home


@transaction.atomic
def _create() -> None:
    from exchange.core import audit
    from exchange.core.models import Release
    from rueda.runtime import schema

    with audit.acting(who="system", via="installation"):
        schema.create()
        schema.migrate()
        Release.objects.create(version=__version__)


def _require_same_kind(home: Home) -> None:
    """Generated data and real data never meet."""
    if server.holds_a_sandbox() in (None, settings.SANDBOX):
        return
    if settings.SANDBOX:
        refusal = _("The database holds real data and {home} is not a real home. Check DATABASE_URL.")
    else:
        refusal = _("The database holds sandbox data and {home} is not a sandbox home. Check DATABASE_URL.")
    raise StartError(refusal.format(home=home.path))


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)  # standard output may be a report
