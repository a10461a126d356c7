"""Starts, watches and stops the web server, the worker and the scheduler of one home."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection

import psutil

from rueda.runtime import StartError, postgres
from rueda.runtime.home import Home

PATIENCE = 60  # seconds


@contextmanager
def supervising(home: Home) -> Iterator[None]:
    """Own the home's processes: however the block ends, they and the database stop."""
    with home.locked():
        if _recorded(home):
            raise StartError(f"Rueda already runs on {home.path}, at {home.last_address}. Run `rueda stop` first.")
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


def serve(home: Home, *, port: int, when_ready: Callable[[], None]) -> None:
    """Run until interrupted, or until one of the processes dies."""
    home.write("address", f"http://127.0.0.1:{port}")
    celery = ("celery", "--app=rueda.celery")
    commands = {
        "web": (
            "gunicorn",
            "rueda.wsgi",
            f"--bind=127.0.0.1:{port}",
            "--workers=2",
            "--threads=4",
            "--preload",
            "--no-control-socket",
        ),
        "worker": (*celery, "worker", "--concurrency=2", "--without-gossip", "--without-mingle", "--without-heartbeat"),
        "beat": (*celery, "beat", f"--schedule={home.path / 'beat-schedule'}"),
    }
    children: dict[str, subprocess.Popen[bytes]] = {}
    for name, command in commands.items():
        with (home.logs / f"{name}.log").open("ab") as log:
            children[name] = subprocess.Popen(
                [sys.executable, "-m", *command],
                cwd=home.path,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        _record(home, [child.pid for child in children.values()])

    def watch() -> None:
        time.sleep(0.2)
        for name, child in children.items():
            if child.poll() is not None:
                raise StartError(f"The {name} process stopped. See {home.logs / name}.log.")

    deadline = time.monotonic() + PATIENCE
    while not _answers(port):
        watch()
        if time.monotonic() > deadline:
            raise StartError(f"The web server does not answer. See {home.logs}/web.log.")
    when_ready()
    while True:
        watch()


def stop(home: Home) -> bool:
    """Stop whatever runs for this home, and say whether anything did."""
    others = [process for process in _recorded(home) if process.pid != os.getpid()]
    # A supervisor comes first and stops its own children; those of a killed one are ended here.
    if others and others[0].pid == json.loads(home.read("processes") or "[[0]]")[0][0]:
        _end(others[:1])
    _end([process for process in others if _lives(process)])
    (home.path / "processes").unlink(missing_ok=True)
    return postgres.stop(home) or bool(others)


def _end(processes: list[psutil.Process]) -> None:
    family = list(processes)
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            family += process.children(recursive=True)
            process.terminate()
    deadline = time.monotonic() + PATIENCE / 2
    while any(map(_lives, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    for process in family:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def _lives(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _record(home: Home, children: list[int]) -> None:
    """Note each process with its start time, so that a reused id is never mistaken for ours."""
    home.write("processes", json.dumps([(pid, psutil.Process(pid).create_time()) for pid in (os.getpid(), *children)]))


def _recorded(home: Home) -> list[psutil.Process]:
    found = []
    for pid, started in json.loads(home.read("processes") or "[]"):
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(pid)
            if abs(process.create_time() - started) < 1 and _lives(process):
                found.append(process)
    return found


def _answers(port: int) -> bool:
    probe = HTTPConnection("127.0.0.1", port, timeout=5)
    try:
        probe.request("GET", "/sign-in/")
        return probe.getresponse().status == 200
    except OSError:
        return False
    finally:
        probe.close()
