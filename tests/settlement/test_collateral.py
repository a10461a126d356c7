"""Guarantees that are not the firm's own assets, the letters, and what a default does with them."""

from datetime import date

import pytest

from brokers.clients.models import Party
from brokers.complementation.models import Side
from exchange.core.access import Faculty
from exchange.listings.lifetime import report_distress
from exchange.listings.models import Issuer
from exchange.members.models import Member
from exchange.members.services import record_equity
from exchange.rulebook.book import Rulebook
from exchange.trades.maturities import open_maturities
from exchange.trades.models import Trade
from exchange.workflow.duties import still_open
from exchange.workflow.models import Duty
from exchange.workflow.services import accept_request
from rueda.simulator.registers import meet
from settlement.amendments.services import ask_amendment
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.requests import Recall, ask_change
from settlement.dividends.services import declare_dividend
from settlement.fails.models import Fail
from settlement.guarantees.collateral import (
    PledgeEntry,
    offer_letter,
    pledge,
    pledge_in_general,
    release_general,
    withdraw,
)
from settlement.guarantees.endings import choose_ending
from settlement.guarantees.enforcement import choose_remedy, close_out
from settlement.guarantees.letters import prepare_contract
from settlement.guarantees.models import Pledge
from settlement.guarantees.recovery import account_for_sale
from settlement.guarantees.revaluation import revalue_day
from settlement.netting.models import Charge
from tests.settlement.positions import AUGUST, HUNDRED, REPO, TERM, THURSDAY, figures, opened, post, price
from tests.world import (
    ANA,
    BETO,
    CARLA,
    TODAY,
    D,
    at,
    broken_invariants,
    held,
    liquidations,
    load_text,
    pdf_text,
    refused,
    report,
    side_of,
    signed_in,
    states,
)


def form_of_duty(market, item, firm="003"):
    return pdf_text(signed_in(market.clerks[firm]).get(f"/letters/{item.pk}/").content)


def open_letters(firm):
    return list(Duty.objects.filter(kind__startswith="annex-", member__code=firm, done_on=None, dropped=False))


def pledge_of(market, trade, owner, firm="003", side="buy"):
    entry = PledgeEntry(trade=trade.number, side=side, asset="PETROANDE", quantity=D(500), owner=owner)
    return pledge(by=market.clerks[firm].actor, entries=[entry]).all[0]


@pytest.mark.article("CU 3.9.4")
def test_maturities_are_wednesdays_for_a_year_moved_past_holidays(market):
    days = open_maturities(Rulebook(), date(2027, 7, 1))
    assert days[0] == date(2027, 7, 14)
    assert days[-1] == date(2028, 6, 28)
    assert len(days) == 51
    assert [day for day in days if day.weekday() != 2] == [date(2027, 12, 9)]  # the 8th is a holiday
    market.trade(**TERM | {"settlement_date": date(2026, 8, 12)})
    assert "10,000,000.00" in signed_in(market.clerks["003"]).get("/maturities/").text
    assert "10,000,000.00" not in signed_in(market.clerks["024"]).get("/maturities/").text


@pytest.mark.article("CU 3.11.1")
def test_a_contract_is_filled_in_and_counts_only_once_it_is_signed(market):
    nora = market.verified("1990000009", Party(role="orderer", name="Iván Toro", document_number="7788"))
    unsigned = prepare_contract(by=market.clerks["003"].actor, client=nora)
    assert all(said in form_of_duty(market, unsigned) for said in ("Anexo 9", "Nora Vélez", "Iván Toro", "Firm 003"))
    trade = market.trade(**TERM)
    with refused("no-contract"):
        market.complement(trade, "buy", nora.document_number)


@pytest.mark.article("CU 3.11.1", "CU 3.14.12")
def test_a_third_partys_pledge_counts_once_authorised_and_goes_back_to_it(market):
    trade = market.deal("017", "003", **TERM)
    market.give("003", "PETROANDE", 500, BETO)
    pledged = pledge_of(market, trade, BETO)
    assert figures()[0] == (1_000_000, 0, 0, 1_000_000)
    assert "500 de PETROANDE" in form_of_duty(market, *open_letters("003"))
    meet(market.clerks["003"].actor, open_letters("003"))
    assert report("guarantees")[0]["call"] == 0
    post(market, trade, "buy", "COP", 1_000_000)
    withdraw(by=market.clerks["003"].actor, pledge=pledged)
    assert [row["available"] for row in report("holdings") if row["document_number"] == BETO] == [500]


@pytest.mark.article("CU 3.11.1")
def test_the_counterparty_never_guarantees_even_if_it_is_named_afterwards(market):
    record_equity(by=market.staff.actor, member=Member.objects.get(code="003"), month=TODAY, amount=D(HUNDRED))
    cross = market.trade(seller="003", **TERM)
    market.contract(BETO)
    market.give("003", "PETROANDE", 1000, BETO)
    pledge_of(market, cross, BETO)
    meet(market.clerks["003"].actor, open_letters("003"))
    market.complement(cross, "sell", BETO)
    assert figures()[0].posted == 0
    entry = PledgeEntry(trade=cross.number, side="buy", asset="PETROANDE", quantity=D(1), owner=BETO)
    with refused("not-a-guarantor"):
        pledge(by=market.clerks["003"].actor, entries=[entry])
    assert pledge_of(market, cross, BETO, side="sell").signed  # its own side needs no authorisation


@pytest.mark.article("MEC 2.5.2.3.11")
def test_a_pension_funds_signed_letter_stands_for_its_guarantees(market):
    side = side_of(market.deal("017", "003", **TERM), "buy")
    clerk = market.clerks["003"].actor
    with refused("no-letter"):
        offer_letter(by=clerk, side=side)
    Member.objects.filter(code="003").update(kind="pension-fund")
    letter = offer_letter(by=clerk, side=Side.objects.get(pk=side.pk))
    assert figures()[0].call == 1_000_000
    assert "a comprar" in form_of_duty(market, letter)
    meet(clerk, [letter])
    assert figures()[0] == (1_000_000, 0, 0, 0)
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.3.1.2")
def test_a_repos_clients_are_asked_for_their_letters_until_it_ends(market):
    record_equity(by=market.staff.actor, member=Member.objects.get(code="017"), month=TODAY, amount=D(10 * HUNDRED))
    repo = market.deal("017", "003", sells=CARLA, buys=ANA, mark=False, **REPO)
    market.complement(repo, "buy", (ANA, 25_000), (BETO, 75_000))
    assert [letter.kind for letter in open_letters("003")] == ["annex-14", "annex-16"] * 2
    assert all("25.209.774,24" in form_of_duty(market, letter) for letter in open_letters("003")[:2])  # × 1.1^(32/365)
    assert "volver a comprar" in form_of_duty(market, *open_letters("017"), firm="017")
    with at("2026-07-09 13:00"):
        settle_day(TODAY)
        revalue_day(TODAY)
    assert open_letters("003") == []


@pytest.mark.article("CU 3.14.5", "CU 3.14.6")
@pytest.mark.parametrize(("clients", "due"), [(10, TODAY), (11, date(2026, 7, 14))])  # the 13th is a holiday
def test_a_repos_buyer_has_two_open_days_for_the_letters_of_more_than_ten_clients(market, clients, due):
    record_equity(by=market.staff.actor, member=Member.objects.get(code="017"), month=TODAY, amount=D(10 * HUNDRED))
    repo = market.deal("017", "003", sells=CARLA, mark=False, **REPO)
    numbers = [f"19900001{n:02}" for n in range(clients)]
    for number in numbers:
        market.client("003", number, "Cliente")
    market.complement(repo, "buy", *((number, 1000) for number in numbers), ("own", 100_000 - 1000 * clients))
    assert [{letter.due for letter in open_letters(firm)} for firm in ("003", "017")] == [{due}, {TODAY}]


def test_a_new_call_is_e_mailed_to_the_firms_clerks_once(market, mailoutbox, django_capture_on_commit_callbacks):
    market.key("003", Faculty.COMPLEMENT, email="clerk@firm.example")
    market.deal("017", "003", **TERM)
    with django_capture_on_commit_callbacks(execute=True):
        revalue_day(TODAY)
        revalue_day(TODAY)
    assert [(mail.subject, mail.to) for mail in mailoutbox] == [("Meet a guarantee call: 1", ["clerk@firm.example"])]


def replace_client(market, trade, firm, direction, holder, **terms):
    terms.setdefault("signed_by", "Rosa Mejía")
    asked = {"by": market.clerks[firm].actor, "side": side_of(trade, direction), "reason": "Did not pay"}
    entries = market.fractions(trade, direction, holder)
    return ask_amendment(kind="replacement", entries=entries, **asked, **terms)


@pytest.mark.article("CU 3.11.5")
@pytest.mark.parametrize(("returned", "posted"), [(True, 0), (False, 1_000_000)])
def test_a_firm_replaces_a_client_who_does_not_post_and_its_guarantees_stay_or_go(market, returned, posted):
    record_equity(by=market.staff.actor, member=Member.objects.get(code="003"), month=TODAY, amount=D(HUNDRED))
    market.contract(ANA)
    market.give("003", "PETROANDE", 500, ANA)
    trade = market.deal("017", "003", buys=ANA, **TERM)
    pledge_of(market, trade, ANA)
    market.printed(trade, "buy")
    with refused("no-contract"):
        replace_client(market, trade, "003", "buy", BETO)
    market.contract(BETO)
    with refused("unsigned"):
        replace_client(market, trade, "003", "buy", BETO, signed_by=" ")
    request = replace_client(market, trade, "003", "buy", BETO, return_pledges=returned)
    assert [letter.kind for letter in still_open(request)] == ["new-client-letter"]
    market.approve(request)
    assert all(said in pdf_text(market.printed(trade, "buy")) for said in ("Beto Ríos", "reemplaza"))
    assert figures()[0].posted == posted
    assert broken_invariants() == []


@pytest.mark.article("CU 3.14.14")
def test_a_firm_repurchases_in_its_clients_place_and_returns_the_surplus(market):
    record_equity(by=market.staff.actor, member=Member.objects.get(code="017"), month=TODAY, amount=D(10 * HUNDRED))
    load_text("rates", "date,series,value\n2026-07-01,BANK,18.25\n2026-07-01,USURY,40")
    repo = market.deal("017", "003", sells=CARLA, **REPO | {"repo_rate": 0})
    market.give("017", "PETROANDE", 100_000, CARLA)
    settle_day(TODAY)
    market.pay("003", TODAY)
    with at("2026-08-10 09:00"):
        market.approve(replace_client(market, repo.repurchase, "017", "buy", "own"))
        settle_day(AUGUST)
        market.pay("017", AUGUST)
    assert held() == {("017", None, "PETROANDE"): 100_000}
    with at("2026-08-20 09:00"):
        side = side_of(repo.repurchase, "buy")
        recovery = account_for_sale(by=market.clerks["017"].actor, side=side, dealt=D(150_000_000))
    assert recovery.surplus == 49_000_000  # ten days at 36.5% are 1%
    assert [letter.kind for letter in still_open(side)] == ["surplus-receipt"]
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.2.3.13")
def test_a_loss_comes_out_of_the_pledges_cash_first_and_the_rest_of_them_goes_back(market):
    trade = market.deal("017", "003", mark=False, **TERM)
    market.give("017", "PETROANDE", 5000)
    market.give("003", "PETROANDE", 500)
    market.give("003", "COP", 400_000)
    post(market, trade, "buy", "PETROANDE", 500, market.clerks["003"])
    post(market, trade, "buy", "COP", 400_000, market.clerks["003"])
    with at("2026-08-10 13:00"):
        settle_day(AUGUST)
        close_out(by=market.staff.actor, fail=Fail.objects.get(), dealt=D(8_999_000))
    # 1,001,000 lost: the cash, 300 shares at 2,000, and 1,000 that no whole share covers.
    assert held() == {("003", None, "PETROANDE"): 200, ("017", None, "PETROANDE"): 5300, ("017", None, "COP"): 400_000}
    assert Charge.objects.get(member__code="003").amount == -1000
    assert broken_invariants() == []
    assert not Pledge.objects.filter(released_on=None).exists()


@pytest.mark.article("CU 3.14.15")
@pytest.mark.parametrize(
    ("dealt", "cash_to_buyer", "still_held", "net"),
    [
        (95_000_000, 5_000_000, 8_000_000, 0),  # 5 million lost: 3 pledged, and 2 of the 10 in general
        (80_000_000, 13_000_000, 0, -7_000_000),  # 20 million lost: 3, all 10, and 7 charged
        (110_000_000, 0, 13_000_000, 10**7),  # 10 million over; in default, even the 3 pledged stay held
    ],
)
def test_a_sold_repos_rest_comes_from_general_guarantees_and_a_surplus_goes_back(
    market, dealt, cash_to_buyer, still_held, net
):
    post(market, opened(market, repo_rate=0), "sell", "COP", 3_000_000)
    general = pledge_in_general(by=market.staff.actor, member="017", asset="COP", quantity=D(10**7), key="k")
    with at("2026-08-10 18:00"):
        close_day(AUGUST)
        with refused("at-fault"):
            choose_remedy(by=market.clerks["017"].actor, fail=Fail.objects.get(), sell=True, signed_by="Rosa")
        with refused("in-default"):
            release_general(by=market.staff.actor, pledge=general)
        page = f"/fails/{Fail.objects.get().pk}/remedy/"
        signed_in(market.key("003", Faculty.COMPLEMENT)).post(page, {"sell": "sell", "signed_by": "Rosa"})
        assert Fail.objects.get().sell_by == date(2026, 9, 8)  # twenty open days; 17 August is a holiday
        close_out(by=market.staff.actor, fail=Fail.objects.get(), dealt=D(dealt))
    assert held().get(("003", None, "COP"), 0) == cash_to_buyer
    assert held().get(("017", None, "COP"), 0) == still_held
    assert sum(charge.amount for charge in Charge.objects.filter(member__code="017", kind="close-out")) == net
    assert broken_invariants() == []


@pytest.mark.article("CU 3.14.15", "CU 3.14.16")
@pytest.mark.parametrize(
    ("ending", "state", "owed"), [("terminated", "terminated", "100839096.95"), ("sold", "failed", "100209117.37")]
)
def test_after_a_repos_missed_call_its_buyer_keeps_or_sells(market, ending, state, owed):
    repo = opened(market)
    price(1000)
    revalue_day(TODAY)
    with at("2026-07-16 09:00"):
        revalue_day(THURSDAY)
        with refused("bad-choice"):
            choose_ending(by=market.clerks["003"].actor, side=side_of(repo, "buy"), ending="advanced", signed_by="Rosa")
        choose_ending(by=market.clerks["003"].actor, side=side_of(repo, "buy"), ending=ending, signed_by="Rosa")
    back = Trade.objects.get(repo=repo)
    assert states(back) == [state]
    assert back.gross == D(owed)  # sold, it is worked out to the 17th: × 1.1^(8/365)
    assert [row["available"] for row in report("holdings", THURSDAY)] == [100_000]
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.3.5.3")
def test_after_a_collapse_a_repos_buyer_is_repaid_early_without_consent(market):
    back = opened(market).repurchase

    def recall(firm):
        return ask_change(by=market.clerks[firm].actor, kind=Recall, delivery=back.delivery, day=date(2026, 7, 17))

    with refused("no-recall"):
        recall("003")
    report_distress(by=market.staff.actor, issuer=Issuer.objects.get(), kind="winding-up", reason="Resolution 12")
    with refused("no-recall"):
        recall("017")
    accept_request(by=market.staff.actor, request=recall("003"))
    assert Trade.objects.get(pk=back.pk).gross == D("100209117.37")  # 100 million × 1.1^(8/365)


@pytest.mark.article("MEC 2.5.3.1.10", "CU 3.7.1")
def test_correcting_a_repo_corrects_its_repurchase_and_annulling_it_annuls_both(market):
    repo = market.deal(
        "017", "003", **REPO | {"mnemonic": market.tes().mnemonic, "quantity": 2 * HUNDRED, "repo_rate": 9}
    )
    asked = {"by": market.clerks["003"].actor, "side": side_of(repo, "buy"), "reason": "A slip"}
    request = ask_amendment(kind="trade-correction", mnemonic="TESA", quantity=D(201_000_000), **asked)
    accept_request(by=market.clerks["017"].actor, request=request)
    market.approve(request)
    both = (repo, repo.repurchase)
    assert [part.total for part in liquidations(repo, "buy")] == [100_500_000]  # 201 million at 50%
    assert [part.total for part in liquidations(repo.repurchase, "buy")] == [101_304_000]  # 9% for 32 days of 360
    market.approve(ask_amendment(kind="own-motion", **asked | {"by": market.staff.actor}))
    assert states(*both) == ["annulled"] * 2
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.2.3.7")
def test_a_seller_delivers_the_securities_that_it_pledged(market):
    trade = market.deal("017", "003", **TERM)
    market.give("017", "PETROANDE", 5000)
    post(market, trade, "sell", "PETROANDE", 5000, market.clerks["017"])
    with refused("overdrawn"):
        market.give("017", "PETROANDE", 1, kind="unpledge")
    with at("2026-08-10 09:00"):
        settle_day(AUGUST)
        assert figures(AUGUST)[1].call == 0
        market.pay("003", AUGUST)
    assert held() == {("003", None, "PETROANDE"): 5000}
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.2.3.12")
def test_a_call_stands_until_all_of_it_is_met_whatever_else_is_pledged(market):
    trade = market.deal("017", "003", **TERM)
    unquoted = market.security("NUEVA", kind="share", liquidity="high")
    post(market, trade, "buy", "COP", 1_000_000)
    price(1900)
    revalue_day(TODAY)
    post(market, trade, "buy", "COP", "0.01")
    post(market, trade, "buy", unquoted.mnemonic, 1)
    assert figures()[0].call == D("499999.99")  # the call of 500,000, less a centavo


@pytest.mark.article("CU 3.11.1")
def test_a_client_who_leaves_a_side_must_authorise_what_it_had_pledged(market):
    record_equity(by=market.staff.actor, member=Member.objects.get(code="003"), month=TODAY, amount=D(HUNDRED))
    market.contract(ANA)
    market.give("003", "PETROANDE", 500, ANA)
    trade = market.deal("017", "003", buys=ANA, **TERM)
    pledge_of(market, trade, ANA)
    market.complement(trade, "buy", "own")
    assert figures()[0].posted == 0
    assert [letter.kind for letter in open_letters("003")] == ["annex-11"]


@pytest.mark.article("CU 3.14.15")
def test_a_defaulted_repo_owes_its_seller_no_later_dividend(market):
    repo = opened(market)
    with at("2026-08-10 18:00"):
        close_day(AUGUST)
        close_out(by=market.staff.actor, fail=Fail.objects.get())
        dates = {"ex_from": date(2026, 8, 12), "paid_on": date(2026, 8, 14)}
        declare_dividend(by=market.staff.actor, security=repo.security, per_share=D(5), **dates)
    with at("2026-08-14 09:00"):
        settle_day(dates["paid_on"])
    assert not Charge.objects.filter(kind="dividend").exists()
