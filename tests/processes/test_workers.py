"""One market day on an outside PostgreSQL and Redis: with one worker for each queue, and with two."""

import itertools
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from datetime import date
from urllib.parse import quote

import pytest
from celery import Celery
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.test import override_settings

from brokers.complementation.models import Side
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.models import Installation
from exchange.jobs.models import Job
from exchange.jobs.services import request_job
from exchange.rulebook.book import install_defaults
from rueda.catalog import JOBS
from rueda.simulator import settling
from rueda.simulator.market import Market
from settlement.receipts.models import Bundle
from tests.processes.conftest import ROOT
from tests.world import DUE, TODAY, at, bogota, broken_invariants, report

pytestmark = pytest.mark.processes
REPORTS = ("net-balance", "net-positions", "settlements", "holdings", "payments")


@contextmanager
def running(*command, **options):
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.fixture
def redis_url(tmp_path):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Redis is not installed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with running("redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", tmp_path):
        yield f"redis://127.0.0.1:{port}"


@contextmanager
def copy_of_the_database(name):
    original = connection.settings_dict["NAME"]
    connection.close()
    with connection._nodb_cursor() as cursor:
        cursor.execute(f'CREATE DATABASE {name} TEMPLATE "{original}"')
    connection.settings_dict["NAME"] = name
    with override_settings(MIGRATION_MODULES={}):  # the tests' tables come from the models, and the workers must know
        for app, migration in MigrationLoader(None).graph.nodes:
            MigrationRecorder(connection).record_applied(app, migration)
    try:
        yield f"postgres://rueda@{quote(connection.settings_dict['HOST'], safe='')}/{name}"
    finally:
        connection.close()
        connection.settings_dict["NAME"] = original


def day_on(workers, broker, folder):
    def run(*jobs):
        asked = [request_job(by=SYSTEM, kind=JOBS[name], day=day, queue=False) for name, day in jobs]
        for job in asked * workers:  # Redis may deliver twice
            sender.send_task("exchange.jobs.tasks.run", [job.pk], queue=JOBS[job.kind].queue)
        deadline = time.monotonic() + 240
        while Job.objects.filter(state__in=("queued", "running")).exists() and time.monotonic() < deadline:
            assert [each.poll() for each in processes] == [None] * len(processes)
            time.sleep(0.1)
        assert set(Job.objects.values_list("state", "attempts")) == {("done", 1)}

    with copy_of_the_database(f"day_on_{workers}") as url, ExitStack() as stack:
        sender = stack.enter_context(Celery(broker=broker, set_as_current=False))
        shared = {"DATABASE_URL": url, "BROKER_URL": broker, "RUEDA_SHARED": str(folder), "RUEDA_SANDBOX": "1"}
        processes = []
        for machine, role in itertools.product(range(workers), ("worker", "documents")):
            own = {"RUEDA_HOME": str(folder / f"machine-{machine}"), "DJANGO_SETTINGS_MODULE": "rueda.settings"}
            command = (sys.executable, "manage.py", "serve", "--only", role, "--processes", "1")
            processes.append(stack.enter_context(running(*command, env=os.environ | shared | own)))
        figures = []
        run(("receipts", TODAY))
        for day in (TODAY, date(2026, 7, 10), DUE):
            for hour in (12, 18):
                clock.move_clock(by=SYSTEM, to=bogota(f"{day} {hour}:20"))
                settling.prepare(day) if hour == 12 else settling.pay(day)
                run(("netting", day), ("settlement", day), ("revaluation", day), *[("close", day)] * (hour == 18))
            figures += [sorted(str(row | {"at": None}) for row in report(name, day)) for name in REPORTS]
        stored = [(folder / "documents" / name).is_file() for name in Bundle.objects.values_list("document", flat=True)]
        with override_settings(MEDIA_ROOT=folder / "documents"):  # where the workers keep them
            assert (set(stored), broken_invariants()) == ({True}, [])
        return figures


def test_two_workers_on_redis_give_the_figures_of_one(transactional_db, redis_url, tmp_path):
    install_defaults()
    Installation.objects.create(pk=1, sandbox=True)
    with at("2026-07-09 11:40"):
        market = Market(seed=9, clients=100, until=TODAY)
        market.trade(TODAY, count=20, until=bogota("2026-07-09 11:30").time())
        market.complement(Side.objects.all())
    one, two = (day_on(count, f"{redis_url}/{count}", tmp_path / str(count)) for count in (1, 2))
    assert one == two
    assert sum("'settled'" in row for rows in one for row in rows) >= 20
