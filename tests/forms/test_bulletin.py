import pytest

from exchange.market.models import Price
from settlement.bulletin.models import Bulletin
from tests.forms.users import User
from tests.world import TODAY, at

pytestmark = pytest.mark.article("RES 3.2.2.2")


@pytest.mark.example("run-bulletin")
def test_todays_bulletin_is_published_and_again_after_a_later_trade(world):
    world.trade(quantity=5000, price=2000)
    staff = User(world.staff).open("bulletin").press("Publish today's")
    assert Price.objects.get(day=TODAY).price == 2000

    world.trade(quantity=15_000, price=2100)
    staff.press("Publish today's")

    assert Price.objects.get(day=TODAY).price == 2075  # (5,000 × 2,000 + 15,000 × 2,100) ÷ 20,000
    assert "2,075" in User().open("bulletin").sees


@pytest.mark.example("run-bulletin")
def test_a_missed_days_bulletin_is_published_later(world):
    world.trade()
    with at("2026-07-10 09:00"):
        User(world.staff).open(f"/bulletin/?date={TODAY}").press("Publish that of 2026-07-09")
    assert Bulletin.objects.get().day == TODAY
