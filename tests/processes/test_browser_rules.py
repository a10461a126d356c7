"""A dated rule changes on screen, in Chromium. It has a demo of its own, since it changes every later figure."""

import re

import pytest
from playwright.sync_api import expect

from tests.processes.pages import enter_trade, market_day, own_account, press

pytestmark = pytest.mark.processes


@pytest.mark.article("CU 4.1.8")
def test_a_change_of_vat_is_proposed_approved_and_charged(sign_in):
    staff = sign_in("9000001")
    today = market_day(staff)
    staff.goto("/admin/rulebook/rulevalue/add/")
    staff.locator("#id_key").select_option("tax.vat")
    expect(staff.locator("#id_value_helptext")).to_have_text("A percentage from 0 to 100: 19 or 0.025.")
    staff.goto("/admin/rulebook/rulevalue/?q=tax.vat")
    staff.get_by_role("link", name="VAT, percent").last.click()
    staff.get_by_role("link", name="Add a later value").click()
    staff.get_by_label("In force from").fill(today)
    staff.get_by_label("Value").fill("21")
    staff.get_by_label("Source").fill("Ley 1 de 2026")
    press(staff, "Save")
    expect(staff.locator("main")).to_contain_text("You filed it, so a colleague must decide it.")

    legal = sign_in("9000002")
    legal.goto(staff.url)
    expect(legal.locator("main")).to_contain_text("from 19% to 21%")
    press(legal, "Approve")
    expect(legal.get_by_role("status")).to_contain_text("Approved")

    number = enter_trade(staff, "PETROANDE", Quantity="5,000", Price="2,000")
    clerk = sign_in("2003001")
    clerk.goto(f"/blotter/?q={number}")
    clerk.get_by_label("Select all").check()
    clerk.get_by_role("button", name="Complement selected").click()
    clerk.get_by_role("combobox", name="Client").press_sequentially("199")
    clerk.get_by_role("listbox").get_by_role("option").first.click()
    clerk.get_by_label("Commission %").fill("0.33")
    press(clerk, re.compile("Save"))
    own_account(sign_in("2010001"), number)
    clerk.goto(f"/trades/{number}/")
    # 10,000,000 + a commission of 33,000 + 21% of it
    expect(clerk.locator("main")).to_contain_text("10,039,930.00")
