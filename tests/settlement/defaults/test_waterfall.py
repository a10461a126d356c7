"""The exchange pays only what it holds, and a debt is collected."""

import pytest

from exchange.rulebook.services import close_market
from exchange.trades.models import Trade
from exchange.workflow.duties import queue_of
from exchange.workflow.services import accept_request
from settlement.day.cycles import close_day, settle_day
from settlement.defaults import requests
from settlement.defaults.models import Advance, Claim
from settlement.defaults.requests import AdvanceRequest, LiftRequest, SaleRequest
from settlement.guarantees.models import Pledge
from settlement.netting.bookings import book_charges
from settlement.netting.models import Charge
from settlement.payments.models import Default
from settlement.payments.services import declare_default, release_retained
from tests.settlement.clearing.house import FEE
from tests.settlement.defaults.debtor import (
    NEXT_FRIDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    annul,
    approved,
    at_the_bank,
    close,
    firm,
    guarantee,
    owed_by,
    paid_out,
    waiting,
)
from tests.world import DUE, D, at, broken_invariants, held, nothing_changes, refused, states

pytestmark = pytest.mark.article("CU 3.6.10")


def declare(world, day=WEDNESDAY):
    with at(f"{day} 17:00"):
        settle_day(day)
        declare_default(by=world.staff.actor, member=firm("003"), day=day)


def duties(operator):
    return [duty.kind for duty in queue_of(operator.actor)]


def test_an_unpaid_claim_is_deferred_among_its_creditors_and_not_paid(owing):
    before = at_the_bank()
    close(owing, WEDNESDAY)
    assert paid_out(WEDNESDAY) == {}
    assert at_the_bank() == before
    # A day's interest is 3,000,000 × 25% ÷ 365 = 2,054.79, shared two to one.
    assert waiting() == {"017": D("2001369.86"), "024": D("1000684.93")}
    assert owed_by("003", THURSDAY) == D("3002054.79")
    with at("2026-07-15 19:00"), nothing_changes():
        close_day(WEDNESDAY)


def test_a_gap_is_met_by_cash_guarantees_then_an_advance_and_the_rest_deferred(owing):
    guarantee("003", "COP", 600_000)
    declare(owing)
    with at("2026-07-15 17:20"):
        approved(owing, AdvanceRequest, funder="Banco Ceiba", amount=1_500_000, reference="")
    close(owing, WEDNESDAY)
    # 3,000,000 − 600,000 − 1,500,000 leaves 900,000, which is 30% of each creditor's credit.
    assert paid_out(WEDNESDAY) == {"017": 1_400_000, "024": 700_000}
    assert list(Claim.objects.values_list("kind", "amount")) == [
        ("advance", 1_500_000),
        ("deferred", 600_000),
        ("deferred", 300_000),
    ]
    assert not Pledge.objects.filter(released_on=None).exists()
    assert owed_by("003", THURSDAY) == D("2401643.84")  # 2,400,000 × 25% ÷ 365 = 1,643.84


def test_cash_guarantees_that_cover_it_leave_no_debt_and_the_rest_stays_pledged(owing):
    guarantee("003", "COP", 5_000_000)
    close(owing, WEDNESDAY)
    assert paid_out(WEDNESDAY) == {"017": 2_000_000, "024": 1_000_000}
    assert Pledge.objects.get(released_on=None).quantity == 2_000_000
    default = Default.objects.get()
    assert (default.paid_on, default.lifted_at, waiting()) == (WEDNESDAY, None, {})


def test_one_unpaid_sum_is_one_default_with_simple_interest_and_a_duty(owing):
    for day in (WEDNESDAY, THURSDAY, NEXT_FRIDAY):
        close(owing, day)
    assert Default.objects.count() == 1
    # One day, one day, and the four from Friday to Tuesday: 2,054.79 + 2,054.79 + 8,219.18.
    assert owed_by("003", TUESDAY) == D("3012328.76")
    with at("2026-07-21 17:00"):
        assert duties(owing.clerks["003"]).count("pay-debt") == 1
        assert duties(owing.staff).count("collect-debt") == 1
        with refused("owes-nothing"):
            declare_default(by=owing.staff.actor, member=firm("003"), day=TUESDAY)


def test_creditors_are_paid_in_proportion_as_it_is_recovered_until_the_bar_is_lifted(owing):
    close(owing, WEDNESDAY)
    with at("2026-07-16 10:00"):
        owing.pay("003", THURSDAY, amount="1502054.79")
    close(owing, THURSDAY)
    # The interest of 1,369.86 and 684.93, and half of each principal.
    assert paid_out(THURSDAY) == {"017": D("1001369.86"), "024": D("500684.93")}
    with at("2026-07-17 10:00"):
        assert owed_by("003", NEXT_FRIDAY) == D("1501027.40")  # 1,500,000 × 25% ÷ 365 = 1,027.40
        owing.pay("003", NEXT_FRIDAY)
        with refused("debt-unpaid"):
            approved(owing, LiftRequest)
    close(owing, NEXT_FRIDAY)
    assert paid_out(NEXT_FRIDAY) == {"017": D("1000684.93"), "024": D("500342.47")}
    assert set(Claim.objects.values_list("paid_on", flat=True)) == {NEXT_FRIDAY}
    with at("2026-07-21 10:00"):
        assert "pay-debt" not in duties(owing.clerks["003"])
        with refused("in-default"):
            owing.trade(kind="term", settlement_date=TUESDAY.replace(day=31))
        approved(owing, LiftRequest)
        owing.trade(kind="term", settlement_date=TUESDAY.replace(day=31))
        assert "lift-bar" not in duties(owing.staff)
    assert broken_invariants() == []


def test_a_late_advance_pays_the_creditors_and_is_repaid_first_from_collateral(owing):
    pledge = guarantee("003", "PETROANDE", 1000)
    close(owing, WEDNESDAY)
    with at("2026-07-16 10:00"):
        approved(owing, AdvanceRequest, funder="Banco Ceiba", amount=2_400_000, reference="B-1")
    close(owing, THURSDAY)
    assert paid_out(THURSDAY) == {"017": 1_600_000, "024": 800_000}
    # Thursday's 2,054.79 of interest go by principal: 400,000, 200,000 and 2,400,000.
    assert waiting() == {
        "017": D("401643.83"),  # 1,369.86 + 273.97
        "024": D("200821.92"),  # 684.93 + 136.99
        "Banco Ceiba": D("2401643.83"),
    }
    with at("2026-07-17 10:00"):
        approved(owing, SaleRequest, pledge=pledge.pk, quantity=1000, proceeds=1_900_000)
    close(owing, NEXT_FRIDAY)
    assert paid_out(NEXT_FRIDAY) == {}
    assert Claim.objects.get(kind="advance").principal == D("501643.83")  # 2,401,643.83 − 1,900,000
    assert ("003", None, "PETROANDE") not in held()


def test_an_advance_is_drawn_only_as_far_as_needed_and_takes_two_people(owing):
    declare(owing)
    with at("2026-07-15 17:20"):
        terms = {"funder": "Banco Ceiba", "amount": 50_000_000, "reference": ""}
        request = requests.ask(by=owing.staff.actor, kind=AdvanceRequest, default=Default.objects.get(), **terms)
        with refused("second-person"):
            accept_request(by=owing.staff.actor, request=request)
        owing.approve(request)
    close(owing, WEDNESDAY)
    assert Advance.objects.get().drawn == 3_000_000
    before = at_the_bank()
    close(owing, THURSDAY, failing=())
    assert (waiting(), at_the_bank()) == ({}, before)  # the funder got all of the 3,002,054.79


def test_no_more_collateral_is_sold_than_the_debt_needs(owing):
    pledge = guarantee("003", "PETROANDE", 5000)
    close(owing, WEDNESDAY)
    with at("2026-07-16 10:00"):
        with refused("oversold"):  # 1,502 shares at 2,000 already bring more than 3,002,054.79
            approved(owing, SaleRequest, pledge=pledge.pk, quantity=1503, proceeds=3_006_000)
        approved(owing, SaleRequest, pledge=pledge.pk, quantity=1502, proceeds=3_004_000)
        with refused("not-held"):
            approved(owing, SaleRequest, pledge=pledge.pk, quantity=1, proceeds=2000)
    close(owing, THURSDAY)
    assert paid_out(THURSDAY) == {"003": D("1945.21"), "017": D("2001369.86"), "024": D("1000684.93")}
    assert Pledge.objects.get(released_on=None).quantity == 3498


def test_a_debtors_later_sale_is_set_off_and_a_purchase_that_it_pays_for_settles(owing):
    close(owing, WEDNESDAY)
    with at("2026-07-16 10:30"):
        bond = owing.bond(tax_exempt=True)
        owing.give("017", bond.mnemonic, 10**7)
        purchase = owing.deal("017", "003", mnemonic=bond.mnemonic, quantity=10**7, price=100)
        owing.pay("003", THURSDAY, amount="10003117.80")  # with a fee of 2,500 + 120, and its VAT
    close(owing, THURSDAY)
    assert (states(purchase), Default.objects.count()) == (["settled"], 1)
    with at("2026-07-17 10:30"):
        owing.deal("003", "024", mnemonic=bond.mnemonic, quantity=10**7, price=100)
    close(owing, NEXT_FRIDAY)
    # 10,000,000 − 3,117.80 of fee, less a debt of 3,000,000 + 2 × 2,054.79.
    assert paid_out(NEXT_FRIDAY)["003"] == D("6992772.62")
    assert waiting() == {}


def test_a_new_unpaid_sum_is_a_new_default_and_the_older_debt_is_recovered_first(owing):
    close(owing, WEDNESDAY)
    with at("2026-07-16 10:30"):
        bond = owing.bond(tax_exempt=True)
        owing.give("003", bond.mnemonic, 10**7)
        owing.client("003", "1990000777", "Eva")
        owing.deal("003", "003", mnemonic=bond.mnemonic, quantity=10**7, price=100, buys="1990000777")
    close(owing, THURSDAY)
    assert list(Default.objects.order_by("id").values_list("carried", flat=True)) == [3_000_000, D("6235.60")]
    with at("2026-07-17 10:00"):
        owing.pay("003", NEXT_FRIDAY, amount="3004109.58")
    close(owing, NEXT_FRIDAY)
    assert list(waiting()) == ["exchange"]


def test_nobody_waits_for_a_defaulters_own_fees(market):
    market.give("003", "PETROANDE", 5000)
    market.give("017", "PETROANDE", 5000)
    market.deal("003", "003", buys="1990000001")
    market.deal("017", "024")
    close(market, DUE)
    assert paid_out(DUE) == {"017": 10_000_000 - FEE}
    assert Claim.objects.get().amount == 2 * FEE


def test_what_is_deferred_from_a_creditor_in_debt_does_not_reach_its_own_creditors(owing):
    """003 owes 3,000,000, and on Thursday is owed a claim that 024 leaves unpaid."""

    close(owing, WEDNESDAY)
    firms = {"payer": firm("024").pk, "payee": firm("003").pk}
    book_charges(Charge.between(Charge.Kind.CLOSE_OUT, Trade.objects.first(), D(10**6), day=THURSDAY, **firms))
    close(owing, THURSDAY, failing=("003", "024"))
    assert paid_out(THURSDAY) == {}
    with at("2026-07-17 10:00"):
        owing.pay("024", NEXT_FRIDAY)
    close(owing, NEXT_FRIDAY)
    assert paid_out(NEXT_FRIDAY) == {}  # 003 is repaid in the next balance, against its own debt
    close(owing, TUESDAY)
    assert sum(paid_out(TUESDAY).values()) == D("1000684.93")  # 1,000,000 and a day's interest
    assert set(paid_out(TUESDAY)) == {"017", "024"}


def test_retained_proceeds_go_first_to_the_annulment_of_those_sales(market):

    other = market.security("OTRA", kind="share")
    market.give("017", "PETROANDE", 10_000)
    market.give("003", "OTRA", 5000)
    market.deal("017", "003", quantity=10_000)
    sale = market.deal("003", "024", mnemonic=other.mnemonic)
    close(market, DUE)
    assert Default.objects.get().retained == 10_000_000 - FEE
    with at("2026-07-15 09:00"):
        annul(sale)
        with refused("set-off-pending"):
            release_retained(by=market.staff.actor, default=Default.objects.get())
    close(market, WEDNESDAY)
    assert paid_out(WEDNESDAY) == {"024": 10_000_000 + FEE}
    assert list(Default.objects.values_list("retained", flat=True)) == [0]
    assert held()["003", None, "OTRA"] == 5000


def test_sold_collateral_never_pays_for_a_new_purchase(owing):
    pledge = guarantee("003", "PETROANDE", 5000)
    close(owing, WEDNESDAY)
    with at("2026-07-16 10:30"):
        bond = owing.bond(tax_exempt=True)
        owing.give("017", bond.mnemonic, 2_900_000)
        purchase = owing.deal("017", "003", mnemonic=bond.mnemonic, quantity=2_900_000, price=100)
        with refused("oversold"):
            approved(owing, SaleRequest, pledge=pledge.pk, quantity=2900, proceeds=5_800_000)
        approved(owing, SaleRequest, pledge=pledge.pk, quantity=1500, proceeds=3_000_000)
    close(owing, THURSDAY)
    assert states(purchase) == ["failed"]
    assert paid_out(THURSDAY) == {"017": 2_000_000, "024": 1_000_000}


def test_proceeds_that_came_ahead_of_a_day_count_if_it_becomes_a_holiday(owing):
    pledge = guarantee("003", "PETROANDE", 1500)
    close(owing, WEDNESDAY)
    with at("2026-07-15 19:00"):
        approved(owing, SaleRequest, pledge=pledge.pk, quantity=1500, proceeds=3_000_000)
        close_market(by=owing.staff.actor, day=THURSDAY, reason="Día cívico")
    close(owing, NEXT_FRIDAY)
    assert paid_out(NEXT_FRIDAY) == {"017": 2_000_000, "024": 1_000_000}
    assert owed_by("003", TUESDAY) == D("4120.84")  # 2 × 2,054.79 of principal left, and 11.26 for four days


def test_a_debtor_is_not_paid_by_a_day_that_is_closed_before_its_debts(owing):
    close(owing, WEDNESDAY)
    with at("2026-07-17 10:30"):
        bond = owing.bond(tax_exempt=True)
        owing.give("003", bond.mnemonic, 10**7)
        owing.deal("003", "024", mnemonic=bond.mnemonic, quantity=10**7, price=100)
    close(owing, NEXT_FRIDAY)
    assert paid_out(NEXT_FRIDAY) == {"003": D("6994827.41")}  # 10,000,000 − 3,117.80 − 3,002,054.79
    with at("2026-07-17 18:30"):
        close_day(THURSDAY)
    assert paid_out(THURSDAY) == {"017": D("2001369.86"), "024": D("1000684.93")}
    assert broken_invariants() == []


@pytest.mark.parametrize(("pays", "purchase_ends"), [(False, "failed"), (True, "settled")])
def test_a_debtors_credit_goes_to_its_creditors_and_not_to_a_new_purchase(owing, pays, purchase_ends):
    """It sells for 5,000,000 and buys for 4,000,000, so it lacks about 2,000,000 once its debt is paid."""
    close(owing, WEDNESDAY)
    with at("2026-07-16 10:30"):
        bond = owing.bond(tax_exempt=True)
        owing.give("003", bond.mnemonic, 5_000_000)
        owing.give("017", bond.mnemonic, 4_000_000)
        owing.deal("003", "024", mnemonic=bond.mnemonic, quantity=5_000_000, price=100)
        purchase = owing.deal("017", "003", mnemonic=bond.mnemonic, quantity=4_000_000, price=100)
        if pays:
            owing.pay("003", THURSDAY)
    close(owing, THURSDAY)
    assert (states(purchase), waiting()) == ([purchase_ends], {})
