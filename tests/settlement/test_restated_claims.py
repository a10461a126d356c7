"""Dividends, interest and cash paid directly follow a correction or an annulment."""

from collections import Counter
from datetime import date

import pytest
from django.db import transaction

from exchange.workflow.services import accept_request
from settlement.day.cycles import settle_day
from settlement.delivery.models import Delivery
from settlement.delivery.requests import Special, ask_change
from settlement.delivery.services import confirm_receipt
from settlement.dividends.services import entitlements
from settlement.fails.models import Fail
from settlement.fails.services import choose
from settlement.netting.models import Charge
from tests.settlement.clearing.house import whole_day
from tests.settlement.test_amendments import HUNDRED, NEXT, ask, carry
from tests.settlement.test_dividends import declare
from tests.settlement.test_late_changes import FRIDAY, PAPER, annul, close, correct, next_nets
from tests.world import ANA, BETO, CARLA, DUE, TODAY, D, at, broken_invariants, held, report

THURSDAY = date(2026, 7, 16)
LAST = date(2026, 7, 17)


def charged(kind):
    """What each firm has received, in all, under this kind of charge."""
    assert broken_invariants() == []
    totals = Counter()
    for firm, amount in Charge.objects.filter(kind=kind).values_list("member__code", "amount"):
        totals[firm] += amount
    return {firm: total for firm, total in totals.items() if total}


def earned(world, dividend):
    return {row.holder: row.amount for row in entitlements(world.staff.actor, dividend) if row.amount}


@pytest.mark.article("CU 3.6.14", "MEC 2.3.1.1")
@pytest.mark.parametrize(
    ("ex_from", "paid_on", "annulled_on", "claim"),
    [
        (FRIDAY, NEXT, THURSDAY, 500_000),  # the buyer was paid 5,000 × 100 as the holder, and gives it back
        (TODAY, NEXT, THURSDAY, 500_000),  # bought ex-dividend, so it had already passed it on
        (FRIDAY, DUE, THURSDAY, 0),  # the seller was paid, and takes back what it had passed on
        (FRIDAY, THURSDAY, NEXT, 0),  # the shares were back before the payment
    ],
)
def test_an_annulment_leaves_the_dividend_with_the_seller(world, ex_from, paid_on, annulled_on, claim):
    world.give("017", "PETROANDE", 5000, CARLA)
    dividend = declare(world, ex_from, paid_on, "100")
    trade = world.deal("017", "003", sells=CARLA, buys=ANA)
    for day in (DUE, NEXT, THURSDAY):
        if day == annulled_on:
            with at(f"{day} 09:00"):
                annul(world, trade)
        whole_day(world, day)
    assert charged("dividend") == ({"003": -claim, "017": claim} if claim else {})
    assert earned(world, dividend) == {f"Carla Peña · {CARLA}": 500_000}


@pytest.mark.article("CU 3.6.14", "CU 3.5.6")
@pytest.mark.parametrize("cleared", [False, True])
def test_a_dividend_goes_to_the_client_that_a_correction_names(market, cleared):
    if cleared:
        market.clear()
    market.give("017", "PETROANDE", 5000)
    dividend = declare(market, FRIDAY, NEXT, "100")
    trade = market.deal("017", "003", buys=ANA)
    whole_day(market, DUE)
    with at(f"{NEXT} 09:00"):
        carry(market, ask(market, "complementation", trade, BETO))
        settle_day(NEXT)
    assert earned(market, dividend) == {f"Beto Ríos · {BETO}": 500_000}  # 5,000 × 100
    assert charged("house") == {}


@pytest.mark.article("CU 3.6.14", "MEC 2.3.1.1")
def test_a_claim_through_the_house_is_made_once_however_corrected_and_ends_with_its_trade(house):
    declare(house, FRIDAY, NEXT, "100")
    trade = house.deal("017", "003", buys=ANA)
    whole_day(house, DUE)
    whole_day(house, NEXT)
    with at(f"{THURSDAY} 09:00"):
        for client in (BETO, ANA, BETO):
            carry(house, ask(house, "complementation", trade, client))
            settle_day(THURSDAY)
            assert charged("house") == {"003": 500_000, "017": -500_000}  # 5,000 undelivered × 100
        annul(house, trade)
    assert charged("house") == {}


def extended(world, quantity):
    """Its seller lacks the paper on the day, is given two more, and then has it."""
    trade = world.deal("017", "003", **PAPER | {"quantity": quantity}, settlement_date=DUE)
    whole_day(world, DUE)
    with at(f"{NEXT} 09:00"):
        choose(by=world.clerks["003"].actor, fail=Fail.objects.get(), days=2, signed_by="Eva")
        world.give("017", "BONO", 2 * HUNDRED)
        world.give("003", "COP", 2 * HUNDRED)
    return trade


@pytest.mark.article("MEC 2.5.1.3", "CU 3.7.2")
@pytest.mark.parametrize("corrected_at", [f"{NEXT} 11:00", f"{THURSDAY} 17:45", f"{LAST} 09:00"])
def test_an_extended_trade_ends_as_if_it_had_always_been_right(world, corrected_at):
    world.bond("BONO", tax_exempt=True)

    def outcome(quantity, *corrections):
        with transaction.atomic():
            trade = extended(world, quantity)

            def reach(moment):
                with at(moment):
                    for corrected in corrections if moment == corrected_at else ():
                        correct(world, trade, corrected)

            reach(f"{NEXT} 11:00")
            with at(f"{THURSDAY} 09:00"):
                settle_day(THURSDAY)
                world.pay_all(THURSDAY)
            reach(f"{THURSDAY} 17:45")
            assert close(THURSDAY) == []
            reach(f"{LAST} 09:00")
            whole_day(world, LAST)
            # 105,000,000 × 25% × 2 days ÷ 365
            assert charged("interest") == {"003": D("143835.62"), "017": D("-143835.62")}
            assert Fail.objects.get().interest == D("143835.62")
            cash = Counter()
            for row in report("net-balance", THURSDAY) + report("net-balance", LAST):
                cash[row["member"]] += row["net"]
            result = held(), cash
            transaction.set_rollback(True)
        return result

    assert outcome(HUNDRED, 95_000_000, 105_000_000) == outcome(105_000_000)


@pytest.mark.article("MEC 2.5.1.3", "CU 3.1.6")
def test_interest_on_a_delivery_after_the_deadline_enters_the_next_balance_and_an_annulment_returns_it(world):
    world.bond("BONO", tax_exempt=True)
    trade = extended(world, HUNDRED)
    with at(f"{THURSDAY} 16:00"):
        world.pay_all(THURSDAY)
    assert close(THURSDAY) == []  # its last cycle delivers the trade
    assert next_nets(LAST) == {"003": D("136986.30"), "017": D("-136986.30")}  # 100,000,000 × 25% × 2 days ÷ 365
    with at(f"{LAST} 09:00"):
        correct(world, trade, 105_000_000)
        annul(world, trade)
    assert charged("interest") == {}


def special(world, *, confirmed_by):
    world.bond("BONO", tax_exempt=True)
    world.give("017", "BONO", 2 * HUNDRED)
    trade = world.deal("017", "003", settlement_date=DUE, **PAPER)
    delivery = Delivery.objects.get(trade=trade)
    request = ask_change(by=world.clerks["003"].actor, kind=Special, delivery=delivery)
    accept_request(by=world.clerks["017"].actor, request=request)
    with at(f"{DUE} 09:00"):
        for firm in confirmed_by:
            confirm_receipt(by=world.clerks[firm].actor, delivery=delivery, transfer_number="1")
    return trade


@pytest.mark.article("CU 3.6.8", "CU 3.7.2")
@pytest.mark.parametrize("confirmed_by", [("003", "017"), ("017",)])
def test_cash_paid_directly_comes_back_as_a_claim(world, confirmed_by):
    trade = special(world, confirmed_by=confirmed_by)
    with at(f"{DUE} 10:00"):
        correct(world, trade, 95_000_000)
        assert charged("direct") == {"003": 5_000_000, "017": -5_000_000}  # it had paid 100,000,000
        correct(world, trade, 105_000_000)
        assert charged("direct") == {"003": -5_000_000, "017": 5_000_000}
        annul(world, trade)
    assert charged("direct") == {"003": HUNDRED, "017": -HUNDRED}
    assert held() == {("017", None, "BONO"): 2 * HUNDRED}


@pytest.mark.article("CU 3.6.8")
def test_cash_that_was_never_confirmed_is_not_claimed(world):
    trade = special(world, confirmed_by=["003"])
    with at(f"{DUE} 10:00"):
        correct(world, trade, 95_000_000)
        annul(world, trade)
    assert charged("direct") == {}
