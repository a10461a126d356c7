"""What a late or unusual cleared trade leaves behind. 5,000 PETROANDE at 2,000 are 10,000,000."""

from datetime import date

import pytest
from django.core import mail

from exchange.core.access import SYSTEM
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.workflow.services import accept_request
from settlement.amendments.services import ask_amendment
from settlement.clearing import packages
from settlement.clearing.models import Difference, Instruction
from settlement.day.cycles import close_day
from settlement.delivery.models import Delivery
from settlement.dividends.services import declare_dividend, entitlements
from settlement.guarantees.collateral import release_general
from settlement.guarantees.models import Pledge
from settlement.guarantees.releases import release
from settlement.guarantees.revaluation import revalue_day
from settlement.ledger.journal import balances
from tests.rueda.api.conftest import Program
from tests.settlement.clearing.house import (
    FEE,
    FIFTH,
    FRIDAY,
    WEDNESDAY,
    admitted,
    advance,
    answer,
    cycle,
    equity,
    lent,
    nets,
    shares,
    transferred,
    whole_day,
)
from tests.settlement.positions import REPO, price
from tests.world import ANA, BETO, DUE, FONDO, TODAY, D, at, load_text, refused, side_of, signed_in, states

THURSDAY = date(2026, 7, 16)
SIXTH = date(2026, 7, 23)


def correct(world, trade, *fractions):
    entries = world.fractions(trade, "buy", *fractions)
    asked = {"side": side_of(trade, "buy"), "kind": "complementation", "reason": "Otro", "entries": entries}
    world.approve(ask_amendment(by=world.clerks["003"].actor, **asked))


def annul(world, trade):
    world.approve(ask_amendment(by=world.staff.actor, kind="own-motion", side=side_of(trade, "buy"), reason="Error"))


@pytest.mark.article("MEC 2.3.1.1")
def test_annulling_a_late_trade_returns_the_buyers_cash_and_leaves_nothing_to_deliver(house):
    trade = house.deal("017", "003")
    whole_day(house, DUE)
    with at(f"{WEDNESDAY} 09:00"):
        annul(house, trade)
    whole_day(house, WEDNESDAY)
    whole_day(house, FIFTH)
    assert nets(WEDNESDAY) == {"003": 10_000_000 + FEE, "017": FEE}
    assert not Instruction.objects.exclude(outstanding=0, withheld=0)
    assert not Difference.objects.exists()


def test_the_buyer_of_late_shares_can_be_corrected_until_they_are_settled_in_cash(house):
    trade = house.deal("017", "003", buys=ANA)
    whole_day(house, DUE)
    with at(f"{WEDNESDAY} 09:00"):
        correct(house, trade, BETO)
        house.give("017", "PETROANDE", 1000)
    whole_day(house, WEDNESDAY)
    assert nets(WEDNESDAY) == {"017": 2_000_000}  # the 1,000 delivered × 2,000
    assert shares() == {("003", BETO): 1000}
    whole_day(house, FIFTH)
    with at(f"{SIXTH} 09:00"):
        correct(house, trade, (BETO, None, "0.2"))
        with pytest.raises(Refusal, match="settled in cash"):
            correct(house, trade, ANA)


@pytest.mark.article("CRCC 4.4.3.36")
def test_a_netted_accounts_trading_loss_is_no_part_of_its_price(house):
    house.deal("024", "003", quantity=10_000, price=2100)
    house.deal("003", "024", quantity=10_000, price=2000)
    house.deal("017", "003", quantity=1, price=2000)
    whole_day(house, DUE)
    whole_day(house, FIFTH)
    cycle(SIXTH)
    assert nets(SIXTH) == {"003": 2200, "017": -200}  # the close of 2,000 and 10% pass every price


@pytest.mark.article("CRCC 4.4.3.37")
def test_a_general_clearing_member_sees_what_it_paid_for_another_but_not_the_client(house):
    load_text("participants", "member,kind,general\n003,non-clearing,024\n024,general,")
    house.deal("003", "017", sells=ANA)
    whole_day(house, DUE)
    whole_day(house, FIFTH)
    page = signed_in(house.clerks["024"]).get("/clearing/participants/024/").text
    assert "1,000,000.00" in page
    assert ANA not in page


@pytest.mark.article("CU 3.6.14")
def test_a_dividend_is_claimed_only_on_what_each_seller_had_not_delivered(house):
    house.give("017", "PETROANDE", 5000)
    house.give("024", "PETROANDE", 3000)
    trade = house.deal("017", "003")
    _late = house.deal("024", "003")
    terms = {"security": trade.security, "per_share": D(100), "ex_from": FRIDAY, "paid_on": WEDNESDAY}
    dividend = declare_dividend(by=house.staff.actor, **terms)
    whole_day(house, DUE)
    with at(f"{WEDNESDAY} 09:00"):
        house.give("024", "PETROANDE", 2000)
    whole_day(house, WEDNESDAY)
    whole_day(house, THURSDAY)
    assert nets(THURSDAY) == {"003": 200_000, "024": -200_000}  # 2,000 late shares × 100
    assert [(owed.member, owed.held, owed.claimed) for owed in entitlements(SYSTEM, dividend)] == [
        ("003", 8000, 2000),
        ("024", 0, -2000),
    ]


@pytest.mark.article("CRCC 4.2.1.1")
def test_paying_for_an_accepted_repo_alone_frees_the_cap_for_the_next(house):
    equity("003", 1_875_000_000)  # 8% is a cap of 150 million
    house.give("017", "PETROANDE", 200_000)
    first = house.deal("017", "003", **REPO)
    second = house.deal("017", "003", **REPO)
    cycle(TODAY, "12:30")
    house.pay("003", TODAY, amount=101_000_000)
    cycle(TODAY, "14:00")
    assert states(first) == ["settled"]
    assert answer(second) == ("accepted", "")


def test_a_second_leg_waits_for_a_first_that_is_unpaid_and_the_day_closes(house):
    equity("003", 10**11)
    house.give("017", "PETROANDE", 100_000)
    repo = house.deal("017", "003", **REPO | {"return_date": FRIDAY})
    release(Pledge.objects.filter(member=repo.buyer), TODAY)  # or its cash guarantees would pay for it
    for day in (TODAY, FRIDAY):
        cycle(day, "16:30")
        with at(f"{day} 18:00"):
            close_day(day)
    assert Delivery.objects.get(trade=repo.repurchase).due == DUE
    whole_day(house, DUE)
    whole_day(house, WEDNESDAY)
    whole_day(house, THURSDAY)
    assert states(repo, repo.repurchase) == ["settled"] * 2
    assert shares() == {("017", None): 100_000}


@pytest.mark.article("CU 3.14.15")
def test_a_defaulted_repos_shares_are_freed_where_the_agent_holds_them(house, custodian):
    equity("003", 10**11)
    house.give("017", "PETROANDE", 100_000)
    repo = house.deal("017", "003", buys=FONDO, **REPO)
    day = FRIDAY
    admitted(house, custodian)
    whole_day(house, TODAY)
    for _ in range(6):
        with at(f"{day} 09:00"):
            price(900, day)
        cycle(day, "16:30")
        with at(f"{day} 18:30"):
            revalue_day(day)
        day = Rulebook().calendar.add(day, 1)
    pockets = Instruction.objects.get(agent__isnull=False).holding
    assert states(repo.repurchase) != ["marked"]
    assert balances([pockets])[pockets] == 0
    assert shares() == {("501", None): 100_000}


def test_guarantees_that_back_a_margin_are_not_released(house):
    lent(house)
    with refused("no-excess"):
        release_general(by=house.staff.actor, pledge=Pledge.objects.get(member__code="003"))
    release_general(by=house.staff.actor, pledge=Pledge.objects.get(member__code="024"))


@pytest.mark.article("CRCC 4.4.6.5")
def test_a_package_outlives_the_annulment_of_one_of_its_trades(house, custodian):
    house.give("017", "PETROANDE", 5000)
    first = house.deal("017", "003", buys=FONDO)
    _second = house.deal("017", "003", buys=FONDO)
    package = transferred(house)
    annul(house, first)
    packages.admit_package(by=custodian.actor, package=package)
    whole_day(house, DUE)
    assert shares() == {("501", None): 5000}


@pytest.mark.article("CU 3.7.2")
def test_what_an_agent_settled_can_have_its_commission_corrected_but_not_its_client(house, custodian):
    house.give("017", "PETROANDE", 5000)
    trade = house.deal("017", "003", buys=FONDO)
    admitted(house, custodian)
    whole_day(house, DUE)
    with at(f"{WEDNESDAY} 09:00"):
        correct(house, trade, (FONDO, None, "0.2"))
        with pytest.raises(Refusal, match="is with an agent"):
            correct(house, trade, ANA)
    cycle(WEDNESDAY)
    assert shares() == {("501", None): 5000}
    assert [row["quantity"] for row in Program(custodian).rows("package-contents/")] == ["5000.00"]


@pytest.mark.article("CRCC 4.4.6.3")
@pytest.mark.parametrize(("hour", "state"), [("12:30", "marked"), ("16:05", "novated")])
def test_a_repo_with_a_reference_waits_for_an_agent_until_their_session_ends(house, custodian, hour, state):
    equity("003", 10**11)
    house.give("017", "PETROANDE", 100_000)
    repo = house.trade(**REPO)
    house.complement(repo, "sell", "own")
    house.complement(repo, "buy", FONDO, package="A01")
    cycle(TODAY, hour)
    assert states(repo) == [state]


@pytest.mark.article("CRCC 4.4.4.1")
def test_the_agent_is_told_of_an_early_settlement(house, custodian, django_capture_on_commit_callbacks):
    custodian.email = "custodia@example.com"
    custodian.save()
    trade = house.deal("017", "003", buys=FONDO)
    admitted(house, custodian)
    with django_capture_on_commit_callbacks(execute=True):
        accept_request(by=house.clerks["017"].actor, request=advance(house, trade, "003", TODAY))
    assert [message.subject for message in mail.outbox if custodian.email in message.to] == [
        f"Early settlement · {trade} · 2026-07-09"
    ]


@pytest.mark.article("CU 3.6.3")
def test_shares_wait_with_the_house_for_a_client_without_an_account(house):
    house.client("003", "1990000077", "Sin Cuenta", depository_account=None)
    house.give("017", "PETROANDE", 5000)
    trade = house.deal("017", "003", buys="1990000077")
    whole_day(house, DUE)
    whole_day(house, FIFTH)
    assert states(trade) == ["novated"]
    assert shares() == {}
    assert Difference.objects.count() == 0
    house.client("003", "1990000077", "Sin Cuenta", depository_account="77")
    cycle(SIXTH)
    assert shares() == {("003", "1990000077"): 5000}
