"""003 leaves 3,000,000 of dividend claims unpaid, of which 017 is owed two thirds and 024 one."""

from datetime import date

import pytest

from settlement.defaults.models import Claim
from settlement.payments.models import Default
from tests.forms.users import Program, User, latest_request
from tests.settlement.clearing.house import shares
from tests.settlement.defaults.debtor import (
    NEXT_FRIDAY,
    THURSDAY,
    WEDNESDAY,
    close,
    guarantee,
    owe_dividends,
    paid_out,
    waiting,
)
from tests.settlement.positions import price
from tests.world import DUE, D, at, signed_in

pytestmark = pytest.mark.article("CU 3.6.10")
MORNING = "2026-07-16 10:00"


@pytest.fixture
def pledge(market):
    """The default has happened, and 003 has 1,000 shares in general guarantees."""
    owe_dividends(market)
    pledged = guarantee("003", "PETROANDE", 1000)
    close(market, WEDNESDAY)
    return pledged


@pytest.fixture
def unpaid_purchase(market):
    price(2000, date(2026, 7, 8))
    market.clear(pledged=0)
    guarantee("003", "COP", 1_000_000)
    for firm in ("017", "024"):
        guarantee(firm, "COP", 10**9)
    market.give("017", "PETROANDE", 5000)
    market.deal("017", "003")
    close(market, DUE)
    return Default.objects.get()


def default_page(market):
    return User(market.staff).open("defaults").click("2026-07-15")


@pytest.mark.example(
    "default-advance",
    "default-sell",
    "default-lift",
    "request:default-advance",
    "request:default-sale",
    "request:default-lift",
)
def test_a_default_is_funded_recovered_and_ended_on_screen(market, pledge):
    legal = User(market.legal)
    with at(MORNING):
        default_page(market).click("Record an advance").press(
            "Send the request", funder="Banco Ceiba", amount="1200000"
        )
        legal.approve(latest_request())
    close(market, THURSDAY)
    assert paid_out(THURSDAY) == {"017": 800_000, "024": 400_000}

    with at("2026-07-17 10:00"):
        sale = default_page(market).click("Sell collateral")
        assert "1,000" in sale.is_refused("Send the request", pledge=pledge.pk, quantity="1001", proceeds="1900000")
        sale.press("Send the request", pledge=pledge.pk, quantity="1000", proceeds="1900000")
        legal.approve(latest_request())
        User(market.clerks["003"]).open(Default.objects.get()).click("Report a payment").press("Send the request")
        User(market.staff).approve(latest_request())
    close(market, NEXT_FRIDAY)
    assert waiting() == {}
    # 60% of its 2,000,000, with interest of 1,369.86 on all of it and 821.92 on that part.
    assert paid_out(NEXT_FRIDAY)["017"] == D("1202191.78")

    with at("2026-07-21 10:00"):
        lifting = default_page(market).click("Lift the bar")
        other_tab = default_page(market).click("Lift the bar")
        other_tab.press("Send the request")
        left_open = latest_request()
        lifting.press("Send the request")
        legal.approve(latest_request())
        assert "Expired" in legal.open(left_open).sees
        assert "The default has ended" in legal.sees
        assert "Ended" in legal.open(Default.objects.get()).sees


def test_a_creditor_sees_its_own_share_and_when_it_was_paid_and_the_defaulter_no_creditor(market, pledge):
    close(market, THURSDAY, failing=())
    page = User(market.clerks["024"]).open("defaults").click("Claims on defaulters").click("2026-07-15").sees
    assert "3,000,000.00 deferred × its credit of 1,000,000.00 ÷ 3,000,000.00" in page
    assert "2026-07-16 1,000,000.00 684.93 1,000,684.93" in page
    assert "Firm 017" not in User(market.clerks["003"]).open(Default.objects.get()).sees
    for record in (Default.objects.get(), Claim.objects.get(member__code="017")):
        assert signed_in(market.clerks["024"]).get(record.get_absolute_url()).status_code == 404


@pytest.mark.example("api:defaults-advance", "api:defaults-sell", "api:defaults-lift")
def test_the_same_by_the_api(market, pledge):
    default = Default.objects.get()
    with at(MORNING):
        program = Program(market.staff)
        program.post("api:defaults-advance", default.pk, funder="Banco Ceiba", amount="1200000")
        market.approve(latest_request())
        program.post("api:defaults-sell", default.pk, pledge=pledge.pk, quantity="1000", proceeds="1900000")
        market.approve(latest_request())
    close(market, THURSDAY, failing=())
    assert paid_out(THURSDAY) == {"017": D("2001369.86"), "024": D("1000684.93")}
    with at("2026-07-17 10:00"):
        program.post("api:defaults-lift", default.pk)
        market.approve(latest_request())
        assert program.get("api:defaults-one", default.pk)["lifted_at"]


@pytest.mark.example("default-close-out", "request:default-close-out")
def test_a_cleared_position_is_closed_out_with_the_takers_consent(market, unpaid_purchase):
    with at("2026-07-15 09:00"):
        staff = User(market.staff).open(unpaid_purchase).click("Close out cleared positions")
        staff.press("Send the request", security="PETROANDE", taker="024", price="1900")
        taker = User(market.clerks["024"]).open(latest_request())
        assert "It buys, for 2026-07-15 5,000" in taker.sees
        taker.consent(latest_request())
        User(market.legal).approve(latest_request())
        assert "−500,000.00" in staff.open(unpaid_purchase).sees
    close(market, WEDNESDAY)
    assert (shares(), waiting()) == ({("024", None): 5000}, {})


@pytest.mark.example("api:defaults-close-out")
def test_a_close_out_by_the_api(market, unpaid_purchase):
    with at("2026-07-15 09:00"):
        terms = {"mnemonic": "PETROANDE", "taker": "024", "price": "1900"}
        Program(market.staff).post("api:defaults-close-out", unpaid_purchase.pk, **terms)
        User(market.clerks["024"]).consent(latest_request())
        market.approve(latest_request())
    close(market, WEDNESDAY)
    assert shares() == {("024", None): 5000}


@pytest.mark.example("run-stress")
def test_the_stress_test_is_run_from_its_page(market):
    owe_dividends(market)
    guarantee("003", "COP", 600_000)
    with at("2026-07-15 09:00"):
        staff = User(market.staff).open("defaults").click("Stress test of defaults").press("Run it now")
        page = staff.open("default-stress").sees
    assert "3,000,000.00 600,000.00 0.00 2,400,000.00 Not covered" in page
