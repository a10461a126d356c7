"""What a release stored opens whole in the present code."""

import pytest

from tests.processes import databases
from tests.processes.conftest import ROOT, installed
from tests.releases import RECORDED

pytestmark = pytest.mark.processes


def play(install, call):
    script = f"from tests.releases import going_on; going_on.{call}"
    done = install.run("shell", "--no-imports", "-c", script, PYTHONPATH=f"{install.environment['PYTHONPATH']}:{ROOT}")
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("release", RECORDED, ids=lambda folder: folder.name)
def test_a_releases_market_keeps_every_row_report_and_page_and_plays_on(release, install, wheel):
    install.restore_as_it_is(release / "backup.tar.xz")
    databases.as_the_first_release_owned_it(install.home)
    rows = databases.Rows(install.home)
    assert rows.count > 10_000

    upgraded = install.run("upgrade")
    assert upgraded.returncode == 0, upgraded.stderr
    assert rows.lost() == []
    with installed(wheel) as new:
        assert new.run("report", "issuers").returncode == 0
        assert databases.schema(install.home) == databases.schema(new.home)

    asked = "SELECT rolsuper FROM pg_roles WHERE rolname = current_user"
    script = f"from django.db import connection as c; k = c.cursor(); k.execute({asked!r}); print(k.fetchone())"
    assert install.run("shell", "--no-imports", "-c", script).stdout.strip() == "(False,)"
    assert "pages" in play(install, f"read_as_the_release_did({str(release)!r})")
    play(install, "play_to_the_close()")
    assert install.run("verify").returncode == 0
    assert "delivery_delivery" in rows.lost()  # the day has changed it, so the comparison can fail
