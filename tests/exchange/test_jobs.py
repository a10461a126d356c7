from datetime import timedelta

import pytest
from django.utils import timezone

from exchange.core.access import SYSTEM
from exchange.core.refusals import Refusal
from exchange.jobs import services
from exchange.jobs.kinds import KINDS, JobKind
from exchange.jobs.models import Job
from tests.world import TODAY, race, signed_in


@pytest.fixture
def work(monkeypatch):
    """A kind of job that counts its runs, and fails while it has something to fail with."""

    def run(job):
        run.count += 1
        if run.errors:
            raise run.errors.pop()

    run.count = 0
    run.errors = []
    run.kind = JobKind("test", "Test", run, "celery")
    monkeypatch.setitem(KINDS, "test", run.kind)
    return run


@pytest.fixture
def sent(monkeypatch):
    messages = []
    monkeypatch.setattr(services, "_send", lambda job: messages.append(job.pk))
    return messages


def test_a_job_asked_for_twice_is_one_job(empty, work, sent):
    jobs = {services.request_job(by=SYSTEM, kind=work.kind, day=TODAY).pk for _click in range(2)}
    assert sent == list(jobs)


def test_a_message_delivered_many_times_at_once_runs_the_job_once(shared_world, work, sent):
    job = services.request_job(by=SYSTEM, kind=work.kind, day=TODAY)
    assert sorted(race(*[lambda: services.run_job(job.pk)] * 4)) == [False, False, False, True]
    assert work.count == 1


def test_a_failed_job_shows_its_error_and_can_be_retried(world, work, sent):
    work.errors.append(Refusal("no", "The rule is missing."))
    job = services.request_job(by=SYSTEM, kind=work.kind, day=TODAY)
    browser = signed_in(world.staff)
    services.run_job(job.pk)
    assert b"The rule is missing." in browser.get("/jobs/").content
    browser.post(f"/jobs/{job.pk}/retry/")
    services.run_job(sent[1])
    job.refresh_from_db()
    assert (job.state, job.error, work.count) == ("done", "", 2)


def test_an_unexpected_error_fails_the_job_without_quoting_its_data(empty, work):
    work.errors.append(KeyError("Ana Muñoz"))
    with pytest.raises(Refusal, match="KeyError"):
        services.run_now(by=SYSTEM, kind=work.kind, day=TODAY)
    assert "Ana" not in Job.objects.get().error


@pytest.mark.parametrize(
    ("state", "attempts", "minutes", "after", "sends"),
    [
        ("queued", 0, 0, "queued", 0),
        ("queued", 0, 2, "queued", 1),
        ("running", 1, 2, "queued", 1),
        ("running", 5, 2, "failed", 0),
    ],
)
def test_beat_sends_lost_jobs_again_but_not_for_ever(empty, work, sent, state, attempts, minutes, after, sends):
    services.request_job(by=SYSTEM, kind=work.kind, day=TODAY, queue=False)
    Job.objects.update(state=state, attempts=attempts, sent_at=timezone.now() - timedelta(minutes=minutes))
    services.requeue_lost_jobs()
    assert (Job.objects.get().state, len(sent)) == (after, sends)


def test_a_slow_job_is_not_taken_for_lost(shared_world, monkeypatch, sent):
    def slow(job):
        Job.objects.update(sent_at=timezone.now() - timedelta(hours=1))
        race(services.requeue_lost_jobs)

    monkeypatch.setitem(KINDS, "slow", JobKind("slow", "Slow", slow, "celery"))
    services.run_now(by=SYSTEM, kind=KINDS["slow"], day=TODAY)
    assert sent == []
