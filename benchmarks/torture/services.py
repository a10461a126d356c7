"""The install under test: Redis, gunicorn and a Celery worker, over the sandbox's PostgreSQL."""

import subprocess
from threading import RLock

from django.db import connection

from benchmarks import rig
from rueda.runtime import postgres, processes
from rueda.runtime.home import Home


class Services:
    def __init__(self, redis_port: int) -> None:
        self.home = Home.from_environment()
        self.port = rig.free_port()
        self.redis_port = redis_port
        self.running: dict[str, subprocess.Popen[bytes]] = {}
        self.supervising = RLock()
        self.revived = 0

    def start(self, role: str) -> None:
        if role == "broker":
            command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.redis_port), "--save", ""]
            self.running[role] = subprocess.Popen(
                command, cwd=self.home.path, stdout=subprocess.DEVNULL, start_new_session=True
            )
        else:
            self.running[role] = processes.start(role, self.home, host="127.0.0.1", port=self.port, processes=2)

    def restart(self, role: str) -> None:
        with self.supervising:
            rig.end(self.running[role])
            self.start(role)

    def supervise(self) -> None:
        """As `rueda serve` or systemd would: Celery does not always outlive its broker."""
        with self.supervising:
            for role in ("worker", "documents"):
                if self.running[role].poll() is not None:
                    self.restart(role)
                    self.revived += 1

    def kill_children(self, role: str) -> None:
        """Those that do the work. Their parent replaces them."""
        with self.supervising:
            processes.kill_children(self.running[role].pid)

    def crash_database(self) -> None:
        postgres.stop(self.home, "immediate")
        connection.close()
        postgres.start(self.home)

    def stop(self) -> None:
        for process in self.running.values():
            rig.end(process)
