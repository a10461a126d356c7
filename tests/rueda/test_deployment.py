import json
import logging
import os
import subprocess
import sys

from celery import current_app

from exchange.core.access import SYSTEM
from exchange.core.logs import JsonFormatter
from exchange.jobs.services import request_job, run_now
from rueda.catalog import JOBS
from settlement.receipts import tasks
from settlement.receipts.models import Bundle
from tests.world import ANA, DUE, TODAY, signed_in


def test_the_deployment_check_is_clean_behind_a_proxy(tmp_path):
    variables = {"RUEDA_URL": "https://rueda.example", "RUEDA_BEHIND_PROXY": "1", "RUEDA_HOME": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "manage.py", "check", "--deploy", "--fail-level=WARNING"],
        env=os.environ | variables | {"DJANGO_SETTINGS_MODULE": "rueda.settings"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "no issues" in done.stdout


def test_probes_need_no_host_name_and_say_what_is_down(world, client, settings, tmp_path):
    assert client.get("/healthz", HTTP_HOST="10.0.0.7").status_code == 200
    assert client.get("/readyz").json() == {"database": True, "documents": True, "broker": True}
    (tmp_path / "file").touch()
    settings.MEDIA_ROOT = tmp_path / "file"
    readiness = client.get("/readyz")
    assert readiness.status_code == 503
    assert readiness.json()["documents"] is False


def test_metrics_need_their_token_and_count_what_waits(world, client, settings):
    request_job(by=SYSTEM, kind=tasks.render_day, day=TODAY)
    client.get("/sign-in/")
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 403
    settings.METRICS_TOKEN = "secret"
    text = client.get("/metrics", headers={"Authorization": "Bearer secret"}).text
    assert 'rueda_jobs{kind="receipts",state="queued"} 1.0' in text
    assert 'rueda_request_seconds_count{route="sign-in",status="2xx"}' in text


def test_logs_are_json_and_quote_neither_a_search_nor_an_error(world, caplog):
    page = signed_in(world.clerks["003"]).get(f"/clients/?q={ANA}")
    try:
        raise ValueError(ANA)
    except ValueError:
        logging.getLogger("django.request").exception("Failed: %s", ANA)
    lines = [JsonFormatter().format(record) for record in caplog.records]
    logged = [json.loads(line) for line in lines]
    assert [(entry.get("route"), entry.get("error")) for entry in logged] == [("clients", None), (None, "ValueError")]
    assert ANA not in "".join(lines)
    assert "default-src 'self'" in page["Content-Security-Policy"]


def test_a_days_receipts_fan_out_on_their_own_queue(world, monkeypatch, django_capture_on_commit_callbacks):
    queues = []
    monkeypatch.setattr(tasks, "SHARE_OF_A_WORKER", 3)
    monkeypatch.setattr(current_app, "send_task", lambda *_task, queue: queues.append(queue))
    world.liquidated()
    world.liquidated()
    with django_capture_on_commit_callbacks(execute=True):
        run_now(by=SYSTEM, kind=tasks.render_day, day=TODAY)
        request_job(by=SYSTEM, kind=JOBS["netting"], day=DUE)
    assert queues == ["documents", "documents", "celery"]
    assert [bundle.count for bundle in Bundle.objects.all()] == [3, 1]  # two trades have four receipts
