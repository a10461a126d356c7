import subprocess
import sys
import time

import psutil
import pytest
from celery import Celery
from celery.worker import state

from rueda.runtime import watchdog


@pytest.mark.parametrize(
    "before",
    [[], [7, 7, 7, None], [4, 5, 6, 6, 6]],
    ids=["at once", "the queue emptied", "it began other tasks"],
)
def test_a_worker_is_stuck_only_after_four_looks_in_a_row_find_it_idle_at_the_same_task(before):
    looks = iter([*before, 7, 7, 7, 7, "left"])
    watchdog.until_stuck(looks.__next__, 0)
    assert list(looks) == ["left"]


class Task:
    def __init__(self, worker_pid):
        self.worker_pid = worker_pid


def test_a_worker_is_idle_while_messages_wait_unless_a_living_child_works(tmp_path, monkeypatch):
    app = Celery(set_as_current=False, fixups=[], broker="filesystem://")
    app.conf.broker_transport_options = dict.fromkeys(
        ("data_folder_in", "data_folder_out", "control_folder"), str(tmp_path)
    )
    monkeypatch.setattr(state, "all_total_count", [3])
    assert watchdog.look_at(app) is None

    app.send_task("anything")
    assert watchdog.look_at(app) == 3

    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as child:
        monkeypatch.setattr(state, "active_requests", {Task(child.pid)})
        assert watchdog.look_at(app) is None

        child.kill()
        while psutil.Process(child.pid).status() != psutil.STATUS_ZOMBIE:  # a stuck parent never collects it
            time.sleep(0.01)
        assert watchdog.look_at(app) == 3
