"""Ends a worker that has stopped taking messages, so that its supervisor starts another.

After losing Redis, Celery can stay alive and never consume again.
"""

import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import Any

import psutil
from celery.worker import state
from django.conf import settings

from rueda.runtime.processes import kill_children, lives

log = logging.getLogger(__name__)
LOOKS = 4  # in a row, before it acts


def until_stuck(look: Callable[[], int | None], seconds: float) -> None:
    """`look` gives how many tasks the worker has begun, or None unless it is idle while messages wait."""
    begun_before = None
    idle_looks = 0
    while idle_looks < LOOKS:
        time.sleep(seconds)
        begun = look()
        if begun is None:
            idle_looks = 0
        elif begun == begun_before:
            idle_looks += 1
        else:
            idle_looks = 1
        begun_before = begun


def look_at(app: Any) -> int | None:
    with suppress(Exception), app.connection_for_read() as broker:  # each transport has errors of its own
        broker.ensure_connection(max_retries=1)
        queues = app.amqp.queues.consume_from
        waiting = any(broker.default_channel.queue_declare(name, passive=True).message_count for name in queues)
        living = {child.pid for child in psutil.Process().children() if lives(child)}
        is_busy = any(task.worker_pid in living for task in list(state.active_requests))
        if waiting and not is_busy:
            (begun,) = state.all_total_count
            return int(begun)
    return None


def _guard(app: Any) -> None:
    until_stuck(lambda: look_at(app), max(settings.JOB_LOST_AFTER / LOOKS, 3))
    log.error("the worker takes no message, and stops")
    kill_children(os.getpid())
    os._exit(1)


def watch(app: Any) -> None:
    Thread(target=_guard, args=(app,), daemon=True).start()
