"""Checking a backup whole, and only then restoring it."""

import hashlib
import json
import lzma
import shutil
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import IO

from django.db import connection, transaction
from django.utils.translation import gettext as _

from exchange.core import audit, clock
from exchange.core.models import Restoration
from exchange.jobs.models import Job
from rueda import __version__
from rueda.runtime import StartError, backups, dumps, releases, server
from rueda.runtime.backups import DUMP, MANIFEST, Manifest
from rueda.runtime.home import Home
from settlement.receipts.tasks import mail_receipts

# Committed with the restored rows, whatever their release, so that no start can find them without it.
_UNFINISHED = "restore_to_finish"


@dataclass(frozen=True)
class Backup:
    """One that has passed every check."""

    archive: tarfile.TarFile
    manifest: Manifest
    hashes: dict[str, str]
    dump: Path

    @property
    def files(self) -> list[str]:
        return [name for name in self.hashes if name.partition("/")[0] in backups.FOLDERS]


@contextmanager
def checked(source: Path) -> Iterator[Backup]:
    """Read the whole backup. It needs no home and no database."""
    try:
        with _open_archive(source) as archive, tempfile.TemporaryDirectory(prefix="rueda-") as folder:
            if not {DUMP, MANIFEST} & set(archive.getnames()):
                raise _no_backup(source)
            manifest = _manifest(source, archive)
            hashes = {entry.name: _hash(_opened(archive, entry.name)) for entry in archive if entry.isfile()}
            listed = manifest.files.items()
            _require_none_missing(source, [name for name, digest in listed if hashes.get(name) != digest])
            _require_plain_names(source, hashes)
            archive.extract(DUMP, folder, filter="data")
            backup = Backup(archive, manifest, hashes, Path(folder) / DUMP)
            _check_against_its_rows(source, backup)
            yield backup
    except (tarfile.TarError, EOFError, KeyError, zlib.error, lzma.LZMAError) as error:
        refusal = _("{file} is not a whole backup of Rueda. It may have been cut short.")
        raise StartError(refusal.format(file=source)) from error


def _open_archive(source: Path) -> tarfile.TarFile:
    try:
        return tarfile.open(source)
    except tarfile.ReadError as error:
        raise _no_backup(source) from error


def _no_backup(source: Path) -> StartError:
    refusal = _("{file} is not a backup of Rueda. Choose a tar file that `rueda backup` wrote.")
    return StartError(refusal.format(file=source))


def _manifest(source: Path, archive: tarfile.TarFile) -> Manifest:
    try:
        stated = json.load(_opened(archive, MANIFEST))
        if stated["format"] > backups.FORMAT:
            raise _too_recent(source, stated.get("release", "?"))
        manifest = Manifest(**stated)
        if manifest.taken_at:
            datetime.fromisoformat(manifest.taken_at)  # it refuses what is not a time
        return manifest
    except (TypeError, ValueError) as error:
        refusal = _("{file} is not a whole backup of Rueda. Its manifest cannot be read.")
        raise StartError(refusal.format(file=source)) from error


def _check_against_its_rows(source: Path, backup: Backup) -> None:
    """This is all that can be known of a backup that the first release took, since it lists no files."""
    if not backup.manifest.files:
        dumps.read_through(backup.dump)
    applied = dumps.rows_in(backup.dump, ["django_migrations"])["django_migrations"]
    if releases.unknown_migrations((row["app"], row["name"]) for row in applied):
        raise _too_recent(source, backup.manifest.release)
    missing = backups.missing_documents(backup.dump, backup.hashes)
    _require_none_missing(source, sorted(set(missing) - set(backup.manifest.missing)))


def _require_none_missing(source: Path, missing: list[str]) -> None:
    if missing:
        refusal = _("{file} is not a whole backup of Rueda. {missing}")
        raise StartError(refusal.format(file=source, missing=backups.describe_missing(missing)))


def _require_plain_names(source: Path, hashes: dict[str, str]) -> None:
    for name in hashes:
        if ".." in PurePosixPath(name).parts:
            refusal = _("{file} is not a backup that Rueda took: {name} leads out of its folder.")
            raise StartError(refusal.format(file=source, name=name))


def _too_recent(source: Path, release: str) -> StartError:
    refusal = _(
        "{file} was made by a later release of Rueda ({release}), and this is {own}. "
        "Restore it with that release or a later one."
    )
    return StartError(refusal.format(file=source, release=release, own=__version__))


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
            _write(_opened(backup.archive, name), _place(home, name))
        dumps.load(backup.dump, then=_note_as_unfinished(backup.manifest))
        return backup.manifest


def _note_as_unfinished(manifest: Manifest) -> str:
    """The SQL that leaves `finish` its work, and the time at which the backup was taken."""
    taken_at = "NULL"
    if manifest.taken_at:
        taken_at = f"'{datetime.fromisoformat(manifest.taken_at).isoformat()}'"
    return f"CREATE TABLE public.{_UNFINISHED} AS SELECT {taken_at}::timestamptz AS taken_at"


def _require_no_clash(home: Home, backup: Backup) -> None:
    """The shared folder may be a live market's. Its documents are never overwritten."""
    for name in backup.files:
        place = _place(home, name)
        if name.startswith("documents/") and place.exists() and _hash(place.open("rb")) != backup.hashes[name]:
            refusal = _(
                "{file} exists, and differs from the backup's. Set RUEDA_HOME and any RUEDA_SHARED to new folders."
            )
            raise StartError(refusal.format(file=place))


def _place(home: Home, name: str) -> Path:
    return home.shared / backups.out_of_the_outbox(name)


def _write(content: IO[bytes], place: Path) -> None:
    """A file appears whole, or not at all."""
    place.parent.mkdir(parents=True, exist_ok=True)
    draft = place.with_name(f".{place.name}")
    draft.touch(mode=0o600)
    with draft.open("wb") as file:
        shutil.copyfileobj(content, file)
    draft.replace(place)


def _opened(archive: tarfile.TarFile, name: str) -> IO[bytes]:
    content = archive.extractfile(name)
    if content is None:
        raise KeyError(name)
    return content


def _hash(content: IO[bytes]) -> str:
    digest = hashlib.sha256()
    with content:
        while block := content.read(2**20):
            digest.update(block)
    return digest.hexdigest()


def is_unfinished() -> bool:
    return server.has_table(_UNFINISHED)


def finish() -> None:
    """Stop what a restored market would send. The market that was backed up went on, and may have sent it already."""
    if not is_unfinished():
        return
    with transaction.atomic(), audit.acting(who="system", via="restore"), connection.cursor() as cursor:
        cursor.execute(f"SELECT taken_at FROM {_UNFINISHED}")
        (taken_at,) = cursor.fetchone()
        Restoration.objects.create(at=clock.now(), backup_taken_at=taken_at)
        mailing = Job.objects.filter(kind=mail_receipts.name, state__in=[Job.State.QUEUED, Job.State.RUNNING])
        cause = _("The market was restored from a backup, and these e-mails may have gone already. Retry to send them.")
        mailing.update(state=Job.State.FAILED, error=cause)
        cursor.execute(f"DROP TABLE {_UNFINISHED}")
