from celery import shared_task

from exchange.core import audit
from exchange.workflow.services import expire_requests


@shared_task
def follow_deadlines() -> None:
    with audit.acting(who="system", via="scheduler"):
        expire_requests()
