"""A pledge in kind delivers its own trade and no other. The term sale is of 5,000 PETROANDE at 2,000."""

import pytest

from settlement.amendments.services import ask_amendment
from settlement.day.cycles import close_day, settle_day
from settlement.guarantees.collateral import withdraw
from settlement.guarantees.revaluation import revalue_day
from tests.settlement.positions import AUGUST, HUNDRED, TERM, closed_out, fail_in_august, pledged, post
from tests.world import at, broken_invariants, held, refused, side_of, states

pytestmark = pytest.mark.article("MEC 2.5.2.3.7")
SELLERS_SHARES = ("017", None, "PETROANDE")


def sold_in_kind(market, quantity=5000, **terms):
    trade = market.deal("017", "003", **TERM | terms)
    market.give("017", trade.security.mnemonic, quantity)
    post(market, trade, "sell", trade.security.mnemonic, quantity, market.clerks["017"])
    return trade


def test_a_dearer_sale_of_the_same_day_cannot_take_the_pledged_shares(market):
    term = sold_in_kind(market)
    with at("2026-08-05 12:00"):
        spot = market.deal("017", "024", price=2100, settlement_date=AUGUST)
    with at("2026-08-10 09:00"):
        settle_day(AUGUST)
        assert states(term, spot) == ["transit", "marked"]
        assert broken_invariants() == []
        market.pay("003", AUGUST)
    assert held() == {("003", None, "PETROANDE"): 5000}
    assert broken_invariants() == []


def test_a_seller_that_pledged_too_few_fails_and_forfeits_them(market):
    sold_in_kind(market, 3000)
    fail = fail_in_august()
    assert fail.seller_cause == "no-securities"
    assert pledged() == {SELLERS_SHARES: 3000}
    closed_out(market, fail)
    assert held() == {("003", None, "PETROANDE"): 3000}
    assert broken_invariants() == []


@pytest.mark.parametrize(("in_pledge", "left"), [(3000, 3000), (6000, 6000)])
def test_the_pledge_is_drawn_on_first_and_what_is_left_of_it_goes_back(market, in_pledge, left):
    trade = sold_in_kind(market, in_pledge)
    market.give("017", "PETROANDE", 5000)
    with at("2026-08-10 09:00"):
        settle_day(AUGUST)
        market.pay("003", AUGUST)
        assert broken_invariants() == []
        revalue_day(AUGUST)
    assert states(trade) == ["settled"]
    assert held()[SELLERS_SHARES] == left  # the pledge and 5,000 more, less the 5,000 sold
    assert pledged() == {}
    assert broken_invariants() == []


def test_a_seller_whose_shares_are_pledged_is_not_at_fault_when_its_buyer_does_not_mark(market):
    sold_in_kind(market, mark=False)
    assert fail_in_august().innocent.code == "017"
    assert broken_invariants() == []


def test_nor_when_its_buyer_never_complements(market):
    trade = market.trade(**TERM)
    market.complement(trade, "sell", "own")
    market.give("017", "PETROANDE", 5000)
    post(market, trade, "sell", "PETROANDE", 5000, market.clerks["017"])
    assert fail_in_august().innocent.code == "017"
    assert broken_invariants() == []


def test_shares_in_transit_stay_put_and_return_to_their_pledge_if_the_buyer_defaults(market):
    trade = sold_in_kind(market)
    in_kind = side_of(trade, "sell").pledges.get()
    with at("2026-08-10 09:00"):
        settle_day(AUGUST)
        post(market, trade, "sell", "PETROANDE", 700)
        with refused("in-delivery"):
            withdraw(by=market.clerks["017"].actor, pledge=in_kind)
    with at("2026-08-10 18:00"):
        close_day(AUGUST)
    assert states(trade) == ["failed"]
    assert pledged() == {SELLERS_SHARES: 5700}
    assert broken_invariants() == []


def test_pledged_paper_waits_for_its_buyers_cash_and_settles_with_the_chain_that_brings_it(market):
    paper = {"mnemonic": market.tes().mnemonic, "quantity": HUNDRED, "price": 100}
    term = market.deal("017", "003", **TERM | paper)
    market.give("017", "TESA", HUNDRED)
    post(market, term, "sell", "TESA", HUNDRED, market.clerks["017"])
    with at("2026-08-05 12:00"):
        onward = market.deal("003", "024", settlement_date=AUGUST, **paper)
    with at("2026-08-10 09:00"):
        settle_day(AUGUST)
        assert pledged() == {("017", None, "TESA"): HUNDRED}
        market.give("024", "COP", HUNDRED)
        settle_day(AUGUST)
    assert states(term, onward) == ["settled", "settled"]
    assert held() == {("017", None, "COP"): HUNDRED, ("024", None, "TESA"): HUNDRED}
    assert broken_invariants() == []


@pytest.mark.parametrize("paid", [False, True])
def test_an_annulment_frees_the_shares_whether_in_transit_or_delivered(market, paid):
    trade = sold_in_kind(market)
    with at("2026-08-10 09:00"):
        settle_day(AUGUST)
        if paid:
            market.pay("003", AUGUST)
        market.approve(ask_amendment(by=market.staff.actor, kind="own-motion", side=side_of(trade, "buy"), reason="x"))
        revalue_day(AUGUST)
    assert held() == {SELLERS_SHARES: 5000}
    assert pledged() == {}
    assert broken_invariants() == []
