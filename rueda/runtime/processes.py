"""Starts, watches and stops the web server, the workers and the scheduler of one home."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple, NoReturn, TypedDict, Unpack

import psutil

from rueda.runtime import StartError, postgres
from rueda.runtime.home import Home
from rueda.runtime.language import gettext as _

PATIENCE = 60  # seconds
ROLES = ("web", "worker", "documents", "beat")
_SUPERVISED = "processes"  # the home's file that lists the supervisor, and then its children


class Sizes(TypedDict):
    """Where the web server listens, and how many processes each role has."""

    host: str
    port: int
    processes: int


class _Record(NamedTuple):
    """A process with its start time, so that a reused id is never mistaken for ours."""

    pid: int
    started: float


@contextmanager
def supervising(home: Home) -> Iterator[None]:
    """Own the home's processes: however the block ends, they and the database stop."""
    with home.locked():
        if _recorded(home):
            refusal = _("Rueda already runs on {home}, at {address}. Run `rueda stop` first.")
            raise StartError(refusal.format(home=home.path, address=home.last_address))
        _record(home, [])
    signals = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    for number in signals:
        signal.signal(number, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        for number in signals:
            signal.signal(number, signal.SIG_IGN)
        stop(home)


def command_of(role: str, home: Home, *, host: str, port: int, processes: int) -> tuple[list[str], dict[str, str]]:
    """The arguments and the environment of one role's process."""
    celery = ("celery", "--app=rueda.celery")
    environment = dict(os.environ)
    worker = (
        *celery,
        "worker",
        f"--concurrency={processes}",
        "--without-gossip",
        "--without-mingle",
        "--without-heartbeat",
    )
    web = (f"--bind={host}:{port}", f"--workers={processes}", "--threads=4", "--preload", "--no-control-socket")
    commands = {
        "web": ("gunicorn", "rueda.wsgi", *web),
        "worker": (*worker, "--queues=celery"),
        "documents": (*worker, "--queues=documents"),
        "beat": (*celery, "beat", f"--schedule={home.path / 'beat-schedule'}"),
    }
    if role == "web":  # where its processes add their metrics up
        folder = home.path / f"metrics-{port}"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        environment["PROMETHEUS_MULTIPROC_DIR"] = str(folder)
    return [sys.executable, "-m", *commands[role]], environment | {"CELERY_SKIP_CHECKS": "1"}


def become(role: str, home: Home, **sizes: Unpack[Sizes]) -> NoReturn:
    """Replace this process with one role's, for an outside supervisor."""
    command, environment = command_of(role, home, **sizes)
    _forget_ended_roles(home)
    _record(home, [], f"only-{os.getpid()}")
    os.chdir(home.path)
    os.execve(command[0], command, environment)


def start(role: str, home: Home, **sizes: Unpack[Sizes]) -> subprocess.Popen[bytes]:
    command, environment = command_of(role, home, **sizes)
    with (home.logs / f"{role}.log").open("ab") as log:
        return subprocess.Popen(
            command,
            cwd=home.path,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def serve(home: Home, *, when_ready: Callable[[], None], **sizes: Unpack[Sizes]) -> None:
    """Run until interrupted. A process that dies is started again, unless it dies as soon as it starts."""
    home.write("address", f"http://127.0.0.1:{sizes['port']}")
    children: dict[str, subprocess.Popen[bytes]] = {}
    started: dict[str, float] = {}

    def clear_away(role: str) -> None:
        with suppress(ProcessLookupError):
            os.killpg(children[role].pid, signal.SIGKILL)  # what it left behind
        if time.monotonic() - started[role] < PATIENCE / 2:
            refusal = _("The {role} process stopped. See {log}.")
            raise StartError(refusal.format(role=role, log=home.logs / f"{role}.log"))

    def watch() -> None:
        for role in ROLES:
            if role in children:
                is_running = children[role].poll() is None
                if is_running:
                    continue
                clear_away(role)
            children[role] = start(role, home, **sizes)
            started[role] = time.monotonic()
            _record(home, [child.pid for child in children.values()])
        time.sleep(0.2)

    deadline = time.monotonic() + PATIENCE
    watch()
    while not answers(sizes["port"]):
        watch()
        if time.monotonic() > deadline:
            raise StartError(_("The web server does not answer. See {log}.").format(log=home.logs / "web.log"))
    when_ready()
    while True:
        watch()


def stop(home: Home) -> bool:
    """Stop whatever runs for this home, and say whether anything did."""
    others = [process for process in _recorded(home) if process.pid != os.getpid()]
    supervisor = _supervisor_id(home)
    # A supervisor stops its own children; those of a killed one are ended here.
    _end([process for process in others if process.pid == supervisor])
    _end([process for process in others if lives(process)])
    (home.path / _SUPERVISED).unlink(missing_ok=True)
    return postgres.stop(home) or bool(others)


def is_serving(home: Home) -> bool:
    return bool(_recorded(home) or _apart(home))


def stop_roles(home: Home) -> bool:
    """Stop the roles that were started one by one, and say whether any ran."""
    running = _apart(home)
    _end(running)
    _forget_ended_roles(home)
    return bool(running)


def _apart(home: Home) -> list[psutil.Process]:
    """Those that `become` left running."""
    return [process for file in _files_of_roles(home) for process in _recorded(home, file.name)]


def _forget_ended_roles(home: Home) -> None:
    for file in _files_of_roles(home):
        if not _recorded(home, file.name):
            file.unlink(missing_ok=True)


def _files_of_roles(home: Home) -> list[Path]:
    return list(home.path.glob("only-*[0-9]"))  # not the drafts, which end in ".new"


def _end(processes: list[psutil.Process]) -> None:
    """Ask them to end, wait, and then kill whatever is left of them and their descendants."""
    family = list(processes)
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            family += process.children(recursive=True)
            process.terminate()
    deadline = time.monotonic() + PATIENCE / 2
    while any(map(lives, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    _kill(family)


def kill_children(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        _kill(psutil.Process(pid).children())


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def lives(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _record(home: Home, children: list[int], name: str = _SUPERVISED) -> None:
    """Note this process, and then its children, in one of the home's files."""
    records = [_Record(pid, psutil.Process(pid).create_time()) for pid in (os.getpid(), *children)]
    home.write(name, json.dumps(records))


def _records(home: Home, name: str) -> list[_Record]:
    text = home.read(name)
    if not text:
        return []
    return [_Record(pid, started) for pid, started in json.loads(text)]


def _supervisor_id(home: Home) -> int | None:
    records = _records(home, _SUPERVISED)
    return records[0].pid if records else None


def _recorded(home: Home, name: str = _SUPERVISED) -> list[psutil.Process]:
    """Those of the file's processes that still run."""
    running = []
    for record in _records(home, name):
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(record.pid)
            if abs(process.create_time() - record.started) < 1 and lives(process):
                running.append(process)
    return running


def answers(port: int) -> bool:
    """Whether the web server on this machine says that it is ready."""
    probe = HTTPConnection("127.0.0.1", port, timeout=5)
    try:
        probe.request("GET", "/readyz")
        return probe.getresponse().status == 200
    except OSError:
        return False
    finally:
        probe.close()
