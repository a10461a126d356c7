"""The demo, from a wheel, in Chromium, with a real worker."""

import re

import pytest
from playwright.sync_api import expect

from tests.world import pdf_text

pytestmark = pytest.mark.processes


def enter_trade(staff, security, **fields):
    staff.goto("/trades/add/")
    staff.get_by_label("Security").select_option(security)
    staff.get_by_label("Buyer").select_option("003")
    staff.get_by_label("Seller").select_option("010")
    for label, value in fields.items():
        staff.get_by_label(label, exact=True).fill(value)
    staff.get_by_role("button", name="Register").click()
    expect(staff.get_by_role("status")).to_contain_text("is registered")
    return staff.locator("h1").inner_text()


def downloaded(page, label):
    with page.expect_download(timeout=90_000) as download:
        page.get_by_role("link", name=label).click(timeout=90_000)
    return download.value.path().read_bytes()


@pytest.mark.article("CU 3.5.1", "CU 3.5.2", "CU 3.6.2")
def test_a_trade_goes_from_capture_to_printed_receipt_and_net_balance(demo, sign_in):
    staff, buyer, seller = sign_in("9000001"), sign_in("2003001"), sign_in("2010001", locale="es-CO")
    number = enter_trade(staff, "PETROANDE", Quantity="5,000", Price="2,000")
    due = re.search(r"settles on ([\d-]+)", staff.get_by_role("status").inner_text())[1]

    # The buyer never touches the mouse.
    buyer.goto(f"/blotter/?q={number}")
    buyer.keyboard.press("j")
    with buyer.expect_navigation():
        buyer.keyboard.press("Enter")
    expect(buyer.get_by_role("combobox", name="Client")).to_be_focused()
    buyer.keyboard.type("199")
    client = buyer.get_by_role("listbox").get_by_role("option").first.get_attribute("data-label").partition(" · ")[2]
    buyer.keyboard.press("Enter")
    expect(buyer.get_by_label("Commission %")).to_be_focused()
    buyer.keyboard.type("0.33")
    expect(buyer.locator("#preview")).to_contain_text("10,039,270.00")
    buyer.keyboard.press("Enter")
    expect(buyer.get_by_role("status")).to_contain_text(f"Trade {number} is complemented")

    seller.goto(f"/blotter/?q={number}")
    expect(seller.locator("tbody tr")).to_contain_text("Complementada")
    expect(seller.locator("main")).not_to_contain_text(client)
    seller.get_by_label("Seleccionar todo").check()
    seller.get_by_role("button", name="Complementar selección").click()
    seller.get_by_label("Cuenta propia").check()
    expect(seller.locator("#preview")).to_contain_text("10.000.000,00")
    seller.get_by_role("button", name="Guardar").click()
    expect(seller.locator("tbody tr")).to_contain_text("Por imprimir")

    buyer.goto(f"/trades/{number}/")
    buyer.get_by_role("button", name="Print the purchase").click()
    receipt = pdf_text(downloaded(buyer, "Download the PDF"))
    assert all(said in receipt for said in (number, client, "10.039.270,00", "Diez millones treinta y nueve mil"))
    seller.reload()
    expect(seller.locator("tbody tr")).to_contain_text("Impresa")

    staff.goto(f"/net-balance/?date={due}")
    staff.get_by_role("button", name="Run netting").click()
    expect(staff.get_by_text("Members' nets")).to_contain_text("= 0.00")
    expect(staff.get_by_text("the next one will include them")).to_have_count(0)
    buyer.goto(f"/net-balance/?date={due}")
    expect(buyer.get_by_role("row", name=number)).to_contain_text("−10,005,355.00")
    assert demo.run("verify", RUEDA_HOME=str(demo.home / "demo")).returncode == 0


def test_beat_follows_the_clock_that_staff_move(demo, sign_in):
    staff = sign_in("9000001")
    staff.get_by_role("link", name="Move").click()
    field = staff.get_by_label("Move the clock to")
    field.fill(f"{field.input_value()[:10]}T13:05")
    staff.get_by_role("button", name="Move forward").click()
    staff.goto("/jobs/?kind=netting")
    expect(staff.get_by_role("row", name="13:05:00").first).to_contain_text("Done", timeout=60_000)
