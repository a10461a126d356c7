"""Against Debian's PostgreSQL 15, which is the oldest that Rueda runs on."""

import os
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

from benchmarks.rig import free_port
from rueda.runtime.home import Home
from tests.processes.conftest import ROOT
from tests.releases import RECORDED

pytestmark = pytest.mark.processes
PROGRAMS = Path("/usr/lib/postgresql/15/bin")
AS_OWNER = ["runuser", "-u", "postgres", "--"] if os.geteuid() == 0 else []


def as_owner(*command):
    subprocess.run([*AS_OWNER, *command], cwd="/", check=True, stdout=subprocess.DEVNULL)


def new_cluster(folder):
    if not PROGRAMS.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Debian's postgresql-15 is not installed")
    folder.mkdir(mode=0o700)
    if AS_OWNER:
        shutil.chown(folder, "postgres")
    as_owner(PROGRAMS / "initdb", "-D", folder / "data", "-U", "rueda", "--auth=trust", "-E", "UTF8", "--locale=C")
    return folder / "data"


@pytest.fixture
def url(install):
    """Gives the URL of a new database, on a server that listens on loopback and takes only TLS."""
    data = new_cluster(install.folder / "server")
    port = free_port()
    certificate = ["-subj", "/CN=localhost", "-keyout", data / "server.key", "-out", data / "server.crt"]
    as_owner("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", *certificate)
    (data / "pg_hba.conf").write_text("hostssl all all 127.0.0.1/32 trust\n")
    options = f"-h 127.0.0.1 -p {port} -k '' -c ssl=on -c fsync=off"
    as_owner(PROGRAMS / "pg_ctl", "start", "-D", data, "-l", data / "log", "-o", options)

    def create(name):
        """With the grants that the manual gives, and no others."""
        (grants,) = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/running.md").read_text(), re.DOTALL)
        statements = re.sub(r"rueda(_server)?", name, grants).splitlines()
        server = ["-h", "127.0.0.1", "-p", str(port), "-U", "rueda", "-vON_ERROR_STOP=1", "postgres"]
        as_owner(PROGRAMS / "psql", *(f"--command={statement}" for statement in statements), *server)
        return f"postgres://{name}@127.0.0.1:{port}/{name}?sslmode=require"

    yield create
    as_owner(PROGRAMS / "pg_ctl", "stop", "-D", data, "-m", "immediate")


def test_a_market_is_restored_backed_up_and_restored_again_over_tls(install, url):
    first = {"DATABASE_URL": url("first")}
    second = {"DATABASE_URL": url("second"), "RUEDA_HOME": str(install.folder / "second")}
    Home(install.home).prepare(sandbox=True)
    assert "holds no market" in install.run("backup", "empty.tar", **first).stderr

    restored = install.run("restore", RECORDED[0] / "backup.tar.xz", **first)  # taken on PostgreSQL 18
    assert restored.returncode == 0, restored.stderr
    assert install.run("backup", "15.tar", **first).returncode == 0
    with tarfile.open(install.folder / "15.tar") as archive:
        listed = subprocess.run(
            [PROGRAMS / "pg_restore", "--list"], input=archive.extractfile("database.dump").read(), capture_output=True
        )
    assert b"Dumped by pg_dump version: 15" in listed.stdout

    assert install.run("restore", "15.tar", **second).returncode == 0
    assert install.run("verify", **second).returncode == 0
    journal = ("report", "journal", "--from", "2026-01-01", "--to", "2026-12-31")
    rows = install.run(*journal, **second).stdout
    assert rows.count("\n") > 100
    assert rows == install.run(*journal, **first).stdout


def test_a_data_folder_of_another_version_is_named_and_the_way_out_works(install):
    Home(install.home).prepare(sandbox=False)
    data = new_cluster(install.home / "postgres")
    as_owner(PROGRAMS / "pg_ctl", "start", "-D", data, "-l", data / "log", "-o", f"-h '' -k {data.parent}")
    try:
        (install.folder / "issuers.csv").write_text("nit,name\n997731821-4,Petróleos\n")
        address = f"postgres://rueda@{str(data.parent).replace('/', '%2F')}/postgres"
        assert install.run("load", "issuers", "issuers.csv", DATABASE_URL=address).returncode == 0
    finally:
        as_owner(PROGRAMS / "pg_ctl", "stop", "-D", data)

    refusal = install.run("verify")
    assert refusal.returncode == 1
    assert "holds data of PostgreSQL 15, and this Rueda comes with PostgreSQL 18" in refusal.stderr

    way_out = "\n".join(line for line in refusal.stderr.splitlines() if line.startswith("  "))
    environment = install.environment | {"PATH": f"{install.program.parent}:{os.environ['PATH']}"}
    moved = {"RUEDA_HOME": f"{install.home}-new"}
    try:
        subprocess.run(["bash", "-ec", way_out], cwd=install.folder, env=environment, check=True)
        assert "997731821-4,Petróleos" in install.run("report", "issuers", **moved).stdout
    finally:
        install.run("stop", **moved)
