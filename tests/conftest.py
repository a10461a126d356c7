import gc
from datetime import date

import pytest
from django.conf import settings
from django.db import transaction
from django.db.backends.postgresql.operations import DatabaseOperations
from django.utils import translation
from hypothesis import settings as hypothesis_settings

from exchange.core import clock
from exchange.core.access import Faculty
from exchange.rulebook.book import install_defaults
from rueda.runtime import postgres
from settlement.iso20022 import incoming
from tests.settlement.positions import price
from tests.world import NOON, TODAY, World, load_text

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
hypothesis_settings.load_profile("seeded")
gc.set_threshold(100_000)  # each full collection walks every model


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    # Autovacuum cannot see a test's rows, and would have its tables planned as empty.
    postgres.start(settings.HOME, "fsync=off", "synchronous_commit=off", "autovacuum=off")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(DatabaseOperations, "execute_sql_flush", _flush_past_the_guards)
        yield
    postgres.stop(settings.HOME)


def _flush_past_the_guards(operations, statements):
    """Django empties the tables after a transactional test, which their triggers refuse."""
    with transaction.atomic(), operations.connection.cursor() as cursor:
        for statement in ["SET LOCAL session_replication_role = replica", *statements]:
            cursor.execute(statement)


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


@pytest.fixture
def market(world):
    """PETROANDE is liquid and quoted at 2,000. With yields at zero, nothing is discounted."""
    world.security("PETROANDE", kind="share", liquidity="high")
    price(2000)
    load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-09,0,9999,0,0")
    return world


@pytest.fixture
def house(market):
    """The same market, with the clearing house switched on."""
    price(2000, date(2026, 7, 8))
    market.clear()
    return market


@pytest.fixture
def custodian(house):
    load_text("members", "code,name,nit,kind\n501,Fiduciaria,900123456-8,trust")
    load_text("participants", "member,kind\n501,agent")
    return house.key("501", Faculty.CUSTODY)


@pytest.fixture
def outside(world, settings, tmp_path, monkeypatch):
    """Both depositories and the bank are reached by messages. 017 has a million of a TES, and 003 the cash for it."""
    settings.MESSAGES_ROOT = tmp_path
    monkeypatch.setattr(incoming, "SETTLING", -1)
    world.change_rule("messages.depositories", TODAY, "DCV; DECEVAL")
    world.change_rule("messages.payments", TODAY, "yes")
    world.tes()
    world.give("017", "TESA", 10**6)
    world.give("003", "COP", 10**6)
    return world
