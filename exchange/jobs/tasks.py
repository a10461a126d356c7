from celery import shared_task

from exchange.core import audit
from exchange.jobs import services


@shared_task
def run(job_id: int) -> None:
    services.run_job(job_id)


@shared_task
def requeue_lost() -> None:
    with audit.acting(who="system", via="scheduler"):
        services.requeue_lost_jobs()
