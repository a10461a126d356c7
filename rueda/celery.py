import os
from typing import Any

from celery import Celery
from celery.signals import worker_ready

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "rueda.settings")

app = Celery("rueda")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@worker_ready.connect
def _watch_the_worker(**_signal: Any) -> None:
    from rueda.runtime import watchdog  # it loads the worker's machinery, which no other process needs

    watchdog.watch(app)
