"""Restoring a backup, once `checking` has read it whole. `after_restore` then pauses what it would send."""

import shutil
from datetime import datetime
from pathlib import Path
from typing import IO

from django.db import connection
from django.utils.translation import gettext as _

from rueda.runtime import StartError, dumps, server
from rueda.runtime.backup_format import Manifest, out_of_the_outbox
from rueda.runtime.checking import Backup, checked, hash_of, open_entry
from rueda.runtime.home import Home

# Committed with the restored rows, whatever their release, so that no start can find them without it.
UNFINISHED = "restore_to_finish"


def restore(source: Path) -> Manifest:
    """Into an empty database. It is filled last and in one transaction, so an interrupted restore can be run again."""
    home = Home.from_environment()
    with checked(source) as backup:
        _require_no_clash(home, backup)
        home.prepare(sandbox=backup.manifest.sandbox)
        server.start_database()
        server.connect()
        server.require_recent_version()
        if connection.introspection.table_names() or home.is_sandbox != backup.manifest.sandbox:
            refusal = _("{home} is in use. Set RUEDA_HOME to a new folder, and any DATABASE_URL to an empty database.")
            raise StartError(refusal.format(home=home.path))
        dumps.programs_for_server()  # it refuses now, if it must, before any file is written
        for name in backup.files:
            _write(open_entry(backup.archive, name), _place(home, name))
        dumps.load(backup.dump, then=_note_as_unfinished(backup.manifest))
        return backup.manifest


def _note_as_unfinished(manifest: Manifest) -> str:
    """The SQL that leaves `after_restore` its work, and the time at which the backup was taken."""
    taken_at = "NULL"
    if manifest.taken_at:
        taken_at = f"'{datetime.fromisoformat(manifest.taken_at).isoformat()}'"
    return f"CREATE TABLE public.{UNFINISHED} AS SELECT {taken_at}::timestamptz AS taken_at"


def _require_no_clash(home: Home, backup: Backup) -> None:
    """The shared folder may be a live market's. Its documents are never overwritten."""
    for name in backup.files:
        place = _place(home, name)
        if name.startswith("documents/") and place.exists() and hash_of(place.open("rb")) != backup.hashes[name]:
            refusal = _(
                "{file} exists, and differs from the backup's. Set RUEDA_HOME and any RUEDA_SHARED to new folders."
            )
            raise StartError(refusal.format(file=place))


def _place(home: Home, name: str) -> Path:
    return home.shared / out_of_the_outbox(name)


def _write(content: IO[bytes], place: Path) -> None:
    """A file appears whole, or not at all."""
    place.parent.mkdir(parents=True, exist_ok=True)
    draft = place.with_name(f".{place.name}")
    draft.touch(mode=0o600)
    with draft.open("wb") as file:
        shutil.copyfileobj(content, file)
    draft.replace(place)


def is_unfinished() -> bool:
    return server.has_table(UNFINISHED)
