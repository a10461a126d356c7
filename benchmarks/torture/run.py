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
    unexpected = Job.objects.filter(error__contains="(").exclude(error__regex=r"\((CU|MEC|CRCC) ")
    if faults := [
        *(str(each.statement) for each, _examples in breaches()),
        *day.missing(),
        *unexpected.values_list("error"),
    ]:
        raise AssertionError(f"Seed {day.seed}, after {after}: {faults}")


def _steps(day: Day, random: Random, *, racing: bool, skip_beat: bool) -> Iterator[Step]:
    yield from day.trading()
    if racing:
        yield from races(day, random)
        return
    yield from day.printing()
    yield from day.settling(DAY, skip_beat=False)
    yield from day.settling(Rulebook().calendar.add(DAY, 2), skip_beat=skip_beat)


def _play(day: Day, struck: Counter[str] | None) -> dict[str, list[str]]:
    _reset()
    random = Random(day.seed)
    disturbed = struck is not None
    for step in _steps(day, random, racing=day.seed % 3 == 0, skip_beat=disturbed and day.seed % 3 == 1):
        if struck is not None and step.tables:
            struck[fault := strike(day.services, random, step.play, step.tables, job=step.job)] += 1
            _require_sound(day, f"{step.name}, {fault}")
            continue
        step.play()
        if struck is not None:
            struck[step.name] += 1
            _require_sound(day, step.name)
    day.until_idle()
    return day.figures()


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
            if seed % 3 and (calm := _play(Day(services, market, tokens, seed), None)) != figures:
                differing = {name: set(rows) ^ set(calm[name]) for name, rows in figures.items() if rows != calm[name]}
                raise AssertionError(f"Seed {seed} ends otherwise than undisturbed: {differing}")
            print(f"Seed {seed} holds. Faults so far: {struck.total()}", flush=True)
    except BaseException:
        print("Processes that ended:", {role: p.poll() for role, p in services.running.items() if p.poll() is not None})
        for log in services.home.logs.glob("*.log"):
            print(log.name, *[line for line in log.read_text().splitlines() if '"ERROR"' in line][-2:], sep="\n")
        raise
    finally:
        services.stop()
    for name, count in sorted(struck.items()):
        print(f"{count:5}  {name}")
    print(f"Workers that stopped by themselves, and were started again: {services.revived}")
