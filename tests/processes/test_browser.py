"""The demo, from a wheel, in Chromium, with a real worker."""

import os
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.processes.conftest import ROOT, installed
from tests.processes.pages import (
    OWN_PASSWORD,
    downloaded,
    enter_trade,
    fill,
    market_day,
    move_clock,
    press,
    press_for_two,
    set_password_with_halves,
)
from tests.world import pdf_text

pytestmark = pytest.mark.processes


@pytest.mark.article("CU 3.5.1", "CU 3.5.2", "CU 3.6.2")
def test_a_trade_goes_from_capture_to_printed_receipt_and_net_balance(demo, sign_in):
    staff = sign_in("9000001")
    buyer = sign_in("2003001")
    seller = sign_in("2010001", locale="es-CO")
    number = enter_trade(staff, "PETROANDE", Quantity="5,000", Price="2,000")
    due = re.search(r"settles on ([\d-]+)", staff.get_by_role("status").inner_text())[1]

    # The buyer never touches the mouse.
    buyer.goto("/")
    buyer.keyboard.type("gj")
    with buyer.expect_navigation():
        buyer.keyboard.press("Enter")
    buyer.keyboard.type(f"/{number}")
    with buyer.expect_navigation():
        buyer.keyboard.press("Enter")
    buyer.keyboard.type("/")
    buyer.keyboard.press("Escape")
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


def test_the_documented_walk_through_runs_from_trade_to_receipt(demo, tmp_path):
    script = re.search(r"```bash\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1]
    path = f"{demo.program.parent}:{os.environ['PATH']}"
    variables = demo.environment | {"URL": demo.address, "RUEDA_HOME": str(demo.home / "demo"), "PATH": path}
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=tmp_path,
        env=variables,
        capture_output=True,
        text=True,
        timeout=180,
    )
    assert done.stdout.split()[1:] == ["1", "10039270.00"], done.stdout + done.stderr
    assert "10.039.270,00" in pdf_text((tmp_path / "receipt.pdf").read_bytes())


def test_beat_follows_the_clock_that_staff_move(demo, sign_in):
    staff = sign_in("9000001")
    move_clock(staff, "11:35")
    staff.goto("/jobs/?kind=settlement")
    expect(staff.get_by_role("row", name="11:35:00").first).to_contain_text("Done", timeout=60_000)


PAGE = {"name": "documento.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7 a document"}


def bring_in_the_checklist_and_approve(staff, legal, today):
    request = staff.url
    legal.goto(request)
    press(legal, "Approve")
    expect(legal.get_by_role("alert")).to_contain_text("The checklist still lacks")
    for address in [link.get_attribute("href") for link in staff.locator("table td:first-child a").all()]:
        staff.goto(address)
        staff.get_by_label("Document", exact=True).set_input_files(PAGE)
        fill(staff, Date_of_the_document=today)
        press(staff, "Mark as met")
    press(legal, "Approve")
    expect(legal.get_by_role("status")).to_contain_text("Approved")


def first_sign_in(sign_in, code, filer, approver):
    set_password_with_halves(code, filer, approver)
    page = sign_in(code, OWN_PASSWORD)
    expect(page.locator("h1")).to_have_text("What to do now")
    return page


def test_a_new_firm_goes_from_application_to_its_operators_first_sign_in(sign_in):
    staff = sign_in("9000001")
    legal = sign_in("9000002")
    staff.goto("/members/")
    staff.get_by_role("link", name="New application").click()
    fill(staff, Name="Mirlo Valores", NIT="900123456-8", Code="201", Full_name="Nora Vélez", Document_number="52000111")
    press(staff, "Send the request")
    bring_in_the_checklist_and_approve(staff, legal, market_day(staff))

    admin = first_sign_in(sign_in, "1201001", staff, legal)
    admin.goto("/operators/add/")
    fill(admin, Name="Omar Ruiz", Document_number="80000222")
    admin.get_by_label("Complement and settle").check()
    press(admin, "Send the request")
    staff.goto(admin.url)
    press(staff, "Approve")
    clerk = first_sign_in(sign_in, "2201001", admin, staff)
    expect(clerk.get_by_role("link", name="Blotter")).to_be_visible()


def test_a_bond_goes_from_application_to_its_first_trade(sign_in):
    staff = sign_in("9000001")
    legal = sign_in("9000002")
    today = market_day(staff)
    staff.goto("/securities/apply/")
    fill(
        staff,
        Mnemonic="BONOMIRLO",
        Issuer="Cementos Nevado S.A.",
        Kind="bond",
        Issue_date=today,
        Maturity_date="2060-01-15",
    )
    fill(staff, Months_between_coupons="12", Day_basis="360", Who_coordinates_with_the_exchange="Irene Paz")
    staff.get_by_label("Coupon rate or margin").fill("10")
    press(staff, "Send the request")
    bring_in_the_checklist_and_approve(staff, legal, today)
    expect(legal.locator("h1")).to_have_text("BONOMIRLO")

    enter_trade(staff, "BONOMIRLO", Quantity="1,000,000", Price="99.5")
    expect(staff.get_by_role("row", name="Gross")).to_contain_text("995,000.00")


@pytest.mark.article("CU 2.2.3", "CU 2.2.4")
def test_an_account_is_opened_and_its_alert_becomes_a_report(demo, sign_in):
    clerk = sign_in("2003001")
    officer = sign_in("2003002")
    clerk.goto("/openings/start/")
    fill(clerk, Name="Anatol Korvin Petrovich", Document_number="1.990.111.222")  # he is on the demo's list
    press(clerk, "Begin the form")
    fill(clerk, Nationality="Colombiana", Date_of_birth="1970-03-02", Place_of_birth="Cali", Marital_status="single")
    press(clerk, "Save and continue")
    fill(clerk, Address="Calle 5 # 4-3", City="Cali", Telephone="6025550101")
    press(clerk, "Save and continue")
    clerk.get_by_role("link", name="Review").click()
    press(clerk, "Send for verification")
    expect(clerk.get_by_role("alert").first).to_contain_text("Still empty")
    clerk.get_by_role("link", name="Activity and finances").click()
    fill(
        clerk,
        Main_economic_activity="Comercio",
        Monthly_income="9,000,000",
        Net_worth="250,000,000",
        Origin_of_funds="Ventas",
    )
    press(clerk, "Save and continue")
    fill(clerk, Capacity="orderer", Name="Irina Korvin", Document_number="1990111223")
    press(clerk, "Add")
    expect(clerk.get_by_role("row", name="Irina Korvin")).to_contain_text("May give orders")
    clerk.get_by_role("link", name="Accounts and operations").click()
    clerk.get_by_label("Purchases and sales on commission").check()
    clerk.get_by_label("legal representative who opens it").fill("Eva Duque")
    press(clerk, "Save and continue")
    assert "Irina Korvin" in pdf_text(downloaded(clerk, "Print for signature"))
    press(clerk, "Send for verification")
    bring_in_the_checklist_and_approve(clerk, officer, "")

    expect(officer.locator("h1")).to_have_text("Anatol Korvin Petrovich")
    clerk.goto(officer.url)
    expect(clerk.locator("main")).not_to_contain_text("Alert")
    officer.get_by_role("row", name="Match on a watch list").get_by_role("link").click()
    expect(officer.locator("main")).to_contain_text("is like “KORVIN, Anatol Petrovich”")
    for note, decision in (("Same date of birth", "Mark as unusual"), ("It is him", "Declare suspicious")):
        fill(officer, Note=note)
        press(officer, decision)
    report = pdf_text(downloaded(officer, "The report, as PDF"))
    assert all(said in report for said in ("Anatol Korvin Petrovich", "CC 1990111222", "It is him"))


@pytest.mark.article("CU 3.5.3", "CU 3.5.6")
def test_a_correction_goes_from_the_broker_through_the_admin_to_a_new_receipt(demo, sign_in):
    clerk = sign_in("2010001")
    staff = sign_in("9000001")
    clerk.goto("/blotter/?stage=liquidated&direction=buy")
    clerk.locator("tbody tr").filter(has_not_text="Own account").first.get_by_role("link").first.click()
    trade = clerk.url
    number = clerk.locator("h1").inner_text()
    press(clerk, "Print the purchase")
    old = re.search(r"\b0000\d{6}\b", pdf_text(downloaded(clerk, "Download the PDF")))[0]
    clerk.goto(trade)
    clerk.get_by_role("link", name="Amend the purchase").click()
    expect(clerk.locator("main")).to_contain_text("The side is already complemented")
    clerk.get_by_role("link", name="Correction of the complementation").click()
    clerk.get_by_label("Commission %").first.fill("0.011")
    fill(clerk, Reason="The agreed commission")
    press(clerk, "Send the request")

    staff.goto("/admin/amendments/amendment/")
    staff.get_by_role("link", name=number).click()
    expect(staff.get_by_role("row", name="A new one").first).to_contain_text(old)
    press(staff, "Approve")
    expect(staff.locator(".messagelist")).to_contain_text("Approved")
    clerk.goto(trade)
    press(clerk, "Print the purchase")
    assert f"reemplaza al del número de control {old}" in pdf_text(downloaded(clerk, "Download the PDF"))


@pytest.mark.article("MEC 2.5.2.3.12", "CU 3.12.1")
def test_a_price_moves_a_call_comes_and_a_pledged_bond_clears_it(demo, sign_in):
    staff = sign_in("9000001")
    clerk = sign_in("2003001")
    clerk.goto("/guarantees/")
    row = clerk.get_by_role("row", name="Term trade")
    share, called = (row.get_by_role("cell").nth(n).inner_text() for n in (3, 7))
    today = clerk.get_by_label("Date").input_value()
    staff.goto("/files/load/prices/")
    staff.get_by_label("Or paste cells").fill(f"date,mnemonic,price\n{today},{share},10")
    press(staff, "Preview")
    press_for_two(staff, "Send the request", sign_in("9000002"))
    staff.goto("/guarantees/")
    press(staff, "Revalue now")
    expect(row.get_by_role("cell").nth(7)).not_to_have_text(called, timeout=60_000)
    expect(row).to_contain_text("Called")
    clerk.goto("/holdings/")
    bond = (
        clerk.get_by_role("row", name=re.compile(r"Andina.* TFIT.* Available [2-9],\d{3},\d{3},\d{3}"))
        .first.get_by_role("cell")
        .nth(1)
        .inner_text()
    )
    clerk.goto("/guarantees/")
    row.get_by_role("link").click()
    clerk.get_by_role("link", name="Pledge an asset").click()
    fill(clerk, Asset=bond, Quantity="1,500,000,000")
    press(clerk, "Save")
    expect(clerk.locator(".facts")).to_contain_text("Covered")


@pytest.mark.article("CU 3.6.3", "CU 3.6.9", "CU 3.6.10")
def test_a_day_goes_to_its_close_with_one_default(demo, sign_in):
    """It ends the demo's day, so only what reads comes after it."""
    staff = sign_in("9000001")
    clerk = sign_in("2003001")
    clerk.goto("/deliveries/")
    press(clerk, re.compile("Mark all"))
    expect(clerk.get_by_role("status").first).to_contain_text("marked for the depository")
    move_clock(staff, "17:20")
    staff.goto("/control/")
    press(staff, "Run a cycle")
    expect(staff.get_by_role("link", name="Undelivered")).to_have_text(
        re.compile(r"Undelivered\s*0\.00"), timeout=90_000
    )

    owing = staff.get_by_role("row").filter(has=staff.get_by_role("link", name="What if…"))
    defaulter = owing.first.get_by_role("cell").first.inner_text()
    owing.first.get_by_role("link", name="What if…").click()
    expect(staff.locator("main")).to_contain_text("Trades that would fail")
    press(staff, "Declare the default")
    expect(staff.get_by_role("row", name=defaulter).first).to_contain_text("In default")
    legal = sign_in("9000002")
    while owing.count():
        owing.first.get_by_role("link", name="Payment").click()
        press(staff, "Save")
        if staff.get_by_text("Say why, for whoever approves it").count():  # the day's threshold is used up
            press_for_two(staff, "Save", legal)
    staff.get_by_role("link", name="Close the day").click()
    press(staff, "Close the day")
    expect(staff.get_by_text("This day is closed, and final.")).to_be_visible(timeout=90_000)
    expect(staff.get_by_text("In default", exact=True)).to_have_count(2)  # with the one that the demo has
    expect(staff.get_by_role("link", name="In transit")).to_have_text(re.compile(r"In transit\s*0\.00"))
    clerk.goto("/published-fails/")
    expect(clerk.locator("tbody")).to_contain_text(defaulter)
    assert demo.run("verify", RUEDA_HOME=str(demo.home / "demo")).returncode == 0


def test_the_api_reference_is_browsable_without_the_network(demo, sign_in):
    page = sign_in("2003001")
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/api/")
    page.get_by_placeholder("Filter by tag").fill("complementations")
    page.get_by_role("heading", name="complementations").click()
    page.get_by_text("Save a batch").click()
    expect(page.locator(".body-param__example")).to_contain_text("commission_percent")
    assert [each for each in asked if not each.startswith((demo.address, "data:"))] == []


def test_a_backup_of_the_running_demo_restores_into_a_new_home_with_the_same_reports(demo, wheel):
    home = {"RUEDA_HOME": str(demo.home / "demo")}
    file = demo.folder / "backup.tar"
    assert demo.run("backup", file, **home).returncode == 0
    assert "exists already" in demo.run("backup", file, **home).stderr
    with installed(wheel) as other:
        (cut := demo.folder / "cut.tar").write_bytes(file.read_bytes()[:5000])
        assert "not a whole backup" in other.run("restore", cut).stderr
        assert other.run("restore", file).returncode == 0
        assert "is in use" in other.run("restore", file).stderr
        assert other.run("verify").returncode == 0  # which reads each document back, and each seal
        for name in ("liquidations", "journal"):
            asked = ("report", name, "--from", "2000-01-01", "--to", "2100-01-01")
            rows = other.run(*asked).stdout
            assert rows.count("\n") > 1000
            assert rows == demo.run(*asked, **home).stdout
