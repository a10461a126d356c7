"""Issuing a powerful token takes two people, and so does keeping one that its holder issued alone."""

import pytest
from django.test import Client as Browser

from exchange.core.access import Faculty
from exchange.keys.models import Token
from exchange.keys.services import suspend_key
from exchange.keys.token_requests import ask_token, collect_token
from exchange.keys.tokens import keep_token
from exchange.members.models import Operator
from exchange.workflow.models import Request
from exchange.workflow.services import accept_request, reject_request, waiting_for
from tests.forms.users import User, latest_request
from tests.rueda.api.conftest import Program
from tests.world import ANA, D, at, held, nothing_changes, refused, signed_in

pytestmark = pytest.mark.article("CU 3.1.11")
DEPOSIT = {"kind": "deposit", "member": "003", "asset": "COP", "quantity": "1500000.25"}


def secrets_on(user):
    return user.page.html.xpath("//ul[@class='secrets']//code/text()")


def calling_with(secret):
    program = Program.__new__(Program)
    program.browser = Browser(headers={"Authorization": f"Bearer {secret}"})
    return program


def asked(operator):
    return ask_token(by=operator.actor, name="Robot", days=30, faculties=operator.faculties)


@pytest.mark.example("token-add", "token-collect", "request:token-at-exchange")
def test_a_staff_token_moves_money_only_after_a_colleague_approves_it(world, staff):
    staff.open("token-add").press("Save", name="Tesorería", days=30)
    request = latest_request()
    assert "You filed it, so a colleague must decide it" in staff.sees
    assert (secrets_on(staff), Token.objects.count()) == ([], 0)

    colleague = User(world.legal).approve(request)
    assert "rueda_" not in colleague.page.response.text
    assert Token.objects.count() == 0
    assert colleague.browser.post(f"/tokens/collect/{request.pk}/").status_code in (403, 404)

    (secret,) = secrets_on(staff.open("home").click("Collect").press("Collect"))
    calling_with(secret).done("holdings/move/", DEPOSIT)
    assert held() == {("003", None, "COP"): D("1500000.25")}
    token = Token.objects.get()
    assert (token.reviewed_by, token.state, token.faculties) == (world.legal, "Active", ["operations"])

    assert "has been collected" in staff.open("token-collect", request.pk).is_refused("Collect")
    assert "Collect" not in staff.open("tokens").sees


@pytest.mark.example("token-add", "token-collect", "request:token-in-firm")
def test_a_firms_token_is_approved_by_its_administrator_and_nobody_else(world, administrator):
    clerk = User(world.clerks["003"]).open("token-add").press("Save", name="Back office", faculties="complement")
    request = latest_request()
    others = [world.staff, world.legal, world.officer, world.key("017", Faculty.ADMINISTER)]
    assert [waiting_for(operator.actor) for operator in others] == [[]] * 4
    assert "Back office" in administrator.open("home").sees
    administrator.approve(request)

    (secret,) = secrets_on(clerk.open("tokens").click("Collect").press("Collect"))
    trade = world.trade()
    world.complement(trade, "sell", "own")
    entry = {"trade": trade.number, "side": "buy", "document_number": ANA, "quantity": "5000"}
    program = calling_with(secret)
    program.done("complementations/", {"entries": [entry | {"commission_percent": "0.33"}]})
    assert program.rows("receipts/")[0]["total"] == "10039270.00"  # 10,000,000 + 33,000 + 6,270 of VAT
    assert program.post("trades/register/").status_code == 403  # it was not among the faculties approved


def test_the_exchange_stands_in_for_a_firm_without_an_administrator(world):
    gone = world.key("017", Faculty.ADMINISTER)
    suspend_key(by=world.staff.actor, operator=gone)
    request = asked(world.clerks["017"])
    assert waiting_for(world.staff.actor) == [request]
    accept_request(by=world.staff.actor, request=request)
    assert calling_with(collect_token(by=world.clerks["017"].actor, request=request)).get("sides/").status_code == 200


@pytest.mark.parametrize(
    ("firm", "faculties", "read_only"),
    [
        ("003", [Faculty.CONSULT], False),
        ("003", [Faculty.COMPLEMENT], True),
        (None, [Faculty.OPERATIONS], True),
        (None, [Faculty.SUPERVISE], False),
        (None, [Faculty.MARKET_DATA], False),
    ],
)
def test_a_harmless_token_is_issued_at_once(world, firm, faculties, read_only):
    holder = User(world.key(firm, *faculties)).open("token-add").press("Save", name="BI", read_only=read_only)
    (secret,) = secrets_on(holder)
    assert calling_with(secret).get("prices/").status_code == 200
    assert (Request.objects.count(), Token.objects.get().awaits_review) == (0, False)


def test_bad_terms_are_refused_before_anyone_is_asked(world, staff):
    with nothing_changes():
        assert "above the most allowed, 90" in staff.open("token-add").is_refused("Save", name="Robot", days=91)
    with refused("no-faculty"):
        ask_token(by=world.staff.actor, name="Robot", days=1, faculties=[Faculty.LEGAL])


def test_nothing_is_collected_unless_it_is_approved_and_ones_own(world):
    request = asked(world.staff)
    with refused("second-person"):
        accept_request(by=world.staff.actor, request=request)
    with refused("not-approved"):
        collect_token(by=world.staff.actor, request=request)
    reject_request(by=world.legal.actor, request=request, note="No")
    with refused("not-approved"):
        collect_token(by=world.staff.actor, request=request)
    approved = world.approve(asked(world.staff))
    with refused("not-yours"):
        collect_token(by=world.legal.actor, request=approved)
    with at("2026-07-16 12:01"), refused("too-late"):
        collect_token(by=world.staff.actor, request=approved)


@pytest.mark.parametrize(
    ("change", "code"), [({"generation": 1}, "key-changed"), ({"faculties": ["legal"]}, "no-faculty")]
)
def test_an_approval_does_not_outlast_a_suspension_or_the_faculty(world, change, code):
    approved = world.approve(asked(world.staff))
    Operator.objects.filter(pk=world.staff.pk).update(**change)
    with refused(code):
        collect_token(by=Operator.objects.get(pk=world.staff.pk).actor, request=approved)


def test_a_token_never_approves_another(world):
    request = asked(world.staff)
    colleagues_token = Program(world.legal)
    with nothing_changes():
        assert colleagues_token.post(f"requests/{request.pk}/accept/").json()["code"] == "on-screen-only"


@pytest.mark.example("token-keep", "token-revoke")
def test_tokens_issued_alone_keep_working_until_a_second_person_keeps_or_revokes_them(world, staff):
    kept = Program(world.legal, name="Known")
    revoked = Program(world.key(None, Faculty.OPERATIONS), name="Unknown")
    revoked.done("holdings/move/", DEPOSIT)
    assert "API tokens to keep or revoke: 2" in staff.open("home").sees

    staff.open("/tokens/?state=unreviewed&q=Unknown").click("Revoke").press("Revoke")
    staff.open("/tokens/?state=unreviewed").click("Keep").press("Keep")

    assert Token.objects.get(name="Known").reviewed_by == world.staff
    assert (kept.get("prices/").status_code, revoked.post("holdings/move/", DEPOSIT).status_code) == (200, 401)
    assert held() == {("003", None, "COP"): D("1500000.25")}
    assert "API tokens to keep or revoke" not in staff.open("home").sees


def test_only_its_second_person_keeps_a_token(world):
    administrator = world.key("003", Faculty.ADMINISTER)
    Program(world.clerks["003"])
    token = Token.objects.get()
    for other in (world.clerks["003"], world.officer, world.staff, world.key("017", Faculty.ADMINISTER)):
        assert "/keep/" not in signed_in(other).get("/tokens/").text
        with refused("second-person"):
            keep_token(by=other.actor, token=token)
    keep_token(by=administrator.actor, token=token)
    assert not Token.objects.get().awaits_review

    Program(administrator)  # a firm's only administrator has the exchange
    own = Token.objects.get(operator=administrator)
    with refused("second-person"):
        keep_token(by=administrator.actor, token=own)
    keep_token(by=world.staff.actor, token=own)
