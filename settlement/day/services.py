"""The day's timetable of jobs."""

from collections.abc import Iterator
from datetime import date, datetime, time
from typing import NamedTuple

from django.db.models import Min
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from brokers.aml.tasks import monitoring
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.jobs.kinds import JobKind
from exchange.jobs.models import Job
from exchange.jobs.services import request_job
from exchange.rulebook.book import Rulebook
from settlement.bulletin.dated import TIMES as BULLETIN_TIMES
from settlement.bulletin.models import Bulletin
from settlement.bulletin.tasks import bulletin
from settlement.clearing.margins import margins
from settlement.day import dated
from settlement.day.cycles import close, settlement
from settlement.day.morning import remind
from settlement.defaults.forecasts import stress
from settlement.delivery.dated import CUT_OFFS
from settlement.futures.dated import VALUATION_TIMES
from settlement.futures.risk import valuation as futures
from settlement.guarantees.tasks import revaluation
from settlement.netting.bookings import is_closed, pay_by
from settlement.netting.models import Netting
from settlement.netting.tasks import netting
from settlement.receipts.tasks import render_day

_WAIT_FOR_EARLIER_DAYS = (settlement, close, bulletin, revaluation, margins, stress)
_TONE_OF_JOB = {"done": "good", "failed": "bad", "running": "wait", "queued": "wait"}


class ScheduledJob(NamedTuple):
    kind: JobKind
    day: date  # the date that it works on
    hours: tuple[time, ...]


class Milestone(NamedTuple):
    """A cycle or a deadline on the control room's timeline."""

    hour: time
    label: StrOrPromise
    tone: str


def timetable(book: Rulebook, day: date) -> list[ScheduledJob]:
    """The jobs of an open day."""
    netting_times = book.value(dated.NETTING_TIMES, day)
    return [
        ScheduledJob(monitoring, day, book.value(dated.MONITORING_TIMES, day)),
        ScheduledJob(remind, day, book.value(dated.REMINDER_TIMES, day)),
        ScheduledJob(netting, day, netting_times),
        ScheduledJob(netting, book.calendar.add(day, 1), netting_times),  # so that firms can fund tomorrow
        ScheduledJob(stress, day, book.value(dated.STRESS_TIMES, day)),
        ScheduledJob(settlement, day, book.value(dated.CYCLE_TIMES, day)),
        ScheduledJob(close, day, book.value(dated.CLOSE_TIMES, day)),
        ScheduledJob(futures, day, book.value(VALUATION_TIMES, day)),
        ScheduledJob(bulletin, day, book.value(BULLETIN_TIMES, day)),
        ScheduledJob(revaluation, day, book.value(dated.REVALUATION_TIMES, day)),
        ScheduledJob(margins, day, book.value(dated.REVALUATION_TIMES, day)),
        ScheduledJob(render_day, day, book.value(dated.RECEIPT_TIMES, day)),
    ]


def start_due_jobs() -> list[Job]:
    """Start each job whose hour has come. Its key makes it run once; after downtime, only its latest hour counts."""
    now = clock.now()
    today = now.date()
    rulebook = Rulebook()
    started = _close_earlier_days(rulebook, now)
    catching_up = any(job.is_open for job in started)
    if not rulebook.calendar.is_open(today):
        return started
    for kind, day, hours in timetable(rulebook, today):
        passed = [hour for hour in hours if hour <= now.time()]
        if not passed or (catching_up and kind in _WAIT_FOR_EARLIER_DAYS):
            continue
        hour = passed[-1]
        if kind is close and not is_closed(day):
            hour = max(hour, time(now.hour))  # a refused close is tried again each hour
        started.append(_start(kind, day, today, hour))
    return started


def _close_earlier_days(rulebook: Rulebook, now: datetime) -> list[Job]:
    """Days that were left open are closed in order, one job at a time. A refused close is tried again each hour."""
    today = now.date()
    started: list[Job] = []
    for day in _left_open(rulebook, today):
        published = Bulletin.objects.filter(day=day).exists()
        kinds = [close] if published else [bulletin, close]  # the bulletin fixes the prices that a close reads
        for kind in kinds:
            if not any(job.is_open for job in started):
                started.append(_start(kind, day, today, time(now.hour)))
    return started


def _start(kind: JobKind, day: date, on: date, hour: time) -> Job:
    return request_job(by=SYSTEM, kind=kind, day=day, key=_job_key(kind, day, on, hour))


def _job_key(kind: JobKind, day: date, on: date, hour: time) -> str:
    """The idempotency key of the job for `day` that is scheduled at this hour of the date `on`."""
    return f"{kind.name}:{day}:{on}T{hour:%H:%M}"


def _left_open(rulebook: Rulebook, today: date) -> Iterator[date]:
    """The past days not yet closed, since the scheduler first ran. Staff close earlier ones by hand."""
    scheduled = Job.objects.filter(kind=remind.name, key__startswith=f"{remind.name}:", day__lt=today)
    day = scheduled.aggregate(first=Min("day", default=today))["first"]
    closed = set(Netting.objects.filter(final=True).values_list("day", flat=True))
    while day < today:
        if day not in closed:
            yield day
        day = rulebook.calendar.add(day, 1)


def timeline(day: date) -> list[Milestone]:
    """The day's cycles and deadlines, each with how it went."""
    rulebook = Rulebook()
    now = clock.now()
    job_states = dict(Job.objects.filter(day=day, kind__in=(settlement.name, close.name)).values_list("key", "state"))

    # Where two events share an hour, the one entered later is shown.
    events: dict[time, tuple[StrOrPromise, JobKind | None]] = {}
    for hour in rulebook.value(dated.CYCLE_TIMES, day):
        events[hour] = (_("Cycle"), settlement)
    for band in rulebook.value(CUT_OFFS, day):
        events[band.deadline] = (_("Cut-off"), settlement)
    events[pay_by(day).time()] = (_("Pay by"), None)
    for hour in rulebook.value(dated.CLOSE_TIMES, day):
        events[hour] = (_("Close"), close)

    milestones = []
    for hour, (label, kind) in sorted(events.items()):
        job_state = job_states.get(_job_key(kind, day, day, hour), "") if kind else ""
        tone_without_job = "past" if clock.at(day, hour) <= now else ""
        milestones.append(Milestone(hour, label, _TONE_OF_JOB.get(job_state, tone_without_job)))
    return milestones
