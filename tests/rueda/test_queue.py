from queue import Empty

import pytest
from kombu import Connection


class Slow:
    """A value during whose writing a worker looks at the queue."""

    def __init__(self, channel):
        self.channel = channel

    def __json__(self):
        with pytest.raises(Empty):
            self.channel._get("celery")
        return "whole"


def test_a_worker_never_sees_a_message_that_is_still_being_written(tmp_path):
    options = dict.fromkeys(("data_folder_in", "data_folder_out", "control_folder"), str(tmp_path))
    with Connection(
        "filesystem://", transport="rueda.runtime.queue:Transport", transport_options=options
    ) as connection:
        channel = connection.channel()
        channel._put("celery", {"body": Slow(channel)})
        assert channel._get("celery") == {"body": "whole"}
