"""The users that examples share, and what every example must show, besides its own effect."""

import pytest
from django.db import connection
from django.utils import translation

from exchange.core.access import Faculty
from exchange.workflow.models import Request, StoredComparison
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
        _check_each_comparison()
        assert broken_invariants() == []
    return result


def _open_each_request():
    """Its page must still open once it is decided, for whoever filed it."""
    for request in Request.objects.all():
        if f"request:{request.kind}" in users.DONE and request.filed_by.is_active:
            users.User(request.filed_by).open(request)


def _check_each_comparison():
    """Every kind of request says in its own words what it did, and keeps a figure that changed, in both languages."""
    for request in Request.objects.filter(state=Request.State.APPROVED):
        if f"request:{request.kind}" not in users.DONE:
            continue
        stored = request.comparisons.get(stage=StoredComparison.Stage.APPROVED)
        sentences = set()
        for language in ("en", "es-co"):
            with translation.override(language):
                comparison = stored.comparison
                assert comparison.changed, f"{request.kind} has no figure that changes"
                assert comparison.sentence != str(request), f"{request.kind} has no subject of its own"
                sentences.add(comparison.sentence)
        assert len(sentences) == 2, f"{request.kind} has one sentence for both languages"
