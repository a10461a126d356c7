"""Dumping and loading the database, with client programs that suit its server."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import IO

from django.db import connection
from django.utils.translation import gettext as _

from rueda.runtime import StartError, postgres, server

Row = dict[str, str]

# Where systems put each major version's programs, off the PATH.
_FOLDERS = ("usr/lib/postgresql/*/bin", "usr/pgsql-*/bin", "opt/homebrew/opt/postgresql@*/bin")
# libpq's variables are its parameters in capitals, but for these.
_VARIABLES = {"application_name": "PGAPPNAME", "target_session_attrs": "PGTARGETSESSIONATTRS"}
_DJANGO_OPTIONS = {"assume_role", "isolation_level", "pool", "server_side_binding"}
_COPY = re.compile(r"COPY \w+\.(?P<table>\w+) \((?P<columns>.*)\) FROM stdin;")
_END_OF_COPY = "\\."


@dataclass(frozen=True)
class Programs:
    """One installation of `pg_dump`, `pg_restore` and `psql`."""

    folder: Path
    version: int
    has_tls: bool = True

    def command(self, program: str, *arguments: str) -> list[str]:
        return [str(self.folder / program), *arguments]


@cache
def installed_programs() -> list[Programs]:
    """Those that come with Rueda, which are built without TLS, and then the machine's own."""
    folders = [folder for pattern in _FOLDERS for folder in Path("/").glob(pattern)]
    if on_path := shutil.which("pg_dump"):
        folders.append(Path(on_path).parent)
    installed = [Programs(postgres.bundled_programs(), postgres.bundled_version(), has_tls=False)]
    for folder in folders:
        with suppress(OSError):
            said = subprocess.run([folder / "pg_dump", "--version"], capture_output=True, text=True).stdout
            if version := re.search(r"\(PostgreSQL\) (\d+)", said):
                installed.append(Programs(folder, int(version[1])))
    return installed


def programs_for_server() -> Programs:
    """Of the server's own major version, or else of the nearest later one. An earlier `pg_dump` refuses to run."""
    version = server.major_version()
    # Asked of our own connection, since a server may demand TLS of a URL that does not mention it.
    needs_tls = bool(connection.connection.info.ssl_in_use)
    recent = [programs for programs in installed_programs() if programs.version >= version]
    suitable = [programs for programs in recent if programs.has_tls or not needs_tls]
    if suitable:
        return min(suitable, key=lambda programs: programs.version)
    if recent and _plain_connection_works(recent[0]):
        return recent[0]
    if recent:
        cause = _("The server is PostgreSQL {version}, and the client programs that come with Rueda have no TLS.")
    else:
        cause = _("The server is PostgreSQL {version}, and Rueda's client programs are those of PostgreSQL {own}.")
    remedy = _(
        "Install that version's own: `sudo apt-get install postgresql-client-{version}` on Debian or Ubuntu. "
        "Elsewhere, put its pg_dump and psql on the PATH."
    )
    raise StartError(f"{cause} {remedy}".format(version=version, own=postgres.bundled_version()))


def _plain_connection_works(programs: Programs) -> bool:
    """With libpq's default of `sslmode=prefer`, a program without TLS gets in wherever the server lets it."""
    command = programs.command("psql", "--no-psqlrc", "--no-password", "--command=SELECT")
    return subprocess.run(command, env=_environment(), capture_output=True).returncode == 0


def dump(target: Path) -> None:
    """One snapshot of the whole database."""
    command = programs_for_server().command("pg_dump", "--no-password", "--no-owner", "--no-acl", "--format=custom")
    done = subprocess.run([*command, f"--file={target}"], env=_environment(), capture_output=True, text=True)
    if done.returncode:
        refusal = _("PostgreSQL's {program} failed: {cause}")
        raise StartError(refusal.format(program="pg_dump", cause=done.stderr.strip()))


def rows_in(source: Path, tables: Collection[str]) -> dict[str, list[Row]]:
    """Some tables of a dump, read without any server. Values stay in the text form of COPY."""
    rows: dict[str, list[Row]] = {table: [] for table in tables}
    script = _script(source, "--data-only", *(f"--table={table}" for table in tables))
    lines = (line.decode().removesuffix("\n") for line in script)
    for line in lines:
        if copy := _COPY.fullmatch(line):
            columns = copy["columns"].replace('"', "").split(", ")
            for row in lines:
                if row == _END_OF_COPY:
                    break
                rows[copy["table"]].append(dict(zip(columns, row.split("\t"), strict=True)))
    return rows


def read_through(source: Path) -> None:
    """Refuse a dump of which any part cannot be read."""
    for _line in _script(source):
        pass


def load(source: Path, *, then: str) -> None:
    """Load a dump and run the SQL of `then`, in one transaction.

    `pg_restore` only writes the script, and `psql` runs it. So the newest `pg_restore` reads the dump, whichever
    version made it, and the server may be older than that.
    """
    command = programs_for_server().command("psql", "--no-psqlrc", "--no-password", "--quiet", "-vON_ERROR_STOP=1")
    with tempfile.TemporaryFile() as errors:
        psql = subprocess.Popen(command, env=_environment(), stdin=PIPE, stdout=DEVNULL, stderr=errors)
        with suppress(BrokenPipeError), psql:  # it stops reading at its first error
            assert psql.stdin
            psql.stdin.write(b"BEGIN;\n")
            # Servers before 17 do not know this setting.
            psql.stdin.writelines(line for line in _script(source) if line != b"SET transaction_timeout = 0;\n")
            # Only a script that came whole is committed.
            psql.stdin.write(f"{then};\nCOMMIT;\n".encode())
        if psql.wait():
            refusal = _("PostgreSQL's psql failed, and nothing was restored: {cause}")
            raise StartError(refusal.format(cause=_text(errors)))


def _script(source: Path, *options: str) -> Iterator[bytes]:
    """The dump as lines of SQL."""
    newest = max(installed_programs(), key=lambda programs: programs.version)
    command = newest.command("pg_restore", "--no-owner", "--no-acl", "--file=-", *options, str(source))
    with tempfile.TemporaryFile() as errors:
        with subprocess.Popen(command, stdout=PIPE, stderr=errors) as pg_restore:
            assert pg_restore.stdout
            yield from pg_restore.stdout
        if pg_restore.returncode:
            raise StartError(_("The database in the backup cannot be read: {cause}").format(cause=_text(errors)))


def _text(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read().decode(errors="replace").strip()


def _environment() -> dict[str, str]:
    """The connection's parameters as variables, so that the password shows in no list of processes."""
    database = connection.settings_dict
    parameters = {name: database[name] for name in ("HOST", "PORT", "USER", "PASSWORD")}
    parameters["DATABASE"] = database["NAME"]
    parameters |= {name: value for name, value in database["OPTIONS"].items() if name not in _DJANGO_OPTIONS}
    variables = {_VARIABLES.get(name, f"PG{name.upper()}"): str(value) for name, value in parameters.items() if value}
    return os.environ | variables
