"""Taking a backup, while the market runs. `backup_format` says what one holds."""

import hashlib
import json
import os
import tarfile
import tempfile
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from django.utils import timezone
from django.utils.translation import gettext as _

from rueda.runtime import StartError, dumps, releases, server
from rueda.runtime.backup_format import (
    DUMP,
    FOLDERS,
    FORMAT,
    MANIFEST,
    Manifest,
    describe_missing,
    missing_documents,
    out_of_the_outbox,
)
from rueda.runtime.home import Home
from rueda.runtime.restoring import restore

__all__ = ["back_up", "restore"]

DRAFT = ".rueda-draft-"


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
            hashes |= _add_shared_files(archive, home)
            missing = missing_documents(work / DUMP, hashes)
            if missing and not allow_missing:
                raise _incomplete(home, missing)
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


def _incomplete(home: Home, missing: list[str]) -> StartError:
    refusal = _(
        "{missing}\nNo backup was written. Check RUEDA_SHARED, or copy them back to {folder} from an earlier backup. "
        "If they are lost for good, add --allow-missing."
    )
    return StartError(refusal.format(missing=describe_missing(missing), folder=home.shared))


def _is_sandbox(home: Home) -> bool:
    """By the database's own word, since a container's home may be new."""
    recorded = server.holds_a_sandbox()
    return home.is_sandbox if recorded is None else recorded


def _add_shared_files(archive: tarfile.TarFile, home: Home) -> dict[str, str]:
    """Gives the hash of each, by its name in the backup."""
    hashes = {}
    for folder in FOLDERS:
        files = [path for path in sorted((home.shared / folder).rglob("*")) if path.is_file()]
        for file in files:
            name = out_of_the_outbox(str(file.relative_to(home.shared)))
            with suppress(FileNotFoundError):  # an upload or a message that has just been dealt with
                hashes[name] = _add(archive, file, name)
    return hashes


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
