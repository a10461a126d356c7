"""Plays each day with faults, checks the books after every step, and compares it with the same day undisturbed."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import time
from random import Random

from django.db import connection, transaction

from benchmarks import rig
from benchmarks.torture.day import DAY, Day, Step
from benchmarks.torture.faults import strike
from benchmarks.torture.races import races
from benchmarks.torture.services import Services
from exchange.core import clock
from exchange.jobs.models import Job
from exchange.keys.tokens import issue_token
from exchange.rulebook.book import Rulebook
from rueda.runtime import processes
from rueda.simulator import clearing
from rueda.simulator.market import Market
from rueda.verification import breaches


def _remember() -> None:
    """Each day starts from the same registers. Copying them back is quicker than reconnecting every process."""
    with connection.cursor() as cursor:
        tables = connection.introspection.table_names()
        cursor.execute("CREATE SCHEMA start; " + "; ".join(f"CREATE TABLE start.{t} AS TABLE {t}" for t in tables))


def _reset() -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        tables = connection.introspection.table_names()
        cursor.execute("; ".join(f"DELETE FROM {t}; INSERT INTO {t} TABLE start.{t}" for t in tables))


def _require_sound(day: Day, after: str) -> None:
    failed_jobs = Job.objects.filter(error__contains="(").exclude(error__regex=r"\((CU|MEC|CRCC) ")  # not refusals
    broken = [str(invariant.statement) for invariant, _examples in breaches()]
    problems = [*broken, *day.missing(), *failed_jobs.values_list("error")]
    if problems:
        raise AssertionError(f"Seed {day.seed}, after {after}: {problems}")


def _steps(day: Day, random: Random, *, racing: bool, skip_beat: bool) -> Iterator[Step]:
    yield from day.trading()
    if racing:
        yield from races(day, random)
        return
    yield from day.printing()
    yield from day.settling(DAY, skip_beat=False)
    yield from day.settling(Rulebook().calendar.add(DAY, 2), skip_beat=skip_beat)


def _has_races(seed: int) -> bool:
    return seed % 3 == 0


def _play(day: Day, struck: Counter[str] | None) -> dict[str, list[str]]:
    """`struck` counts the faults by name. Without it, the day is played undisturbed."""
    _reset()
    random = Random(day.seed)
    skip_beat = struck is not None and day.seed % 3 == 1
    for step in _steps(day, random, racing=_has_races(day.seed), skip_beat=skip_beat):
        if struck is None:
            step.play()
        elif step.tables:
            fault = strike(day.services, random, step.play, step.tables, job=step.job)
            struck[fault] += 1
            _require_sound(day, f"{step.name}, {fault}")
        else:  # a race or a skipped beat, which is a fault in itself
            step.play()
            struck[step.name] += 1
            _require_sound(day, step.name)
    day.until_idle()
    return day.figures()


def _require_same_undisturbed(day: Day, figures: dict[str, list[str]]) -> None:
    calm = _play(day, None)
    if calm != figures:
        differing = {name: set(rows) ^ set(calm[name]) for name, rows in figures.items() if rows != calm[name]}
        raise AssertionError(f"Seed {day.seed} ends otherwise than undisturbed: {differing}")


def _print_last_errors(services: Services) -> None:
    ended = {role: process.poll() for role, process in services.running.items() if process.poll() is not None}
    print("Processes that ended:", ended)
    for log in services.home.logs.glob("*.log"):
        errors = [line for line in log.read_text().splitlines() if '"ERROR"' in line]
        print(log.name, *errors[-2:], sep="\n")


def run(seeds: Iterable[int], redis_port: int) -> None:
    services = Services(redis_port)
    struck = Counter[str]()
    with clock.held_at(clock.at(DAY, time(8))):
        market = Market(seed=0, clients=200, until=DAY)
        clearing.switch_on(market, DAY)
    actors = {"staff": market.people.staff, **market.people.clerks}
    tokens = {who: issue_token(by=by, name="Torture", days=1, faculties=by.faculties) for who, by in actors.items()}
    _remember()
    try:
        for role in ("broker", "web", "worker", "documents"):
            services.start(role)
        rig.wait_for(lambda: processes.answers(services.port), "the web server")
        for seed in seeds:
            figures = _play(Day(services, market, tokens, seed), struck)
            if not _has_races(seed):  # a race may end either way
                _require_same_undisturbed(Day(services, market, tokens, seed), figures)
            print(f"Seed {seed} holds. Faults so far: {struck.total()}", flush=True)
    except BaseException:
        _print_last_errors(services)
        raise
    finally:
        services.stop()
    for name, count in sorted(struck.items()):
        print(f"{count:5}  {name}")
    print(f"Workers that stopped by themselves, and were started again: {services.revived}")
