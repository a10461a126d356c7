"""No single person ends up signed in as another, or as two. Each route ends in a refusal or at a second person."""

from datetime import timedelta
from smtplib import SMTPException

import pytest
from django.apps import apps
from django.core import mail
from django.db import connection
from django.test import Client as Browser
from django.test import TestCase
from django.utils import timezone

from exchange.core.access import STAFF, Faculty
from exchange.core.refusals import Refusal
from exchange.keys import changes, handovers, mailboxes, services
from exchange.keys.models import Handover, Mailbox, Notice
from exchange.keys.people import ENGINE
from exchange.keys.requests import AdministratorKey, KeyCorrection
from exchange.members.models import Operator
from exchange.workflow.models import Request
from exchange.workflow.services import accept_request, waiting_for
from exchange.workflow.steps import cautions
from tests.exchange.test_keys import PERSON, sign_in
from tests.world import PASSWORD, nothing_changes, race, refused, signed_in, tamper

pytestmark = pytest.mark.article("CU 3.1.10", "CU 3.1.11")
NEW = "a password of my own"


@pytest.fixture
def admin(world):
    return world.key("003", Faculty.ADMINISTER, email="admin@firma.example")


@pytest.fixture
def mail_server(settings):
    settings.EMAIL_HOST = "mail.example"


def fresh(operator):
    return Operator.objects.get(pk=operator.pk)


def who_may_decide(request):
    return {key for key in Operator.objects.filter(is_active=True) if request in waiting_for(key.actor)}


def reset_by(filer, approver, operator, lost="password"):
    accept_request(by=approver.actor, request=changes.ask_to_reset(by=filer.actor, operator=operator, lost=lost))


def halves(operator, *holders):
    return tuple(handovers.show_half(by=holder.actor, operator=operator) for holder in holders)


def set_password(operator, code, new=NEW, address="127.0.0.1"):
    return handovers.set_password(code=operator.code, halves=code, new=new, address=address)


def edit(by, operator, **settings):
    return changes.change_or_ask(by=by.actor, operator=operator, **changes.settings_of(fresh(operator)) | settings)


def confirm_address(operator):
    mailboxes.send_confirmation(operator=operator)
    mailboxes.confirm(operator=operator, password=PASSWORD, code=mail.outbox[-1].body.splitlines()[-1])


def link_for(by, operator):
    handovers.send_link(by=by.actor, operator=operator)
    _code, *both = mail.outbox[-1].body.rpartition("#")[2].split(".")
    return tuple(both)


def test_a_staff_member_who_resets_an_administrator_learns_nothing(world, admin):
    browser = signed_in(world.staff)
    with nothing_changes():
        assert browser.post(f"/operators/{admin.code}/hand-over/").status_code == 302
    browser.post(f"/operators/{admin.code}/reset/", {"lost": "password", "key": "k"})
    request = Request.objects.get()
    assert sign_in(admin)
    assert who_may_decide(request) == {world.legal}

    accept_request(by=world.legal.actor, request=request)
    (half,) = halves(admin, world.staff)
    assert sign_in(admin) is None
    assert sign_in(admin, half) is None
    for code in ((half, half), (half, ""), ("", "")):
        with refused("wrong-code"):
            set_password(admin, code)


def test_an_invented_compliance_officer_waits_for_a_second_person(world, admin):
    signed_in(admin).post("/operators/add/", PERSON | {"faculties": "compliance", "email": "mine@elsewhere.example"})
    request = Request.objects.get()
    with refused("second-person"):
        accept_request(by=admin.actor, request=request)
    assert not Operator.objects.filter(name=PERSON["name"]).exists()


def test_the_address_that_was_typed_for_a_new_key_gets_no_secret(world, admin, mail_server):
    request = changes.ask_for_key(by=admin.actor, faculties=["compliance"], email="mine@elsewhere.example", **PERSON)
    with TestCase.captureOnCommitCallbacks(execute=True):
        accept_request(by=world.staff.actor, request=request)
    assert [letter.body.splitlines()[0] for letter in mail.outbox] == ["The key was issued"]
    with refused("no-link"):
        handovers.send_link(by=admin.actor, operator=Operator.objects.get(name=PERSON["name"]))


def test_the_exchange_is_the_second_person_only_while_the_firm_has_no_other(world, admin):
    world.key("017", Faculty.ADMINISTER)
    request = changes.ask_for_key(by=admin.actor, faculties=["trade"], **PERSON)
    assert who_may_decide(request) == {world.staff, world.legal}

    colleague = world.key("003", Faculty.ADMINISTER)
    assert who_may_decide(request) == {colleague}
    with refused("second-person", "Another administrator"):
        accept_request(by=world.staff.actor, request=request)

    services.suspend_key(by=world.staff.actor, operator=colleague)
    assert who_may_decide(request) == {world.staff, world.legal}


def test_an_administrators_key_is_for_the_exchange_alone_to_decide(world, admin):
    colleague = world.key("003", Faculty.ADMINISTER)
    with refused("no-faculty"):
        changes.ask_to_reset(by=colleague.actor, operator=admin, lost="password")
    assert who_may_decide(changes.ask_to_reset(by=world.staff.actor, operator=admin, lost="password")) == {world.legal}


@pytest.mark.parametrize(
    "person",
    [
        {"name": "Another Name", "document_type": "P", "document_number": "80000002"},
        {"name": "2 OPERATOR", "document_type": "P", "document_number": "AB123456"},
        {"name": "Operator 1 Ruiz", "document_type": "CE", "document_number": "80000001"},  # a colleague's second key
    ],
)
def test_nobody_gets_a_second_key_under_another_type_of_document(world, person):
    assert (world.legal.name, world.legal.document_number) == ("Operator 2", "80000002")
    with refused("has-key"):
        changes.ask_for_key(by=world.legal.actor, faculties=["legal"], **person)
    browser = signed_in(world.legal)
    supervisor = world.key(None, Faculty.SUPERVISE)
    with nothing_changes():
        for address in ("/members/017/administrator/", f"/operators/{supervisor.code}/correct/"):
            assert browser.post(address, person | {"key": "k"}).status_code == 422


def test_a_second_key_that_one_person_already_has_is_no_second_person(world):
    twin = world.key(None, *STAFF, name="Other Name", document_type="P", document_number=world.legal.document_number)
    namesake = world.key(None, *STAFF, name=world.legal.name)
    assert who_may_decide(changes.ask_for_key(by=world.legal.actor, faculties=["legal"], **PERSON)) == {world.staff}
    assert who_may_decide(world.ask(AdministratorKey, "017", by=world.legal, **PERSON)) == {world.staff, namesake}
    assert twin.is_active


@pytest.mark.parametrize("name", ["Nora Velez R.", "N. Vélez Ruiz"])
def test_an_initial_does_not_hide_a_like_name(world, admin, name):
    own = world.key("003", Faculty.TRADE, name="Nora Vélez Ruiz")
    request = changes.ask_for_key(by=admin.actor, faculties=["trade"], **PERSON | {"name": name})
    assert cautions(request)[0].startswith(f"{own} has a like name")


def test_the_approver_is_warned_of_a_like_name_but_learns_of_no_other_firms_key(world, admin):
    own = world.key("003", Faculty.TRADE, name="Nora Vélez Ruiz")
    world.key("017", Faculty.TRADE, name="Luis Paz", document_type="CE", document_number="52000111")
    request = changes.ask_for_key(by=admin.actor, faculties=["trade"], **PERSON)
    at_the_firm, elsewhere, _your_half = cautions(request)
    assert at_the_firm.startswith(f"{own} has a like name")
    assert elsewhere.startswith("A key elsewhere in the market")
    assert at_the_firm in signed_in(world.staff).get(request.get_absolute_url()).text


def test_whoever_a_request_is_about_never_approves_it(world):
    third = world.key(None, Faculty.OPERATIONS)
    staff = world.staff
    as_passport = {"name": staff.name, "document_type": "P", "document_number": staff.document_number}
    requests = [
        edit(world.legal, staff, faculties=["legal", "operations"]),
        changes.ask_to_reset(by=world.legal.actor, operator=staff, lost="password"),
        changes.ask_for_key(by=world.legal.actor, faculties=["legal"], **as_passport | {"document_number": "AB123"}),
        world.ask(KeyCorrection, by=world.legal, code=staff.code, before="", **PERSON),
        world.ask(AdministratorKey, "017", by=world.legal, **as_passport),
    ]
    for request in requests:
        assert who_may_decide(request) == {third}
        with refused("second-person", "about your own key"):
            accept_request(by=staff.actor, request=request)


def test_stopping_every_colleague_leaves_nobody_to_approve(world):
    request = changes.ask_for_key(by=world.legal.actor, faculties=["legal"], **PERSON)
    with refused("no-second-person", "another member of the exchange's staff"):
        changes.ask_to_reset(by=world.legal.actor, operator=world.staff, lost="password")
    services.suspend_key(by=world.legal.actor, operator=world.staff, retire=True)

    assert who_may_decide(request) == set()
    with refused("no-second-person", "first_key --second"):
        changes.ask_for_key(by=world.legal.actor, faculties=["legal"], **PERSON)


def test_nobody_takes_over_the_trading_engines_key(world):
    with refused("bad-document"):
        changes.ask_for_key(by=world.legal.actor, faculties=["operations"], name="FIX", **ENGINE)
    engine = services.create_key(member=None, name="FIX", faculties=[Faculty.OPERATIONS], **ENGINE)
    world.key(None, Faculty.OPERATIONS)
    with refused("no-holder"):
        changes.ask_to_reset(by=world.legal.actor, operator=engine, lost="password")


@pytest.mark.parametrize(
    ("change", "waits"),
    [
        ({"faculties": ["complement"]}, False),
        ({"faculties": ["complement", "compliance"]}, True),
        ({"allowed_addresses": "192.0.2.128/25, 192.0.2.7"}, False),
        ({"allowed_addresses": "192.0.2.0/23"}, True),
        ({"allowed_addresses": "192.0.2.0/24 ::1"}, True),
        ({"allowed_addresses": ""}, True),
        ({"email": "other@firma.example"}, True),
        ({"email": ""}, True),  # or its holder would not hear of the next change
    ],
)
def test_only_a_change_that_takes_away_is_made_by_one_person(world, admin, change, waits):
    clerk = world.key("003", "complement", "register", email="olga@firma.example", allowed_addresses="192.0.2.0/24")
    request = edit(admin, clerk, **change)
    assert bool(request) == waits
    assert (changes.settings_of(fresh(clerk)) == changes.settings_of(clerk)) == waits


def test_a_request_does_not_undo_what_was_taken_away_since(world, admin):
    clerk = world.clerks["003"]
    request = edit(admin, clerk, email="olga@firma.example")
    edit(admin, clerk, faculties=["register"])
    with refused("stale"):
        accept_request(by=world.staff.actor, request=request)


def test_two_administrators_cannot_undo_the_exchanges_suspension(world, admin):
    colleague = world.key("003", Faculty.ADMINISTER)
    clerk = world.clerks["003"]
    services.suspend_key(by=admin.actor, operator=clerk)
    request = changes.ask_to_restore(by=admin.actor, operator=fresh(clerk))
    services.suspend_key(by=world.staff.actor, operator=clerk)
    with refused("stale"):
        accept_request(by=colleague.actor, request=request)
    with refused("no-faculty"):
        changes.ask_to_restore(by=admin.actor, operator=fresh(clerk))

    services.suspend_key(by=admin.actor, operator=clerk, retire=True)
    person = {"name": clerk.name, "document_type": "CC", "document_number": clerk.document_number}
    again = changes.ask_for_key(by=admin.actor, faculties=["complement"], **person)
    assert who_may_decide(again) == {world.staff, world.legal}


def test_each_half_is_shown_once_to_its_own_holder_and_the_code_works_once(world, admin):
    clerk = world.clerks["003"]
    reset_by(admin, world.staff, clerk)
    code = halves(clerk, admin, world.staff)
    for person in (admin, world.staff, world.legal, clerk):
        with refused("no-half"):
            halves(clerk, person)
    with refused("wrong-code"):
        set_password(world.officer, code)
    with refused("weak-password"):
        set_password(clerk, code, new="short")

    set_password(clerk, code)
    assert sign_in(clerk, NEW).get("/").status_code == 200
    with refused("wrong-code"):
        set_password(clerk, code, new="yet another password")


def test_two_who_use_one_code_at_once_set_one_password(shared_world):
    world = shared_world
    supervisor = world.key(None, Faculty.SUPERVISE)
    reset_by(world.staff, world.legal, supervisor)
    code = halves(supervisor, world.staff, world.legal)
    results = race(lambda: set_password(supervisor, code), lambda: set_password(supervisor, code, new=f"not {NEW}"))
    assert [result.code for result in results if isinstance(result, Refusal)] == ["wrong-code"]


@pytest.mark.parametrize("end", ["expiry", "suspension", "reset", "hand-over", "address"])
def test_a_code_ends(world, admin, end):
    clerk = world.clerks["003"]
    reset_by(admin, world.staff, clerk)
    code = halves(clerk, admin, world.staff)
    assert timedelta(hours=71) < Handover.objects.get().expires_at - timezone.now() <= timedelta(hours=72)
    if end == "expiry":
        tamper("UPDATE keys_handover SET expires_at = now()")
    elif end == "suspension":
        services.suspend_key(by=admin.actor, operator=clerk)
    elif end == "reset":
        reset_by(admin, world.legal, clerk)
    elif end == "hand-over":
        services.hand_over(by=admin.actor, operator=clerk)
    else:
        edit(admin, clerk, allowed_addresses="192.0.2.0/24")
    with refused("wrong-code"):
        set_password(clerk, code)


def test_halves_of_two_codes_do_not_make_one(world):
    supervisor = world.key(None, Faculty.SUPERVISE)
    other = world.key(None, Faculty.OPERATIONS)
    reset_by(world.staff, other, supervisor)
    as_filer = halves(supervisor, world.staff)
    reset_by(other, world.staff, supervisor)
    halves(supervisor, other)
    both = as_filer + halves(supervisor, world.staff)
    with refused("wrong-code"):
        set_password(supervisor, both)


def test_a_link_goes_only_to_an_address_that_its_holder_confirmed_and_has_alone(world, admin, mail_server, settings):
    clerk = world.key("003", Faculty.COMPLEMENT, email="olga@firma.example")
    assert not mailboxes.takes_links(clerk)  # as in an upgraded home
    confirm_address(clerk)
    assert mailboxes.takes_links(clerk)

    with refused("shared-email"):
        edit(admin, clerk, email="Admin+olga@FIRMA.example")
    sharer = world.key("003", Faculty.TRADE, email="Olga+2@firma.example")
    with refused("shared-email"):
        mailboxes.send_confirmation(operator=sharer)
    with refused("no-link"):
        link_for(admin, clerk)
    services.suspend_key(by=admin.actor, operator=sharer, retire=True)

    settings.EMAIL_HOST = None  # mail is then written to the logs
    with refused("no-link"):
        link_for(admin, clerk)


def test_a_new_address_ends_the_link_and_the_confirmation_and_both_addresses_are_told(world, admin, mail_server):
    clerk = world.key("003", Faculty.COMPLEMENT, email="olga@firma.example")
    confirm_address(clerk)
    code = link_for(admin, clerk)
    mail.outbox.clear()
    with TestCase.captureOnCommitCallbacks(execute=True):
        accept_request(by=world.staff.actor, request=edit(admin, clerk, email="new@firma.example"))

    assert sorted(letter.to for letter in mail.outbox) == [["new@firma.example"], ["olga@firma.example"]]
    assert f"Asked for by {admin}, and approved by {world.staff}" in mail.outbox[0].body
    with refused("wrong-code"):
        set_password(clerk, code)
    with refused("no-link"):
        link_for(admin, clerk)


def test_a_confirmation_code_expires(world, mail_server):
    clerk = world.key("003", Faculty.COMPLEMENT, email="olga@firma.example")
    mailboxes.send_confirmation(operator=clerk)
    Mailbox.objects.update(expires_at=timezone.now())
    with refused("wrong-code"):
        mailboxes.confirm(operator=clerk, password=PASSWORD, code=mail.outbox[-1].body.splitlines()[-1])


def test_a_link_that_cannot_be_sent_resets_nothing(world, admin, mail_server, monkeypatch):
    def down(*_letter):
        raise SMTPException

    clerk = world.key("003", Faculty.COMPLEMENT, email="olga@firma.example")
    confirm_address(clerk)
    monkeypatch.setattr(mailboxes, "send_mail", down)
    with refused("no-mail"):
        link_for(admin, clerk)
    assert sign_in(clerk)


def test_the_holder_is_told_of_what_the_released_functions_do_too(world, admin):
    clerk = services.issue_key(by=admin.actor, faculties=["trade"], **PERSON)
    for _time in range(2):
        services.hand_over(by=admin.actor, operator=clerk)
    services.change_key(by=admin.actor, operator=clerk, faculties=["limits"], email="", allowed_addresses="::1")
    services.suspend_key(by=admin.actor, operator=clerk)
    services.restore_key(by=admin.actor, operator=clerk)
    told = Notice.objects.filter(operator=clerk, made_by=admin, is_read=False).order_by("id")
    assert [notice.event for notice in told] == ["issued", "reset", "faculties", "addresses", "suspended", "restored"]


def test_no_secret_is_stored_or_logged(world, admin, mail_server, caplog):
    clerk = world.key("003", Faculty.COMPLEMENT, email="olga@firma.example")
    confirm_address(clerk)
    secrets = [NEW, mail.outbox[-1].body.splitlines()[-1], *link_for(admin, clerk)]
    reset_by(admin, world.staff, clerk)
    one, other = (
        signed_in(holder).post(f"/operators/{clerk.code}/hand-over/").context["secrets"][1]
        for holder in (admin, world.staff)
    )
    form = {"username": clerk.code, "one_half": one, "other_half": other, "new": NEW, "again": NEW}
    assert Browser().post("/set-password/", form).url == "/sign-in/"

    tables = {model._meta.db_table for model in apps.get_models() if model._meta.managed and not model._meta.proxy}
    with connection.cursor() as cursor:
        cursor.execute(" UNION ALL ".join(f"SELECT row_to_json(t.*)::text FROM {table} t" for table in tables))
        everything = f"{cursor.fetchall()} {caplog.text}"
    assert clerk.email in everything
    assert [secret for secret in (*secrets, one, other) if secret in everything] == []
