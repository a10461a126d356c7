"""A real install, from the README's commands to a firm's clerk at work, with and without a mail server."""

import email
import email.policy
import re
import shlex
import socketserver
import threading
from base64 import b32decode

import pytest
from django_otp.oath import totp
from playwright.sync_api import expect

from tests.processes.conftest import ROOT
from tests.processes.pages import OWN_PASSWORD, choose_password, fill, press, set_password_with_halves

pytestmark = pytest.mark.processes
ACCEPTANCE = {"name": "aceptación.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7 a document"}
CLERKS_ADDRESS = "omar@mirlo.example"
NEXT_PASSWORD = "the one after I forgot"


class Delivery(socketserver.StreamRequestHandler):
    """As much of SMTP as it takes to accept a message."""

    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"QUIT"):
                self.wfile.write(b"221 bye\r\n")
                return
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.letters.append(email.message_from_bytes(text, policy=email.policy.default))
            self.wfile.write(b"250 ok\r\n")


@pytest.fixture(params=["with a mail server", "without one"])
def letters(request, install):
    """What the mail server has been sent, or None if there is none."""
    install.environment.pop("EMAIL_URL", None)
    if request.param == "without one":
        yield None
        return
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Delivery) as server:
        server.letters = []
        threading.Thread(target=server.serve_forever).start()
        install.environment["EMAIL_URL"] = f"smtp://127.0.0.1:{server.server_address[1]}"
        yield server.letters
        server.shutdown()


def last_mailed(letters, pattern):
    bodies = [letter.get_content() for letter in letters if letter["To"] == CLERKS_ADDRESS]
    return re.findall(pattern, "\n".join(bodies))[-1]


def first_keys(install):
    """Runs the README's own commands, and gives the code and first password that each prints."""
    commands = re.findall(r"^\.venv/bin/rueda (first_key .*)$", (ROOT / "README.md").read_text(), re.MULTILINE)
    outputs = [install.run(*shlex.split(command, comments=True)).stdout for command in commands]
    return [[line.rpartition(" ")[2] for line in output.splitlines()] for output in outputs]


def sign_in(browser, address, code, password):
    page = browser.new_page(base_url=address, locale="en-US")
    page.goto("/sign-in/")
    fill(page, Code=code, Password=password)
    press(page, "Sign in")
    return page


def settle_in(page, first_password):
    """Staff change their first password, and enrol a second factor."""
    fill(page, Current_password=first_password)
    choose_password(page, OWN_PASSWORD)
    secret = b32decode(page.locator("#secret").inner_text())
    fill(page, The_code_that_the_application_shows=f"{totp(secret):06}", Current_password=OWN_PASSWORD)
    press(page, "Turn it on")
    expect(page.locator(".secrets code")).to_have_count(8)
    return page


def approve(approver, filer):
    approver.goto(filer.url)
    press(approver, "Approve")
    expect(approver.get_by_role("status")).to_contain_text("Approved")


def admit_a_firm(filer, approver):
    filer.goto("/files/load/members/")
    filer.get_by_label("Or paste cells").fill("code,name,nit\n201,Mirlo Valores,900123456-8")
    press(filer, "Preview")
    filer.fill("#id_why", "The founding members")
    press(filer, "Send the request")
    approve(approver, filer)
    filer.goto("/members/201/administrator/")
    fill(filer, Name="Nora Vélez", Document_number="52000111")
    press(filer, "Send the request")
    request = filer.url
    filer.locator("table td:first-child a").last.click()
    filer.get_by_label("Document", exact=True).set_input_files(ACCEPTANCE)
    fill(filer, Date_of_the_document="2020-01-02")
    press(filer, "Mark as met")
    filer.goto(request)
    approve(approver, filer)


@pytest.mark.article("CU 3.1.9", "CU 3.1.10")
def test_a_new_install_gets_from_its_first_keys_to_a_clerk_who_forgets_a_password(install, chromium, letters):
    keys = first_keys(install)
    with install.started("serve") as address:
        marta, pedro = (settle_in(sign_in(chromium, address, code, password), password) for code, password in keys)
        admit_a_firm(marta, pedro)
        set_password_with_halves("1201001", marta, pedro)

        admin = sign_in(chromium, address, "1201001", OWN_PASSWORD)
        admin.goto("/operators/add/")
        fill(admin, Name="Omar Ruiz", Document_number="80000222", **{"E-mail": CLERKS_ADDRESS})
        admin.get_by_label("Complement and settle").check()
        press(admin, "Send the request")
        approve(pedro, admin)
        set_password_with_halves("2201001", admin, pedro)
        clerk = sign_in(chromium, address, "2201001", OWN_PASSWORD)
        expect(clerk.get_by_role("link", name="Blotter")).to_be_visible()

        if letters is not None:
            clerk.goto("/my-key/")
            press(clerk, "Confirm my e-mail address")
            code = last_mailed(letters, r"\n(\w{4}-\w{4})\b")
            fill(clerk, The_code_in_the_message=code, Current_password=OWN_PASSWORD)
            press(clerk, "Confirm")
        admin.goto("/operators/2201001/reset/")
        press(admin, "Send")
        if letters is None:
            approve(marta, admin)
            set_password_with_halves("2201001", admin, marta, NEXT_PASSWORD)
        else:
            clerk.goto(last_mailed(letters, r"http\S+#\S+"))
            choose_password(clerk, NEXT_PASSWORD)
        clerk = sign_in(chromium, address, "2201001", NEXT_PASSWORD)
        expect(clerk.locator("main")).to_contain_text("Its password was reset")
        assert install.run("verify").returncode == 0

    logs = " ".join(file.read_text() for file in (install.home / "logs").rglob("*") if file.is_file())
    assert not re.search(r"\b[a-z2-9]{4}-[a-z2-9]{4}-[a-z2-9]{4}(?![\w-])", logs)
