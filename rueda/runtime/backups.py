"""A backup is one tar file: a manifest, the database, and the shared folders."""

import io
import json
import os
import subprocess
import tarfile
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.db import connection

from rueda.runtime import StartError, postgres
from rueda.runtime.database import start_database
from rueda.runtime.home import Home

FORMAT, MANIFEST, DUMP = 1, "rueda.json", "database.dump"
FOLDERS = ("documents", "messages")


def _client(home: Home, program: str, *arguments: str | Path) -> None:
    database: Any = connection.settings_dict
    stated = {name: database[name] for name in ("HOST", "PORT", "USER", "PASSWORD")} | database["OPTIONS"]
    environment = os.environ | {f"PG{name.upper()}": str(value) for name, value in stated.items() if value}
    command = [postgres.program(home, program), f"--dbname={database['NAME']}", "--no-owner", "--no-acl", *arguments]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise StartError(f"PostgreSQL's {program} failed: {done.stderr.strip()}")


def back_up(home: Home, target: Path) -> None:
    """The dump is one snapshot. A file is always stored before its row, so the files copied after it are enough."""
    if target.exists():
        raise StartError(f"{target} exists already. Choose another name.")
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        work = Path(folder)
        (work / MANIFEST).write_text(json.dumps({"format": FORMAT, "sandbox": home.is_sandbox}))
        _client(home, "pg_dump", "--format=custom", f"--file={work / DUMP}")
        (draft := work / "backup").touch(mode=0o600)
        with tarfile.open(draft, "w") as archive:
            for name in (MANIFEST, DUMP):
                archive.add(work / name, name)
            for file in (each for name in FOLDERS for each in sorted((home.shared / name).rglob("*"))):
                with suppress(FileNotFoundError):  # an upload or a message that has just been dealt with
                    if file.is_file():
                        archive.add(file, str(file.relative_to(home.shared)))
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.rename(target)


def restore(source: Path) -> None:
    """Into an empty database. It is filled last and in one transaction, so an interrupted restore can be run again."""
    home = Home.from_environment()
    try:
        with tarfile.open(source) as archive:
            manifest = json.load(archive.extractfile(MANIFEST) or io.BytesIO())
            if manifest["format"] > FORMAT:
                raise StartError(f"{source} was made by a later release of Rueda.")
            home.prepare(sandbox=manifest["sandbox"])
            start_database()
            if connection.introspection.table_names() or home.is_sandbox != manifest["sandbox"]:
                raise StartError(
                    f"{home.path} is in use. Set RUEDA_HOME to a new folder, and any DATABASE_URL to an empty database."
                )
            files = [each for each in archive if each.isfile() and each.name.partition("/")[0] in FOLDERS]
            archive.extractall(home.shared, files, filter="data")
            with tempfile.TemporaryDirectory(dir=home.path) as folder:
                archive.extract(DUMP, folder, filter="data")
                _client(home, "pg_restore", "--single-transaction", Path(folder) / DUMP)
    except (tarfile.TarError, KeyError, ValueError) as error:
        raise StartError(f"{source} is not a whole backup of Rueda.") from error
