from base64 import b32decode

import pytest
from django.test import Client as Browser
from django.urls import reverse
from django_otp.oath import totp

from exchange.core.access import Faculty
from exchange.core.models import Installation
from exchange.keys.models import Token
from exchange.members.models import Member, Operator
from exchange.workflow.models import Request
from tests.forms.users import Program, User, latest_request, route, stored
from tests.world import PASSWORD, bogota

NEW_PASSWORD = "otra clave bien larga"


def secrets_shown_to(user):
    return user.page.html.xpath("//ul[@class='secrets']//code/text()")


def sign_in(code, password=PASSWORD, **second_factor):
    return User().open("sign-in").press("Sign in", username=code, password=password, **second_factor)


def half_of(user, operator):
    code, half = secrets_shown_to(user.open(operator).press("Show my half of the code"))
    assert code == operator.code
    return half


def set_password(code, one_half, other_half):
    visitor = User().open("sign-in").click("I have a code to set my password")
    halves = {"one_half": one_half, "other_half": other_half}
    return visitor.press("Save", username=code, new=NEW_PASSWORD, again=NEW_PASSWORD, **halves)


def turn_on_second_factor(user):
    """Gives its secret, and the recovery codes."""
    secret = b32decode(user.page.html.get_element_by_id("secret").text)
    return secret, secrets_shown_to(user.press("Turn it on", token=f"{totp(secret):06}", password=PASSWORD))


@pytest.mark.article("CU 3.1.10", "CU 3.1.11")
@pytest.mark.example("operator-add", "request:key-issue", "operator-hand-over", "set-password", "sign-in", "sign-out")
def test_a_new_operator_gets_a_key_from_two_people_and_sets_its_password(administrator, staff):
    administrator.open("operators").click("Add")
    administrator.press(
        "Send the request", name="Iván Mora", document_number="79.123.456", faculties=["trade", "consult"]
    )
    assert "Second person The exchange" in administrator.sees
    assert not Operator.objects.filter(document_number="79123456").exists()

    staff.approve(latest_request())
    operator = Operator.objects.get(document_number="79123456")
    code = operator.code
    assert code == "2003003"  # an operator, of firm 003, after its clerk and its compliance officer
    assert operator.faculties == ["consult", "trade"]

    ivan = set_password(code, half_of(staff, operator), half_of(administrator, operator).upper().replace("-", " "))
    ivan.press("Sign in", username=code, password=NEW_PASSWORD)
    assert route(ivan.page.address) == "home"

    ivan.press("Sign out").open("trading")
    assert route(ivan.page.address) == "sign-in"

    ivan.press("Sign in", username=code, password=NEW_PASSWORD)
    assert route(ivan.page.address) == "trading"


@pytest.mark.example("operator-add", "request:key-issue")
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
    person = {"name": "Rita Paz", "document_type": "CE", "document_number": "412345"}
    user.press("Send the request", faculties=faculty, person_code=77, **person)
    User(world.legal if keeper == "staff" else world.staff).approve(latest_request())

    assert Operator.objects.get(name="Rita Paz").code == f"{user_type}000077"


@pytest.mark.example("operator-edit", "request:key-change", "notices-read")
def test_editing_a_key_changes_only_what_was_typed(world, administrator, staff):
    clerk = world.clerks["003"]
    before = stored(clerk)

    administrator.open(clerk).click("Edit").press("Save", allowed_addresses="192.0.2.7, 198.51.100.0/24")
    assert stored(clerk) == before | {"allowed_addresses": "192.0.2.7/32 198.51.100.0/24"}

    administrator.click("Edit").press("Save", faculties=["consult"], allowed_addresses="")
    assert stored(clerk)["faculties"] == ["complement", "register"]
    staff.approve(latest_request())
    assert stored(clerk) == before | {"faculties": ["consult"]}

    holder = User(clerk).open("home")
    assert "Read what was done to your access" in holder.sees
    told = f"Its faculties were changed: Consult the firm's data Asked for by {latest_request().filed_by}"
    assert f"{told}, and approved by {world.staff}" in holder.open("own-key").sees
    assert "Read what was done" not in holder.press("I have read these").open("home").sees


@pytest.mark.article("MEC 2.2.1.5")
@pytest.mark.example("operator-state", "request:key-restore")
@pytest.mark.parametrize("keeper", [("003", Faculty.ADMINISTER), (None, Faculty.OPERATIONS)])
def test_a_key_is_suspended_restored_and_retired(world, keeper):
    clerk = world.clerks["003"]
    user = User(world.key(*keeper)).open(clerk)

    user.press("Suspend")
    assert not stored(clerk)["is_active"]

    user.press("Restore").open(clerk).press("Restore")
    assert not stored(clerk)["is_active"]
    User(world.legal).approve(Request.objects.get())
    assert route(sign_in(clerk.code).page.address) == "home"

    user.open(clerk).press("Suspend").press("Retire for good")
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
    legal = User(world.legal).approve(latest_request())

    operator = Operator.objects.get(code="1017001")  # an administrator, of firm 017, the first
    assert operator.faculties == ["administer"]
    set_password(operator.code, half_of(staff, operator), half_of(legal, operator))
    assert route(sign_in(operator.code, NEW_PASSWORD).page.address) == "home"


@pytest.mark.example("second-factor", "sign-in", "operator-reset", "request:key-reset")
def test_a_second_factor_is_turned_on_recovered_and_removed_by_two_people(world, administrator, staff):
    clerk = world.clerks["003"]
    _secret, recovery_codes = turn_on_second_factor(User(clerk).open("own-key").click("Second factor"))
    assert len(recovery_codes) == 8

    without_phone = sign_in(clerk.code, token=recovery_codes[0])
    assert "Recovery codes left 7" in without_phone.open("second-factor").sees

    administrator.open(clerk).click("Reset").press("Send", lost="second-factor")
    assert stored(clerk)["has_second_factor"]
    staff.approve(latest_request())
    assert route(without_phone.open("home").page.address) == "sign-in"
    assert route(sign_in(clerk.code).page.address) == "home"


@pytest.mark.example("second-factor")
def test_replacing_a_second_factor_takes_the_password_and_ends_other_sign_ins_but_no_token(world):
    clerk = world.clerks["003"]
    program = Program(clerk)
    earlier = User(clerk)
    user = User(clerk).open("second-factor")
    old_secret, old_codes = turn_on_second_factor(user)
    assert route(earlier.open("home").page.address) == "sign-in"
    elsewhere = sign_in(clerk.code, token=old_codes[0])

    user.open("second-factor").click("Replace it")
    assert "password is wrong" in user.is_refused("Turn it on", token="123456", password="not the password")
    assert route(elsewhere.open("home").page.address) == "home"
    _secret, new_codes = turn_on_second_factor(user)

    assert route(elsewhere.open("home").page.address) == "sign-in"
    assert "Recovery codes left 8" in user.open("second-factor").sees
    for old in (old_codes[1], f"{totp(old_secret, drift=1):06}"):
        assert User().open("sign-in").is_refused("Sign in", username=clerk.code, password=PASSWORD, token=old)
    assert route(sign_in(clerk.code, token=new_codes[0]).page.address) == "home"
    assert program.get("api:clients")


@pytest.mark.article("CU 3.1.11")
@pytest.mark.example("operator-reset", "request:key-reset", "set-password")
def test_a_new_password_leaves_the_second_factor_on(world, administrator, staff):
    officer = world.officer
    _secret, recovery_codes = turn_on_second_factor(User(officer).open("second-factor"))

    administrator.open(officer).click("Reset").press("Send", lost="password", reason="Olvidó la contraseña")
    staff.approve(latest_request())
    visitor = set_password(officer.code, half_of(administrator, officer), half_of(staff, officer))

    assert visitor.is_refused("Sign in", username=officer.code, password=NEW_PASSWORD)
    assert route(sign_in(officer.code, NEW_PASSWORD, token=recovery_codes[0]).page.address) == "home"


@pytest.mark.article("CU 3.1.11")
@pytest.mark.example("email-code", "email-confirm", "operator-reset", "set-password")
def test_a_holder_confirms_their_address_and_is_then_reset_by_a_link(world, administrator, settings, mailoutbox):
    settings.EMAIL_HOST = "mail.example"
    clerk = world.key("003", Faculty.COMPLEMENT, email="olga@firma.example")
    assert "with a link" not in administrator.open("operator-reset", clerk.code).sees

    holder = User(clerk).open("home")
    assert "Confirm your e-mail address" in holder.sees
    holder.open("own-key").press("Confirm my e-mail address")
    code = mailoutbox[-1].body.splitlines()[-1]
    assert "is wrong" in holder.is_refused("Confirm", code="aaaa-aaaa", password=PASSWORD)
    assert "is wrong" in holder.is_refused("Confirm", code=code, password="not the password")
    assert "E-mail confirmed Yes" in holder.press("Confirm", code=code, password=PASSWORD).sees

    administrator.open(clerk).click("Reset").press("Send", lost="link")
    (letter,) = (letter for letter in mailoutbox if "/set-password/#" in letter.body)
    assert letter.to == ["olga@firma.example"]
    assert route(holder.open("home").page.address) == "sign-in"
    set_password(*letter.body.rpartition("#")[2].split("."))
    assert route(sign_in(clerk.code, NEW_PASSWORD).page.address) == "home"


@pytest.mark.example("password")
@pytest.mark.parametrize("end_tokens", [True, False])
def test_a_password_change_offers_to_end_the_keys_tokens(world, end_tokens):
    clerk = world.clerks["003"]
    user = User(clerk)
    assert "tokens" not in user.open("password").sees
    Program(clerk)

    user.open("password").press("Save", current=PASSWORD, new=NEW_PASSWORD, again=NEW_PASSWORD, end_tokens=end_tokens)
    assert Token.objects.get().is_live != end_tokens
    assert route(sign_in(clerk.code, NEW_PASSWORD).page.address) == "home"


@pytest.mark.example("token-add", "token-revoke")
def test_a_token_opens_the_api_until_it_is_revoked(world):
    clerk = User(world.clerks["003"]).open("tokens").click("Add").press("Save", name="Contabilidad", read_only=True)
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
