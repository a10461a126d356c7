"""The admin in Chromium: from finding a trade to reading, later, what was decided about it."""

import pytest
from playwright.sync_api import expect

from exchange.core import clock
from exchange.core.access import SYSTEM, Faculty
from tests.processes.conftest import served_market
from tests.processes.pages import fill, press
from tests.world import NOON, PASSWORD, World, bogota

pytestmark = pytest.mark.processes
QUEUE = "/admin/amendments/amendment/"


def build_market():
    """It runs in the install. Ana has bought 5,000 and then 1,000 shares from Carla, at 2,000 and 0.33%."""
    with clock.held_at(NOON):
        world = World()
        world.liquidated(reference="WRONG")
        world.liquidated(reference="MISPRICED", quantity=1000)
        supervisor = world.key(None, Faculty.SUPERVISE)
    clock.move_clock(by=SYSTEM, to=bogota("2026-07-09 16:00"))
    print(world.staff.code, world.legal.code, supervisor.code)


@pytest.fixture(scope="module")
def demo(wheel):
    with served_market(wheel, __name__) as install:
        yield install


def ask_from_the_trade(staff, reference, option):
    staff.goto("/admin/")
    staff.locator("#content").get_by_role("link", name="Trades").click()
    staff.locator("#content").get_by_role("searchbox").fill(reference)
    press(staff, "Search")
    staff.locator("#result_list tbody").get_by_role("link").first.click()
    staff.get_by_role("link", name=option).click()


def correct_commission(staff, legal, percent):
    ask_from_the_trade(staff, "MISPRICED", "Correction of the complementation: Buy")
    staff.get_by_label("Commission %").first.fill(percent)
    fill(staff, Telephoned_by="Marta", Reason=f"It was {percent}")
    press(staff, "Send the request")
    legal.goto(QUEUE)
    legal.get_by_role("row", name=f"It was {percent}").get_by_role("link").click()
    expect(legal.get_by_role("row", name="Total")).to_be_in_viewport()
    expect(legal.get_by_role("button", name="Approve")).to_be_in_viewport()
    press(legal, "Approve")


def read(auditor, words):
    auditor.goto(QUEUE)
    auditor.locator("#searchbar").fill(words)
    press(auditor, "Search")
    auditor.locator("#result_list tbody").get_by_role("link").click()


@pytest.mark.article("MEC 2.3.1.1", "CU 3.5.6")
def test_staff_annul_one_trade_and_correct_another_and_an_auditor_reads_both(demo, sign_in):
    staff, legal, auditor = (sign_in(code, PASSWORD) for code in demo.codes)

    ask_from_the_trade(staff, "WRONG", "Annulment of the exchange's own motion: Buy")
    fill(staff, Reason="Captured twice")
    press(staff, "Send the request")
    staff.get_by_role("link", name="Open in the admin").click()
    expect(staff.get_by_role("button", name="Approve")).to_have_count(0)
    legal.goto(staff.url)
    press(legal, "Approve")
    expect(legal.locator(".messagelist")).to_contain_text("Approved")
    correct_commission(staff, legal, "1")
    correct_commission(staff, legal, "2")

    # 10,000,000 with 0.33% and its VAT on top, and with 0.125% and its VAT taken off.
    read(auditor, "twice")
    expect(auditor.locator(".headline")).to_contain_text("no longer pays $10,039,270.00")
    expect(auditor.locator(".headline")).to_contain_text("no longer receives $9,985,125.00")
    # The first correction, though a second has followed: 0.33% and then 1% of 2,000,000, each with its VAT.
    auditor.goto(f"{QUEUE}?outcome=approved")
    auditor.get_by_role("row", name="It was 1").get_by_role("link").click()
    expect(auditor.get_by_role("row", name="Total")).to_contain_text(
        "2,007,854.00 2,023,800.00 +15,946.00", use_inner_text=True
    )
    expect(auditor.get_by_role("row", name="Receipt").get_by_role("link")).to_have_text(["0000000003", "0000000005"])
