"""The installed command, as a user runs it."""

import socket
import subprocess
import sys
import time
import tomllib
from pathlib import Path
from urllib.request import urlopen

import psutil
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from benchmarks.rig import free_port
from rueda.runtime import StartError, preflight, processes

pytestmark = pytest.mark.processes
ROOT = Path(__file__).resolve().parents[2]


def running_on(home):
    found = []
    for process in psutil.process_iter(["cwd", "status"]):
        if (process.info["cwd"] or "").startswith(str(home)) and process.info["status"] != psutil.STATUS_ZOMBIE:
            found.append(process)
    return found


def test_a_real_install_starts_stops_and_keeps_its_data(install):
    (install.folder / "issuers.csv").write_text("nit,name\n997731821-4,Petróleos\n997731821-5,Wrong\n")
    refusal = install.run("load", "issuers", "issuers.csv")
    assert refusal.returncode == 1
    assert refusal.stderr == "issuers.csv: row 3, column nit: The check digit of NIT 997731821-5 is wrong.\n"
    (install.folder / "issuers.csv").write_text("nit,name\n997731821-4,Petróleos\n")
    assert install.run("load", "issuers", "issuers.csv").stdout == "1 new, 0 changed, 0 already there.\n"

    with install.started("serve") as address:
        page = urlopen(f"{address}/sign-in/").read().decode()
        assert "Ingresar" in page
        assert "demo" not in page
        assert "Pruebas" not in page
        assert b"--brand" in urlopen(f"{address}/static/tokens.css").read()
        assert "already runs" in install.run("serve", "--port", "0").stderr
        assert len(running_on(install.home)) > 5
    assert install.process.returncode == 0
    assert running_on(install.home) == []

    assert install.run("report", "issuers").stdout == "nit,name,kind\n997731821-4,Petróleos,company\n"
    assert "never becomes a sandbox" in install.run("verify", RUEDA_SANDBOX="1").stderr
    assert "sandbox only" in install.run("verify", RUEDA_NOW="2026-07-09T12:00").stderr
    assert (install.home / "secret-key").stat().st_mode & 0o077 == 0

    with install.started("serve"):
        install.process.kill()  # its children outlive it, and `stop` must find them
        install.process.wait()
        assert "Stopped" in install.run("stop").stdout
        assert running_on(install.home) == []


def test_the_first_key_is_issued_and_reset_and_stop_ends_a_role_that_was_started_apart(install):
    assert [line.split()[0] for line in install.run("--help").stdout.splitlines()[2:5]] == ["backup", "capture", "demo"]
    assert "thirty characters" in install.run("first_key", "--document", "52123456").stderr
    first = install.run("first_key", "--name", "Marta Ospina", "--document", "52123456").stdout.splitlines()
    again = install.run("first_key", "--reset", "--document", "52123456").stdout.splitlines()
    assert (first[0], again[0], first[1] == again[1]) == ("Code: 9000001", "Code: 9000001", False)
    assert "only on screen" in install.run("report", "cash", "--date", "2026-07-09").stderr

    command = [install.program, "serve", "--only", "web", "--port", str(port := free_port())]
    with subprocess.Popen(command, cwd=install.folder, env=install.environment) as web:
        try:
            while web.poll() is None and not processes.answers(port):
                time.sleep(0.2)
            assert (web.poll(), install.run("stop").returncode) == (None, 0)
            assert running_on(install.home) == []
        finally:
            web.terminate()


def test_a_taken_port_gets_a_message_that_says_what_to_do(install):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = install.run("demo", "--port", str(port))
    assert done.returncode == 1
    assert f"Port {port} is taken" in done.stderr
    assert f"--port {port + 1}" in done.stderr


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("verify", "No hay una carpeta de Rueda en"),
        ("restore absent.tar", "No existe el archivo o la carpeta."),
        ("serve --port 70000", "70000 no es un puerto."),
    ],
)
def test_a_refusal_is_in_the_terminals_language(install, command, said):
    assert said in install.run(*command.split(), LC_ALL="", LANG="es_CO.UTF-8").stderr


@pytest.mark.parametrize(("locale", "said"), [("es_CO.UTF-8", "solo fija el reloj"), ("C.UTF-8", "sandbox only")])
def test_so_is_one_that_comes_before_a_command_of_djangos(install, locale, said):
    assert said in install.run("shell", "-c", "pass", RUEDA_NOW="2026-07-09T12:00", LC_ALL=locale).stderr


def test_a_missing_system_library_gets_a_message_that_says_what_to_do(monkeypatch, tmp_path):
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library libpango-1.0-0')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    with pytest.raises(StartError, match="apt-get install libpango"):
        preflight.check_pdf_libraries()


def test_the_requirements_pin_what_the_project_declares():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = {}
    for name, declared in (("", project["dependencies"]), ("-dev", project["optional-dependencies"]["dev"])):
        pins |= dict(line.split("==") for line in (ROOT / f"requirements{name}.txt").read_text().splitlines()[1:])
        for requirement in map(Requirement, declared):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier
