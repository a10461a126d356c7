import gc

import pytest
from django.conf import settings
from django.utils import translation
from hypothesis import settings as hypothesis_settings

from exchange.core import clock
from exchange.rulebook.book import install_defaults
from rueda.runtime import postgres
from tests.world import NOON, World

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
hypothesis_settings.load_profile("seeded")
gc.set_threshold(100_000)  # each full collection walks every model


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    # Autovacuum cannot see a test's rows, and would have its tables planned as empty.
    postgres.start(settings.HOME, "fsync=off", "synchronous_commit=off", "autovacuum=off")
    yield
    postgres.stop(settings.HOME)


@pytest.fixture(autouse=True)
def _in_english():
    with translation.override("en"):
        yield


@pytest.fixture
def empty(db):
    """A new install, at noon on an ordinary Thursday."""
    install_defaults()
    with clock.held_at(NOON):
        yield


@pytest.fixture
def world(empty):
    return World()


@pytest.fixture
def shared_world(transactional_db):
    """The same small market, committed, so that other connections can race on it."""
    install_defaults()
    with clock.held_at(NOON):
        yield World()
