"""`python -m tests.releases.record COMMIT` adds that commit to the releases that the tests hold later code to."""

import gc
import json
import lzma
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.rig import sandbox

HERE = Path(__file__).resolve().parent


def record(commit):
    """Everything is made by that commit's own code, in a copy of it."""
    with tempfile.TemporaryDirectory(prefix="rueda-release-") as checkout:
        files = subprocess.run(["git", "archive", commit], capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", checkout], input=files, check=True)
        tools = Path(checkout) / "tests" / "releases"
        tools.mkdir(exist_ok=True)
        for module in HERE.glob("*.py"):
            shutil.copy(module, tools)
        catalogue = Path(checkout) / "locale/es/LC_MESSAGES/django"
        subprocess.run(["msgfmt", "-o", f"{catalogue}.mo", f"{catalogue}.po"], check=True)
        script = f"from tests.releases.record import write; write({str(HERE)!r})"
        subprocess.run([sys.executable, "-c", script], cwd=checkout, check=True)


def write(releases):
    import rueda

    version = getattr(rueda, "__version__", "0.1.0")  # the first release did not name itself
    folder = Path(releases) / version
    if folder.exists():
        sys.exit(f"Release {version} is recorded already, and a record never changes.")
    gc.set_threshold(100_000)
    with sandbox() as home:
        from rueda.runtime.backups import back_up
        from tests.releases import market, reading, surface

        market.build()
        back_up(home, home.path / "backup.tar")
        read = {"reports": reading.reports(), "pages": list(reading.pages())}
        folder.mkdir()
        (folder / "backup.tar.xz").write_bytes(lzma.compress((home.path / "backup.tar").read_bytes()))
        (folder / "read.json.xz").write_bytes(lzma.compress(json.dumps(read).encode()))
        (folder / "offered.txt").write_text("".join(f"{line}\n" for line in surface.offered()))
    print(f"Release {version} is recorded in {folder}, with {len(read['pages'])} pages.")


if __name__ == "__main__":
    record(sys.argv[1])
