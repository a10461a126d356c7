"""The audit log as an internal auditor uses it, and what a firm may read of it."""

import csv
import io

import pytest
from django.test import Client as Browser

from exchange.auditlog.labels import UNLABELLED
from exchange.auditlog.models import Disclosure, SignIn
from exchange.core import audit
from exchange.core.access import Faculty
from tests.forms.pages import words
from tests.forms.users import Program, User
from tests.world import ANA, CARLA, PASSWORD, client_of, content, load_text, signed_in

pytestmark = pytest.mark.article("CU 3.1.11")


@pytest.fixture
def auditor(world):
    return User(world.key(None, Faculty.SUPERVISE))


def entries(user, query):
    rows = user.open(f"/audit/?{query}").page.html.xpath("//main//tbody/tr[not(td[@class='empty'])]")
    return [" | ".join(words(cell) for cell in row[1:]) for row in rows]


def test_a_created_record_shows_its_values(world, auditor):
    with audit.acting(who=world.staff.code, via="/holdings/", address="127.0.0.7"):
        world.give("003", "COP", "900000000000.50")

    outside, deposited = sorted(entries(auditor, "record=ledger.posting"), key=lambda entry: "Firm 003" in entry)

    assert deposited.startswith(f"{world.staff.code} {world.staff.name} | 127.0.0.7 /holdings/ | Posting")
    assert deposited.endswith("Ledger account: 003 Firm 003 · COP Amount: 900,000,000,000.50")
    assert outside.endswith("Amount: −900,000,000,000.50")


def test_it_is_searched_by_person_record_firm_and_date(world, auditor):
    trade = world.liquidated()
    world.deal("017", "024")
    with audit.acting(who=world.clerks["024"].code, via="/issuers/"):
        load_text("issuers", "nit,name\n998537484-8,Banco Ceiba")

    def records(query):
        return sorted({entry.split(" | ")[2] for entry in entries(auditor, query)})

    assert records(f"who={world.clerks['024'].name.upper()}") == ["Issuer Banco Ceiba"]
    assert records(f"record=clients.client&number={ANA}") == ["Client Ana Muñoz"]
    assert {name.split()[0] for name in records(f"number={trade}")} == {"Trade", "Side", "Delivery", "Liquidation"}
    assert records("record=trades.trade&firm=003") == [f"Trade {trade}"]
    assert "Issuer Banco Ceiba" in records("firm=024")  # what its people did
    assert records("record=trades.trade&end=2001-01-01") == []
    assert records(f"number={'9' * 60}") == []


def test_paging_and_the_export_give_every_entry_once(world, auditor):
    prices = "".join(f"2026-07-08,{world.security(f'S{number}', kind='share')},{number}\n" for number in range(1, 71))
    load_text("prices", f"date,mnemonic,price\n{prices}")
    expected = sum(events.objects.count() for events in audit.event_models()) + SignIn.objects.count()

    seen = []
    auditor.open("audit")
    while True:
        seen += [change for change in auditor.page.response.context["changes"] if change.action != "log"]
        if "Older" not in auditor.sees:
            break
        auditor.click("Older")
    file = content(auditor.open("/audit/?record=market.price").browser.get(auditor.page.link("Export")))

    assert len(seen) + SignIn.objects.count() == expected > 150
    assert len({change.record for change in seen if change.record.startswith("price ")}) == 70
    rows = csv.DictReader(io.StringIO(file.decode("utf-8-sig")))
    assert sorted(int(row["after"]) for row in rows if row["field"] == "price") == list(range(1, 71))


def test_sign_ins_are_logged_but_never_what_was_typed_in_place_of_a_code(world, auditor):
    clerk = world.clerks["003"]
    browser = Browser(REMOTE_ADDR="127.0.0.7")
    halves = {"one_half": "abcd-efgh", "other_half": "abcd-efgh", "new": PASSWORD, "again": PASSWORD}
    browser.post("/set-password/", {"username": clerk.code, **halves})
    for code, password in ((PASSWORD[:20], "x"), (clerk.code, "wrong"), (clerk.code, PASSWORD)):
        browser.post("/sign-in/", {"username": code, "password": password})
    browser.post("/sign-out/")

    who = f"{clerk.code} {clerk.name} | 127.0.0.7 | Sign-in | Outcome:"
    assert entries(auditor, f"who={clerk.code}&record=auditlog.signin") == [
        f"{who} {outcome}" for outcome in ("Signed out", "Signed in", "Sign-in refused", "Sign-in refused")
    ]
    assert "An unknown code 127.0.0.7 Sign-in refused" in auditor.open("sign-ins").sees
    assert PASSWORD[:20] not in str(list(SignIn.objects.values()))
    assert clerk.code in User(world.key("003", Faculty.ADMINISTER)).open("sign-ins").sees
    assert "127.0.0.7" not in User(world.key("017", Faculty.ADMINISTER)).open("sign-ins").sees


def readings(user, query=""):
    rows = user.open(f"/audit/readings/?{query}").page.html.xpath("//main//tbody/tr[not(td[@class='empty'])]")
    return [tuple(words(cell) for cell in row[1:]) for row in rows]


def test_a_firm_sees_who_outside_it_opened_or_exported_its_clients_data(world):
    ana = client_of(ANA)
    staff = signed_in(world.staff)
    for _time in range(2):
        staff.get(ana.get_absolute_url())
    staff.get(client_of(CARLA).get_absolute_url())
    content(staff.get("/files/reports/clients/"))
    Program(world.staff).get("api:clients-one", ana.pk)
    signed_in(world.clerks["003"]).get(ana.get_absolute_url())
    officer = User(world.officer)

    reader = (str(world.staff), "Exchange staff")
    assert readings(officer) == [
        (*reader, "003 Firm 003", "Read through the API", f"/api/v1/clients/{ana.pk}/", "—"),
        (*reader, "Every firm", "Exported", "/files/reports/clients/", "—"),
        (*reader, "003 Firm 003", "Opened", ana.get_absolute_url(), "Ana Muñoz"),
    ]
    assert str(world.clerks["003"]) in [row[0] for row in readings(officer, "outside=False")]
    assert [row[3] for row in readings(officer, "client=munoz")] == ["Opened"]
    administrator = User(world.key("003", Faculty.ADMINISTER))  # who may know no client
    assert [row[-1] for row in readings(administrator, "client=nobody")] == ["—", "—", "Clients: 1"]


def test_whom_a_compliance_officer_looks_at_is_known_only_to_the_firms_officers(world, auditor):
    officer = User(world.officer).open(client_of(ANA))

    assert Disclosure.objects.get().operator == world.officer
    assert len(readings(officer, "outside=")) == 1
    assert readings(User(world.key("003", Faculty.ADMINISTER)), "outside=") == []
    assert readings(auditor, "outside=") == []
    assert entries(auditor, "record=auditlog.disclosure") == []


def test_every_field_that_the_log_shows_has_a_label_to_translate():
    tracked = [(events, field) for events in audit.event_models() for field in events.pgh_tracked_model._meta.fields]
    shown = [field for events, field in tracked if hasattr(events, field.attname) and not field.is_relation]
    unlabelled = {field.name for field in shown if isinstance(field.verbose_name, str)}

    assert unlabelled - {"id", "key", "digest", "working", "workings"} == UNLABELLED.keys()
