"""A backup is one tar file: the database, the shared folders, and last a manifest with the hash of each file."""

import hashlib
import json
import os
import tarfile
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from django.apps import apps
from django.db import connection, models
from django.utils import timezone
from django.utils.translation import gettext as _

from rueda.runtime import StartError, dumps, releases
from rueda.runtime.home import Home

FORMAT = 2
MANIFEST = "rueda.json"
DUMP = "database.dump"
FOLDERS = ("documents", "messages")
DRAFT = ".rueda-draft-"
MOST_NAMED = 5


@dataclass(frozen=True)
class Manifest:
    """The first release wrote only `format` and `sandbox`."""

    format: int
    sandbox: bool
    release: str = releases.FIRST_RELEASE
    taken_at: str = ""  # ISO 8601, from just before the snapshot
    files: dict[str, str] = field(default_factory=dict)  # the SHA-256 of each
    missing: list[str] = field(default_factory=list)  # documents that were already lost or damaged when it was taken


def back_up(home: Home, target: Path, *, allow_missing: bool = False) -> list[str]:
    """Write a backup, and give the documents that it lacks. It never migrates, so it works on any release's database.

    The dump is one snapshot. A file is always stored before its row, so the files copied after it are enough.
    """
    if target.exists():
        raise StartError(_("{file} exists already. Choose another name.").format(file=target))
    release = releases.release_of_database()
    taken_at = timezone.localtime().isoformat(timespec="seconds")
    with tempfile.TemporaryDirectory(prefix=DRAFT, dir=target.parent) as folder:
        work = Path(folder)
        dumps.dump(work / DUMP)
        draft = work / "backup"
        draft.touch(mode=0o600)
        with tarfile.open(draft, "w") as archive:
            hashes = {DUMP: _add(archive, work / DUMP, DUMP)}
            for file in _shared_files(home):
                name = out_of_the_outbox(str(file.relative_to(home.shared)))
                with suppress(FileNotFoundError):  # an upload or a message that has just been dealt with
                    hashes[name] = _add(archive, file, name)
            missing = missing_documents(work / DUMP, hashes)
            if missing and not allow_missing:
                refusal = _(
                    "{missing}\n"
                    "No backup was written. Check RUEDA_SHARED, or copy them back to {folder} from an earlier "
                    "backup. If they are lost for good, add --allow-missing."
                )
                raise StartError(refusal.format(missing=describe_missing(missing), folder=home.shared))
            manifest = Manifest(
                # The first release refuses any format but 1: right for later data, and wrong for its own.
                format=1 if release == releases.FIRST_RELEASE else FORMAT,
                sandbox=_is_sandbox(home),
                release=release,
                taken_at=taken_at,
                files=hashes,
                missing=missing,
            )
            (work / MANIFEST).write_text(json.dumps(asdict(manifest), indent=1))
            _add(archive, work / MANIFEST, MANIFEST)
        _flush(draft)
        draft.rename(target)
        _flush(target.parent)
    return missing


def restore(source: Path) -> None:
    """Into an empty database. `restoring` has the steps."""
    from rueda.runtime import restoring  # it reads what this module writes

    restoring.restore(source)


def out_of_the_outbox(name: str) -> str:
    """Where a backup keeps a file. A message that comes back in the outbox would be sent a second time."""
    if name.startswith("messages/outbox/"):
        return name.replace("/outbox/", "/outbox-at-backup/", 1)
    return name


def missing_documents(dump: Path, hashes: Mapping[str, str]) -> list[str]:
    """The files that the dump's own rows name, and that are not among `hashes` or differ from their row's hash."""
    columns = dict(_file_columns())
    missing = set()
    for table, rows in dumps.rows_in(dump, columns).items():
        for row in rows:
            if not row[columns[table]]:  # still to be rendered
                continue
            name = f"documents/{row[columns[table]]}"
            recorded = row.get("sha256")
            if name not in hashes or (recorded and recorded != hashes[name]):
                missing.add(name)
    return sorted(missing)


def describe_missing(names: list[str]) -> str:
    shown = ", ".join(names[:MOST_NAMED]) + ("…" if len(names) > MOST_NAMED else "")
    return _("Files that are missing or damaged: {count} ({names}).").format(count=len(names), names=shown)


def _file_columns() -> Iterator[tuple[str, str]]:
    for model in apps.get_models():
        is_audit = getattr(model, "pgh_tracked_model", None) is not None
        for column in model._meta.concrete_fields:
            if isinstance(column, models.FileField) and not is_audit:
                yield model._meta.db_table, str(column.column)


def _is_sandbox(home: Home) -> bool:
    """By the database's own word, since a container's home may be new."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT sandbox FROM core_installation")
        row = cursor.fetchone()
    return bool(row[0]) if row else home.is_sandbox


def _shared_files(home: Home) -> Iterator[Path]:
    for folder in FOLDERS:
        yield from filter(Path.is_file, sorted((home.shared / folder).rglob("*")))


def _add(archive: tarfile.TarFile, file: Path, name: str) -> str:
    """Gives the file's hash. A link is stored as what it points to."""
    with file.open("rb") as opened:
        digest = hashlib.file_digest(opened, "sha256").hexdigest()
        entry = tarfile.TarInfo(name)
        entry.size = opened.tell()
        entry.mtime = int(os.fstat(opened.fileno()).st_mtime)
        entry.mode = 0o600
        opened.seek(0)
        archive.addfile(entry, opened)
    return digest


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
