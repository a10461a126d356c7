"""The day's timetable of jobs."""

from datetime import date, time

from brokers.aml.tasks import monitoring
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.jobs.kinds import JobKind
from exchange.jobs.models import Job
from exchange.jobs.services import request_job
from exchange.rulebook.book import Rulebook
from settlement.day import dated
from settlement.day.morning import remind
from settlement.netting.tasks import netting
from settlement.receipts.tasks import render_day


def timetable(book: Rulebook, day: date) -> list[tuple[JobKind, date, tuple[time, ...]]]:
    """Each job of an open day, the date that it works on, and its hours."""
    netting_times = book.value(dated.NETTING_TIMES, day)
    return [
        (monitoring, day, book.value(dated.MONITORING_TIMES, day)),
        (remind, day, book.value(dated.REMINDER_TIMES, day)),
        (netting, day, netting_times),
        (netting, book.calendar.add(day, 1), netting_times),  # so that firms can fund tomorrow
        (render_day, day, book.value(dated.RECEIPT_TIMES, day)),
    ]


def start_due_jobs() -> list[Job]:
    """Start each job whose hour has come. Its key makes it run once; after downtime, only its latest hour counts."""
    now, book = clock.now(), Rulebook()
    if not book.calendar.is_open(now.date()):
        return []
    return [
        request_job(by=SYSTEM, kind=kind, day=day, key=f"{kind.name}:{day}:{now.date()}T{passed[-1]:%H:%M}")
        for kind, day, hours in timetable(book, now.date())
        if (passed := [hour for hour in hours if hour <= now.time()])
    ]
