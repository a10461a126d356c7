"""Requests, the work queue and jobs."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from exchange.core.access import FIRM, OVERSEERS, STAFF, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.jobs.models import Job
from exchange.jobs.services import request_job, retry_job
from exchange.workflow.duties import meet_duty
from exchange.workflow.models import Duty, Request
from exchange.workflow.services import accept_request, reject_request, withdraw_request
from rueda.api.fields import Line, Upload, day, one_of
from rueda.api.resources import Resource
from rueda.catalog import JOBS as JOB_KINDS

REQUESTS = Resource(
    "requests",
    "What has been asked for.",
    Request,
    FIRM | OVERSEERS,
    "kind summary state member=member__code counterparty=counterparty__code reason filed_by=filed_by__code filed_at "
    "expires_at consented_at closed_at note",
    "kind summary state",
)


@REQUESTS.write("accept", FIRM | STAFF, note=Line(2000, required=False))
def accept(*, by: Actor, record: Request, note: str = "") -> Request:
    """Consent or approve, whichever it waits for. Some kinds, such as a token or a held call, only on screen."""
    if record.rules.on_screen_only:
        raise Refusal(
            "on-screen-only", _("This request is approved on screen, never with a token."), article="CU 3.1.11"
        )
    return accept_request(by=by, request=record, note=note)


@REQUESTS.write("reject", FIRM | STAFF, {"note": "The quantity is not the one agreed"}, note=Line(2000))
def reject(*, by: Actor, record: Request, note: str) -> Request:
    """Reject it, with the reason."""
    return reject_request(by=by, request=record, note=note)


@REQUESTS.write("withdraw", FIRM | STAFF)
def withdraw(*, by: Actor, record: Request) -> Request:
    """Withdraw a request of your own."""
    return withdraw_request(by=by, request=record)


DUTIES = Resource(
    "duties",
    "Checklists' items, letters and due dates.",
    Duty,
    FIRM | OVERSEERS,
    "kind label period member=member__code subject=subject_type__model subject_id opens due done_on dropped",
    "kind subject subject_id due",
)


@DUTIES.write(
    "meet",
    FIRM | STAFF,
    {"file": "JVBERi0xLjQK", "document_date": "2026-07-09"},
    file=Upload(required=False),
    document_date=day(required=False),
    note=Line(500, required=False),
)
def meet(*, by: Actor, record: Duty, **evidence: Any) -> Duty:
    """Mark it as met, with its document."""
    return meet_duty(by=by, duty=record, **evidence)


JOBS = Resource(
    "jobs",
    "Background work.",
    Job,
    OVERSEERS | {Faculty.COMPLEMENT},
    "kind day state done total attempts error requested_at",
    "kind day state",
)


@JOBS.write("", [Faculty.OPERATIONS], {"kind": "netting", "day": "2026-07-14"}, kind=one_of(JOB_KINDS), day=day())
def start(*, by: Actor, kind: str, day: date) -> Job:
    """Hand a job to the workers."""
    return request_job(by=by, kind=JOB_KINDS[kind], day=day)


@JOBS.write("retry", [Faculty.OPERATIONS, Faculty.COMPLEMENT])
def retry(*, by: Actor, record: Job) -> None:
    """Try a failed job again."""
    retry_job(by=by, job=record)
