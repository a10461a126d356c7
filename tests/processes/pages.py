"""What a user does on many pages."""

import re

from playwright.sync_api import expect


def enter_trade(staff, security, **fields):
    staff.goto("/trades/add/")
    staff.get_by_label("Security", exact=True).select_option(security)
    staff.get_by_label("Buyer", exact=True).select_option("003")
    staff.get_by_label("Seller", exact=True).select_option("010")
    for label, value in fields.items():
        staff.get_by_label(label, exact=True).fill(value)
    staff.get_by_role("button", name="Register").click()
    expect(staff.get_by_role("status")).to_contain_text("is registered")
    return staff.locator("h1").inner_text()


def downloaded(page, label):
    with page.expect_download(timeout=90_000) as download:
        page.get_by_role("link", name=label).click(timeout=90_000)
    return download.value.path().read_bytes()


def fill(page, **fields):
    for label, value in fields.items():
        field = page.get_by_label(label.replace("_", " "), exact=True)
        field.select_option(value) if field.evaluate("field => field.tagName") == "SELECT" else field.fill(value)


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def market_day(page):
    return page.locator(".clock").inner_text().split()[1]


def move_clock(staff, hour, day=None):
    staff.goto("/clock/")
    field = staff.get_by_label("Move the clock to")
    field.fill(f"{day or field.input_value()[:10]}T{hour}")
    press(staff, "Move forward")


def own_account(clerk, number):
    clerk.goto(f"/blotter/?q={number}")
    clerk.get_by_label("Select all").check()
    clerk.get_by_role("button", name="Complement selected").click()
    clerk.get_by_label("Own account").check()
    press(clerk, re.compile("Save"))
