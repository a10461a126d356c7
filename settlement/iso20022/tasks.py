from celery import shared_task

from exchange.core import audit, db
from settlement.iso20022 import incoming, outgoing


@shared_task
def exchange() -> None:
    with audit.acting(who="system", via="messages"), db.try_lock("messages") as ours:
        if ours:
            outgoing.order_payments()
            outgoing.write_outbox()
            incoming.read_inbox()
            incoming.retry_held()
