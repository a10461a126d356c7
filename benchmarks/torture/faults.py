"""Each fault strikes while a step is in mid-transaction."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from random import Random
from typing import NamedTuple

import psycopg2
from celery import current_app
from django.db import connection

from benchmarks import rig
from benchmarks.torture.services import Services
from exchange.jobs.kinds import KINDS
from exchange.jobs.models import Job


def _twice(_services: Services) -> None:
    for job in Job.objects.order_by("-id")[:6]:
        for _copy in range(2):
            current_app.send_task("exchange.jobs.tasks.run", [job.pk], queue=KINDS[job.kind].queue)


def _kill_workers(services: Services) -> None:
    for role in ("worker", "documents"):
        services.kill_children(role)


class Fault(NamedTuple):
    inflict: Callable[[Services], None]
    weight_in_request: int
    weight_in_job: int


FAULTS = {
    "web process killed": Fault(lambda services: services.kill_children("web"), 12, 0),
    "web server killed": Fault(lambda services: services.restart("web"), 1, 0),
    "worker process killed": Fault(_kill_workers, 0, 8),
    "worker killed": Fault(lambda services: services.restart("worker"), 0, 1),
    "database stopped": Fault(Services.crash_database, 4, 4),
    "broker dropped": Fault(lambda services: services.restart("broker"), 1, 2),
    "task delivered twice": Fault(_twice, 0, 6),
}


def strike(services: Services, random: Random, step: Callable[[], None], tables: Sequence[str], *, job: bool) -> str:
    """Hold the step at one of the tables that it writes, strike, and let it finish. Gives the fault's name."""
    weights = [fault.weight_in_job if job else fault.weight_in_request for fault in FAULTS.values()]
    (name,) = random.choices(list(FAULTS), weights)
    table = random.choice(tables)
    holder = psycopg2.connect(**connection.get_connection_params())
    with closing(holder), holder.cursor() as cursor, ThreadPoolExecutor(1) as pool:
        cursor.execute(f"LOCK {table} IN SHARE MODE")
        done = in_thread(pool, step)

        def is_held() -> bool:
            cursor.execute("SELECT FROM pg_locks WHERE relation = %s::regclass AND NOT granted", [table])
            return bool(cursor.rowcount)

        try:
            rig.wait_for(lambda: done.done() or is_held(), "the step to reach its table")
            missed = done.done()
            FAULTS[name].inflict(services)
        finally:
            holder.close()
        done.result()
    return f"{name}, between steps" if missed else name


def in_thread(pool: ThreadPoolExecutor, step: Callable[[], None]) -> "Future[None]":
    def run() -> None:
        try:
            step()
        finally:
            connection.close()

    return pool.submit(run)
