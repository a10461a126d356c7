"""Backups are whole, or are refused before anything is written."""

import hashlib
import io
import json
import tarfile
from datetime import datetime

import pytest

from rueda import __version__
from tests.processes.conftest import installed
from tests.processes.databases import ask
from tests.releases import RECORDED

pytestmark = pytest.mark.processes
FIRST_BACKUP = RECORDED[0] / "backup.tar.xz"
OUTBOX = "messages/outbox/R20261218-00000001.xml"


def files_in(backup):
    with tarfile.open(backup) as archive:
        return {entry.name: archive.extractfile(entry).read() for entry in archive}


def tar_of(files, target):
    with tarfile.open(target, "w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return target


def first_under(folder, files):
    return next(name for name in files if name.startswith(folder))


@pytest.fixture(scope="module")
def market(wheel):
    """A home with documents, a printout, a message in its outbox and receipts to e-mail; and its backup."""
    with installed(wheel) as install:
        assert install.run("restore", FIRST_BACKUP).returncode == 0
        (install.home / OUTBOX).parent.mkdir(parents=True)
        (install.home / OUTBOX).write_text("<Message/>")
        ask(install.home, "UPDATE core_restoration SET resumed_at = now()")
        ask(install.home, "UPDATE jobs_job SET kind = 'mail-receipts', state = 'queued' WHERE kind = 'printout'")
        install.backup = install.folder / "backup.tar"
        assert install.run("backup", install.backup).returncode == 0
        yield install


def test_the_manifest_has_the_release_and_the_hash_of_every_file(market, install):
    files = files_in(market.backup)
    manifest = json.loads(files.pop("rueda.json"))
    assert (manifest["format"], manifest["release"]) == (2, __version__)
    assert manifest["files"] == {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}

    said = install.run("restore", "--check", market.backup).stdout
    assert said.endswith(f"a whole backup of Rueda {__version__}. Files beside the database: {len(files) - 1}.\n")
    assert not install.home.exists()


def cut_between_two_files(files):
    return dict(list(files.items())[:8])


def without_a_printout(files):
    del files[first_under("documents/printouts/", files)]
    return files


def with_an_altered_document(files):
    return files | {first_under("documents/filed/", files): b"%PDF-other"}


def with_half_a_database(files):
    return files | {"database.dump": files["database.dump"][:-200_000]}


@pytest.mark.parametrize("release", ["first", "present"])
@pytest.mark.parametrize(
    "damage", [cut_between_two_files, without_a_printout, with_an_altered_document, with_half_a_database]
)
def test_a_damaged_backup_is_refused_before_anything_is_written(market, install, release, damage):
    files = files_in(FIRST_BACKUP if release == "first" else market.backup)
    refusal = install.run("restore", tar_of(damage(files), install.folder / "damaged.tar"))
    assert refusal.returncode == 1
    assert "is not a whole backup" in refusal.stderr or "in the backup cannot be read" in refusal.stderr
    assert not install.home.exists()


def test_a_file_that_is_no_backup_is_not_said_to_be_cut_short(install):
    (install.folder / "notes.txt").write_text("Call the depository.\n")
    tar_of({"notes.txt": b"Call the depository."}, install.folder / "notes.tar")
    for name in ("notes.txt", "notes.tar"):
        refusal = install.run("restore", name)
        assert refusal.returncode == 1
        assert refusal.stderr.startswith(f"{name} is not a backup of Rueda.")

    (install.folder / "half.tar.xz").write_bytes(FIRST_BACKUP.read_bytes()[:100_000])
    assert "may have been cut short" in install.run("restore", "half.tar.xz").stderr
    assert not install.home.exists()


@pytest.mark.parametrize("command", ["backup new.tar", "verify", "upgrade"])
def test_a_mistyped_home_is_refused_and_nothing_is_created(install, command):
    refusal = install.run(*command.split())
    assert refusal.returncode == 1
    assert refusal.stderr == f"There is no Rueda home at {install.home}. Check RUEDA_HOME.\n"
    assert list(install.folder.iterdir()) == []


def test_a_lost_printout_fails_the_backup_and_verify_unless_it_is_given_up(market, install):
    printout = market.home / first_under("documents/printouts/", files_in(market.backup))
    content = printout.read_bytes()
    printout.unlink()
    try:
        refusal = market.run("backup", "incomplete.tar")
        assert refusal.returncode == 1
        assert f"missing or damaged: 1 (documents/printouts/{printout.name})" in refusal.stderr
        assert not (market.folder / "incomplete.tar").exists()

        assert market.run("backup", "incomplete.tar", "--allow-missing").returncode == 0
        checked = install.run("restore", "--check", market.folder / "incomplete.tar")
        assert (checked.returncode, printout.name in checked.stderr) == (0, True)

        printout.write_bytes(content[: len(content) // 2])
        assert f"stored whole.  printouts/{printout.name}" in market.run("verify").stderr
    finally:
        printout.write_bytes(content)


@pytest.mark.parametrize("release", ["first", "present"])
def test_a_restore_sends_nothing_again(market, install, release):
    backup = market.backup
    if release == "first":
        backup = tar_of(files_in(FIRST_BACKUP) | {OUTBOX: b"<Message/>"}, install.folder / "first.tar")
    shared = install.folder / "shared"
    assert install.run("restore", backup, RUEDA_SHARED=str(shared)).returncode == 0

    assert not (shared / OUTBOX).exists()
    assert (shared / OUTBOX.replace("outbox", "outbox-at-backup")).read_text() == "<Message/>"
    taken_at = None
    if release == "present":
        taken_at = datetime.fromisoformat(json.loads(files_in(backup)["rueda.json"])["taken_at"])
    assert ask(install.home, "SELECT backup_taken_at FROM core_restoration WHERE resumed_at IS NULL") == [(taken_at,)]
    mailing = ask(install.home, "SELECT state FROM jobs_job WHERE kind = 'mail-receipts'")
    assert mailing == ([("failed",)] if release == "present" else [])


def test_a_restore_overwrites_no_document_of_another_market(market, install):
    other = install.folder / "shared" / first_under("documents/printouts/", files_in(market.backup))
    other.parent.mkdir(parents=True)
    other.write_text("Another market's")
    refusal = install.run("restore", market.backup, RUEDA_SHARED=str(install.folder / "shared"))
    assert "exists, and differs from the backup's" in refusal.stderr
    assert other.read_text() == "Another market's"
    assert not install.home.exists()
