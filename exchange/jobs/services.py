"""Asking for jobs, running them once, and finding the lost ones."""

import logging
import time
import uuid
from collections.abc import Callable, Sequence
from datetime import date, timedelta

from celery import current_app
from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import audit, clock, db
from exchange.core.access import Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.jobs.kinds import KINDS, JobKind
from exchange.jobs.models import Job

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 5  # a job that keeps killing its worker must not come back for ever


@transaction.atomic
def request_job(*, by: Actor, kind: JobKind, day: date, key: str = "", queue: bool = True) -> Job:
    """Record a job and hand it to the workers. Without a key, a queued job of that kind and day is reused."""
    db.lock(f"job-request:{kind.name}:{day}:{by.member_id}")
    if key:
        same = Job.objects.filter(key=key)
    else:
        same = Job.objects.filter(kind=kind.name, day=day, member=by.member_id, state=Job.State.QUEUED)
    if existing := same.first():
        return existing
    job = Job.objects.create(
        kind=kind.name,
        day=day,
        key=key or uuid.uuid4().hex,
        member_id=by.member_id,
        requested_by_id=by.operator_id,
        requested_at=clock.now(),
    )
    if queue:
        _send(job)
    return job


def run_now(*, by: Actor, kind: JobKind, day: date) -> Job:
    """Run a job in this process, and refuse if it fails."""
    job = request_job(by=by, kind=kind, day=day, queue=False)
    see_through([job])
    job.refresh_from_db()
    return job


def see_through(jobs: Sequence[Job], progress: Callable[[int, int], None] | None = None) -> None:
    """Run here whichever of them no worker has taken, wait for the others, and refuse if one fails.

    Workers take them from the first and this process from the last, so they seldom meet.
    """
    these = Job.objects.filter(pk__in=[job.pk for job in jobs])
    unfinished = these.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING]).values_list("pk", flat=True)
    while left := list(unfinished.all()):
        if progress:
            progress(len(jobs) - len(left), len(jobs))
        ran_one = any(run_job(job_id) for job_id in left)
        if not ran_one:
            time.sleep(0.1)
    if failed := these.filter(state=Job.State.FAILED).first():
        raise Refusal("job-failed", failed.error)


def run_job(job_id: int) -> bool:
    """Do the job, unless it is finished or another process has it."""
    with db.try_lock(f"job:{job_id}") as ours:
        if not ours:
            return False
        job = Job.objects.select_related("requested_by").filter(pk=job_id).first()
        if job is None or not job.is_open:
            return False
        who = job.requested_by.code if job.requested_by else "system"
        with audit.acting(who=who, via=f"job {job.kind} {job.pk}"):
            _attempt(job)
        return True


def _attempt(job: Job) -> None:
    """Do the job's work once, and record how it ended."""
    started = timezone.now()
    job.state = Job.State.RUNNING
    job.attempts += 1
    job.save()
    try:
        KINDS[job.kind].work(job)
    except Refusal as refusal:
        job.state = Job.State.FAILED
        job.error = " ".join(problem.message for problem in refusal.problems)
    except (OperationalError, InterfaceError):  # the database went away, or chose it to break a deadlock
        if job.attempts < MOST_ATTEMPTS:
            raise  # it stays open, and is sent again as lost
        job.state = Job.State.FAILED
        job.error = _("The worker stopped each time it ran this job.")
    except Exception as error:
        log.exception("job failed", extra={"facts": {"job": job.pk, "kind": job.kind}})
        # The exception's own text may quote data that the job's reader must not see.
        cause = _("An unexpected error ({name}) stopped the job. The worker's log has the details.")
        job.state = Job.State.FAILED
        job.error = cause.format(name=type(error).__name__)
    else:
        job.state = Job.State.DONE
        job.total = job.total or 1
        job.done = job.total
    job.took = timezone.now() - started
    job.save()


@transaction.atomic
def retry_job(*, by: Actor, job: Job) -> None:
    by.require(Faculty.OPERATIONS, Faculty.COMPLEMENT)
    failed = Job.visible_to(by).filter(pk=job.pk, state=Job.State.FAILED)
    if failed.update(state=Job.State.QUEUED, error="", done=0, attempts=0, sent_at=timezone.now()):
        _send(job)


def requeue_lost_jobs() -> None:
    """Send again what the broker lost, and what a dead worker left half done."""
    open_jobs = Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])
    for job in open_jobs.filter(sent_at__lt=timezone.now() - timedelta(seconds=settings.JOB_LOST_AFTER)):
        still_open = open_jobs.filter(pk=job.pk)
        with db.try_lock(f"job:{job.pk}") as abandoned:
            if not abandoned:
                continue
            if job.attempts >= MOST_ATTEMPTS:
                still_open.update(state=Job.State.FAILED, error=_("The worker stopped each time it ran this job."))
                continue
            requeued = still_open.update(state=Job.State.QUEUED, sent_at=timezone.now())
        if requeued:
            _send(job)


def _send(job: Job) -> None:
    # If the broker is down the job is still on record, and is sent again as lost.
    queue = KINDS[job.kind].queue
    transaction.on_commit(lambda: current_app.send_task("exchange.jobs.tasks.run", [job.pk], queue=queue), robust=True)
