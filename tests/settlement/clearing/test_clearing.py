"""5,000 PETROANDE at 2,000 are 10,000,000, and each side's fee with its VAT is 5,355."""

from datetime import date
from random import Random

import pytest
from django.db import transaction

from brokers.complementation.services import complement_sides
from exchange.core.access import SYSTEM, Faculty
from exchange.core.money import rounded
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import queue_of
from exchange.workflow.models import Duty
from exchange.workflow.services import accept_request
from settlement.amendments.services import ask_amendment
from settlement.clearing import packages
from settlement.clearing.margins import revalue_margins
from settlement.clearing.models import Instruction, Package, Participant, Requirement
from settlement.clearing.registers import allocate_cap, intraday_cap, open_omnibus
from settlement.day.cycles import close_day, settle_day
from settlement.defaults.models import Claim
from settlement.delivery.models import Delivery
from settlement.delivery.requests import NewDate, ask_change
from settlement.fails.models import Fail
from settlement.guarantees.collateral import pledge_in_general
from settlement.guarantees.models import Pledge
from settlement.guarantees.releases import release
from settlement.ledger.models import Account
from settlement.payments.positions import debts, paid_on
from tests.settlement.clearing.house import (
    FEE,
    FIFTH,
    FRIDAY,
    LOAN,
    WEDNESDAY,
    admitted,
    advance,
    answer,
    cycle,
    equity,
    instructions,
    lent,
    nets,
    shares,
    transferred,
    whole_day,
)
from tests.settlement.positions import AUGUST, REPO, THURSDAY, price
from tests.world import (
    ANA,
    BETO,
    CARLA,
    DUE,
    FONDO,
    TODAY,
    D,
    at,
    broken_invariants,
    client_of,
    load_text,
    pdf_text,
    race,
    refused,
    report,
    side_of,
    signed_in,
    states,
)


@pytest.mark.article("CRCC 4.2.1.3", "CRCC 4.2.2.1")
@pytest.mark.parametrize(
    ("kind", "text", "reason"),
    [
        ("participants", "member,active\n017,no", "member"),
        ("participants", "member,kind,general,active\n017,non-clearing,003,yes\n003,general,,no", "member"),
        ("cleared-assets", "mnemonic,fluctuation,authorised\nPETROANDE,10,no", "asset"),
        ("participants", "member,limit\n017,9999999.99", "limit"),
        ("participants", "member,limit\n017,10000000", ""),
    ],
)
def test_a_spot_trade_is_accepted_or_annulled_with_its_reason(house, kind, text, reason):
    load_text(kind, text)
    trade = house.trade(buyer="024")
    if reason:
        assert answer(trade) == ("rejected", reason)
        assert states(trade) == ["annulled"]
    else:
        assert answer(trade) == ("accepted", "")
    assert broken_invariants() == []


@pytest.mark.article("CRCC 4.2.1.3")
def test_margin_is_the_net_position_by_its_fluctuation_and_is_revalued(market):
    market.clear(pledged=1_000_000)
    first = market.trade()
    second = market.trade(quantity=1)
    back = market.trade(buyer="017", seller="003", quantity=1000)
    assert [answer(trade)[1] for trade in (first, second, back)] == ["", "guarantees", ""]
    with at(f"{FRIDAY} 17:30"):
        price(2600, FRIDAY)
        revalue_margins(FRIDAY)
        revalue_margins(FRIDAY)
        margins = Requirement.objects.filter(member__code="003").values_list("required", "call")
        assert list(margins) == [(1_040_000, 40_000)]  # 4,000 shares net × 2,600 × 10%, against 1,000,000
        assert queue_of(market.clerks["003"].actor).filter(kind="clearing-margin").get().due == DUE
        pledge_in_general(by=SYSTEM, member="003", asset="COP", quantity=D(40_000), key="more")
        revalue_margins(FRIDAY)
        assert not queue_of(market.clerks["003"].actor).filter(kind="clearing-margin")


def test_two_trades_at_once_do_not_both_take_the_last_of_a_limit(shared_world):
    shared_world.clear()
    load_text("participants", "member,limit\n003,15000000")
    trades = race(shared_world.trade, shared_world.trade)
    assert sorted(map(answer, trades)) == [("accepted", ""), ("rejected", "limit")]


def test_a_trade_made_before_the_switch_still_settles_between_its_firms(market):
    market.clear(FRIDAY)
    market.give("017", "PETROANDE", 5000)
    trade = market.deal("017", "003")
    whole_day(market, DUE)
    assert trade.delivery.route == "netted"
    assert states(trade) == ["settled"]
    assert instructions() == {}
    with refused("no-clearing"):
        market.trade(**LOAN)


def test_each_account_has_one_instruction_and_receives_only_once_it_has_paid(house):
    house.give("017", "PETROANDE", 6000, CARLA)
    open_omnibus(by=house.clerks["003"].actor, client=client_of(FONDO))
    trades = [
        house.deal("017", "003", sells=CARLA, buys=[(ANA, 3000), (FONDO, 2000)], mark=False),
        house.deal("017", "003", sells=CARLA, buys=ANA, quantity=1000, price=2100),
        house.deal("003", "024", sells=ANA, quantity=4000, price=2200),
    ]
    cycle(DUE)
    assert instructions() == {
        ("017", CARLA): (-6000, 12_100_000),  # 5,000 × 2,000 + 1,000 × 2,100
        ("003", ANA): (0, 700_000),  # 4,000 × 2,200 − 3,000 × 2,000 − 1,000 × 2,100
        ("003", FONDO): (2000, -4_000_000),
        ("024", None): (4000, -8_800_000),
    }
    assert Instruction.objects.get(client=client_of(FONDO)).account == "omnibus"
    assert shares() == {}
    with at(f"{DUE} 11:00"):
        house.pay("024")
        assert shares() == {("024", None): 4000}
        assert states(*trades) == ["novated", "settled", "settled"]
        house.pay("003")
    assert shares()["003", FONDO] == 2000
    assert set(states(*trades)) == {"settled"}


def test_a_general_clearing_member_settles_the_cash_and_a_nameless_side_is_the_firms_own(house):
    load_text("participants", "member,kind,general\n024,non-clearing,003")
    house.give("017", "PETROANDE", 5000)
    house.trade(buyer="024")
    whole_day(house, DUE)
    assert nets(DUE) == {"003": -10_000_000, "017": 10_000_000 - FEE, "024": -FEE}
    assert shares() == {("024", None): 5000}


def test_a_buyer_in_default_unwinds_nothing_and_gets_its_shares_when_it_pays(house):
    house.give("017", "PETROANDE", 5000)
    trade = house.deal("017", "003")
    release(Pledge.objects.filter(member=trade.buyer), TODAY)  # or its cash guarantees would pay for it
    with at(f"{DUE} 18:00"):
        close_day(DUE)
    cycle(WEDNESDAY)
    assert Claim.objects.get(member=trade.seller).amount == 10_000_000 - FEE  # all of the seller's net is deferred
    assert shares() == {}
    assert states(trade) == ["novated"]
    whole_day(house, WEDNESDAY)
    assert shares() == {("003", None): 5000}
    assert states(trade) == ["settled"]


@pytest.mark.article("CRCC 4.4.3.36", "CRCC 4.4.3.37")
@pytest.mark.parametrize(
    ("close", "fluctuation", "per_share"),
    [
        (2100, 10, 2310),  # 2,100 × 1.1
        (2100, 35, 2520),  # 2,100 × 1.2, the highest mark-up
        (1500, 10, 2000),  # the trade's price, which is more than 1,500 × 1.1
    ],
)
def test_a_late_seller_delivers_in_parts_and_after_five_days_pays_the_difference(house, close, fluctuation, per_share):
    house.give("017", "PETROANDE", 3000, CARLA)
    trade = house.deal("017", "003", sells=CARLA, buys=ANA)
    whole_day(house, DUE)
    assert nets(DUE) == {"003": -10_000_000 - FEE, "017": 6_000_000 - FEE}
    assert shares() == {("003", ANA): 3000}
    with at(f"{WEDNESDAY} 09:00"):
        house.give("017", "PETROANDE", 1500, CARLA)
    whole_day(house, WEDNESDAY)
    assert nets(WEDNESDAY) == {"017": 3_000_000}
    with at(f"{FIFTH} 09:00"):
        price(close, FIFTH)
        load_text("cleared-assets", f"mnemonic,fluctuation\nPETROANDE,{fluctuation}")
    cycle(FIFTH, "16:29")
    assert states(trade) == ["novated"]
    cycle(FIFTH, "16:30")
    cycle(FIFTH, "17:15")
    following = date(2026, 7, 23)
    cycle(following)
    differences = [(row["document_number"], row["concept"], row["amount"]) for row in report("differences", following)]
    assert differences == [(CARLA, "197", 500 * (per_share - 2000)), (ANA, "198", 500 * per_share)]  # 500 never came
    expected = {"003": 500 * per_share}
    if per_share > 2000:
        expected["017"] = -500 * (per_share - 2000)
    assert nets(following) == expected
    assert states(trade) == ["settled"]
    assert shares() == {("003", ANA): 4500}
    page = signed_in(house.clerks["017"]).get(Instruction.objects.get(quantity__lt=0).get_absolute_url()).text
    assert "the greatest of" in page


def test_a_novated_trade_is_corrected_or_reversed_against_the_house_until_it_settles(house):
    house.give("017", "PETROANDE", 10_000)
    kept = house.deal("017", "003", buys=ANA)
    wrong = house.deal("017", "024")
    cycle(DUE)
    with at(f"{DUE} 11:00"):
        house.approve(
            ask_amendment(by=house.staff.actor, kind="own-motion", side=side_of(wrong, "buy"), reason="Error")
        )
        house.pay("003")
        assert shares() == {("003", ANA): 5000, ("017", None): 5000}
        assert broken_invariants() == []
        with refused("settled"):
            ask_amendment(by=house.staff.actor, kind="own-motion", side=side_of(kept, "buy"), reason="Error")
    whole_day(house, DUE)
    with at(f"{WEDNESDAY} 09:00"):
        asked = {"kind": "complementation", "reason": "Otro", "entries": house.fractions(kept, "buy", BETO)}
        house.approve(ask_amendment(by=house.clerks["003"].actor, side=side_of(kept, "buy"), **asked))
    cycle(WEDNESDAY)
    assert shares() == {("003", BETO): 5000, ("017", None): 5000}


@pytest.mark.article("CRCC 4.2.1.1")
def test_the_intraday_cap_is_eight_percent_of_equity_up_to_four_billion_less_what_is_shared_out(house):
    load_text("participants", "member,kind,general\n024,non-clearing,003")
    general = Member.objects.get(code="003").pk
    small = Member.objects.get(code="024").pk

    def caps(day):
        return [intraday_cap(member_id, day, Rulebook())[0] for member_id in (general, small)]

    equity("003", 60 * 10**9)
    assert caps(TODAY) == [4 * 10**9, 0]
    equity("003", 10 * 10**9)
    asked = {"by": house.clerks["003"].actor, "participant": Participant.objects.get(member=small)}
    allocate_cap(amount=D(3 * 10**8), **asked)
    assert caps(TODAY) == [8 * 10**8, 0]
    assert caps(FRIDAY) == [5 * 10**8, 3 * 10**8]
    with refused("bad-figure"):
        allocate_cap(amount=D(8 * 10**8 + 1), **asked)
    with at(f"{TODAY} 16:31"), refused("too-late"):
        allocate_cap(amount=D(1), **asked)


@pytest.mark.article("CRCC 4.2.1.1")
def test_a_repo_waits_for_the_cap_that_a_payment_releases_and_both_legs_are_cleared(house):
    equity("003", 1_875_000_000)  # 8% is a cap of 150 million
    house.give("017", "PETROANDE", 200_000)
    first = house.deal("017", "003", **REPO)
    second = house.deal("017", "003", **REPO)
    cycle(TODAY, "12:30")
    assert answer(first) == ("accepted", "")
    assert answer(second) == ("waiting", "cap")
    house.pay("003", TODAY)
    assert answer(second) == ("accepted", "")
    assert states(first, second) == ["settled", "settled"]
    whole_day(house, TODAY)
    assert Account.objects.get(member__code="003", security__isnull=False, pocket="pledged").balance == 200_000
    whole_day(house, AUGUST)
    assert shares() == {("017", None): 200_000}
    assert states(first.repurchase) == ["settled"]


@pytest.mark.article("CRCC 4.2.1.1", "CRCC 4.2.2.1")
@pytest.mark.parametrize(
    ("amount", "cash", "state", "paid"),
    [
        (500_000_000, 500_000_000, "accepted", 0),
        (500_000_001, 500_000_000, "waiting", 0),
        (500_000_001, 500_000_001, "accepted", 500_000_001),
    ],
)
def test_above_the_cap_for_one_trade_a_repo_needs_confirmed_cash(house, amount, cash, state, paid):
    equity("003", 10**11)
    house.give("017", "PETROANDE", 500_000)
    house.give("003", "COP", cash)
    repo = house.deal("017", "003", **REPO | {"quantity": 500_000, "amount": amount})
    cycle(TODAY, "12:30")
    assert answer(repo)[0] == state
    assert paid_on(TODAY)[repo.buyer_id] == paid
    whole_day(house, TODAY)
    assert states(repo, repo.repurchase) == (["settled", "marked"] if state == "accepted" else ["annulled"] * 2)


@pytest.mark.article("CRCC 4.2.1.1")
def test_cash_that_one_payer_confirmed_is_returned_when_the_other_never_does(house, custodian):
    house.give("003", "COP", 400_000_000)
    repo = house.deal(
        "017", "003", buys=[("own", 300_000), (FONDO, 300_000)], **REPO | {"quantity": 600_000, "amount": 6 * 10**8}
    )
    admitted(house, custodian)
    available = Account.objects.filter(member__code="003", security=None, pocket="available")
    cycle(TODAY, "12:30")
    assert answer(repo) == ("waiting", "cash")
    assert available.get().balance == 100_000_000
    cycle(TODAY, "16:30")
    assert answer(repo) == ("rejected", "cash")
    assert available.get().balance == 400_000_000


def test_an_accepted_repo_whose_seller_has_no_shares_fails_like_any_trade(house):
    equity("003", 10**11)
    repo = house.deal("017", "003", **REPO)
    whole_day(house, TODAY)
    assert Fail.objects.get(delivery__trade=repo).seller_cause == "no-securities"
    assert instructions(TODAY) == {}


@pytest.mark.article("CRCC 4.2.1.2")
@pytest.mark.parametrize(
    ("pledged", "result"), [("11000000", ("accepted", "")), ("10999999.99", ("rejected", "guarantees"))]
)
def test_a_borrower_guarantees_the_shares_at_yesterdays_close_and_their_fluctuation(market, pledged, result):
    price(2000, date(2026, 7, 8))  # 5,000 × 2,000 × 1.1 are 11,000,000
    price(9000)
    market.clear(pledged=pledged)
    assert answer(lent(market, price=1234)) == result


@pytest.mark.article("CRCC 4.2.1.2")
def test_a_loan_moves_no_cash_but_its_fee_and_has_its_receipts(house):
    loan = lent(house)
    assert shares() == {("003", None): 5000}
    assert nets(TODAY) == {"003": -FEE, "017": -FEE}
    whole_day(house, THURSDAY)
    assert shares() == {("017", None): 5000}
    assert nets(THURSDAY) == {"003": -14_000, "017": 14_000}  # 7 days at 2,000
    assert "Prima del préstamo − 14.000,00 Total a recibir $ 14.000,00" in pdf_text(
        house.printed(loan.repurchase, "buy")
    )
    assert "Total a pagar $ 14.000,00" in pdf_text(house.printed(loan.repurchase, "sell"))


@pytest.mark.article("CRCC 4.2.1.2")
def test_a_loan_is_never_split_nor_corrected_once_accepted_and_its_shares_have_an_hour(house):
    house.give("017", "PETROANDE", 5000)
    first = house.deal("017", "003", **LOAN)
    second = house.deal("017", "003", **LOAN)
    with refused("no-fractions"):
        house.complement(first, "buy", (ANA, 1000), (BETO, 4000))
    cycle(TODAY, "12:00")
    cycle(TODAY, "12:59")
    assert answer(first) == ("accepted", "")
    assert answer(second) == ("waiting", "securities")
    with refused("accepted"):
        complement_sides(by=SYSTEM, entries=house.fractions(first, "buy", ANA, member="003"), authorised=True)
    cycle(TODAY, "13:00")
    assert answer(second) == ("rejected", "securities")


@pytest.mark.article("CRCC 4.4.3.34")
@pytest.mark.parametrize(("on_its_day", "per_share"), [(2100, 2200), (2300, 2300)])  # never less than 2,000 × 1.1
def test_a_loan_that_is_not_returned_is_paid_in_full(house, on_its_day, per_share):
    lent(house)
    house.give("003", "PETROANDE", 1000, kind="withdrawal")
    whole_day(house, THURSDAY)
    with at("2026-07-24 09:00"):
        price(on_its_day, THURSDAY)
        price(2000, date(2026, 7, 24))
    cycle(date(2026, 7, 24), "16:30")
    following = date(2026, 7, 27)
    cycle(following)
    assert nets(following) == {"003": -1000 * per_share, "017": 1000 * per_share}


@pytest.mark.article("CRCC 4.4.4.1")
@pytest.mark.parametrize(
    ("firm", "recalculate", "state"), [("017", False, "approved"), ("017", True, "consent"), ("003", False, "consent")]
)
def test_a_repos_seller_repays_early_and_in_full_without_consent(house, firm, recalculate, state):
    equity("003", 10**11)
    house.give("017", "PETROANDE", 100_000)
    back = house.deal("017", "003", **REPO).repurchase
    cycle(TODAY, "12:30")
    house.pay("003", TODAY)
    with refused("bad-settlement-date"):
        advance(house, back, firm, TODAY)
    request = advance(house, back, firm, FRIDAY, recalculate=recalculate)
    assert request.state == state
    if state == "consent":
        accept_request(by=house.clerks["003" if firm == "017" else "017"].actor, request=request)
    whole_day(house, TODAY)
    whole_day(house, FRIDAY)
    assert nets(FRIDAY)["003"] == rounded(10**8 * D("1.1") ** (D(1 if recalculate else 32) / 365))


@pytest.mark.article("CRCC 4.4.4.2")
@pytest.mark.parametrize(
    ("recall", "firm", "state", "fee"),
    [(True, "017", "approved", 2000), (False, "017", "consent", 14_000), (True, "003", "consent", 14_000)],
)
def test_a_lender_with_a_recall_needs_no_consent_and_its_fee_is_recalculated(house, recall, firm, state, fee):
    request = advance(house, lent(house, recall=recall).repurchase, firm, FRIDAY)
    assert request.state == state
    if state == "consent":
        accept_request(by=house.clerks["003" if firm == "017" else "017"].actor, request=request)
    whole_day(house, FRIDAY)
    assert nets(FRIDAY)["017"] == fee
    assert shares() == {("017", None): 5000}


@pytest.mark.article("CRCC 4.4.4.3")
def test_a_spot_trade_is_advanced_even_to_its_own_day_and_never_postponed(house):
    house.give("003", "PETROANDE", 5000)
    cross = house.deal("003", "003", buys=ANA)
    other = house.deal("017", "003")
    assert advance(house, cross, "003", TODAY).state == "approved"
    assert advance(house, other, "003", TODAY).state == "consent"
    with refused("cleared"):
        ask_change(by=house.clerks["003"].actor, kind=NewDate, delivery=other.delivery, day=WEDNESDAY)
    with refused("not-complemented"), transaction.atomic():
        advance(house, house.trade(), "003", FRIDAY)
    whole_day(house, TODAY)
    assert states(cross, other) == ["settled", "marked"]
    assert shares() == {("003", ANA): 5000}


@pytest.mark.article("CRCC 4.4.5.1")
def test_an_expired_futures_position_is_netted_with_spot_trades_and_never_advanced(house):
    house.deal("017", "003")
    load_text("participants", "member,limit\n003,1")
    arrived = house.deal("003", "017", market="futures", quantity=2000, price=1900)
    with refused("no-advance", "CRCC 4.4.5.1"):
        advance(house, arrived, "003", FRIDAY)
    cycle(DUE)
    assert instructions()["003", None] == (3000, -6_200_000)  # 2,000 × 1,900 − 5,000 × 2,000


@pytest.mark.article("CRCC 4.4.6.2", "CRCC 4.4.6.4")
def test_a_package_gathers_a_reference_and_only_its_agent_sees_it(house, custodian):
    clerk = house.clerks["003"].actor
    trades = [house.trade() for _ in range(3)]
    for trade, reference in zip(trades, ("a01", "A01", "B02"), strict=True):
        house.complement(trade, "buy", FONDO, package=reference)
    package = packages.create_package(by=clerk, reference="A01")
    assert [packed.fraction.side.trade for packed in package.contents.all()] == trades[:2]
    with refused("not-packable"):
        packages.create_package(by=clerk, reference="A01")
    with refused("no-agent"):
        packages.transfer_package(by=clerk, package=package, agent="017")
    assert not Package.visible_to(custodian.actor)
    packages.transfer_package(by=clerk, package=package, agent="501", fund_manager="5-16")
    assert "Fondo Ceiba" in signed_in(custodian).get(package.get_absolute_url()).text
    assert signed_in(house.key("017", Faculty.CUSTODY)).get(package.get_absolute_url()).status_code == 404


@pytest.mark.article("CRCC 4.4.6.5", "CRCC 4.4.6.8")
@pytest.mark.parametrize("admits", [True, False])
def test_an_admitted_package_settles_under_its_agent_and_any_other_under_its_member(house, custodian, admits):
    house.give("017", "PETROANDE", 5000)
    house.deal("017", "003", buys=FONDO)
    package = admitted(house, custodian) if admits else transferred(house)
    with at(f"{DUE} 10:01"), refused("wrong-state" if admits else "too-late"):
        packages.admit_package(by=custodian.actor, package=package)
    whole_day(house, DUE)
    if admits:
        assert shares() == {("501", None): 5000}
        assert nets(DUE)["003"] == -FEE
        assert Duty.objects.filter(kind="not-admitted").count() == 0
    else:
        assert shares() == {("003", FONDO): 5000}
        assert nets(DUE)["003"] == -FEE - 10_000_000
        assert Duty.objects.filter(kind="not-admitted").count() == 1


@pytest.mark.article("CRCC 4.4.6.9", "CRCC 4.4.6.5")
def test_an_agent_returns_a_repos_package_until_its_first_leg_settles(house, custodian):
    equity("003", 10**11)
    house.give("017", "PETROANDE", 100_000)
    repo = house.deal("017", "003", buys=FONDO, **REPO)
    package = admitted(house, custodian)
    with refused("packaged"):
        house.complement(repo, "buy", ANA)
    packages.reject_package(by=custodian.actor, package=package, reason="No es nuestro cliente")
    house.complement(repo, "buy", ANA)
    again = admitted(house, custodian)
    cycle(TODAY, "12:30")
    with refused("settling"):
        packages.reject_package(by=custodian.actor, package=again, reason="Tarde")
    whole_day(house, TODAY)
    whole_day(house, AUGUST)
    assert Package.objects.get(pk=package.pk).state == "returned"
    assert set(nets(AUGUST)) == {"017", "501"}


@pytest.mark.parametrize("seed", range(4))
def test_on_random_days_the_house_stays_flat_and_ends_with_nothing(house, seed):
    random = Random(seed)
    holders = {"003": ["own", ANA, BETO], "017": ["own", CARLA], "024": ["own"]}
    load_text("participants", "member,kind,general\n024,non-clearing,003")

    def fund():
        firm = random.choice(list(holders))
        client = random.choice(holders[firm])
        house.give(firm, "PETROANDE", random.randint(1, 900), None if client == "own" else client)

    for _ in range(12):
        seller, buyer = random.choices(list(holders), k=2)
        terms = {"quantity": random.randint(1, 999), "price": D(random.randint(1_900_000, 2_100_000)) / 1000}
        house.deal(seller, buyer, sells=random.choice(holders[seller]), buys=random.choice(holders[buyer]), **terms)
    day = DUE
    for left in range(7, 0, -1):
        with at(f"{day} 16:30"):
            fund()
            settle_day(day)
            for member in Member.objects.filter(pk__in=debts(day)):
                if left == 1 or random.random() < 0.6:
                    house.pay(member.code, day)
        with at(f"{day} 18:00"):
            close_day(day)
        assert broken_invariants() == []
        day = Rulebook().calendar.add(day, 1)
    assert set(Delivery.objects.values_list("state", flat=True)) == {"settled"}
    assert not Instruction.objects.exclude(outstanding=0, withheld=0)
