import os

from celery import Celery
from celery.signals import worker_ready

from rueda.runtime import watchdog

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "rueda.settings")

app = Celery("rueda")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()
worker_ready.connect(watchdog.watch)
