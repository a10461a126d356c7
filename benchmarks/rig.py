"""A throw-away install. Enter `sandbox()` before importing anything that needs Django."""

import json
import os
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import django
import psycopg2

from rueda.runtime import postgres
from rueda.runtime.home import Home


@contextmanager
def sandbox(**variables: str) -> Iterator[Home]:
    for name in ("DATABASE_URL", "BROKER_URL", "RUEDA_NOW", "RUEDA_URL", "RUEDA_SHARED", "RUEDA_FIX_LOGS"):
        os.environ.pop(name, None)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="rueda-bench-") as folder:
        os.environ |= {
            "RUEDA_HOME": folder,
            "RUEDA_SANDBOX": "1",
            "DJANGO_SETTINGS_MODULE": "rueda.settings",
            **variables,
        }
        home = Home(Path(folder))
        home.prepare(sandbox=True)
        django.setup()
        from rueda.runtime.database import open_database

        try:
            opened = open_database()
            _let_measure(home)
            yield opened
        finally:
            postgres.stop(home, "immediate")


def _let_measure(home: Home) -> None:
    """The server's role may neither force a checkpoint nor get past its triggers, which a benchmark's set-up does."""
    socket_folder = postgres.connection(home)["HOST"]
    with closing(psycopg2.connect(host=socket_folder, user=postgres.ROLE, dbname="postgres")) as link, link:
        cursor = link.cursor()
        cursor.execute(f"GRANT pg_checkpoint TO {postgres.SERVER_ROLE}")
        cursor.execute(f"GRANT SET ON PARAMETER session_replication_role TO {postgres.SERVER_ROLE}")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def wait_for(condition: Callable[[], object], what: str, seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(what)
        time.sleep(0.02)


def end(process: "subprocess.Popen[bytes]") -> None:
    """Kill a process and its children, which are in the process group that it leads."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def call(port: int, token: str, path: str, body: Any = None, key: str = "") -> tuple[int, Any]:
    """One request to the API."""
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json", "Idempotency-Key": key}
    link = HTTPConnection("127.0.0.1", port, timeout=120)
    try:
        sent = None if body is None else json.dumps(body, default=str)
        link.request("GET" if body is None else "POST", f"/api/v1/{path}", sent, headers | {"Accept-Language": "en"})
        response = link.getresponse()
        return response.status, json.loads(response.read())
    finally:
        link.close()


def stated(entry: Any) -> dict[str, Any]:
    """An entry as the API takes it."""
    return {name: value for name, value in entry.stated().items() if value is not None}
