"""Collateral counts once, while it is admissible, at its worth."""

from datetime import date

import pytest

from exchange.listings.lifetime import report_distress
from exchange.listings.models import Issuer
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from settlement.clearing.margins import Exposures, revalue_margins
from settlement.clearing.models import Requirement
from settlement.fails.models import Fail
from settlement.guarantees.collateral import pledge_in_general, release_general
from settlement.guarantees.endings import choose_ending
from settlement.guarantees.releases import take
from settlement.guarantees.revaluation import revalue_day
from settlement.guarantees.worth import worth_today
from settlement.ledger.models import cash_of
from tests.settlement.clearing.house import FRIDAY, answer
from tests.settlement.positions import (
    HUNDRED,
    REPO,
    TERM,
    THURSDAY,
    closed_out,
    figures,
    opened,
    pledged,
    post,
    price,
)
from tests.world import TODAY, D, at, broken_invariants, held, load_text, refused, side_of


def general(market, firm, asset, quantity):
    return pledge_in_general(by=market.staff.actor, member=firm, asset=asset, quantity=D(quantity), key="k")


def collapse(market):
    report_distress(by=market.staff.actor, issuer=Issuer.objects.get(), kind="winding-up", reason="Resolution 12")


def uvr_paper(market):
    """It pays 100 in exactly a year. The UVR is at 400, and the peso index at 25%."""
    load_text("rates", f"date,series,value\n{TODAY},UVR,400")
    load_text("yield-index", f"date,from_days,to_days,rate,deviation\n{TODAY},0,9999,25,0")
    return market.discount_paper(kind="tes", unit="UVR", tax_exempt=True)


@pytest.mark.article("CU 3.12.3")
def test_uvr_paper_takes_its_price_and_never_the_peso_index(market):
    paper = uvr_paper(market)
    pledge = post(market, market.deal("017", "003", **TERM), "buy", paper.mnemonic, 10_000)
    assert worth_today(pledge) == 0  # it has no price yet
    load_text("prices", f"date,mnemonic,price\n{TODAY},{paper},100")
    assert figures()[0].posted == 4_000_000  # 10,000 × 100% × 400
    assert broken_invariants() == []


@pytest.mark.article("CU 3.12.3")
def test_uvr_paper_takes_a_traded_yield_that_is_newer_than_its_price(market):
    paper = uvr_paper(market)
    load_text("prices", f"date,mnemonic,price\n2026-07-08,{paper},90")
    pledge = general(market, "003", paper.mnemonic, 10_000)
    assert worth_today(pledge) == 3_600_000  # 10,000 × 90% × 400
    market.paper_trade(paper, quantity=10_000, yield_rate=4, settlement_date=TODAY)
    assert worth_today(pledge) == 3_846_160  # 100 ÷ 1.04 = 96.154, and 10,000 × 96.154% × 400
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.2.3.10")
def test_a_term_trade_in_uvr_paper_shows_no_loss_on_its_own_date(market):
    uvr_paper(market)
    paper = market.discount_paper(unit="UVR", maturity_date=date(2027, 8, 10))
    market.paper_trade(paper, quantity=10_000, yield_rate=0, **TERM)  # a margin of 0% − 25%
    assert [side.variation for side in figures()] == [0, 0]
    assert broken_invariants() == []


@pytest.mark.article("CRCC 4.2.1.3", "MEC 2.5.2.2.7")
@pytest.mark.parametrize("event", ["matures", "collapses"])
def test_paper_stops_covering_the_clearing_margin_when_it_matures_or_its_issuer_collapses(market, event):
    maturity = FRIDAY if event == "matures" else date(2027, 7, 9)
    paper = market.discount_paper(kind="tes", maturity_date=maturity)
    load_text("prices", f"date,mnemonic,price\n{TODAY},{paper},100")
    market.clear(pledged=0)
    general(market, "017", "COP", 1_000_000)
    general(market, "003", paper.mnemonic, 1_000_000)
    load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-08,0,9999,0,0")
    assert answer(market.deal("017", "003"))[0] == "accepted"  # 10% of 10,000,000
    if event == "collapses":
        collapse(market)
    with at("2026-07-10 12:00"):
        revalue_margins(FRIDAY)
    requirement = Requirement.objects.get(member__code="003")
    assert (requirement.posted, requirement.call) == (0, 1_000_000)
    assert broken_invariants() == []


@pytest.mark.article("CU 3.14.15", "CRCC 4.2.1.3")
def test_a_guarantee_that_a_failed_repo_may_take_backs_no_cleared_purchase(market):
    repo = opened(market, repo_rate=0)
    post(market, repo, "sell", "COP", 3_000_000)
    guarantee = general(market, "017", "COP", 97_500_000)
    of_the_innocent = general(market, "003", "COP", 5)
    general(market, "024", "COP", HUNDRED)
    price(1000)
    revalue_day(TODAY)
    with at("2026-07-16 09:00"):
        revalue_day(THURSDAY)
        choose_ending(by=market.clerks["003"].actor, side=side_of(repo, "buy"), ending="sold", signed_by="Rosa")
    with at("2026-07-16 11:00"):
        market.clear(since=THURSDAY, pledged=0)
        # The repo may take 100,000,000 less its own 3,000,000, which leaves 500,000, and 5,001 shares need 500,100.
        assert Exposures(THURSDAY, Rulebook()).posted[Member.objects.get(code="017").pk] == 500_000
        assert answer(market.trade(seller="024", buyer="017", quantity=5001)) == ("rejected", "guarantees")
        with refused("in-default"):
            release_general(by=market.staff.actor, pledge=guarantee)
        release_general(by=market.staff.actor, pledge=of_the_innocent)
        closed_out(market, Fail.objects.get(), 90_000_000, when="2026-07-16 11:00")
        assert answer(market.trade(seller="024", buyer="017", quantity=5001))[0] == "accepted"
    assert broken_invariants() == []


@pytest.mark.article("CU 3.14.4")
def test_a_repos_cover_leaves_out_a_coupon_that_is_paid_before_it_opens(market):
    market.change_rule("repo.haircut.paper", TODAY, "0")
    paper = market.tes(issue_date=date(2025, 7, 10), maturity_date=date(2027, 7, 10))  # 10 tomorrow, and 110 in a year
    terms = REPO | {"mnemonic": paper.mnemonic, "quantity": HUNDRED, "repo_rate": 0, "settlement_date": THURSDAY}
    with refused("over-haircut", "110,000,000.00"):  # at a yield of zero, and not 120,000,000
        market.trade(**terms | {"amount": 110_000_001})
    market.trade(**terms | {"amount": 110_000_000})
    assert figures()[0].variation == 0
    assert broken_invariants() == []


@pytest.mark.article("CU 3.14.11", "MEC 2.5.2.2.7")
def test_a_repo_on_a_collapsed_issuers_paper_is_covered_at_its_latest_price(market):
    paper = market.tes()
    opened(market, mnemonic=paper.mnemonic, quantity=2 * HUNDRED, repo_rate=0)
    collapse(market)
    load_text("prices", f"date,mnemonic,price\n{TODAY},{paper},30")
    assert figures()[0].call == 40_000_000  # 100,000,000 − 200,000,000 × 30%
    assert broken_invariants() == []


def test_taking_part_of_a_pledge_leaves_the_rest_pledged(market):
    pledge = general(market, "003", "COP", 1000)
    account = cash_of(Member.objects.get(code="017").pk)
    rest = take(pledge, D(300), account)
    assert rest.quantity == 700
    assert pledged() == {("003", None, "COP"): 700}
    assert held()["017", None, "COP"] == 300
    with pytest.raises(ValueError, match="does not hold"):
        take(pledge, D(1), account)
    assert take(rest, D(700), account) is None
    assert broken_invariants() == []
