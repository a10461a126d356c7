from base64 import b32decode

import pytest
from django.test import Client as Browser
from django.urls import reverse
from django_otp.oath import totp

from exchange.core.access import Faculty
from exchange.core.models import Installation
from exchange.keys.models import Token
from exchange.members.models import Member, Operator
from tests.forms.users import User, latest_request, route, stored
from tests.world import PASSWORD, bogota

NEW_PASSWORD = "otra clave bien larga"


def secrets_shown_to(user):
    return user.page.html.xpath("//ul[@class='secrets']//code/text()")


def sign_in(code, password=PASSWORD, **second_factor):
    return User().open("sign-in").press("Sign in", username=code, password=password, **second_factor)


@pytest.mark.article("CU 3.1.10")
@pytest.mark.example("operator-add", "operator-hand-over", "sign-in", "password", "sign-out")
def test_a_new_operator_gets_a_key_signs_in_and_changes_the_first_password(administrator):
    administrator.open("operators").click("Add")
    administrator.press("Save", name="Iván Mora", document_number="79.123.456", faculties=["trade", "consult"])
    operator = Operator.objects.get(document_number="79123456")
    assert operator.code == "2003003"  # an operator, of firm 003, after its clerk and its compliance officer
    assert operator.faculties == ["consult", "trade"]

    code, first_password = secrets_shown_to(administrator.press("Hand the key over"))
    ivan = sign_in(code, first_password)
    assert route(ivan.page.address) == "password"

    ivan.press("Save", current=first_password, new=NEW_PASSWORD, again=NEW_PASSWORD)
    assert route(ivan.page.address) == "home"

    ivan.press("Sign out").open("trading")
    assert route(ivan.page.address) == "sign-in"

    ivan.press("Sign in", username=code, password=NEW_PASSWORD)
    assert route(ivan.page.address) == "trading"


@pytest.mark.example("operator-add")
@pytest.mark.parametrize(
    ("keeper", "faculty", "user_type"),
    [
        ("staff", Faculty.MARKET_DATA, Operator.Type.MARKET_DATA),
        ("staff", Faculty.SUPERVISE, Operator.Type.SUPERVISOR),
        ("legal", Faculty.OPERATIONS, Operator.Type.STAFF),
    ],
)
def test_the_exchange_issues_its_own_keys(world, keeper, faculty, user_type):
    user = User(getattr(world, keeper)).open("operator-add")
    user.press("Save", name="Rita Paz", document_type="CE", document_number="412345", faculties=faculty, person_code=77)

    assert Operator.objects.get(name="Rita Paz").code == f"{user_type}000077"


@pytest.mark.example("operator-edit")
def test_editing_a_key_changes_only_what_was_typed(world, administrator):
    clerk = world.clerks["003"]
    before = stored(clerk)

    administrator.open(clerk).click("Edit").press("Save", allowed_addresses="192.0.2.7, 198.51.100.0/24")
    assert stored(clerk) == before | {"allowed_addresses": "192.0.2.7/32 198.51.100.0/24"}

    administrator.click("Edit").press("Save", faculties=["consult"], allowed_addresses="")
    assert stored(clerk) == before | {"faculties": ["consult"]}


@pytest.mark.article("MEC 2.2.1.5")
@pytest.mark.example("operator-state")
@pytest.mark.parametrize("keeper", [("003", Faculty.ADMINISTER), (None, Faculty.OPERATIONS)])
def test_a_key_is_suspended_restored_and_retired(world, keeper):
    clerk = world.clerks["003"]
    user = User(world.key(*keeper)).open(clerk)

    user.press("Suspend")
    assert not stored(clerk)["is_active"]

    user.press("Restore")
    assert route(sign_in(clerk.code).page.address) == "home"

    user.press("Suspend").press("Retire for good")
    assert stored(clerk)["retired"]


@pytest.mark.article("CU 3.1.10")
@pytest.mark.example("operator-correct", "duty", "request:key-correction")
def test_the_exchange_corrects_the_name_on_a_firms_key(world, administrator):
    clerk = world.clerks["003"]
    before = stored(clerk)

    administrator.open(clerk).click("Ask for a correction").press("Send the request", name="Olga Peña")
    administrator.meet_checklist(latest_request())
    User(world.staff).approve(latest_request())

    assert stored(clerk) == before | {"name": "Olga Peña"}


@pytest.mark.example("operator-correct", "request:key-correction")
def test_the_document_on_a_supervisors_key_is_corrected(world):
    supervisor = world.key(None, Faculty.SUPERVISE)
    legal = User(world.legal).open(supervisor).click("Ask for a correction")

    legal.press("Send the request", document_type="CE", document_number="412345").meet_checklist(latest_request())
    User(world.staff).approve(latest_request())

    assert stored(supervisor).items() >= {"document_type": "CE", "document_number": "412345"}.items()


@pytest.mark.article("CU 3.1.9")
@pytest.mark.example("member-administrator", "request:administrator-key", "operator-hand-over")
def test_a_firms_administrator_is_named_and_given_the_key(world):
    staff = User(world.staff).open(Member.objects.get(code="017")).click("Name an administrator")
    staff.press("Send the request", name="Adela Ruiz", document_number="52123456").meet_checklist(latest_request())
    User(world.legal).approve(latest_request())

    staff.open(latest_request()).click("See the result").press("Hand the key over")

    code, first_password = secrets_shown_to(staff)
    assert code == "1017001"  # an administrator, of firm 017, the first
    assert Operator.objects.get(code=code).faculties == ["administer"]
    assert route(sign_in(code, first_password).page.address) == "password"


@pytest.mark.example("second-factor", "sign-in", "operator-hand-over")
def test_a_second_factor_is_turned_on_recovered_and_removed_by_a_reset(world, administrator):
    clerk = world.clerks["003"]
    user = User(clerk).open("password").click("Second factor")
    secret = b32decode(user.page.html.get_element_by_id("secret").text)

    recovery_codes = secrets_shown_to(user.press("Turn it on", token=f"{totp(secret):06}"))
    assert len(recovery_codes) == 8

    without_phone = sign_in(clerk.code, token=recovery_codes[0])
    assert "Recovery codes left 7" in without_phone.open("second-factor").sees

    administrator.open(clerk).press("Reset the password")
    assert not stored(clerk)["has_second_factor"]


@pytest.mark.example("token-add", "token-revoke")
def test_a_token_opens_the_api_until_it_is_revoked(world):
    clerk = User(world.clerks["003"]).open("tokens").click("Add").press("Save", name="Contabilidad")
    (secret,) = secrets_shown_to(clerk)
    program = Browser(headers={"Authorization": f"Bearer {secret}"})
    assert Token.objects.get().faculties == ["complement", "register"]
    assert program.get(reverse("api:clients")).status_code == 200

    clerk.click("Continue").click("Revoke").press("Revoke")
    assert program.get(reverse("api:clients")).status_code == 401


@pytest.mark.example("token-add", "token-revoke")
def test_an_administrator_revokes_an_operators_narrow_token(world, administrator):
    User(world.clerks["003"]).open("token-add").press("Save", name="BI", days=7, faculties="register", read_only=True)
    assert list(Token.objects.values_list("faculties", "read_only")) == [(["register"], True)]

    administrator.open("tokens").click("Revoke").press("Revoke")
    assert not Token.objects.get().is_live


@pytest.mark.example("language")
def test_the_language_is_changed_and_the_page_stays(world):
    clerk = User(world.clerks["003"]).open("/securities/?kind=share")

    clerk.press("Español")
    assert clerk.page.address == "/securities/?kind=share"
    assert "Acción" in clerk.sees

    assert "Share" in clerk.press("English").sees


@pytest.mark.example("clock")
def test_staff_move_a_sandboxs_clock(world):
    User(world.staff).open("home").click("Move").press("Move forward", to=bogota("2026-07-10 09:30"))

    assert Installation.objects.get().clock == bogota("2026-07-10 09:30")
