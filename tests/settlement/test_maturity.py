"""Paper is not delivered from its maturity on. Here it matures on Wednesday the 15th."""

from datetime import date

import pytest

from exchange.membership.models import Breach
from exchange.workflow.services import accept_request
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.models import Delivery
from settlement.delivery.requests import NewDate, Special, ask_change
from settlement.delivery.services import confirm_receipt
from settlement.fails.models import Fail
from settlement.guarantees.revaluation import revalue_day
from tests.settlement.clearing.house import FRIDAY, WEDNESDAY, cycle, nets, whole_day
from tests.settlement.positions import HUNDRED, REPO, THURSDAY, opened, post
from tests.settlement.test_deadlines import close
from tests.settlement.test_fails import decide
from tests.world import DUE, TODAY, at, broken_invariants, held, refused, report, signed_in, states


def maturing(market, day=WEDNESDAY, **terms):
    paper = market.discount_paper(maturity_date=day, tax_exempt=True, **terms)
    return {"mnemonic": paper.mnemonic, "quantity": HUNDRED, "price": "99.99"}


def funded(market, terms, **more):
    """A trade for which both firms have all that it takes."""
    market.give("017", terms["mnemonic"], HUNDRED)
    market.give("003", "COP", HUNDRED)
    return market.deal("017", "003", **terms | more)


def assert_ended_at_maturity(market, trade, day):
    before = held()
    with at(f"{day} 18:00"):
        close_day(day)
    delivery = Delivery.objects.get(trade=trade)
    assert (delivery.state, delivery.excuse) == ("terminated", "matured")
    assert held() == before
    assert nets(day) == {}
    assert ("terminated", "matured") in [(row["status"], row["detail"]) for row in report("settlements", day)]
    assert "The paper matured" in signed_in(market.clerks["003"]).get(delivery.get_absolute_url()).text
    assert broken_invariants() == []


@pytest.mark.article("CU 3.6.1")
def test_a_trade_cannot_be_for_the_day_of_maturity(market):
    terms = maturing(market)
    with refused("matured", field="settlement_date"):
        market.trade(**terms, settlement_date=WEDNESDAY)
    market.trade(**terms, settlement_date=DUE)


@pytest.mark.article("CU 3.6.11")
def test_a_postponement_cannot_reach_maturity(market):
    trade = funded(market, maturing(market))
    with refused("matured", field="day"):
        ask_change(by=market.clerks["017"].actor, kind=NewDate, delivery=trade.delivery, day=WEDNESDAY)


@pytest.mark.article("MEC 2.5.1.3")
def test_an_extension_cannot_reach_maturity_and_one_that_a_holiday_takes_there_ends(market):
    terms = maturing(market)
    trade = market.deal("017", "003", **terms, settlement_date=FRIDAY)
    cycle(FRIDAY, "13:00")
    fail = Fail.objects.get()
    with at("2026-07-10 14:00"):
        page = signed_in(market.clerks["003"]).get(f"/fails/{fail.pk}/choose/")
        assert page.text.count("Extend to") == 1
        with refused("matured", field="days"):
            decide(market, fail, 2)
        decide(market, fail, 1)
        market.give("017", terms["mnemonic"], HUNDRED)
        market.give("003", "COP", HUNDRED)
        close(market, DUE)
    assert_ended_at_maturity(market, trade, WEDNESDAY)


@pytest.mark.article("CU 3.6.1")
@pytest.mark.parametrize(
    ("depository", "terms"), [("DECEVAL", {}), ("DCV", {}), ("DECEVAL", {"mark": False}), ("DECEVAL", {"kind": "term"})]
)
def test_a_trade_that_a_holiday_takes_to_maturity_ends_with_nobody_at_fault(market, depository, terms):
    trade = funded(market, maturing(market, depository=depository), settlement_date=DUE, **terms)
    close(market, DUE)
    assert_ended_at_maturity(market, trade, WEDNESDAY)
    assert not Fail.objects.exists()
    assert not Breach.objects.exists()


@pytest.mark.article("CU 3.6.1")
def test_paper_that_was_pledged_to_its_own_sale_is_not_delivered_either(market):
    terms = maturing(market)
    trade = funded(market, terms, kind="term", settlement_date=DUE)
    post(market, trade, "sell", terms["mnemonic"], HUNDRED, by=market.clerks["017"])
    close(market, DUE)
    assert_ended_at_maturity(market, trade, WEDNESDAY)
    with at("2026-07-16 08:00"):
        revalue_day(THURSDAY)
    assert held()["017", None, terms["mnemonic"]] == HUNDRED
    assert broken_invariants() == []


@pytest.mark.article("CU 3.6.8")
def test_matured_paper_is_not_confirmed_in_a_special_settlement(market):
    trade = funded(market, maturing(market), settlement_date=DUE)
    request = ask_change(by=market.clerks["017"].actor, kind=Special, delivery=trade.delivery)
    accept_request(by=market.clerks["003"].actor, request=request)
    close(market, DUE)
    with at("2026-07-15 08:00"), refused("matured"):
        confirm_receipt(by=market.clerks["003"].actor, delivery=trade.delivery)
    assert_ended_at_maturity(market, trade, WEDNESDAY)


def close_until(market, last):
    for day in (FRIDAY, DUE, WEDNESDAY, THURSDAY):
        if day <= last:
            close(market, day)


@pytest.mark.article("MEC 2.5.3.2.2")
def test_a_repurchase_that_holidays_take_to_maturity_leaves_the_paper_with_the_buyer(market):
    matures = date(2026, 7, 17)
    repo = opened(market, mnemonic=maturing(market, matures)["mnemonic"], quantity=2 * HUNDRED, return_date=FRIDAY)
    whole_day(market, TODAY)
    close_until(market, THURSDAY)
    assert_ended_at_maturity(market, repo.repurchase, matures)
    assert held() == {("003", None, repo.security.mnemonic): 2 * HUNDRED}


@pytest.mark.article("MEC 2.5.3.2.2")
def test_a_repo_that_never_opens_takes_its_repurchase_with_it(market):
    matures = date(2026, 7, 17)
    terms = {"mnemonic": maturing(market, matures)["mnemonic"], "quantity": 2 * HUNDRED}
    repo = market.deal("017", "003", **REPO | terms | {"settlement_date": FRIDAY, "return_date": DUE})
    close_until(market, THURSDAY)
    assert_ended_at_maturity(market, repo, matures)
    assert states(repo.repurchase) == ["annulled"]


@pytest.mark.article("CU 3.6.1")
def test_a_cycle_that_runs_late_still_delivers_as_of_its_day(market):
    trade = funded(market, maturing(market, depository="DCV"), settlement_date=DUE)
    with at("2026-07-15 09:00"):
        settle_day(DUE)
    assert states(trade) == ["settled"]
    assert broken_invariants() == []
