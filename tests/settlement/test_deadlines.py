"""Deadlines follow the calendar. In July 2026, Tuesday is the 14th, and Monday the 20th is a holiday."""

from datetime import date

import pytest

from exchange.listings.disclosure import DECISION, PROPOSAL, record_occasion
from exchange.listings.models import Issuer
from exchange.members.models import Member
from exchange.membership.models import Cause, Measure
from exchange.rulebook.book import Rulebook
from exchange.rulebook.models import Closure
from exchange.rulebook.services import close_market, lift_closure
from exchange.workflow.models import Duty
from settlement.clearing.margins import MEET_MARGIN, revalue_margins
from settlement.day.cycles import close_day, settle_day
from settlement.defaults.duties import PAY_DEBT
from settlement.delivery.models import Delivery
from settlement.delivery.requests import Special, ask_change
from settlement.fails.models import Fail
from settlement.fails.services import CHOICE, ENFORCE, report_penalty
from settlement.guarantees.duties import CHOOSE_ENDING, MEET_CALL
from settlement.guarantees.endings import choose_ending
from settlement.guarantees.models import Call
from settlement.guarantees.revaluation import revalue_day
from settlement.netting.bookings import book_charges, next_balance
from settlement.netting.models import Charge, NetBalance
from settlement.netting.services import net_day
from settlement.payments.models import Default
from settlement.payments.positions import debts
from tests.forms.users import User
from tests.settlement.clearing.house import (
    FEE,
    FRIDAY,
    LOAN,
    WEDNESDAY,
    answer,
    cycle,
    nets,
    shares,
    transferred,
    whole_day,
)
from tests.settlement.positions import TERM, THURSDAY, post, price
from tests.settlement.test_fails import decide, short_sale
from tests.world import (
    DUE,
    FONDO,
    TODAY,
    D,
    at,
    bogota,
    broken_invariants,
    nothing_changes,
    refused,
    side_of,
    signed_in,
    states,
)

NEXT_FRIDAY = date(2026, 7, 17)
TUESDAY_NIGHT = "2026-07-14 19:00"


def close(world, day):
    return close_market(by=world.staff.actor, day=day, reason="Día cívico")


def reopen(world, day):
    lift_closure(by=world.staff.actor, closure=Closure.objects.get(day=day))


def due_of(kind):
    return Duty.objects.get(kind=kind.name, done_on=None, dropped=False).due


@pytest.mark.article("MEC 2.5.1.3")
def test_a_late_holiday_leaves_the_victim_of_a_fail_its_time_to_choose(world):
    fail = short_sale(world)
    with at(TUESDAY_NIGHT):
        User(world.staff).open("admin:rulebook_closure_add").asks("Save", day=WEDNESDAY, reason="Paro")
    assert due_of(CHOICE) == THURSDAY
    with at("2026-07-16 09:00"):
        settle_day(THURSDAY)
        decide(world, fail, 1)
    assert fail.choose_by == bogota("2026-07-16 10:00")
    assert fail.extended_to == THURSDAY
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.1.3")
def test_reopening_a_day_brings_the_choice_back_to_it(world):
    closure = close(world, WEDNESDAY)
    fail = short_sale(world)
    with at(TUESDAY_NIGHT):
        User(world.staff).open("admin:rulebook_closure_delete", closure.pk).asks("Save")
    fail.refresh_from_db()
    assert fail.choose_by == bogota("2026-07-15 10:00")
    assert due_of(CHOICE) == WEDNESDAY
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.1.3")
def test_an_extension_keeps_its_open_days_and_its_interest_runs_to_the_new_day(world):
    fail = short_sale(world)
    with at("2026-07-14 14:00"):
        decide(world, fail, 2)
        close(world, WEDNESDAY)
        fail.refresh_from_db()
        assert fail.extended_to == fail.delivery.due == NEXT_FRIDAY
        assert fail.interest == D("20547.95")  # 10,000,000 × 25% × 3 ÷ 365
        reopen(world, WEDNESDAY)
    world.give("017", "PETROANDE", 5000)
    world.give("003", "COP", 10**7)
    cycle(THURSDAY)
    interest = D("13698.63")  # 10,000,000 × 25% × 2 ÷ 365
    assert nets(THURSDAY) == {"003": interest - FEE, "017": -interest - FEE}
    assert shares() == {("003", None): 5000}


@pytest.mark.article("MEC 2.5.1.3")
def test_a_penalty_is_not_overdue_on_its_true_day(world):
    fail = short_sale(world)
    with at("2026-07-14 14:00"):
        decide(world, fail, 0)
        close(world, WEDNESDAY)
    with at("2026-07-16 17:00"), refused("too-soon"):
        report_penalty(by=world.clerks["003"].actor, fail=fail, paid=False)
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.2.3.14")
def test_a_close_out_keeps_its_two_open_days(market):
    short_sale(market, kind="term", settlement_date=DUE)
    assert due_of(ENFORCE) == THURSDAY
    with at(TUESDAY_NIGHT):
        close(market, WEDNESDAY)
    assert due_of(ENFORCE) == NEXT_FRIDAY
    assert Fail.objects.get().outcome == "enforcing"
    assert broken_invariants() == []


def called(market):
    """A term purchase whose buyer is called today, for Tuesday."""
    trade = market.deal("017", "003", **TERM)
    post(market, trade, "sell", "COP", 1_000_000)
    revalue_day(TODAY)
    return trade


@pytest.mark.article("MEC 2.5.2.2.5")
@pytest.mark.parametrize("holiday", [FRIDAY, DUE])
def test_a_call_is_not_missed_on_its_true_day(market, holiday):
    called(market)
    close(market, holiday)
    assert due_of(MEET_CALL) == WEDNESDAY
    with at("2026-07-15 08:00"):
        revalue_day(WEDNESDAY)
    assert not Call.objects.get().missed
    with at("2026-07-16 08:00"):
        revalue_day(THURSDAY)
    assert Call.objects.get().missed
    assert broken_invariants() == []


@pytest.mark.article("CU 3.11.5")
def test_the_choice_after_a_missed_call_moves_and_so_does_the_early_settlement(market):
    trade = called(market)
    with at("2026-07-15 08:00"):
        revalue_day(WEDNESDAY)
        close(market, THURSDAY)
        assert due_of(CHOOSE_ENDING) == NEXT_FRIDAY
        assert Call.objects.get().choose_by == bogota("2026-07-17 11:00")
        choose_ending(by=market.clerks["017"].actor, side=side_of(trade, "sell"), ending="advanced", signed_by="Eva")
        assert Delivery.objects.get().due == NEXT_FRIDAY
        reopen(market, THURSDAY)
    assert Delivery.objects.get().due == THURSDAY
    assert broken_invariants() == []


@pytest.mark.article("CRCC 4.2.1.3")
def test_the_clearing_houses_margin_call_moves(house):
    house.deal("017", "003", quantity=4_000_000)
    house.deal("017", "024", quantity=1_000_000)
    price(2400)  # 5,000,000 × 2,400 × 10% = 1,200 million, and 017 has pledged 1,000
    revalue_margins(TODAY)
    close(house, FRIDAY)
    assert due_of(MEET_MARGIN) == DUE
    assert broken_invariants() == []


@pytest.mark.article("CRCC 4.2.1.2")
def test_a_loan_whose_day_is_closed_has_its_whole_session_on_the_next(house):
    loan = house.deal("017", "003", **LOAN, settlement_date=FRIDAY)
    close(house, FRIDAY)
    cycle(DUE, "09:00")
    assert answer(loan) == ("waiting", "securities")
    house.give("017", "PETROANDE", 5000)
    cycle(DUE, "09:30")
    assert answer(loan) == ("accepted", "")


@pytest.mark.article("CRCC 4.4.6.2")
def test_an_agent_admits_a_package_until_its_trades_true_day(house, custodian):
    house.deal("017", "003", buys=FONDO)
    package = transferred(house)
    close(house, DUE)
    package.refresh_from_db()
    assert package.admit_by == bogota("2026-07-15 10:00")
    assert broken_invariants() == []


@pytest.mark.article("CU 3.6.10")
def test_reopening_a_day_hands_a_defaulter_nothing_until_it_pays(house):
    house.give("017", "PETROANDE", 1_000_000)
    trade = house.deal("017", "003", quantity=1_000_000)  # 2,000 million, twice its cash guarantees
    close(house, WEDNESDAY)
    with at(TUESDAY_NIGHT):
        close_day(DUE)
        reopen(house, WEDNESDAY)
    assert list(debts(WEDNESDAY)) == [trade.buyer_id]
    assert debts(THURSDAY) == {}
    cycle(WEDNESDAY)
    assert shares() == {}
    assert states(trade) == ["novated"]
    whole_day(house, WEDNESDAY)
    assert shares() == {("003", None): 1_000_000}
    assert Default.objects.get().paid_on == WEDNESDAY


@pytest.mark.article("CU 3.6.10")
def test_a_debt_bears_interest_only_up_to_the_day_on_which_it_is_really_due(world):
    firm = Member.objects.get(code="003")
    book_charges([Charge(key="fine", member=firm, day=DUE, kind="fine", amount=-3_000_000)])
    close(world, WEDNESDAY)
    close(world, THURSDAY)
    with at(TUESDAY_NIGHT):
        close_day(DUE)
        assert debts(NEXT_FRIDAY) == {firm.pk: D("3006164.38")}  # 3,000,000 × 25% × 3 ÷ 365 = 6,164.38
        reopen(world, THURSDAY)
        assert debts(THURSDAY) == {firm.pk: D("3004109.59")}  # two days
        reopen(world, WEDNESDAY)
        assert debts(WEDNESDAY) == {firm.pk: D("3002054.79")}  # one
    assert due_of(PAY_DEBT) == WEDNESDAY
    assert "already charged" in signed_in(world.staff).get(Default.objects.get().get_absolute_url()).text
    assert broken_invariants() == []
    with at("2026-07-15 18:00"):
        close_day(WEDNESDAY)
    assert debts(THURSDAY) == {firm.pk: D("3004109.58")}  # 2,054.79 for each day
    assert debts(NEXT_FRIDAY) == {}
    assert Default.objects.count() == 1
    assert broken_invariants() == []


@pytest.mark.article("CU 3.6.2")
def test_a_charge_is_due_once_however_often_the_calendar_changes(world):
    firm = Member.objects.get(code="003")
    with at(TUESDAY_NIGHT):
        close(world, WEDNESDAY)
        close(world, THURSDAY)
        book_charges([Charge(key="fine", member=firm, day=next_balance(DUE), kind="fine", amount=-1000)])
        net_day(day=NEXT_FRIDAY)
        reopen(world, THURSDAY)
        reopen(world, WEDNESDAY)
        close(world, WEDNESDAY)
        assert debts(THURSDAY) == {firm.pk: 1000}
        reopen(world, WEDNESDAY)
    projected = NetBalance.objects.filter(netting__current=True).exclude(net=0)
    assert list(projected.values_list("netting__day", "net")) == [(WEDNESDAY, -1000)]
    assert broken_invariants() == []


@pytest.mark.article("CU 3.6.2")
def test_no_day_changes_inside_or_before_a_final_settlement(world):
    closure = close(world, WEDNESDAY)
    with at("2026-07-16 18:00"):
        close_day(THURSDAY)
    with refused("day-closed"):  # the clock has gone back
        reopen(world, WEDNESDAY)
    with refused("day-closed"):
        close(world, DUE)
    browser = signed_in(world.staff)
    with nothing_changes():
        lifting = browser.post(f"/admin/rulebook/closure/{closure.pk}/delete/", {"post": "yes"}, follow=True)
        closing = browser.post("/admin/rulebook/closure/add/", {"day": DUE, "reason": "Paro"}, follow=True)
    assert "closed, and final" in lifting.text
    assert "closed, and final" in closing.text


@pytest.mark.article("CU 3.6.8")
def test_a_request_expires_at_its_trades_true_cut_off(world):
    trade = world.deal("017", "003")
    request = ask_change(by=world.clerks["003"].actor, kind=Special, delivery=trade.delivery)
    close(world, DUE)
    request.refresh_from_db()
    assert request.expires_at == bogota("2026-07-15 13:00")


@pytest.mark.article("MEC 1.1.7.1")
def test_a_suspension_of_so_many_open_days_is_not_served_on_a_holiday(world):
    period = {"starts_at": bogota("2026-07-09 11:00"), "ends_at": bogota("2026-07-15 00:00")}  # the 9th, 10th and 14th
    firm = Member.objects.get(code="003")
    Measure.objects.create(member=firm, kind="suspension", cause=Cause.FAILS, reason="Fails", **period)
    close(world, FRIDAY)
    assert Measure.objects.get().ends_at == bogota("2026-07-16 00:00")


@pytest.mark.article("CU 1.2.1")
def test_a_filing_that_is_counted_back_from_a_meeting_never_moves_into_the_past(world):
    record_occasion(by=world.staff.actor, issuer=Issuer.objects.get(), kind="meeting", day=date(2026, 9, 25))
    proposal_due = due_of(PROPOSAL)
    decision_due = due_of(DECISION)
    with at(f"{proposal_due} 09:00"):
        close(world, date(2026, 9, 24))
        close(world, decision_due)
    assert due_of(PROPOSAL) == proposal_due
    assert due_of(DECISION) == Rulebook().calendar.add(decision_due, 1)


@pytest.mark.article("CU 3.1.5")
@pytest.mark.parametrize(("declared", "cut_off"), [("2026-07-29 12:00", "12:30"), ("2026-07-30 12:00", "13:00")])
def test_a_day_that_becomes_the_months_last_keeps_the_hours_with_which_it_began(world, declared, cut_off):
    trade = world.deal("017", "003", kind="term", settlement_date=date(2026, 7, 30))
    with at(declared):
        close(world, date(2026, 7, 31))
    assert trade.delivery.cut_off(Rulebook()) == bogota(f"2026-07-30 {cut_off}")
