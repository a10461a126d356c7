"""A default in Chromium, from the missed payment to the lifting of the bar, on a small market of its own."""

import re

import pytest
from playwright.sync_api import expect

from exchange.core import clock
from exchange.core.access import SYSTEM
from tests.processes.conftest import served_market
from tests.processes.pages import fill, move_clock, press
from tests.settlement.defaults.debtor import guarantee, owe_dividends
from tests.settlement.positions import price
from tests.world import NOON, PASSWORD, World, bogota

pytestmark = pytest.mark.processes


def build_market():
    """It runs in the install. 003 owes 3,000,000 today, and has pledged 600,000 and 1,000 shares."""
    with clock.held_at(NOON):
        world = World()
        world.security("PETROANDE", kind="share", liquidity="high")
        price(2000)
        owe_dividends(world)
        guarantee("003", "COP", 600_000)
        guarantee("003", "PETROANDE", 1000)
    clock.move_clock(by=SYSTEM, to=bogota("2026-07-15 17:05"))
    print(world.staff.code, world.legal.code, world.clerks["003"].code, world.clerks["024"].code)


@pytest.fixture(scope="module")
def demo(wheel):
    with served_market(wheel, __name__) as install:
        yield install


def approve(approver, asker):
    approver.goto(asker.url)
    press(approver, "Approve")
    expect(approver.get_by_role("status")).to_contain_text("Approved")


def close_the_day(staff, *figures):
    staff.goto("/control/closing/")
    for figure in figures:
        expect(staff.locator("main")).to_contain_text(re.compile(figure))
    press(staff, "Close the day")
    expect(staff.get_by_text("This day is closed, and final.")).to_be_visible(timeout=90_000)


@pytest.mark.article("CU 3.6.10")
def test_a_default_goes_from_the_missed_payment_to_recovery(demo, sign_in):
    staff, legal, defaulter, creditor = (sign_in(code, PASSWORD) for code in demo.codes)
    staff.goto("/payments/003/what-if/")
    press(staff, "Declare the default")
    staff.get_by_role("link", name="2026-07-15", exact=True).click()
    page_of_the_default = staff.url
    staff.get_by_role("link", name="Record an advance").click()
    fill(staff, Funder="Banco Ceiba", Amount="1,500,000")
    press(staff, "Send the request")
    approve(legal, staff)
    # 3,000,000 − 600,000 of guarantees − 1,500,000 advanced
    close_the_day(staff, r"Deferred among the day's creditors\s*900,000.00", r"Paid out to members\s*2,100,000.00")
    creditor.goto("/control/")
    expect(creditor.get_by_role("row", name="Firm 003")).to_contain_text("300,000.00")

    move_clock(staff, "17:01", "2026-07-16")
    staff.goto(page_of_the_default)
    staff.get_by_role("link", name="Sell collateral").click()
    staff.get_by_label("Guarantee", exact=True).select_option(label="PETROANDE · 1,000")
    staff.get_by_label("Quantity sold").fill("1,000")
    staff.get_by_label("What the sale brought").fill("1,900,000")
    press(staff, "Send the request")
    approve(legal, staff)
    defaulter.goto(page_of_the_default)
    expect(defaulter.locator("main")).to_contain_text("501,643.84")  # 2,400,000 × (1 + 25% ÷ 365) − 1,900,000
    defaulter.get_by_role("link", name="Report a payment").click()
    press(defaulter, "Send the request")
    approve(staff, defaulter)
    close_the_day(staff, r"Repaid to funders\s*1,501,027.40", r"Paid out to members\s*900,616.44")

    creditor.goto("/defaults/claims/")
    creditor.get_by_role("link", name="2026-07-15").click()
    expect(creditor.get_by_role("row", name="2026-07-16")).to_contain_text("300,205.48")
    staff.goto(page_of_the_default)
    staff.get_by_role("link", name="Lift the bar").click()
    press(staff, "Send the request")
    approve(legal, staff)
    expect(legal.locator("main")).to_contain_text("Ended")
    assert demo.run("verify").returncode == 0
