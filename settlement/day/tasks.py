from celery import shared_task

from exchange.core import audit
from settlement.day.services import start_due_jobs


@shared_task
def follow_timetable() -> None:
    with audit.acting(who="system", via="scheduler"):
        start_due_jobs()
