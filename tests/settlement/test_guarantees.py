from datetime import date

import pytest

from brokers.clients.models import Party
from exchange.listings.lifetime import report_distress
from exchange.listings.models import Distress, Issuer
from exchange.members.models import Member
from exchange.members.services import record_equity
from exchange.workflow.services import accept_request
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.requests import NewDate, ask_change
from settlement.fails.models import Fail
from settlement.guarantees.collateral import demand_extra, withdraw
from settlement.guarantees.enforcement import close_out
from settlement.guarantees.models import Call, Cover, Pledge
from settlement.guarantees.revaluation import revalue_day
from settlement.netting.models import Charge
from tests.settlement.positions import AUGUST, HUNDRED, REPO, TERM, THURSDAY, figures, opened, post, price
from tests.world import (
    ANA,
    BETO,
    NOON,
    TODAY,
    D,
    at,
    broken_invariants,
    held,
    liquidations,
    load_text,
    nothing_changes,
    pdf_text,
    refused,
    report,
    side_of,
    signed_in,
    states,
)


@pytest.mark.article("RES 3.2.4.8", "MEC 2.5.2.3.12")
@pytest.mark.parametrize(
    ("close", "variation", "call"),
    [
        (1901, 495_000, 0),  # 5,000 × 99 leaves 505,000 of the basic
        (1900, 500_000, 500_000),  # 5,000 × 100 leaves just half
    ],
)
def test_a_call_comes_when_half_the_basic_guarantee_is_left(market, close, variation, call):
    trade = market.deal("017", "003", **TERM)
    post(market, trade, "buy", "COP", 1_000_000)
    price(close)
    assert figures() == [(1_000_000, variation, 1_000_000, call), (1_000_000, 0, 0, 1_000_000)]
    with nothing_changes():
        revalue_day(TODAY)


@pytest.mark.article("MEC 2.5.2.3.7", "MEC 2.5.2.3.5")
@pytest.mark.parametrize(
    ("kind", "maturity", "basic"),
    [
        ("bond", "2026-11-10", 2),
        ("bond", "2026-11-11", 3),
        ("bond", "2027-02-09", 4),
        ("tidis", "2027-02-09", 3),
        ("participation", "2027-02-09", 10),
    ],
)
def test_the_basic_guarantee_follows_the_kind_and_the_days_left(market, kind, maturity, basic):
    paper = market.discount_paper(kind=kind, maturity_date=date.fromisoformat(maturity))
    load_text("prices", f"date,mnemonic,price\n{TODAY},{paper},100")
    market.paper_trade(paper, price=100, **TERM)
    assert figures()[0].basic == basic * 10**6


@pytest.mark.article("MEC 2.5.2.3.10")
def test_paper_is_valued_at_the_forward_rate_plus_a_margin_that_is_fixed_once(market):
    paper = market.discount_paper(maturity_date=date(2027, 8, 10))
    market.paper_trade(paper, price=80, **TERM)  # a yield, and margin, of 25%
    assert figures()[0].variation == 0
    with at("2026-08-10 08:00"):
        load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-08-10,0,9999,35,0")
        assert figures(AUGUST)[0].variation == 80_000_000 - 62_500_000  # 100 million at 35% + 25%, for a year


@pytest.mark.article("CU 3.12.1", "CU 3.12.3", "CU 3.12.4", "MEC 2.5.2.2.7")
def test_collateral_is_admitted_valued_substituted_and_never_counted_twice(market):
    clerk = market.clerks["003"]
    first = market.deal("017", "003", **TERM)
    second = market.deal("017", "003", **TERM)
    market.give("003", "PETROANDE", 700)
    market.give("003", "COP", 1_000_000)
    market.bond("UNRATED")
    with refused("not-admissible"):
        post(market, first, "buy", "UNRATED", 1, clerk)
    with refused("unknown"):
        post(market, first, "sell", "COP", 1, clerk)
    shares = post(market, first, "buy", "PETROANDE", 500, clerk)
    with refused("overdrawn"):
        post(market, second, "buy", "PETROANDE", 500, clerk)
    with refused("no-excess"):
        withdraw(by=clerk.actor, pledge=shares)
    assert figures()[0] == (1_000_000, 0, 1_000_000, 0)
    Distress.objects.create(issuer=Issuer.objects.get(), kind="watched", starts_at=NOON, reason="x")
    assert figures()[0] == (1_000_000, 0, 0, 1_000_000)
    post(market, first, "buy", "COP", 1_000_000, clerk)
    withdraw(by=clerk.actor, pledge=shares)
    demand_extra(by=market.staff.actor, side=side_of(first, "buy"), amount=D(7), reason="Volatile")
    assert figures()[0].call == 7
    assert broken_invariants() == []


def test_a_seller_who_pledges_the_securities_owes_no_variation_and_a_missing_price_stops_nobody_else(market):
    trade = market.deal("017", "003", **TERM)
    market.deal("017", "003", mnemonic=market.security("NUEVA", kind="share").mnemonic, **TERM)
    post(market, trade, "sell", "PETROANDE", 5000)
    price(3000)
    assert figures()[1:3] == [(1_000_000, 0, 15_000_000, 0), (None, None, None, None)]  # 5,000 × 3,000 are posted
    unvalued = Cover.objects.filter(basic=None).last()
    assert "There is no NUEVA" in signed_in(market.clerks["017"]).get(unvalued.get_absolute_url()).text
    staff = signed_in(market.staff)
    with nothing_changes():
        assert "4,000,000.00" in staff.get("/guarantees/exposure/?price_shock=-60").text  # 5,000 shares at 1,200


@pytest.mark.article("CU 3.12.6", "CU 3.12.5")
def test_a_missed_call_bars_new_positions_until_it_is_met_and_settlement_frees_the_pledges(market):
    trade = market.deal("017", "003", **TERM)
    post(market, trade, "sell", "COP", 1_000_000)
    revalue_day(TODAY)
    assert Call.objects.get().due == date(2026, 7, 14)
    with at("2026-07-15 11:00"):
        revalue_day(date(2026, 7, 15))
        market.trade()
        with refused("late-guarantees"):
            market.trade(**TERM)
        post(market, trade, "buy", "COP", 1_000_000)
        market.trade(seller="024", **TERM | {"settlement_date": date(2026, 9, 1)})
    with at("2026-08-10 09:00"):
        market.give("017", "PETROANDE", 5000)
        settle_day(AUGUST)
        market.pay("003", AUGUST)
        revalue_day(AUGUST)
        assert {flag["formula"] for cover in Cover.objects.filter(day=AUGUST) for flag in cover.flags} == {"stale"}
    assert held() == {("003", None, "PETROANDE"): 5000}


@pytest.fixture
def missed(market):
    """The buyer posted 400,000 of its million. On Wednesday the seller is told."""
    trade = market.deal("017", "003", **TERM)
    post(market, trade, "sell", "COP", 1_000_000)
    post(market, trade, "buy", "COP", 400_000)
    with at("2026-07-15 17:00"):
        revalue_day(date(2026, 7, 15))
    return trade


def choose(market, trade, firm, direction, ending):
    page = f"/guarantees/{side_of(trade, direction).pk}/choose/"
    return signed_in(market.clerks[firm]).post(page, {"ending": ending, "signed_by": "Rosa Mejía"})


@pytest.mark.article("CU 3.11.5", "MEC 2.5.2.2.10")
@pytest.mark.parametrize("silent", [False, True])
def test_after_a_missed_call_the_other_side_terminates_and_keeps_the_guarantees(market, missed, silent):
    with at("2026-07-16 11:00"):
        settle_day(THURSDAY)
        assert "The time to choose is over" in choose(market, missed, "003", "buy", "terminated").text
        assert states(missed) == ["marked"]
        if not silent:
            choose(market, missed, "017", "sell", "terminated")
    with at("2026-07-16 11:01"):
        settle_day(THURSDAY)
        assert [(row["member"], row["available"]) for row in report("holdings", THURSDAY)] == [("017", 400_000)]
    assert states(missed) == ["terminated"]
    assert Fail.objects.get().buyer_cause == "no-guarantee"
    assert broken_invariants() == []


@pytest.mark.article("CU 3.11.5")
def test_after_a_missed_call_the_other_side_may_settle_early_at_the_agreed_price(market, missed):
    with at("2026-07-15 17:30"):
        page = signed_in(market.clerks["017"]).get(f"/guarantees/{side_of(missed, 'sell').pk}/")
        assert "missed a guarantee call" in page.text
        choose(market, missed, "017", "sell", "advanced")
    with at("2026-07-16 11:30"):
        market.give("017", "PETROANDE", 5000)
        settle_day(THURSDAY)
        market.pay("003", THURSDAY)
    assert [(row["bought"], row["sold"]) for row in report("net-balance", THURSDAY)] == [(10**7, 0), (0, 10**7)]
    assert states(missed) == ["settled"]
    assert broken_invariants() == []


@pytest.mark.article("CU 3.11.5")
def test_a_call_met_before_the_choice_saves_the_trade(market, missed):
    with at("2026-07-16 09:00"):
        post(market, missed, "buy", "COP", 600_000)
    with at("2026-07-16 12:00"):
        settle_day(THURSDAY)
    assert states(missed) == ["marked"]


@pytest.mark.article("MEC 2.5.2.3.1")
def test_a_term_trade_keeps_its_date(market):
    trade = market.deal("017", "003", **TERM)
    with refused("term"):
        ask_change(by=market.clerks["017"].actor, kind=NewDate, delivery=trade.delivery, day=THURSDAY)


@pytest.mark.article("MEC 2.5.2.1.8", "MEC 2.5.3.5.3")
@pytest.mark.parametrize(("event", "left"), [("winding-up", ["annulled"] * 3), ("impaired", ["marked"] * 3)])
def test_an_issuers_collapse_ends_what_has_not_settled_but_not_a_repo_under_way(market, event, left):
    under_way = opened(market)
    term = market.deal("017", "003", **TERM)
    fresh = market.deal("017", "003", **REPO)
    post(market, term, "buy", "COP", 1_000_000)
    report_distress(by=market.staff.actor, issuer=Issuer.objects.get(), kind=event, reason="Resolution 12")
    assert states(under_way.repurchase, term, fresh, fresh.repurchase) == ["marked", *left]
    assert Pledge.objects.get().released_on == (None if event == "impaired" else TODAY)
    assert broken_invariants() == []


@pytest.mark.article("RES 3.2.4.2")
def test_own_account_paper_may_post_an_eighth_up_to_twice_technical_equity(market):
    record_equity(by=market.staff.actor, member=Member.objects.get(code="003"), month=TODAY, amount=D(HUNDRED))
    paper = market.discount_paper(maturity_date=date(2027, 8, 10))
    for _ in range(3):
        market.complement(market.paper_trade(paper, price=100, **TERM), "buy", "own")

    def buyers_basics():
        return [buyer.basic for buyer in figures()[::2]]

    assert buyers_basics() == [4_000_000] * 3  # 4% of 100 million
    market.change_rule("guarantees.relief", TODAY, "yes")
    assert buyers_basics() == [500_000, 500_000, 4_000_000]  # an eighth, for the first 200 million
    market.change_rule("guarantees.relief.parts", TODAY, "4")
    market.change_rule("guarantees.relief.limit", TODAY, "1")
    assert buyers_basics() == [1_000_000, 4_000_000, 4_000_000]  # a quarter, for the first 100 million


@pytest.mark.article("CU 3.11.1", "CU 3.11.4")
def test_a_client_needs_its_contract_and_shares_its_limit_with_its_related_parties(market):
    record_equity(by=market.staff.actor, member=Member.objects.get(code="003"), month=TODAY, amount=D(15_000_000))
    nora = market.verified("1990000009", Party(role="related", name="Ana", document_number=ANA)).document_number
    first = market.trade(**TERM)
    second = market.trade(**TERM)
    with refused("no-contract"):
        market.complement(first, "buy", ANA)
    for client in (ANA, BETO, nora):
        market.contract(client)
    market.complement(first, "buy", ANA)
    with refused("over-limit", "5,000,000.00"):  # Ana's 10 million and Nora's 10, against 15
        market.complement(second, "buy", nora)
    market.complement(second, "buy", BETO)
    # On shares: 7 × 15 million, less the 20 used.
    assert "85,000,000.00" in signed_in(market.clerks["003"]).get("/guarantees/limits/").text


@pytest.mark.article("CU 3.14.2", "CU 3.14.3", "CU 3.14.4", "MEC 2.5.3.1.5", "MEC 2.5.3.2.2")
@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"amount": 35_018_099}, "repo-too-small"),
        ({"amount": 139_000_000}, "over-haircut"),
        ({"return_date": date(2026, 10, 8)}, "bad-return-date"),
        ({"mnemonic": "LENTA"}, "not-eligible"),
        ({"mnemonic": "BONO", "quantity": 2 * HUNDRED}, "coupon-in-repo"),
    ],
)
def test_a_repo_beyond_its_rules_is_refused(market, terms, code):
    market.security("LENTA", kind="share", liquidity="medium")
    market.bond("BONO", issue_date=date(2025, 8, 12), maturity_date=date(2027, 8, 12))
    with refused(code):
        market.trade(**REPO | terms)


@pytest.mark.article("CU 3.14.7", "CU 3.14.9")
def test_a_split_repo_runs_from_its_first_leg_to_its_repurchase(market):
    repo = opened(market, buys=[(ANA, 25_000), (BETO, 75_000)])
    assert [row["pledged"] for row in report("holdings")] == [25_000, 75_000]
    totals = [liquidation.total for liquidation in liquidations(repo.repurchase, "sell")]
    assert totals == [D("25209774.24"), D("75629322.71")]  # 25 and 75 million × 1.1^(32/365)
    assert f"Recompra de la operación {repo}" in pdf_text(market.printed(repo.repurchase, "sell"))
    price(1000)
    # The repurchase of 100,839,096.95, less 100,000 shares × 1,000 after a haircut of 30%.
    assert figures() == [(0, D("30839096.95"), 0, D("30839096.95"))]
    with at("2026-08-10 09:00"):
        settle_day(AUGUST)
        market.pay("017", AUGUST)
    assert held() == {("017", None, "PETROANDE"): 100_000}
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.3.1.7", "CU 3.14.16")
def test_paper_repurchased_early_is_worked_out_anew(market):
    repo = opened(market, mnemonic=market.tes().mnemonic, quantity=2 * HUNDRED, repo_rate=9)
    friday = date(2026, 7, 17)
    assert repo.repurchase.gross == 100_800_000  # 9% for 32 days of 360
    request = ask_change(by=market.clerks["017"].actor, kind=NewDate, delivery=repo.repurchase.delivery, day=friday)
    accept_request(by=market.clerks["003"].actor, request=request)
    with at("2026-07-17 09:00"):
        settle_day(friday)
        market.pay("017", friday)
    assert [row["net"] for row in report("net-balance", friday)] == [100_200_000, -100_200_000]  # 9% for 8 days of 360
    assert broken_invariants() == []


def test_a_repo_whose_first_leg_fails_has_no_repurchase(market):
    repo = market.deal("017", "003", mark=False, **REPO)
    with at("2026-07-09 13:00"):
        settle_day(TODAY)
    assert states(repo, repo.repurchase) == ["terminated", "annulled"]
    assert figures() == []
    assert broken_invariants() == []


@pytest.mark.article("CU 3.14.15")
def test_when_a_repurchase_is_not_paid_the_buyer_keeps_the_securities_and_the_guarantees(market):
    post(market, opened(market), "sell", "COP", 3_000_000)
    with at("2026-08-10 18:00"):
        close_day(AUGUST)
        close_out(by=market.staff.actor, fail=Fail.objects.get())
    assert [(row["member"], row["available"]) for row in report("holdings", AUGUST)] == [
        ("003", 100_000),
        ("003", 3_000_000),
    ]
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.2.3.13", "MEC 2.5.2.3.14")
@pytest.mark.parametrize(
    ("seller_holds", "dealt", "owed_by_003"),
    [
        (True, 9_000_000, "1006849.32"),  # sold for 1,000,000 less, with 6,849.32 of interest for a day
        (True, 10_500_000, 0),  # sold at a gain
        (False, 10_400_000, "-406849.32"),  # bought in for 400,000 more, with the same interest
    ],
)
def test_a_failed_term_trade_is_sold_or_bought_in_with_interest(market, seller_holds, dealt, owed_by_003):
    market.deal("017", "003", mark=not seller_holds, **TERM)
    market.give("017", "PETROANDE", 5000 if seller_holds else 1)
    with at("2026-08-10 13:00"):
        settle_day(AUGUST)
    with at("2026-08-11 13:00"):
        close_out(by=market.staff.actor, fail=Fail.objects.get(), dealt=D(dealt))
    assert sum(charge.amount for charge in Charge.objects.filter(member__code="003")) == -D(owed_by_003)
