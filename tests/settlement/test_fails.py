from datetime import date

import pytest

from exchange.members.models import Member
from exchange.membership.models import Breach
from exchange.workflow.duties import queue_of
from exchange.workflow.services import accept_request
from settlement.day.cycles import settle_day
from settlement.delivery.requests import Special, ask_change
from settlement.delivery.services import confirm_receipt
from settlement.fails.models import Fail
from settlement.fails.requests import Fine
from settlement.fails.services import choose, report_penalty
from settlement.netting.services import net_day
from settlement.payments.positions import debts
from tests.world import CARLA, DUE, TODAY, D, at, broken_invariants, held, refused, report, signed_in, states

HUNDRED = 100_000_000
LEAST = 8 * 1_750_905  # eight minimum wages of 2026
PAR = {"mnemonic": "TESA", "quantity": HUNDRED, "price": 100}


def causes():
    return list(Fail.objects.values_list("buyer_cause", "seller_cause"))


def short_sale(world, **terms):
    """017 fails to deliver to 003."""
    trade = world.deal("017", "003", **terms)
    with at("2026-07-14 13:00"):
        settle_day(DUE)
    return Fail.objects.get(delivery__trade=trade)


def decide(world, fail, days, firm="003"):
    choose(by=world.clerks[firm].actor, fail=fail, days=days, signed_by="Eva")
    fail.refresh_from_db()


@pytest.mark.article("CU 3.6.10")
@pytest.mark.parametrize(
    ("marks", "cash", "paper", "expected"),
    [
        (False, True, True, ("not-marked", "")),
        (False, True, False, ("not-marked", "no-securities")),
        (True, True, False, ("", "no-securities")),
        (True, False, True, ("no-cash", "")),
        (True, False, False, ("no-cash", "no-securities")),
    ],
)
def test_fault_lies_with_whoever_did_not_or_could_not_deliver(world, marks, cash, paper, expected):
    world.tes()
    world.give("003", "COP", HUNDRED if cash else 1)
    world.give("017", "TESA", HUNDRED if paper else 1)
    trade = world.deal("017", "003", mark=marks, **PAR)
    with at("2026-07-09 12:59"):
        settle_day(TODAY)
        assert causes() == []
    with at("2026-07-09 13:00"):
        settle_day(TODAY)
    assert causes() == [expected]
    assert states(trade) == ["terminated" if all(expected) else "failed"]
    assert [row["status"] for row in report("settlements")] == ["failed"]
    assert report("net-balance") == []


@pytest.mark.article("CU 3.6.10")
def test_a_side_that_was_never_complemented_is_at_fault(world):
    world.give("017", "PETROANDE", 5000, CARLA)
    world.complement(world.trade(), "sell", CARLA)
    world.complement(world.trade(), "sell", "own")
    world.complement(world.trade(), "buy", "own")
    with at("2026-07-14 13:00"):
        settle_day(DUE)
    assert causes() == [("not-complemented", ""), ("not-complemented", "no-securities"), ("", "not-complemented")]


@pytest.mark.article("MEC 2.5.1.3")
@pytest.mark.parametrize(
    ("quantity", "penalty"),
    [
        (5000, LEAST),  # 1% of 5,000 × 2,000 is less
        (1_000_001, D("20000020.00")),  # 1% of 1,000,001 × 2,000
    ],
)
def test_silence_terminates_with_one_percent_or_eight_wages(world, quantity, penalty):
    fail = short_sale(world, quantity=quantity)
    assert [duty.kind for duty in queue_of(world.clerks["003"].actor)] == []  # it opens on the day of the fail
    with at("2026-07-15 10:00:01"):
        assert Fail.objects.get().outcome == "open"  # the clock alone does nothing
        with refused("choice-over"):
            decide(world, fail, 1)
        settle_day(date(2026, 7, 15))
    assert Fail.objects.get().penalty == penalty
    assert states(fail.delivery.trade) == ["terminated"]
    assert report("client-taxes", DUE) == []


@pytest.mark.article("MEC 2.5.1.3")
def test_an_extension_settles_gross_and_its_interest_enters_that_days_balance(world):
    fail = short_sale(world)
    thursday = date(2026, 7, 16)
    with at("2026-07-15 09:00"):
        with refused("at-fault"):
            decide(world, fail, 1, "017")
        with refused("no-extension"):
            decide(world, fail, 3)
        decide(world, fail, 2)
    assert fail.interest == D("13698.63")  # 10,000,000 × 25% × 2 ÷ 365
    with at("2026-07-16 09:00"):
        world.give("017", "PETROANDE", 5000)
        world.give("003", "COP", 10_000_000)
        settle_day(thursday)
    assert held() == {("003", None, "PETROANDE"): 5000, ("017", None, "COP"): 10_000_000}
    assert [(row["bought"], row["net"]) for row in report("net-balance", thursday)] == [
        (0, D("8343.63")),  # the buyer gets 13,698.63, less its fee of 5,355
        (0, D("-19053.63")),  # the seller pays 13,698.63, and its fee of 5,355
    ]
    assert [row["status"] for row in report("settlements", DUE, end=thursday)] == ["settled", "failed"]
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.1.3")
def test_a_missed_extension_terminates_and_counts_once(world):
    fail = short_sale(world)
    with at("2026-07-15 09:00"):
        decide(world, fail, 1)
        world.give("003", "COP", 10_000_000)
    with at("2026-07-15 13:00"):
        settle_day(date(2026, 7, 15))
    assert list(Fail.objects.values_list("outcome", "penalty")) == [("terminated", LEAST), ("extended", None)]
    assert Breach.objects.count() == 1


@pytest.mark.article("MEC 2.5.1.3")
def test_tes_are_never_extended_and_an_unpaid_penalty_goes_to_staff(world):
    world.tes()
    world.give("003", "COP", HUNDRED)
    fail = short_sale(world, settlement_date=DUE, **PAR)
    clerk = world.clerks["003"].actor
    with at("2026-07-15 09:00"):
        with refused("no-extension", "TES"):
            decide(world, fail, 1)
        decide(world, fail, 0)
        with refused("too-soon"):
            report_penalty(by=clerk, fail=fail, paid=False)
    with at("2026-07-15 17:01"):
        report_penalty(by=clerk, fail=fail, paid=False)
        assert [(duty.kind, duty.member.code) for duty in queue_of(world.staff.actor)] == [("unpaid-penalty", "017")]


@pytest.mark.article("MEC 1.1.7.1", "CU 3.6.2")
def test_fails_are_published_count_towards_suspension_and_their_fines_are_netted(world):
    world.deal("017", "003")
    world.deal("017", "003")
    fail = short_sale(world)
    with at("2026-07-14 15:00"):
        assert [duty.kind for duty in queue_of(world.staff.actor)] == ["measure-due"]
        page = signed_in(world.clerks["024"]).get("/published-fails/").text
        assert page.count("Firm 017") == 3
        assert page.count("Firm 003") == 0
        with refused("not-at-fault"):
            world.ask(Fine, "003", fail=fail.pk, amount=500_000)
        world.approve(world.ask(Fine, "017", fail=fail.pk, amount=500_000))
    balance = net_day(day=date(2026, 7, 15)).balances.get()
    assert balance.member == Member.objects.get(code="017")
    assert balance.net == -500_000
    assert broken_invariants() == []


def special(world):
    trade = world.deal("017", "003")
    request = ask_change(by=world.clerks["003"].actor, kind=Special, delivery=trade.delivery)
    accept_request(by=world.clerks["017"].actor, request=request)
    return trade


@pytest.mark.article("CU 3.6.8")
def test_a_buyer_who_paid_directly_does_not_pay_again_under_an_extension(world):
    world.give("017", "PETROANDE", 5000)
    world.give("003", "COP", 10_000_000)
    trade = special(world)
    with at("2026-07-14 13:00"):
        confirm_receipt(by=world.clerks["017"].actor, delivery=trade.delivery, transfer_number="D-1")
        settle_day(DUE)
    assert causes() == [("", "unconfirmed")]
    with at("2026-07-15 09:00"):
        decide(world, Fail.objects.get(), 1)
        settle_day(date(2026, 7, 15))
        confirm_receipt(by=world.clerks["003"].actor, delivery=trade.delivery)
    assert held() == {("003", None, "COP"): 10_000_000, ("003", None, "PETROANDE"): 5000}


@pytest.mark.article("CU 3.6.8")
def test_a_seller_that_was_paid_directly_and_never_delivered_gives_the_price_back(world):
    world.give("017", "PETROANDE", 5000)
    trade = special(world)
    with at("2026-07-14 13:00"):
        confirm_receipt(by=world.clerks["017"].actor, delivery=trade.delivery, transfer_number="D-1")
        settle_day(DUE)
    with at("2026-07-15 09:00"):
        decide(world, Fail.objects.get(), 0)
    assert debts(date(2026, 7, 16)) == {trade.seller_id: 10_000_000}
    assert broken_invariants() == []


@pytest.mark.article("CU 3.6.8")
def test_a_seller_who_cannot_confirm_for_want_of_securities_is_the_one_at_fault(world):
    trade = special(world)
    with at("2026-07-14 13:00"):
        confirm_receipt(by=world.clerks["003"].actor, delivery=trade.delivery)
        settle_day(DUE)
    assert causes() == [("", "no-securities")]


def test_a_fail_declared_late_still_leaves_time_to_choose(world):
    world.deal("017", "003")
    with at("2026-07-15 11:00"):
        settle_day(DUE)
        settle_day(date(2026, 7, 15))
        fail = Fail.objects.get()
        decide(world, fail, 1)
    assert fail.extended_to == date(2026, 7, 16)
