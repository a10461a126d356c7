import time
from datetime import timedelta
from functools import partial
from itertools import pairwise

import pytest
from django.core.management import call_command
from django.db import DatabaseError, transaction
from django.test import Client as Browser
from django.urls import reverse
from django.utils import timezone
from django_otp.oath import totp

from exchange.core import audit
from exchange.core.access import Faculty
from exchange.core.refusals import Refusal
from exchange.keys import changes, second_factor, services
from exchange.keys.passwords import change_password
from exchange.keys.requests import AdministratorKey, KeyCorrection
from exchange.keys.sign_in import LAST_SEEN
from exchange.keys.tokens import issue_token
from exchange.members.models import Operator
from exchange.membership.models import Measure
from exchange.workflow.duties import still_open
from exchange.workflow.services import accept_request
from rueda.management import base
from rueda.simulator.registers import meet
from tests.world import PASSWORD, TODAY, at, nothing_changes, race, refused, signed_in

PERSON = {"name": "Nora Vélez", "document_type": "CC", "document_number": "52.000.111"}


@pytest.fixture
def admin(world):
    return world.key("003", Faculty.ADMINISTER)


def sign_in(operator, password=PASSWORD, token="", **headers):
    """A browser, if the sign-in was accepted."""
    browser = Browser(**headers)
    response = browser.post("/sign-in/", {"username": operator.code, "password": password, "token": token})
    return browser if response.status_code == 302 else None


def enrolled(operator):
    """Turn the second factor on with the previous one-time code, so that the current one is still unused."""
    secret = second_factor.pending_device(operator).bin_key
    recovery_codes = second_factor.enrol(operator=operator, token=str(totp(secret, drift=-1)))
    return secret, recovery_codes


@pytest.mark.article("CU 3.1.9", "MEC 1.1.3.11")
def test_the_exchange_hands_an_administrator_a_key_once_they_accept(world):
    request = world.ask(AdministratorKey, "017", **PERSON)
    with refused("checklist-open", "designation and acceptance"):
        accept_request(by=world.legal.actor, request=request)
    world.approve(request)
    operator = Operator.objects.get(code="1017001")
    assert not operator.has_usable_password()
    password = services.hand_over(by=world.staff.actor, operator=operator)
    assert sign_in(operator, password).get("/operators/").url == "/password/"


@pytest.mark.article("CU 3.1.10")
def test_a_code_is_type_firm_and_person_and_is_never_used_twice(world, admin):
    operator = services.issue_key(by=admin.actor, faculties=["trade"], person_code=77, **PERSON)
    assert (operator.code, operator.document_number) == ("2003077", "52000111")
    services.suspend_key(by=admin.actor, operator=operator, retire=True)
    with refused("code-used"):
        services.issue_key(by=admin.actor, faculties=["trade"], person_code=77, **PERSON)
    with refused("no-faculty"):
        services.restore_key(by=admin.actor, operator=operator)
    with pytest.raises(DatabaseError), transaction.atomic():
        Operator.objects.filter(pk=operator.pk).update(code="2003078")
    assert services.issue_key(by=world.key("017", "administer").actor, faculties=["trade"], **PERSON).code == "2017002"


@pytest.mark.article("CU 3.1.10")
@pytest.mark.parametrize("kinds", [("CC", "CC"), ("CC", "NUIP")])
def test_concurrent_requests_cannot_give_one_person_two_keys(shared_world, kinds):
    admins = [shared_world.key(firm, Faculty.ADMINISTER).actor for firm in ("003", "017")]
    issues = [
        partial(services.issue_key, by=by, faculties=["trade"], **PERSON | {"document_type": kind})
        for by, kind in zip(admins, kinds, strict=True)
    ]
    results = race(*issues)
    assert [result.code for result in results if isinstance(result, Refusal)] == ["has-key"]
    assert Operator.objects.filter(document_number="52000111").count() == 1


@pytest.mark.article("MEC 2.2.1.5")
@pytest.mark.parametrize("faculty", ["operations", "legal", "supervise", "market-data", "administer"])
def test_an_administrator_cannot_grant_the_exchanges_powers_or_their_own(world, admin, faculty):
    clerk = world.clerks["003"]
    with refused("no-faculty"):
        services.issue_key(by=admin.actor, faculties=[faculty], **PERSON)
    with refused("bad-faculties"):
        services.change_key(by=admin.actor, operator=clerk, faculties=[faculty], email="", allowed_addresses="")
    browser = signed_in(admin)
    with nothing_changes():
        browser.post("/operators/add/", PERSON | {"faculties": ["trade", faculty]})
        browser.post(f"/operators/{clerk.code}/edit/", {"faculties": ["trade", faculty]})


@pytest.mark.article("MEC 2.2.1.5")
def test_an_administrator_reaches_no_key_but_those_of_the_firms_operators(world, admin):
    for operator in (world.clerks["017"], world.staff, admin):
        for change in (services.suspend_key, services.restore_key, services.hand_over):
            with refused("no-faculty"):
                change(by=admin.actor, operator=operator)
    services.change_key(
        by=admin.actor, operator=world.clerks["003"], faculties=["limits"], email="", allowed_addresses=""
    )
    assert Operator.objects.get(code="2003001").faculties == ["limits"]


def test_only_a_legal_representative_issues_staff_keys(world):
    with refused("no-faculty"):
        services.issue_key(by=world.staff.actor, faculties=["legal"], **PERSON)
    assert services.issue_key(by=world.legal.actor, faculties=["legal"], **PERSON).code == "9000003"


@pytest.mark.article("CU 3.1.10")
def test_only_the_exchange_corrects_a_name_on_request_and_the_log_shows_it(world, admin):
    clerk = world.clerks["003"]
    browser = signed_in(admin)
    browser.post(f"/operators/{clerk.code}/edit/", {"name": "Changed", "faculties": ["complement"]})
    request = world.ask(KeyCorrection, "003", by=admin, code=clerk.code, before=clerk.name, **PERSON)
    meet(admin.actor, list(still_open(request)))
    signed_in(world.staff).post(f"{request.get_absolute_url()}decide/", {"accept": ""})
    change = audit.history(clerk)[0]
    assert (change.who, change.fields[0]) == (world.staff.code, ("name", clerk.name, "Nora Vélez"))


@pytest.mark.article("CU 3.1.11")
def test_whatever_is_done_under_a_key_is_on_record_as_that_keys(world):
    supervisor = signed_in(world.key(None, "supervise"))
    signed_in(world.staff).post("/issuers/add/", {"nit": "998537484-8", "name": "Banco Ceiba", "kind": "bank"})
    page = supervisor.get("/audit/", {"who": world.staff.code, "where": "issuers"})
    assert [(change.record, change.action) for change in page.context["changes"]] == [("issuer Banco Ceiba", "insert")]


def test_suspending_a_key_ends_its_sign_ins_at_once_and_for_good(world, admin):
    clerk = world.clerks["003"]
    first = sign_in(clerk)
    second = sign_in(clerk)
    services.suspend_key(by=world.staff.actor, operator=clerk)
    assert first.get("/blotter/").url.startswith("/sign-in/")
    assert sign_in(clerk) is None
    clerk.refresh_from_db()
    with refused("no-faculty", "only it can restore"):
        services.restore_key(by=admin.actor, operator=clerk)
    services.restore_key(by=world.staff.actor, operator=clerk)
    assert second.get("/blotter/").url.startswith("/sign-in/")


@pytest.mark.article("CU 3.1.10")
@pytest.mark.parametrize("page", ["/trades/", "/admin/"])
def test_a_password_is_changed_every_thirty_days_in_the_admin_too(world, page):
    browser = signed_in(world.staff)
    with at("2026-08-08 11:59"):
        assert browser.get(page).status_code == 200
    with at("2026-08-08 12:00"):  # set on 9 July at noon, plus 30 days
        assert browser.get(page).url == "/password/"
        browser.post(
            "/password/", {"current": PASSWORD, "new": "another long password", "again": "another long password"}
        )
        assert browser.get(page).status_code == 200


@pytest.mark.parametrize(
    ("new", "code"),
    [
        ("short one", "weak-password"),
        ("abc123", "weak-password"),
        ("x9000001-and-more", "weak-password"),
        (PASSWORD, "reused-password"),
    ],
)
def test_a_weak_or_recent_password_is_refused(world, new, code):
    with refused(code):
        change_password(operator=world.staff, current=PASSWORD, new=new)


def test_only_the_last_five_passwords_are_remembered(world):
    used = [PASSWORD, *(f"password number {count}" for count in range(5)), PASSWORD]
    for current, new in pairwise(used):
        operator = change_password(operator=world.staff, current=current, new=new)
    assert operator.check_password(PASSWORD)


@pytest.mark.article("CU 3.1.10")
def test_the_rulebooks_six_characters_need_the_rule_and_a_second_factor(world):
    world.change_rule("password.short", TODAY, "yes")
    with refused("weak-password"):
        change_password(operator=world.staff, current=PASSWORD, new="abc123")
    enrolled(world.staff)
    assert change_password(operator=world.staff, current=PASSWORD, new="abc123").check_password("abc123")


def test_five_failures_lock_a_key_for_a_while(world):
    clerk = world.clerks["003"]
    for failures, admitted in ((4, True), (4, True), (5, False)):
        assert not any(sign_in(clerk, "wrong") for _ in range(failures))
        assert bool(sign_in(clerk)) == admitted
    Operator.objects.filter(pk=clerk.pk).update(locked_until=timezone.now() - timedelta(seconds=1))
    assert sign_in(clerk)


def test_an_idle_sign_in_ends_and_a_page_that_refreshes_itself_does_not_prolong_it(world):
    browser = sign_in(world.staff)

    def idle_for(minutes):
        session = browser.session
        since = time.time() - 60 * minutes
        session[LAST_SEEN] = since
        session.save()
        return since

    since = idle_for(29)
    assert browser.get("/jobs/", HTTP_X_REFRESH="1").status_code == 200
    assert browser.session[LAST_SEEN] == since
    idle_for(31)
    assert browser.get("/admin/").url.startswith("/sign-in/")


def test_a_key_can_be_tied_to_addresses(world, admin, settings):
    clerk = world.clerks["003"]
    services.change_key(
        by=admin.actor, operator=clerk, faculties=clerk.faculties, email="", allowed_addresses="127.0.1.0/24"
    )
    assert sign_in(clerk, REMOTE_ADDR="127.0.0.1", HTTP_X_FORWARDED_FOR="127.0.1.9") is None
    assert sign_in(clerk, REMOTE_ADDR="127.0.1.9").get("/", REMOTE_ADDR="127.0.2.9").url.startswith("/sign-in/")
    settings.BEHIND_PROXY = True
    assert sign_in(clerk, HTTP_X_FORWARDED_FOR="127.0.1.9, 127.0.2.9") is None
    assert sign_in(clerk, HTTP_X_FORWARDED_FOR="127.0.1.9")


def test_a_one_time_code_and_a_recovery_code_each_work_once(world):
    secret, recovery_codes = enrolled(world.staff)
    assert sign_in(world.staff) is None
    for token in (f"{totp(secret):06}", recovery_codes[0]):
        assert sign_in(world.staff, token=token)
        assert sign_in(world.staff, token=token) is None


def test_outside_a_sandbox_staff_must_enrol_a_second_factor(world, settings):
    settings.SANDBOX = False
    staff = sign_in(world.staff)
    assert staff.get("/admin/").url == staff.get("/trades/").url == "/second-factor/"
    assert sign_in(world.clerks["003"]).get("/").status_code == 200
    assert "<svg" in staff.get("/second-factor/").text
    token = totp(second_factor.pending_device(world.staff).bin_key)
    assert len(staff.post("/second-factor/", {"token": f"{token:06}", "password": PASSWORD}).context["secrets"]) == 8
    assert staff.get("/admin/").status_code == 200


def test_a_new_install_creates_its_first_administrator_with_one_command(empty, monkeypatch, capfd):
    monkeypatch.setattr(base, "open_database", lambda: None)
    call_command("first_key", "--name", "Marta Ospina", "--document", "52123456")
    code, password = (line.rpartition(" ")[2] for line in capfd.readouterr().out.splitlines())
    assert sign_in(Operator.objects.get(code=code, faculties=["legal", "operations"]), password)
    with pytest.raises(SystemExit):
        call_command("first_key", "--name", "Otra", "--document", "52123457")


def test_the_command_makes_a_second_key_only_while_one_person_is_alone(empty, monkeypatch, capfd):
    def refusal(*arguments):
        with nothing_changes(), pytest.raises(SystemExit):
            call_command("first_key", *arguments)
        return capfd.readouterr().err

    monkeypatch.setattr(base, "open_database", lambda: None)
    call_command("first_key", "--name", "Marta Ospina", "--document", "52123456", "--email", "marta@bolsa.example")
    assert "first_key --second" in capfd.readouterr().err
    assert "first_key --second" in refusal("--name", "Pedro Lara", "--document", "79123456")
    assert "already holds" in refusal(
        "--second", "--name", "Marta Ospina", "--document-type", "P", "--document", "AB12"
    )
    pedro = ("--second", "--name", "Pedro Lara", "--document", "79123456")
    assert "Another key has this e-mail" in refusal(*pedro, "--email", "marta@bolsa.example")

    call_command("first_key", *pedro)
    code, password = (line.rpartition(" ")[2] for line in capfd.readouterr().out.splitlines())
    assert sign_in(Operator.objects.get(code=code, faculties=["legal", "operations"]), password)
    assert "on screen" in refusal("--second", "--name", "Otra Persona", "--document", "52123457")


@pytest.mark.article("CU 3.1.11")
def test_a_dated_rule_says_who_must_have_a_second_factor(world, settings):
    world.change_rule("sign-in.second-factor", TODAY + timedelta(days=1), "compliance; legal")
    settings.SANDBOX = False
    keys = (world.officer, world.staff, world.legal, world.clerks["003"])
    assert [second_factor.is_required(key) for key in keys] == [False, True, True, False]
    with at("2026-07-10 08:00"):
        assert [second_factor.is_required(key) for key in keys] == [True, False, True, False]
        assert sign_in(world.officer).get("/").url == "/second-factor/"


def test_an_unfinished_enrolment_does_not_outlive_its_sign_in(world):
    glimpsed = second_factor.pending_device(world.staff).bin_key
    sign_in(world.staff)
    assert second_factor.pending_device(world.staff).bin_key != glimpsed


@pytest.mark.article("MEC 1.1.7.2")
def test_an_excluded_firms_keys_and_tokens_only_settle(world, admin):
    def status(secret, path):
        return Browser(headers={"Authorization": f"Bearer {secret}"}).get(f"/api/v1/{path}/").status_code

    clerk = world.clerks["003"]  # who complements and registers
    trader = world.key("003", Faculty.TRADE)
    settling = issue_token(by=clerk.actor, name="Settles", days=1, faculties=["complement"], read_only=True)
    registering = issue_token(by=clerk.actor, name="Registers", days=1, faculties=["register"], read_only=True)
    trading = issue_token(by=trader.actor, name="Trades", days=1, faculties=["trade"], read_only=True)
    traders_browser = sign_in(trader)
    world.bar("003", "suspension")
    world.bar("003", "exclusion", since="2026-07-09 13:00")
    assert [status(secret, "trades") for secret in (settling, registering, trading)] == [200, 200, 200]

    with at("2026-07-09 13:00"):
        assert [status(secret, "trades") for secret in (settling, registering, trading)] == [200, 401, 401]
        assert traders_browser.get("/trading/").url.startswith("/sign-in/")
        assert sign_in(trader) is None
        assert sign_in(world.officer) is None
        assert sign_in(clerk).get("/deliveries/").status_code == 200
        assert sign_in(clerk).get(reverse("trade-register")).status_code == 403
        assert sign_in(world.clerks["017"]).get(reverse("trade-register")).status_code == 200
        assert "may only settle" in sign_in(admin).get(trader.get_absolute_url()).text
        with refused("member-barred"):
            changes.ask_for_key(by=admin.actor, faculties=["trade"], **PERSON)
        world.key("003", Faculty.ADMINISTER)
        assert changes.ask_for_key(by=admin.actor, faculties=["complement"], **PERSON).waits_for(world.staff.actor)

        Measure.objects.get(kind="exclusion").lift("Readmitted")
        assert sign_in(trader)
        assert status(trading, "trades") == 200
