"""What staff are shown before the close is what it then does."""

import pytest

from settlement.day.cycles import close_day, settle_day
from settlement.defaults import forecasts
from settlement.defaults.models import Claim
from settlement.guarantees.models import Pledge
from settlement.guarantees.releases import release
from settlement.payments.models import Default
from settlement.payments.services import declare_default
from tests.settlement.defaults.debtor import THURSDAY, WEDNESDAY, close, firm, guarantee, paid_out
from tests.world import DUE, D, at, nothing_changes, report, signed_in

pytestmark = pytest.mark.article("CU 3.6.10")


def figures(waterfall, name):
    amounts = {code: getattr(waterfall.positions.get(firm(code).pk), name, 0) for code in ("003", "017", "024")}
    return {code: amount for code, amount in amounts.items() if amount}


def test_the_closing_page_names_a_declared_defaulter_and_what_is_drawn_deferred_and_paid(owing):
    guarantee("003", "COP", 600_000)
    with at("2026-07-15 17:10"):
        settle_day(WEDNESDAY)
        declare_default(by=owing.staff.actor, member=firm("003"), day=WEDNESDAY)
        browser = signed_in(owing.staff)
        with nothing_changes():
            forecast = forecasts.as_things_stand(WEDNESDAY)
        page = browser.get("/control/closing/").text
        close_day(WEDNESDAY)
    assert figures(forecast, "deferred") == {"017": 1_600_000, "024": 800_000}  # 80% of each: 2,400,000 of 3,000,000
    assert figures(forecast, "paid_out") == paid_out(WEDNESDAY) == {"017": 400_000, "024": 200_000}
    assert "Nobody." not in page
    for shown in ("Firm 003", "3,000,000.00", "600,000.00", "2,400,000.00", "1,600,000.00", "400,000.00"):
        assert shown in page


def test_the_forecast_follows_a_default_that_leaves_another_firm_owing(owing):
    """017 counted on its sale to 003 to pay for its purchase, and 024 on both the claim and its sale to 017."""
    with at("2026-07-15 10:30"):
        bond = owing.bond(tax_exempt=True)
        owing.give("017", bond.mnemonic, 10**7)
        owing.give("024", bond.mnemonic, 10**7)
        for seller, buyer in (("017", "003"), ("024", "017")):
            owing.deal(seller, buyer, mnemonic=bond.mnemonic, quantity=10**7, price=100)
    with at("2026-07-15 17:10"):
        settle_day(WEDNESDAY)
        forecast = forecasts.as_things_stand(WEDNESDAY)
        close_day(WEDNESDAY)
    assert list(figures(forecast, "defaults")) == ["003", "017"]
    assert sorted(Default.objects.values_list("member__code", flat=True)) == ["003", "017"]
    deferred = dict(Claim.objects.values_list("member__code", "amount"))
    assert figures(forecast, "deferred") == deferred == {"017": 2_000_000, "024": 1_000_000}


def test_the_forecast_shows_a_recovery(owing):
    close(owing, WEDNESDAY)
    with at("2026-07-16 17:10"):
        owing.pay("003", THURSDAY, amount=300_000)
        forecast = forecasts.as_things_stand(THURSDAY)
        close_day(THURSDAY)
    assert figures(forecast, "paid_out") == paid_out(THURSDAY) == {"017": 200_000, "024": 100_000}
    assert figures(forecast, "left_owing") == {"003": D("2702054.79")}


def test_what_if_shows_the_same_before_anyone_has_failed(owing):
    guarantee("003", "COP", 600_000)
    with at("2026-07-15 09:00"):
        page = signed_in(owing.staff).get("/payments/003/what-if/").text
    for shown in ("600,000.00", "2,400,000.00", "1,600,000.00", "400,000.00"):
        assert shown in page
    assert not Default.objects.exists()


def test_the_stress_test_takes_those_whose_debt_no_unwinding_removes(house):
    """024's bilateral purchase is the largest, but it would only be unwound."""

    bond = house.bond(tax_exempt=True)
    house.deal("017", "024", mnemonic=bond.mnemonic, quantity=10**9, price=100, settlement_date=DUE)
    house.deal("017", "003")
    release(Pledge.objects.filter(member=firm("003")), DUE)
    guarantee("003", "COP", 1_000_000)
    guarantee("003", "PETROANDE", 2000)
    with at("2026-07-14 08:15"):
        forecasts.run_stress_test(DUE)
        forecasts.run_stress_test(DUE)
    # 10,005,355 to pay, against 1,000,000 in cash and 2,000 shares at 2,000.
    covered = {"date": DUE, "unpaid": 10_005_355, "cash": 1_000_000, "collateral": 4_000_000, "uncovered": 5_005_355}
    assert report("stress", DUE) == [
        covered | {"first": "003", "second": None},
        covered | {"first": "003", "second": "024"},
    ]
