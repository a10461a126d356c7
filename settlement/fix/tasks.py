import glob
from pathlib import Path

from celery import shared_task
from django.conf import settings

from exchange.core import audit, db
from settlement.fix.capture import follow


@shared_task
def follow_logs() -> None:
    if not settings.FIX_LOGS:
        return
    with audit.acting(who="system", via="drop copy"), db.try_lock("fix-logs") as locked:
        if not locked:  # another worker is reading them
            return
        for name in sorted(glob.glob(settings.FIX_LOGS)):  # noqa: PTH207
            follow(Path(name))
