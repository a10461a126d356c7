"""017 sells paper to 003 today, and buys it back on Tuesday."""

import pytest

from exchange.membership.models import Breach
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.models import Delivery
from settlement.fails.models import Fail
from settlement.links.services import link_funding
from tests.settlement.clearing.house import FRIDAY, nets, whole_day
from tests.settlement.positions import HUNDRED
from tests.settlement.test_deadlines import close
from tests.world import DUE, TODAY, at, broken_invariants, side_of, states


def fondeo(market, first_day=TODAY, **of_the_return):
    terms = {"mnemonic": market.discount_paper(mnemonic="CDT", tax_exempt=True).mnemonic, "quantity": HUNDRED}
    first = market.deal("017", "003", price=90, settlement_date=first_day, **terms)
    back = market.deal("003", "017", price="90.1", settlement_date=DUE, **terms | of_the_return)
    link_funding(by=market.clerks["003"].actor, side=side_of(back, "sell"), first=first.number)
    return first, back


@pytest.mark.article("CU 3.10.1")
@pytest.mark.parametrize("of_the_return", [{}, {"kind": "term"}, {"mark": False}])
def test_nobody_is_at_fault_for_not_returning_paper_that_never_came(market, of_the_return):
    first, back = fondeo(market, **of_the_return)
    whole_day(market, TODAY)
    whole_day(market, DUE)
    assert states(first, back) == ["terminated", "terminated"]
    assert Delivery.objects.get(trade=back).excuse == "never-received"
    assert [fail.delivery.trade for fail in Fail.objects.all()] == [first]
    assert [breach.member.code for breach in Breach.objects.all()] == ["017"]
    assert nets(DUE) == {}


@pytest.mark.article("CU 3.10.1")
def test_the_return_still_settles_if_its_seller_has_the_paper_from_elsewhere(market):
    first, back = fondeo(market)
    whole_day(market, TODAY)
    market.give("003", "CDT", HUNDRED)
    whole_day(market, DUE)
    assert states(first, back) == ["terminated", "settled"]


@pytest.mark.article("CU 3.10.1")
def test_a_firm_that_received_the_paper_is_at_fault_for_not_returning_it(market):
    _first, back = fondeo(market)
    market.give("017", "CDT", HUNDRED)
    whole_day(market, TODAY)
    market.give("003", "CDT", HUNDRED, kind="withdrawal")
    whole_day(market, DUE)
    assert Fail.objects.get(delivery__trade=back).seller_cause == "no-securities"


@pytest.mark.article("CU 3.6.10")
def test_a_default_that_unwinds_both_trades_fails_only_the_first(market):
    first, back = fondeo(market, FRIDAY)
    market.give("017", "CDT", HUNDRED)
    market.give("024", "PETROANDE", 5000)
    market.deal("024", "003")  # which 003 does not pay for
    close(market, FRIDAY)
    with at(f"{DUE} 18:00"):
        settle_day(DUE)
        market.pay("017", DUE)
        close_day(DUE)
    assert states(first, back) == ["failed", "terminated"]
    assert not Fail.objects.filter(delivery__trade=back).exists()
    assert broken_invariants() == []
