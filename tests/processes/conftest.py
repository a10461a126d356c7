"""Fixtures that start the product's own processes, on loopback, and stop them again."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from rueda.simulator.people import PASSWORD
from tests.world import DEMO_DAY

ROOT = Path(__file__).resolve().parents[2]


class Install:
    """The `rueda` command of a wheel built from this checkout, run far from the checkout."""

    def __init__(self, target, folder):
        self.program = target / "bin" / "rueda"
        self.folder = folder
        self.home = folder / "home"
        self.environment = os.environ | {"RUEDA_HOME": str(self.home), "PYTHONPATH": str(target), "LC_ALL": "C.UTF-8"}
        del self.environment["DJANGO_SETTINGS_MODULE"]

    def run(self, *arguments, **variables):
        options = {"cwd": self.folder, "env": self.environment | variables, "text": True, "timeout": 300}
        done = subprocess.run([self.program, *arguments], capture_output=True, **options)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def restore_as_it_is(self, backup):
        """Without the upgrade that `rueda restore` goes on to."""
        script = "import sys, django; django.setup(); from rueda.runtime import backups; backups.restore(sys.argv[1])"
        environment = self.environment | {"DJANGO_SETTINGS_MODULE": "rueda.settings"}
        subprocess.run([sys.executable, "-c", script, backup], cwd=self.folder, env=environment, check=True)

    @contextmanager
    def started(self, *command):
        """Yields the address. Leaving the block is Ctrl-C."""
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        options = {"cwd": self.folder, "env": self.environment, "text": True, "stderr": subprocess.STDOUT}
        with subprocess.Popen(
            [self.program, *command, "--port", str(self.port)], stdout=subprocess.PIPE, **options
        ) as self.process:
            watchdog = threading.Timer(900, self.process.terminate)
            watchdog.start()
            try:
                self.said = ""
                for line in self.process.stdout:
                    self.said += line
                    if "Ctrl-C" in line:
                        break
                assert "is ready" in self.said, self.said
                yield f"http://127.0.0.1:{self.port}"
            finally:
                watchdog.cancel()
                self.process.send_signal(signal.SIGINT)
                print(self.process.communicate(timeout=90)[0])  # shown if a test fails


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    target = tmp_path_factory.mktemp("installed")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", target, ROOT], check=True, capture_output=True)
    return target


@contextmanager
def installed(wheel):
    with tempfile.TemporaryDirectory(prefix="rueda-run-") as name:
        Path(name).chmod(0o755)  # under root, PostgreSQL runs as another user
        install = Install(wheel, Path(name))
        try:
            yield install
        finally:
            install.run("stop")


@pytest.fixture
def install(wheel):
    with installed(wheel) as install:
        yield install


@contextmanager
def served_market(wheel, module):
    """Serves the small market that the module's `build_market` makes. The last line that it prints has the `codes`."""
    with installed(wheel) as install:
        install.environment["RUEDA_SANDBOX"] = "1"
        assert install.run("report", "issuers").returncode == 0  # the first command creates the database
        script = f"from {module} import build_market; build_market()"
        with_tests = f"{install.environment['PYTHONPATH']}:{ROOT}"
        built = install.run("shell", "--no-imports", "-c", script, PYTHONPATH=with_tests)
        assert built.returncode == 0, built.stderr
        install.codes = built.stdout.splitlines()[-1].split()
        with install.started("serve") as install.address:
            yield install


@pytest.fixture(scope="module")
def demo(wheel):
    with installed(wheel) as install, install.started("demo", "--date", str(DEMO_DAY)) as address:
        install.address = address
        yield install


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture
def sign_in(chromium, demo):
    """Opens a page as an operator. A script error, a breach of the policy or a server error fails the test."""
    faults = []
    contexts = []

    def open_page(code, password=PASSWORD, locale="en-US"):
        contexts.append(
            chromium.new_context(base_url=demo.address, locale=locale, viewport={"width": 1366, "height": 768})
        )
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("response", lambda response: response.status >= 500 and faults.append(response.url))
        page.goto("/sign-in/")
        page.fill("#id_username", code)
        page.fill("#id_password", password)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
