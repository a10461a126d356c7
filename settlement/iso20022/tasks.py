from celery import shared_task

from exchange.core import audit, db
from settlement.iso20022 import incoming, outgoing


@shared_task
def exchange() -> None:
    """Send what is waiting and apply what has arrived, unless another worker is doing so."""
    with audit.acting(who="system", via="messages"), db.try_lock("messages") as has_lock:
        if has_lock:
            outgoing.order_payments()
            outgoing.write_outbox()
            incoming.read_inbox()
            incoming.retry_held()
