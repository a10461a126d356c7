from datetime import date

import pytest

from exchange.core.access import SYSTEM
from exchange.listings.models import Security
from settlement.day.cycles import settle_day
from settlement.dividends.services import declare_dividend, entitlements
from settlement.netting.models import Charge
from tests.world import CARLA, DUE, TODAY, D, at, nothing_changes, refused

pytestmark = pytest.mark.article("CU 3.6.14")


def declare(world, ex_from, paid_on, per_share="12.345"):
    share = Security.objects.get(mnemonic="PETROANDE")
    return declare_dividend(
        by=world.staff.actor, security=share, per_share=D(per_share), ex_from=ex_from, paid_on=paid_on
    )


def settle(world, day):
    with at(f"{day} 09:00"):
        settle_day(day)
        world.pay_all(day)
        settle_day(day)


def entitled(dividend, by=SYSTEM):
    return [(row.member, row.held, row.entitled, row.amount) for row in entitlements(by, dividend)]


def claims():
    return sorted(Charge.objects.values_list("member__code", "amount", "day"))


def test_through_sales_in_the_ex_dividend_period_it_stays_with_the_first_seller(world):
    world.give("017", "PETROANDE", 5000, CARLA)
    dividend = declare(world, TODAY, date(2026, 7, 16))
    world.deal("017", "003", sells=CARLA)
    world.deal("003", "024")
    settle(world, DUE)
    assert claims() == []
    settle(world, date(2026, 7, 16))
    assert entitled(dividend) == [("017", 0, 5000, 61_725), ("024", 5000, 0, 0)]  # 5,000 × 12.345
    assert entitled(dividend, world.clerks["024"].actor) == [("024", 5000, 0, 0)]
    friday = date(2026, 7, 17)
    assert claims() == [
        ("003", -61_725, friday),
        ("003", 61_725, friday),
        ("017", 61_725, friday),
        ("024", -61_725, friday),
    ]
    with nothing_changes():
        settle(world, date(2026, 7, 16))


def test_a_buyer_whose_trade_settles_after_the_payment_claims_it_from_the_seller(world):
    world.give("017", "PETROANDE", 5001)
    dividend = declare(world, date(2026, 7, 10), DUE)
    world.deal("017", "003", quantity=4001)
    world.deal("017", "024", mark=False, quantity=1000)
    settle(world, DUE)
    # 4,001 × 12.345 = 49,392.345. The unmarked trade has not settled, so it raises no claim.
    assert claims() == [("003", D("49392.35"), date(2026, 7, 15)), ("017", D("-49392.35"), date(2026, 7, 15))]
    assert entitled(dividend)[0] == ("003", 0, 4001, D("49392.35"))


def test_a_dividend_is_declared_ahead_and_once(world):
    with refused("bad-range"):
        declare(world, date(2026, 7, 8), DUE)
    assert declare(world, TODAY, DUE) == declare(world, TODAY, DUE)
    with refused("exists"):
        declare(world, TODAY, DUE, "1")
