"""Upgrades, tried with a made-up next release: this one and one more migration."""

import json
import re
import shutil
import subprocess
import tarfile

import pytest

from benchmarks.rig import wait_for
from rueda import __version__
from tests.processes import databases
from tests.processes.conftest import Install, installed
from tests.processes.databases import ask
from tests.releases import RECORDED

pytestmark = pytest.mark.processes
FIRST_BACKUP = RECORDED[0] / "backup.tar.xz"

# It renames a column of an audited table whose rows may not be edited, adds another, fills it in, and then alters it.
MIGRATION = """
import os, time
from pathlib import Path
from django.db import migrations, models


def fill_in(apps, editor):
    apps.get_model("rulebook", "RuleValue").objects.filter(key="tax.vat").update(note="Filled in")
    apps.get_model("rulebook", "Closure").objects.create(day="2090-01-03", reason="Seeded by Python")
    if os.environ.get("HALFWAY") == "fail":
        raise ValueError("No note fits")
    if os.environ.get("HALFWAY") == "wait":
        Path("halfway").touch()
        time.sleep(120)


class Migration(migrations.Migration):
    dependencies = [("rulebook", "{latest}")]
    operations = [
        *(
            step
            for model in ("rulevalue", "rulevalueevent")
            for step in (
                migrations.AlterField(model, "article", models.CharField(max_length=100, db_column="source")),
                migrations.AddField(model, "note", models.CharField(max_length=20, default="")),
            )
        ),
        migrations.RunPython(fill_in),
        migrations.RunSQL("INSERT INTO rulebook_closure (day, reason) VALUES ('2090-01-04', 'Seeded by SQL')"),
        migrations.RunSQL("CREATE VIEW closed_days AS SELECT day FROM rulebook_closure"),
        migrations.AlterField("rulevalue", "note", models.CharField(max_length=40, default="")),
        migrations.AlterField("rulevalueevent", "note", models.CharField(max_length=40, default="")),
    ]
"""


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


@pytest.fixture(scope="module")
def next_wheel(wheel, tmp_path_factory):
    target = shutil.copytree(wheel, tmp_path_factory.mktemp("next") / "installed")
    app = target / "exchange" / "rulebook"
    latest = max(file.stem for file in app.glob("migrations/0*.py"))
    (app / "migrations" / "9000_notes.py").write_text(MIGRATION.replace("{latest}", latest))
    column = 'article = models.CharField(_("source"), '
    note = 'note = models.CharField(max_length=40, default="")'
    edit(app / "models.py", column, f'{note}\n    {column}db_column="source", ')
    edit(target / "rueda" / "__init__.py", __version__, "9.0.0")
    return target


@pytest.fixture
def later(install, next_wheel):
    """The next release's command, on the same home as `install`."""
    return Install(next_wheel, install.folder)


def manifest_of(backup):
    with tarfile.open(backup) as archive:
        return json.load(archive.extractfile("rueda.json"))


def test_the_command_names_its_release(install):
    assert install.run("--version").stdout == f"Rueda {__version__}\n"
    assert not install.home.exists()


def test_an_upgrade_that_fails_or_is_killed_halfway_loses_nothing_and_can_be_run_again(install, later):
    assert install.run("restore", FIRST_BACKUP).returncode == 0
    assert not (install.home / "backups").exists()  # what was just restored needs none
    rows = databases.Rows(install.home)
    schema = databases.schema(install.home)

    failed = later.run("upgrade", "--no-backup", HALFWAY="fail")
    assert failed.returncode == 1
    assert f"was undone: the database is still that of Rueda {__version__}.\nValueError: No note fits" in failed.stderr

    environment = later.environment | {"HALFWAY": "wait"}
    with subprocess.Popen([later.program, "upgrade"], cwd=later.folder, env=environment) as upgrading:
        try:
            wait_for((later.folder / "halfway").exists, "the migration")
        finally:
            upgrading.kill()
    assert install.run("verify").returncode == 0
    assert later.run("backup", "untouched.tar").returncode == 0
    assert manifest_of(later.folder / "untouched.tar")["release"] == __version__
    assert databases.schema(install.home) == schema
    assert rows.lost() == []

    done = later.run("upgrade", "--backup", "before.tar")
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(f"Upgrade from Rueda {__version__} to 9.0.0. Migrations to apply: 1.\n")
    assert "    Add field note to rulevalue\n" in done.stdout
    assert (done.stdout + done.stderr).count("before.tar") == 1
    assert "[1/1] rulebook.9000_notes\n" in done.stderr
    assert "holds  Every trigger that audits or protects a table is switched on.\n" in done.stdout
    assert manifest_of(later.folder / "before.tar")["release"] == __version__
    assert rows.lost() == []
    audit = """
        SELECT pgh_label, note, source, metadata->>'via' FROM rulebook_rulevalueevent
        JOIN pghistory_context ON pghistory_context.id = pgh_context_id
        WHERE key = 'tax.vat' AND since = '2017-01-01' ORDER BY pgh_id
    """
    assert ask(install.home, audit) == [
        ("insert", "", "CU 4.1.8", "installation"),
        ("update", "Filled in", "CU 4.1.8", "upgrade to 9.0.0"),
    ]


def test_a_plain_start_backs_up_and_upgrades_and_older_code_then_refuses_the_database(install, later):
    assert install.run("report", "issuers").returncode == 0
    plan = later.run("upgrade", "--dry-run").stdout
    assert "Migrations to apply: 1." in plan
    assert f"A backup comes first: {install.home}/backups/" in plan
    assert not (install.home / "backups").exists()

    started = later.run("report", "issuers")
    (backup,) = (install.home / "backups").iterdir()
    assert started.stdout == "nit,name,kind\n"
    assert started.stderr.startswith(f"Backing up to {backup}\n")
    assert ask(install.home, "SELECT version FROM core_release ORDER BY id") == [(__version__,), ("9.0.0",)]

    schema = databases.schema(install.home)
    for command in (["report", "issuers"], ["verify"], ["upgrade"], ["migrate"], ["shell", "-c", "pass"]):
        refusal = install.run(*command)
        assert refusal.returncode == 1
        assert f"belongs to Rueda 9.0.0, and this is Rueda {__version__}" in refusal.stderr
        assert "rulebook.9000_notes" in refusal.stderr
    assert databases.schema(install.home) == schema

    assert later.run("backup", "later.tar").returncode == 0
    assert "later release of Rueda (9.0.0)" in install.run("restore", "--check", "later.tar").stderr
    with installed(install.program.parents[1]) as earlier:  # going back
        assert earlier.run("restore", backup).returncode == 0
        assert ask(earlier.home, "SELECT version FROM core_release") == [(__version__,)]


def test_a_new_home_and_an_upgraded_one_have_the_same_schema_triggers_and_seed_data(install, later, next_wheel):
    assert install.run("report", "issuers").returncode == 0
    assert later.run("upgrade").returncode == 0
    with installed(next_wheel) as new:
        assert new.run("report", "issuers").returncode == 0
        assert databases.schema(new.home) == databases.schema(install.home)
        assert any(line.startswith("closed_days SELECT") for line in databases.schema(new.home))

        new_data = databases.seed_data(new.home)
        upgraded_data = databases.seed_data(install.home)
        # The migration corrected the two values of VAT that it found, and a new home has none until afterwards.
        corrected = [(row.replace("Filled in", ""),) for (row,) in upgraded_data["rulebook_rulevalue"]]
        assert new_data == upgraded_data | {"rulebook_rulevalue": sorted(corrected)}
        seeded = "SELECT pgh_label, reason FROM rulebook_closureevent ORDER BY day"
        assert ask(new.home, seeded) == [("insert", "Seeded by Python"), ("insert", "Seeded by SQL")]
        assert ask(install.home, seeded) == ask(new.home, seeded)


def test_the_backup_before_the_first_upgrade_is_one_that_the_first_release_restores(install):
    install.restore_as_it_is(FIRST_BACKUP)
    ask(install.home, "DROP TABLE restore_to_finish")  # as if the first release had run here
    (install.home / "backups").touch()
    refusal = install.run("verify")
    assert "The backup that comes before an upgrade failed, so nothing was changed" in refusal.stderr
    elsewhere = install.folder / "mistyped" / "before.tar"
    refusal = install.run("upgrade", "--backup", elsewhere)
    assert f"nothing was changed.\n{elsewhere}: No such file or directory.\n" in refusal.stderr
    assert ask(install.home, "SELECT to_regclass('core_release')") == [(None,)]

    (install.home / "backups").unlink()
    assert install.run("verify").returncode == 0
    (backup,) = (install.home / "backups").glob("rueda-0.1.0-*.tar")
    assert manifest_of(backup)["format"] == 1


def test_an_upgrade_waits_for_the_market_to_be_stopped(install, later):
    with install.started("serve"):
        refusal = later.run("upgrade")
        assert install.run("upgrade").returncode == 0  # with nothing to upgrade, it only verifies
    assert refusal.returncode == 1
    assert "Run `rueda stop`, and then upgrade." in refusal.stderr


def test_a_database_that_began_on_postgresql_14_gets_the_constraints_that_it_lacked(install):
    assert install.run("report", "issuers").returncode == 0
    schema = databases.schema(install.home)
    ask(install.home, "ALTER TABLE ledger_account DROP CONSTRAINT one_account")
    assert install.run("verify").returncode == 0
    assert databases.schema(install.home) == schema


def test_replaying_every_migration_gives_the_schema_of_a_new_home(install):
    assert install.run("report", "issuers").returncode == 0
    folded = databases.schema(install.home)
    assert len(folded) > 1000
    ask(install.home, "DROP SCHEMA public CASCADE; CREATE SCHEMA public AUTHORIZATION pg_database_owner")

    assert install.run("migrate", "--verbosity=0").returncode == 0  # with an option, it is Django's own

    differing = folded ^ databases.schema(install.home)
    assert [line for line in differing if not re.search("django_content_type|auth_group", line)] == []
