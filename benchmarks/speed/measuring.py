"""Timing a job, and stating it beside its baseline."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from django.db import connection, connections, models
from django.db.models import Max

from exchange.core import audit


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the process's peak
    waiting: float  # of the seconds, those that Python did not use


class Results(list[dict[str, Any]]):
    def add(self, name: str, ours: float, baseline: float, most: float | None, unit: str = "s") -> None:
        """The ratio is ours over the baseline, so less is better. Without a target, it is only reported."""
        ratio = ours / baseline
        met = None if most is None else ratio <= most
        figures = {"ours": round(ours, 4), "baseline": round(baseline, 4), "ratio": round(ratio, 4)}
        self.append({"name": name, **figures, "target": most and round(most, 4), "met": met, "unit": unit})
        verdict = ""
        if most is not None:
            outcome = "met" if met else "NOT MET"
            verdict = f"≤ {most:<6.4g} {outcome}"
        print(f"{name:<66}{ours:>10.3f}{baseline:>10.3f} {unit:<3}{ratio:>8.3f}  {verdict}", flush=True)


def timed(work: Callable[..., object], *arguments: Any) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def _measured(work: Callable[..., object], *arguments: Any) -> Cost:
    with audit.acting(who="system", via="benchmark"):
        processor_before = time.process_time()
        seconds = timed(work, *arguments)
        waiting = seconds - (time.process_time() - processor_before)
        return Cost(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, waiting)


def apart(work: Callable[..., object], *arguments: Any) -> Cost:
    """In a process of its own, whose memory is the job's."""
    sql("CHECKPOINT")
    connections.close_all()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(_measured, work, *arguments).result()


def sql(statement: str, *params: Any) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(statement, params or None)
        return list(cursor.fetchall()) if cursor.description else []


def last_ids(*tables: type[models.Model]) -> dict[type[models.Model], int]:
    return {model: model._default_manager.aggregate(last=Max("id", default=0))["last"] for model in tables}


def bare_copy(since: Mapping[type[models.Model], int], folder: Path) -> float:
    """The rows after these ids, copied from a file into tables with the same indexes, and no trigger or foreign key."""
    seconds = 0.0
    file = folder / "rows"
    for model, last in since.items():
        table = model._meta.db_table
        sql(f"CREATE TABLE bare (LIKE {table} INCLUDING INDEXES)")
        with connection.cursor() as cursor, file.open("w+b") as rows:
            cursor.copy_expert(f"COPY (SELECT * FROM {table} WHERE id > {last} ORDER BY id) TO STDOUT", rows)
            rows.seek(0)
            sql("CHECKPOINT")
            seconds += timed(cursor.copy_expert, "COPY bare FROM STDIN", rows, 2**16)
        sql("DROP TABLE bare")
        file.unlink()
    return seconds
