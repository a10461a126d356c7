import pytest
from django.utils import timezone

from exchange.core import clock
from exchange.core.access import SYSTEM, Actor, Faculty
from tests.world import bogota, refused

pytestmark = pytest.mark.django_db


def test_a_sandboxs_clock_stands_where_staff_put_it_and_only_moves_forward():
    clock.move_clock(by=SYSTEM, to=bogota("2026-07-09 11:00"))
    assert clock.now() == bogota("2026-07-09 11:00")
    with refused("clock-backwards"):
        clock.move_clock(by=SYSTEM, to=bogota("2026-07-09 10:59"))
    with refused("no-faculty"):
        clock.move_clock(by=Actor(frozenset({Faculty.COMPLEMENT})), to=bogota("2026-07-10 11:00"))


def test_a_real_markets_clock_is_the_machines(settings):
    clock.move_clock(by=SYSTEM, to=bogota("2001-07-09 11:00"))
    settings.SANDBOX = False
    settings.FIXED_NOW = "2001-07-09T11:00"
    before = timezone.now()
    assert before <= clock.now() <= timezone.now()
    with refused("clock-fixed"):
        clock.move_clock(by=SYSTEM, to=bogota("2099-01-01 11:00"))


def test_the_markets_day_is_bogotas(settings):
    settings.FIXED_NOW = "2026-07-10T03:00+00:00"
    assert str(clock.today()) == "2026-07-09"
