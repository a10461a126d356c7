"""Checking that a backup is whole. It needs no home and no database."""

import hashlib
import json
import lzma
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import IO

from django.utils.translation import gettext as _

from rueda import __version__
from rueda.runtime import StartError, backup_format, dumps, releases
from rueda.runtime.backup_format import DUMP, MANIFEST, Manifest


@dataclass(frozen=True)
class Backup:
    """One that has passed every check."""

    archive: tarfile.TarFile
    manifest: Manifest
    hashes: dict[str, str]
    dump: Path

    @property
    def files(self) -> list[str]:
        """The documents and messages, without the dump and the manifest."""
        return [name for name in self.hashes if name.partition("/")[0] in backup_format.FOLDERS]


@contextmanager
def checked(source: Path) -> Iterator[Backup]:
    """Read the whole backup, and keep it open for the block."""
    try:
        with _open_archive(source) as archive, tempfile.TemporaryDirectory(prefix="rueda-") as folder:
            if not {DUMP, MANIFEST} & set(archive.getnames()):
                raise _no_backup(source)
            manifest = _manifest(source, archive)
            hashes = {entry.name: hash_of(open_entry(archive, entry.name)) for entry in archive if entry.isfile()}
            damaged = [name for name, listed_hash in manifest.files.items() if hashes.get(name) != listed_hash]
            _require_none_missing(source, damaged)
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


def _manifest(source: Path, archive: tarfile.TarFile) -> Manifest:
    try:
        stated = json.load(open_entry(archive, MANIFEST))
        if stated["format"] > backup_format.FORMAT:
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
    missing = backup_format.missing_documents(backup.dump, backup.hashes)
    _require_none_missing(source, sorted(set(missing) - set(backup.manifest.missing)))


def _require_none_missing(source: Path, missing: list[str]) -> None:
    if missing:
        refusal = _("{file} is not a whole backup of Rueda. {missing}")
        raise StartError(refusal.format(file=source, missing=backup_format.describe_missing(missing)))


def _require_plain_names(source: Path, hashes: dict[str, str]) -> None:
    for name in hashes:
        if ".." in PurePosixPath(name).parts:
            refusal = _("{file} is not a backup that Rueda took: {name} leads out of its folder.")
            raise StartError(refusal.format(file=source, name=name))


def _no_backup(source: Path) -> StartError:
    refusal = _("{file} is not a backup of Rueda. Choose a tar file that `rueda backup` wrote.")
    return StartError(refusal.format(file=source))


def _too_recent(source: Path, release: str) -> StartError:
    refusal = _(
        "{file} was made by a later release of Rueda ({release}), and this is {own}. "
        "Restore it with that release or a later one."
    )
    return StartError(refusal.format(file=source, release=release, own=__version__))


def open_entry(archive: tarfile.TarFile, name: str) -> IO[bytes]:
    content = archive.extractfile(name)
    if content is None:
        raise KeyError(name)
    return content


def hash_of(content: IO[bytes]) -> str:
    digest = hashlib.sha256()
    with content:
        while block := content.read(2**20):
            digest.update(block)
    return digest.hexdigest()
