"""The users that examples share, and what every example must show, besides its own effect."""

import pytest
from django.db import connection

from exchange.core.access import Faculty
from exchange.workflow.models import Request
from tests.forms import users
from tests.world import broken_invariants


@pytest.fixture
def staff(world):
    return users.User(world.staff)


@pytest.fixture
def administrator(world):
    return users.User(world.key("003", Faculty.ADMINISTER))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    users.DONE.clear()
    result = yield
    claimed = {name for mark in item.iter_markers("example") for name in mark.args}
    if claimed:
        assert claimed - users.DONE == set(), "The example never sent these, or never carried them out"
        connection.check_constraints()  # as a commit would
        _open_each_request()
        assert broken_invariants() == []
    return result


def _open_each_request():
    """Its page must still open once it is decided, for whoever filed it."""
    for request in Request.objects.all():
        if f"request:{request.kind}" in users.DONE and request.filed_by.is_active:
            users.User(request.filed_by).open(request)
