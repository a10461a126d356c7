"""The day's timetable of jobs."""

from collections.abc import Iterator
from datetime import date, time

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
from settlement.delivery.dated import CUT_OFFS
from settlement.futures.dated import VALUATION_TIMES
from settlement.futures.risk import valuation as futures
from settlement.guarantees.tasks import revaluation
from settlement.netting.bookings import is_closed
from settlement.netting.models import Netting
from settlement.netting.tasks import netting
from settlement.payments.services import pay_by
from settlement.receipts.tasks import render_day


def timetable(book: Rulebook, day: date) -> list[tuple[JobKind, date, tuple[time, ...]]]:
    """Each job of an open day, the date that it works on, and its hours."""
    netting_times = book.value(dated.NETTING_TIMES, day)
    return [
        (monitoring, day, book.value(dated.MONITORING_TIMES, day)),
        (remind, day, book.value(dated.REMINDER_TIMES, day)),
        (netting, day, netting_times),
        (netting, book.calendar.add(day, 1), netting_times),  # so that firms can fund tomorrow
        (settlement, day, book.value(dated.CYCLE_TIMES, day)),
        (close, day, book.value(dated.CLOSE_TIMES, day)),
        (futures, day, book.value(VALUATION_TIMES, day)),
        (bulletin, day, book.value(BULLETIN_TIMES, day)),
        (revaluation, day, book.value(dated.REVALUATION_TIMES, day)),
        (margins, day, book.value(dated.REVALUATION_TIMES, day)),
        (render_day, day, book.value(dated.RECEIPT_TIMES, day)),
    ]


def start_due_jobs() -> list[Job]:
    """Start each job whose hour has come. Its key makes it run once; after downtime, only its latest hour counts."""
    now, book = clock.now(), Rulebook()
    today, this_hour, started = now.date(), time(now.hour), list[Job]()

    def start(kind: JobKind, day: date, hour: time) -> None:
        started.append(request_job(by=SYSTEM, kind=kind, day=day, key=_key(kind, day, today, hour)))

    # Days that were left open are closed in order, before today is settled or valued.
    # A refused close is tried again each hour.
    for day in _left_open(book, today):
        published = Bulletin.objects.filter(day=day).exists()
        for kind in (close,) if published else (bulletin, close):  # the bulletin fixes the prices that a close reads
            if not any(job.is_open for job in started):
                start(kind, day, this_hour)
    catching_up = any(job.is_open for job in started)
    for kind, day, hours in timetable(book, today) if book.calendar.is_open(today) else ():
        passed = [hour for hour in hours if hour <= now.time()]
        if passed and not (catching_up and kind in (settlement, close, bulletin, revaluation, margins)):
            start(kind, day, max(passed[-1], this_hour) if kind is close and not is_closed(day) else passed[-1])
    return started


def _key(kind: JobKind, day: date, on: date, hour: time) -> str:
    return f"{kind.name}:{day}:{on}T{hour:%H:%M}"


def _left_open(book: Rulebook, today: date) -> Iterator[date]:
    """Since the scheduler first ran. Earlier days, such as a history that was loaded, are left to staff."""
    scheduled = Job.objects.filter(kind=remind.name, key__startswith=f"{remind.name}:", day__lt=today)
    day = scheduled.aggregate(first=Min("day", default=today))["first"]
    closed = set(Netting.objects.filter(final=True).values_list("day", flat=True))
    while day < today:
        if day not in closed:
            yield day
        day = book.calendar.add(day, 1)


def timeline(day: date) -> list[tuple[time, StrOrPromise, str]]:
    """The day's cycles and deadlines, each with how it went."""
    book, now = Rulebook(), clock.now()
    states = dict(Job.objects.filter(day=day, kind__in=(settlement.name, close.name)).values_list("key", "state"))
    events: dict[time, tuple[StrOrPromise, JobKind | None]] = dict.fromkeys(
        book.value(dated.CYCLE_TIMES, day), (_("Cycle"), settlement)
    )
    events |= {band.deadline: (_("Cut-off"), settlement) for band in book.value(CUT_OFFS, day)}
    events |= {pay_by(day).time(): (_("Pay by"), None)} | dict.fromkeys(
        book.value(dated.CLOSE_TIMES, day), (_("Close"), close)
    )
    tones = {"done": "good", "failed": "bad", "running": "wait", "queued": "wait"}
    return [
        (
            hour,
            label,
            tones.get(
                states.get(_key(kind, day, day, hour), "") if kind else "", "past" if clock.at(day, hour) <= now else ""
            ),
        )
        for hour, (label, kind) in sorted(events.items())
    ]
