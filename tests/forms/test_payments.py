"""A settlement day from its netting to its close, and dividends."""

from datetime import date

import pytest

from exchange.workflow.models import Duty
from rueda.simulator.registers import blank_page
from settlement.day.cycles import close_day, settle_day
from settlement.dividends.models import Dividend
from settlement.netting.bookings import is_closed
from settlement.netting.models import Charge, NetBalance
from settlement.payments.models import Payment
from tests.forms.users import Program, User, latest_request
from tests.world import ANA, DUE, TODAY, D, at, held, report, states

AFTERNOON = "2026-07-14 14:00"
EVENING = "2026-07-14 17:00"
FEE = 5355  # 4,500 and its VAT, on ten million
OWED = 10_000_000 + FEE
EARNED = 10_000_000 - FEE
NIT = "992254257-5"  # of firm 003


def payments():
    return [(row["member"], row["amount"], row["means"]) for row in report("payments", DUE)]


@pytest.fixture
def sale(world):
    """017 has delivered 5,000 PETROANDE at 2,000, and 003 has yet to pay."""
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003")
    with at(AFTERNOON):
        settle_day(DUE)
        yield trade


@pytest.mark.example("run-netting")
def test_staff_net_a_coming_day(world):
    world.deal("017", "003")

    User(world.staff).open(f"/net-balance/?date={DUE}").press("Run netting")

    assert dict(NetBalance.objects.values_list("member__code", "net")) == {"003": -OWED, "017": EARNED}


@pytest.mark.article("CU 3.6.9")
@pytest.mark.example("run-settlement", "payment-add", "run-close")
def test_staff_run_a_cycle_record_the_payment_and_close_the_day(world):
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003")
    with at(AFTERNOON):
        staff = User(world.staff).open("control").press("Run a cycle")
        assert states(trade) == ["transit"]
        staff.open("control").click("Payment").press("Save")
        assert held() == {("003", None, "PETROANDE"): 5000}

    with at(EVENING):
        User(world.staff).open("control").click("Close the day").press("Close the day")

    assert is_closed(DUE)
    assert payments() == [("003", OWED, "transfer"), ("017", -EARNED, "transfer")]


@pytest.mark.example("payment-add")
def test_a_net_is_paid_in_parts_by_different_means(world, sale):
    world.give("003", "COP", 7_000_000)
    staff = User(world.staff).open("control")

    staff.click("Payment").press("Save", amount="7,000,000", means="sebra")
    staff.click("Payment").press("Save", means="cheque", reference="Ch-1")

    assert payments() == [("003", 7_000_000, "sebra"), ("003", OWED - 7_000_000, "cheque")]
    assert held() == {("003", None, "PETROANDE"): 5000}


@pytest.mark.article("CU 3.6.9")
@pytest.mark.example("payment-report", "request:payment")
def test_a_reported_payment_counts_once_staff_approve_it(world, sale):
    User(world.clerks["003"]).open("control").click("Report a payment").press("Send the request")
    assert payments() == []

    User(world.staff).approve(latest_request())

    assert payments() == [("003", OWED, "transfer")]
    assert states(sale) == ["settled"]


@pytest.mark.example("api:payments", "api:payments-report", "request:payment")
def test_programs_record_one_part_of_a_payment_and_report_the_rest(world, sale):
    terms = {"day": str(DUE), "means": "transfer", "payer_nit": NIT}

    Program(world.staff).post("api:payments", member="003", amount="10000000", **terms)
    Program(world.clerks["003"]).post("api:payments-report", amount="5355.00", **terms)
    User(world.staff).approve(latest_request())

    assert payments() == [("003", 10_000_000, "transfer"), ("003", FEE, "transfer")]
    assert states(sale) == ["settled"]


@pytest.mark.article("CU 3.6.9")
@pytest.mark.example("payment-cheque", "request:cheque")
def test_a_creditor_asks_to_be_paid_by_cheque(world, sale):
    User(world.clerks["017"]).open("control").press("Ask for a cheque")

    world.pay("003")
    with at(EVENING):
        close_day(DUE)

    assert payments()[1] == ("017", -EARNED, "cheque")


@pytest.mark.article("CU 3.6.10")
@pytest.mark.example("default-declare", "default-release", "request:retained-payout")
@pytest.mark.parametrize(
    ("with_letters", "paid_to"), [(False, "To the firm's clients"), (True, "To the firm, against its clients' letters")]
)
def test_a_default_is_declared_and_its_retained_proceeds_are_paid_out(world, with_letters, paid_to):
    world.change_rule("controls.movements", TODAY, "0")
    world.security("OTRA", kind="share")
    world.give("017", "PETROANDE", 10_000)
    world.give("003", "OTRA", 5000, ANA)
    purchase = world.deal("017", "003", quantity=10_000)
    world.deal("003", "017", mnemonic="OTRA", sells=ANA)
    with at(EVENING):
        settle_day(DUE)
        staff = User(world.staff).open("control").click("What if…").press("Declare the default")
        assert states(purchase) == ["failed"]
        world.pay("017")
        close_day(DUE)

        letters = {"file": blank_page()} if with_letters else {}
        staff.open("queue").click("Pay out a defaulter's proceeds").asks("Save", **letters)

    payout = Payment.objects.get(member__code="003")
    assert payout.amount == -EARNED  # its client's sale stands
    assert payout.reference == paid_to
    assert Duty.objects.get(kind="retained-proceeds").done_on == DUE


def declare_dividend(world):
    staff = User(world.staff).open("dividends").click("Add")
    return staff.asks("Save", security="PETROANDE", per_share="12.345", ex_from=TODAY, paid_on=date(2026, 7, 16))


def dividend_claims(world):
    """After a sale without the dividend has settled, and the dividend has been paid."""
    world.give("017", "PETROANDE", 5000)
    world.deal("017", "003")
    with at(AFTERNOON):
        settle_day(DUE)
        world.pay("003")
    with at("2026-07-16 09:00"):
        settle_day(date(2026, 7, 16))
    return dict(Charge.objects.values_list("member__code", "amount"))


@pytest.mark.article("CU 3.6.14")
@pytest.mark.example("dividend-add", "request:dividend")
def test_a_declared_dividend_stays_with_whoever_sells_without_it(world):
    declare_dividend(world)

    assert dividend_claims(world) == {"003": D(-61_725), "017": D(61_725)}  # 12.345 × 5,000


@pytest.mark.example("dividend-withdraw", "request:dividend-withdrawal")
def test_a_withdrawn_dividend_gives_no_claim(world):
    declare_dividend(world).click("Withdraw").asks("Withdraw")

    assert Dividend.objects.get().withdrawn
    assert dividend_claims(world) == {}
