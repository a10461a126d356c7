"""What a user does on many pages."""

import re
from urllib.parse import urljoin

from playwright.sync_api import expect

OWN_PASSWORD = "a password of my own"


def enter_trade(staff, security, **fields):
    staff.goto("/trades/add/")
    staff.get_by_label("Security", exact=True).select_option(security)
    staff.get_by_label("Buyer", exact=True).select_option("003")
    staff.get_by_label("Seller", exact=True).select_option("010")
    for label, value in fields.items():
        staff.get_by_label(label, exact=True).fill(value)
    press(staff, "Register")
    confirmation = staff.get_by_label("I have checked it")
    if confirmation.count():  # a round price may be far from the demo's
        confirmation.check()
        press(staff, "Register")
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


def set_password_with_halves(code, filer, approver, password=OWN_PASSWORD):
    """Each of the two reads their half, and the holder types both in a browser of their own."""
    halves = []
    for page in (filer, approver):
        page.goto(f"/operators/{code}/")
        press(page, "Show my half of the code")
        halves.append(page.locator(".secrets code").last.inner_text())
    with filer.context.browser.new_page(locale="en-US") as holder:
        holder.goto(urljoin(filer.url, "/sign-in/"))
        holder.get_by_role("link", name="I have a code").click()
        fill(holder, Code=code, One_half=halves[0], The_other_half=halves[1])
        choose_password(holder, password)


def choose_password(page, password):
    fill(page, New_password=password, The_new_password_again=password)
    press(page, "Save")
    expect(page.get_by_role("status")).to_contain_text("Your password is")


def press_for_two(page, name, approver):
    """Send a form that needs a second person, have it approved, and go on to its result."""
    page.get_by_label("Note for the second person").fill("Checked against its papers")
    press(page, name)
    approver.goto(page.url)
    press(approver, "Approve")
    page.reload()
    page.get_by_role("link", name="See the result").click()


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
