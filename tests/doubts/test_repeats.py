"""One bank reference, one fine or one cash transaction, entered twice."""

import pytest

from brokers.cash.models import CashTransaction
from settlement.day.cycles import settle_day
from settlement.netting.models import Charge
from tests.forms.test_payments import AFTERNOON, NIT, payments
from tests.forms.users import Program, User, latest_request
from tests.settlement.test_fails import short_sale
from tests.world import ANA, DUE, at, client_of


@pytest.fixture
def debt(world):
    """003 owes 10,005,355."""
    world.give("017", "PETROANDE", 5000)
    world.deal("017", "003")
    with at(AFTERNOON):
        settle_day(DUE)
        yield


def reporting(world):
    return User(world.clerks["003"]).open("control").click("Report a payment")


def test_a_reference_reported_twice_is_shown_to_the_firm_and_to_whoever_approves(world, debt):
    reporting(world).press("Send the request", amount="4,000,000", reference="TR-0045")
    first = latest_request()
    clerk = reporting(world)

    asked = clerk.is_asked("Send the request", amount="4,000,000", reference="tr 0045")
    assert "is also in a report of $4,000,000.00 for 2026-07-14, not yet confirmed" in asked
    clerk.confirm("Send the request")
    User(world.staff).approve(first)

    staff = User(world.staff).open(latest_request())
    assert "is already that of a payment of $4,000,000.00 for 2026-07-14" in staff.page.doubts
    staff.press("Reject", note="The same transfer")
    assert payments() == [("003", 4_000_000, "transfer")]


def test_staff_are_asked_too_and_a_program_is_warned(world, debt):
    world.pay("003", amount=1000, reference="0045")
    staff = User(world.staff).open("control").click("Payment")
    terms = {"member": "003", "day": str(DUE), "means": "transfer", "payer_nit": NIT, "amount": "1000"}

    assert "is already that of a payment of $1,000.00" in staff.is_asked("Save", amount="1000", reference="45")
    repeated = Program(world.staff).post("api:payments", reference="45", **terms)
    another = Program(world.staff).post("api:payments", reference="46", **terms)

    assert [warning["code"] for warning in repeated["warnings"]] == ["repeated-reference"]
    assert "warnings" not in another
    assert payments() == [("003", 1000, "transfer")] * 3


def test_payments_without_a_reference_repeat_nothing(world, debt):
    world.pay("003", amount=1000)

    reporting(world).press("Send the request", amount="1000")

    assert User(world.staff).open(latest_request()).page.doubts == ""


def test_the_same_fine_twice(world):
    fail = short_sale(world)
    fine = {"member": "017", "amount": "500,000", "reason": "Decision 4"}
    with at("2026-07-14 15:00"):
        staff = User(world.staff).open(fail).click("Record a fine").press("Send the request", **fine)
        staff.meet_checklist(latest_request())
        User(world.legal).approve(latest_request())

        staff.open(fail).click("Record a fine")
        assert "has a fine of $500,000.00 for this fail: approved" in staff.is_asked("Send the request", **fine)
        staff.confirm("Send the request")
        legal = User(world.legal).open(latest_request())
        assert "has a fine of $500,000.00 for this fail: approved" in legal.page.doubts
        legal.press("Reject", note="Already charged")

    assert Charge.objects.get(kind="fine").amount == -500_000


def test_cash_entered_twice_or_far_above_the_clients_own(world):
    world.cash(ANA, 2_000_000)
    clerk = User(world.clerks["003"]).open(client_of(ANA)).click("Record cash")

    assert "Transaction 1, of the same day" in clerk.is_asked("Save", amount="2,000,000", place="Cali")
    assert "$1,000,000,000.00 The client's monthly income" in clerk.is_asked("Save", amount="5,000,000,000")
    clerk.press("Save", amount="5,000,000")

    assert list(CashTransaction.objects.values_list("number", "amount")) == [(2, 5_000_000), (1, 2_000_000)]
