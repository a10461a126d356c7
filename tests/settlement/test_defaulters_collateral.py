"""Until its bar is lifted, a member in default takes no collateral back and opens no future."""

import pytest

from exchange.core import clock
from exchange.members.models import Member
from settlement.amendments.services import ask_amendment
from settlement.day.cycles import close_day, settle_day
from settlement.futures.risk import move_guarantee
from settlement.guarantees.collateral import PledgeEntry, pledge, pledge_in_general, release_general, withdraw
from settlement.guarantees.releases import held_from_defaulter
from settlement.guarantees.revaluation import revalue_day
from settlement.payments.models import Default
from tests.settlement.clearing.house import WEDNESDAY, equity
from tests.settlement.positions import HUNDRED, TERM, pledged, post
from tests.world import ANA, DUE, D, at, broken_invariants, load_text, refused, side_of

pytestmark = pytest.mark.article("CU 3.6.10")
NEXT_MORNING = "2026-07-15 11:00"


def default(market):
    """003 does not pay for a purchase, which is unwound."""
    market.give("017", "PETROANDE", 5000)
    market.deal("017", "003")
    with at("2026-07-14 10:00"):
        settle_day(DUE)
    with at("2026-07-14 18:00"):
        close_day(DUE)
    assert Default.objects.get().member.code == "003"


def lift_the_bar():
    Default.objects.update(lifted_at=clock.now())


def futures(*rows):
    """Each row is a buyer, a seller and so many contracts."""
    lines = ["reference,traded_at,underlying,code,buyer,seller,contracts,price"]
    for number, (buyer, seller, contracts) in enumerate(rows):
        today = clock.today()
        lines.append(f"{today}-{number},{today} 10:00,TRM,AG3,{buyer},{seller},{contracts},4000")
    return load_text("futures", "\n".join(lines))


def test_a_defaulter_gets_no_general_guarantee_and_no_excess_until_its_bar_is_lifted(market):
    staff = market.staff.actor
    general = pledge_in_general(by=staff, member="003", asset="PETROANDE", quantity=D(10), key="k")
    term = market.deal("017", "003", **TERM)
    post(market, term, "buy", "COP", 1_000_000)
    excess = post(market, term, "buy", "COP", 5)
    move_guarantee(by=staff, member="003", amount=D(100), key="in")
    default(market)
    takings = [
        lambda: release_general(by=staff, pledge=general),
        lambda: withdraw(by=market.clerks["003"].actor, pledge=excess),
        lambda: move_guarantee(by=staff, member="003", amount=D(-100), key="out"),
    ]
    with at(NEXT_MORNING):
        for taking in takings:
            with refused("in-default"):
                taking()
        move_guarantee(by=staff, member="003", amount=D(1), key="more")
        assert list(held_from_defaulter(general.member_id)) == [general]
        lift_the_bar()
        for taking in takings:
            taking()
    assert broken_invariants() == []


def test_a_defaulters_own_pledges_outlast_their_position_and_its_clients_go_back(market):
    equity("003", HUNDRED)
    market.contract(ANA)
    market.give("003", "PETROANDE", 500, ANA)
    term = market.deal("017", "003", buys=ANA, **TERM)
    own = post(market, term, "buy", "COP", 400_000)
    anas = PledgeEntry(trade=term.number, side="buy", asset="PETROANDE", quantity=D(500), owner=ANA)
    pledge(by=market.clerks["003"].actor, entries=[anas])
    post(market, term, "sell", "COP", 1_000_000)
    default(market)
    with at(NEXT_MORNING):
        market.approve(ask_amendment(by=market.staff.actor, kind="own-motion", side=side_of(term, "buy"), reason="x"))
        revalue_day(WEDNESDAY)
        assert pledged() == {("003", None, "COP"): 400_000}
        assert list(held_from_defaulter(Member.objects.get(code="003").pk)) == [own]
        assert broken_invariants() == []
        lift_the_bar()
        revalue_day(WEDNESDAY)
    assert pledged() == {}
    assert broken_invariants() == []


@pytest.mark.parametrize(
    "rows",
    [
        [("003", "017", 1)],
        [("017", "003", 11)],  # past zero
        [("017", "003", 6), ("024", "003", 5)],  # together, past zero
        [("003", "003", 1)],
    ],
)
def test_a_defaulter_that_is_long_ten_futures_may_only_sell_up_to_ten(market, rows):
    futures(("003", "017", 10))
    default(market)
    with at(NEXT_MORNING):
        with refused("in-default"):
            futures(*rows)
        assert len(futures(("017", "003", 6), ("024", "003", 4)).created) == 2
    assert broken_invariants() == []
