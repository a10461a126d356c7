"""Trading, a martillo, billing and a custodian, in Chromium. They share a demo, and the last one moves its clock."""

import re
from datetime import date, timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.processes.pages import (
    downloaded,
    enter_trade,
    fill,
    market_day,
    move_clock,
    own_account,
    press,
    press_for_two,
)
from tests.world import pdf_text

pytestmark = pytest.mark.processes
MAIN_SCREENS = {
    "2003001": "/ /blotter/ /net-balance/ /deliveries/ /guarantees/ /clients/add/ /files/load/complementations/",
    "2003003": "/trading/?book=1",
    "2003002": "/compliance/cases/",
    "9000001": "/control/ /members/003/ /bulletin/ /admin/amendments/amendment/",
}


def serious_faults(page):
    found = Axe().run(page, options={"preload": False}).response["violations"]
    return [(page.url, each["id"]) for each in found if each["impact"] in ("serious", "critical")]


@pytest.mark.parametrize("code", MAIN_SCREENS)
def test_the_main_screens_have_no_serious_fault_of_accessibility_and_fit_a_phone(sign_in, code):
    page = sign_in(code, locale="es-CO")
    for address in MAIN_SCREENS[code].split():
        page.set_viewport_size({"width": 1366, "height": 768})
        assert page.goto(address).ok
        assert serious_faults(page) == []
        page.set_viewport_size({"width": 390, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, address
    page.evaluate("document.querySelector('h1').after(document.createElement('button'))")
    assert serious_faults(page) == [(page.url, "button-name")]


@pytest.mark.article("MEC 2.2.3.2.5")
def test_two_traders_match_and_the_trade_goes_to_its_receipt(sign_in):
    buyer = sign_in("2003003")
    seller = sign_in("2010002")
    buyer.goto("/trading/")
    seller.goto("/trading/")
    bond = seller.get_by_role("link", name=re.compile("TFIT")).inner_text().split()[0]
    seller.keyboard.type("S")  # the keyboard alone
    seller.keyboard.press("Tab")
    for typed in (bond, "300,000,000", "9.875", "2"):
        seller.keyboard.type(typed)
        seller.keyboard.press("Tab")
    seller.keyboard.press("Enter")
    expect(seller.get_by_role("status")).to_contain_text("Live")

    offered = buyer.get_by_role("row", name=f"{bond} · T+2")  # it comes by itself, and names nobody
    expect(offered).to_contain_text("9.875")
    expect(buyer.locator("main")).not_to_contain_text("Caribe")
    fill(buyer, Security=bond, Quantity="300,000,000", Open_days_to_settle="2")
    buyer.get_by_label("Yield %").fill("9.8")  # the field took its name from the bond
    press(buyer, re.compile("Enter the offer"))
    expect(buyer.get_by_role("status")).to_contain_text("Matched")
    expect(seller.get_by_role("row", name=re.compile(f"{bond} · T.2.* Sell"))).to_contain_text("Matched")

    clerk = sign_in("2003001")
    other = sign_in("2010001")
    clerk.goto(f"/blotter/?q={bond}")
    number = clerk.get_by_role("row", name="300,000,000").get_by_role("link").first.inner_text()
    own_account(clerk, number)
    own_account(other, number)
    clerk.goto(f"/trades/{number}/")
    press(clerk, "Print the purchase")
    receipt = pdf_text(downloaded(clerk, "Download the PDF"))
    assert all(said in receipt for said in (number, bond, "300.000.000", "9,875"))


@pytest.mark.article("RES 3.2.3.11")
def test_a_martillo_runs_three_rounds_and_fills_its_lot_from_the_one_before(sign_in):
    staff = sign_in("9000001")
    trader = sign_in("2003003")
    today = date.fromisoformat(market_day(staff))
    staff.goto("/offers/martillo/")
    fill(staff, Security="PETROANDE", Through_member="017", Bidder_or_seller="Fondo Sol", Who_presides="Eva Ruiz")
    fill(staff, Date=str(today), Shares="1,000", Price="100", **{"Rise between rounds %": "2"})
    press(staff, "Save")
    expect(staff.locator(".doubts")).to_contain_text("$100,000.00")  # the share is worth far more
    staff.get_by_label("I have checked it, and it is right").check()
    press_for_two(staff, "Save", sign_in("9000002"))
    for back in (40, 34, 28):
        staff.get_by_role("link", name="Record a notice").click()
        fill(staff, Published=str(today - timedelta(days=back)), Newspaper="El Diario")
        press(staff, "Save")
    press(staff, "Open the session")
    console = staff.url
    for own, floor, step in ((900, 800, "Next round"), (700, 600, "Next round"), (600, 0, "Award the lot")):
        for page, shares, more in ((trader, own, {}), (staff, floor, {"Member": "010"})):
            if shares:
                page.goto(f"{console}tender/")
                fill(page, Shares=str(shares), **{"Beneficial owner's document": f"199{shares and len(more)}"}, **more)
                press(page, "Save")
        staff.goto(console)
        press(staff, step)
    # 600 at 104.04 in the third round. The other 400 go to the second round's unmet bids, of 100 and 600, at 102.
    trades = staff.locator("section, .panel").filter(has=staff.get_by_role("heading", name="Trades"))
    expect(trades.locator("tbody tr")).to_contain_text(["57", "343", "62,424.00"])
    minutes = pdf_text(staff.request.get(f"{console}minutes/").body())
    assert ("103.224,00" in minutes, "1990" in minutes) == (True, False)


@pytest.mark.article("CU 6.1.4", "MEC 1.1.3.5")
def test_a_month_is_billed_once_read_by_its_firm_and_paid(sign_in):
    staff = sign_in("9000001")
    administrator = sign_in("1003001")
    month = (date.fromisoformat(market_day(staff)).replace(day=1) - timedelta(days=40)).replace(day=1)
    for _twice in range(2):
        staff.goto("/billing/month/")
        fill(staff, Month=str(month))
        press(staff, "Bill a month")
    administrator.goto("/billing/")
    administrator.get_by_role("row", name=f"{month:%Y-%m}").get_by_role("link").click()
    expect(administrator.get_by_role("row", name="Fixed-income system")).to_contain_text("1,500,000.00")
    assert "No es una factura electrónica" in pdf_text(administrator.request.get(f"{administrator.url}pdf/").body())
    staff.goto(f"{administrator.url}credit/")
    fill(staff, Reference_or_reason="Transferencia 77")
    press(staff, "Save")
    administrator.reload()
    expect(administrator.locator(".facts")).to_contain_text("Paid")


@pytest.mark.article("CRCC 4.4.6.2", "CRCC 4.4.6.4", "CRCC 4.4.6.5")
def test_a_package_goes_from_broker_to_custodian_to_settlement(demo, sign_in):
    staff, broker, seller, custodian = (sign_in(code) for code in ("9000001", "2003001", "2010001", "2501001"))
    number = enter_trade(staff, "PFPETROANDE", Quantity="777", Price="30,000")
    due = re.search(r"settles on ([\d-]+)", staff.get_by_role("status").inner_text())[1]
    own_account(seller, number)
    for page, kind, cells in (
        (staff, "holdings", "member,asset,quantity\n010,PFPETROANDE,9000000"),
        (broker, "clients", "document_type,document_number,name\nCC,1990777000,Fondo Ocho"),
        (broker, "complementations", f"trade,side,document_number,quantity,package\n{number},buy,1990777000,777,F08"),
    ):
        page.goto(f"/files/load/{kind}/")
        page.get_by_label("Or paste cells").fill(cells)
        press(page, "Preview")
        if page is staff:
            press_for_two(staff, "Send the request", sign_in("9000002"))
        else:
            press(page, "Confirm and load")
    broker.goto("/packages/add/")
    fill(broker, Package_reference="F08")
    press(broker, "Create")
    package = broker.url
    broker.get_by_role("link", name="Send to an agent").click()
    fill(broker, Agent="501")
    press(broker, "Send to an agent")

    assert seller.goto(package).status == 404
    custodian.goto(package)
    expect(custodian.get_by_role("row", name=number)).to_contain_text("Fondo Ocho")
    press(custodian, "Admit")
    move_clock(staff, "10:05", due)
    staff.goto("/control/")
    press(staff, "Run a cycle")
    owing = staff.get_by_role("row", name="501 Fiduciaria")
    expect(owing).to_contain_text("−23,310,000.00", timeout=90_000)
    owing.get_by_role("link", name="Payment").click()
    press(staff, "Save")
    custodian.goto("/holdings/")
    expect(custodian.get_by_role("row", name="PFPETROANDE")).to_contain_text("777")
    assert demo.run("verify", RUEDA_HOME=str(demo.home / "demo")).returncode == 0
