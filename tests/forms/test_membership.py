from datetime import date

import pytest

from exchange.core.access import Faculty
from exchange.members.models import Member, Operator
from exchange.membership.models import Cause, Grade, Measure, Official
from exchange.workflow.duties import still_open
from exchange.workflow.models import Request
from tests.forms.users import Program, User, latest_request, stored
from tests.world import NOON, TODAY, D, at, bogota

NIT = "900123456-8"


@pytest.fixture
def firm(world):
    return Member.objects.get(code="003")


def period_of_the_measure():
    return Measure.objects.values_list("kind", "starts_at", "ends_at").get()


@pytest.mark.article("MEC 1.1.3.3")
@pytest.mark.example("member-apply", "request:admission")
@pytest.mark.parametrize(
    ("typed", "for_third_parties", "for_own_account"),
    [({}, True, False), ({"kind": "bank", "for_third_parties": False}, False, True)],
)
def test_a_firm_is_admitted_with_its_administrator(world, staff, typed, for_third_parties, for_own_account):
    applicant = {"name": "Ceiba S.A.", "nit": NIT, "code": "045", "administrator": "Adela Ruiz"}
    staff.open("members").click("New application")
    staff.press("Send the request", **applicant, document_number="52123456", **typed).meet_checklist(latest_request())
    User(world.legal).approve(latest_request())

    member = Member.objects.get(code="045", nit=NIT, admitted_on=TODAY)
    assert member.for_third_parties == for_third_parties
    assert member.for_own_account == for_own_account
    assert Operator.objects.get(member=member).code == "1045001"


@pytest.mark.article("MEC 1.1.3.6")
@pytest.mark.example("member-leave", "request:leave", "member-apply", "request:admission")
def test_a_firm_withdraws_and_is_admitted_again_with_the_same_administrator(world, firm, staff):
    adela = world.key("003", Faculty.ADMINISTER, document_number="52123456")
    administrator = User(adela).open("own-firm").click("Withdrawal or inactivity")
    administrator.press("Send the request", kind="withdrawal", reason="Cierra su mesa")
    staff.approve(latest_request())
    assert period_of_the_measure() == ("withdrawal", NOON, None)

    with at("2026-08-03 10:00"):
        applicant = {"name": firm.name, "nit": firm.nit, "code": "003", "administrator": adela.name}
        staff.open("member-apply").press("Send the request", **applicant, document_number="52.123.456")
        staff.meet_checklist(latest_request())
        User(world.legal).approve(latest_request())

    assert period_of_the_measure() == ("withdrawal", NOON, bogota("2026-08-03 10:00"))
    assert Operator.objects.get(member=firm, faculties=["administer"]) == adela


@pytest.mark.example("member-leave", "request:leave", "measure-lift")
def test_a_firm_is_inactive_from_a_later_day_until_that_is_lifted(firm, staff, administrator):
    administrator.open(firm).click("Withdrawal or inactivity")
    administrator.press("Send the request", starts=date(2026, 7, 15), reason="Traslado de oficinas")
    staff.approve(latest_request())

    with at("2026-07-21 09:00"):
        staff.open(firm).click("Lift").asks("Save", reason="Ya se trasladó")

    assert period_of_the_measure() == ("inactivity", bogota("2026-07-15 00:00"), bogota("2026-07-21 09:00"))


@pytest.mark.article("MEC 1.1.7.1")
@pytest.mark.example("member-breach", "member-sanction", "request:sanction")
def test_a_warned_firm_is_suspended_for_ten_open_days(world, firm, staff):
    staff.open(firm).click("Record a breach").press("Save", kind="warning", day=TODAY, note="Ofertas ficticias")
    staff.click("Suspension or exclusion").press("Send the request", cause=Cause.MISUSE, reason="Reincide")
    User(world.legal).approve(latest_request())

    # July 9, 10, 14 to 17 and 21 to 24: the 13th and the 20th are holidays.
    assert period_of_the_measure() == ("suspension", NOON, bogota("2026-07-25 00:00"))


@pytest.mark.article("MEC 1.1.7.1")
@pytest.mark.example("member-sanction", "request:sanction")
@pytest.mark.parametrize(
    ("typed", "period"),
    [
        (
            {"cause": Cause.ORDERED, "starts": date(2026, 7, 15), "until": date(2026, 7, 17)},
            ("suspension", bogota("2026-07-15 00:00"), bogota("2026-07-18 00:00")),
        ),
        ({"cause": Cause.GUARANTEES}, ("suspension", NOON, None)),
        ({"cause": Cause.TAKEN_OVER}, ("exclusion", NOON, None)),
    ],
)
def test_a_sanctions_cause_decides_its_kind_and_length(world, firm, staff, typed, period):
    staff.open("member-sanction", "003").press("Send the request", reason="Resolución 45", **typed)
    User(world.legal).approve(latest_request())

    assert period_of_the_measure() == period


@pytest.mark.article("CU 2.1.1")
@pytest.mark.example("member-reform", "request:reform-notice", "duty")
def test_an_ordinary_reform_is_on_record_at_once_and_its_deed_falls_due(firm, administrator):
    administrator.open(firm).click("Bylaw reform")
    administrator.press("Send the request", reform="other", adopted_on=date(2026, 7, 8), reason="Cambio de sede")
    assert latest_request().state == Request.State.APPROVED
    assert "Filed late No" in administrator.sees  # it had one open day
    assert [duty.kind for duty in still_open(firm)] == ["reform-deed"]

    administrator.meet_checklist(firm)
    assert not still_open(firm).exists()


@pytest.mark.article("CU 2.1.1")
@pytest.mark.example("member-reform", "request:reform")
def test_a_merger_needs_its_minutes_and_the_boards_approval(world, firm, staff, administrator):
    administrator.open(firm).click("Bylaw reform")
    administrator.press("Send the request", reform="merger", adopted_on=date(2026, 7, 8), reason="Absorbe a Ceiba")
    request = latest_request()
    assert still_open(request).get(kind="reform-minutes").due == date(2026, 7, 24)  # ten open days, past two holidays

    staff.meet_checklist(request)
    User(world.legal).approve(request)
    assert [duty.kind for duty in still_open(firm)] == ["reform-deed"]


@pytest.mark.article("CU 4.3.1")
@pytest.mark.example("member-edit", "member-official", "member-own-account", "request:own-account")
def test_a_firm_is_allowed_to_trade_for_its_own_account(firm, staff, administrator):
    before = stored(firm)
    staff.open(firm).click("Edit").press("Save", for_own_account=False)
    assert stored(firm) == before | {"for_own_account": False}

    staff.click("Register an official").press("Save", name="Luis Gil", document_number="79123456", role="legal")
    administrator.open(firm).click("Own account").press("Send the request", representative=Official.objects.get().pk)
    administrator.meet_checklist(latest_request())
    staff.approve(latest_request())
    assert stored(firm) == before


@pytest.mark.article("CU 4.3.1")
@pytest.mark.example("member-underwriting", "request:underwriting")
@pytest.mark.parametrize(("guaranteed", "kind"), [(False, "Firm"), (True, "Guaranteed")])
def test_notice_of_a_placement_makes_its_result_due_on_its_last_day(firm, administrator, guaranteed, kind):
    placement = {"entity": "Banco Andino", "securities": "Bonos", "amount": "5,000,000.50", "until": date(2026, 7, 31)}
    administrator.open(firm).click("Placement").press("Send the request", guaranteed=guaranteed, **placement)

    assert f"Kind {kind}" in administrator.sees
    assert "5,000,000.50" in administrator.sees
    assert [(duty.kind, duty.due) for duty in still_open(firm)] == [("underwriting-result", date(2026, 7, 31))]


@pytest.mark.example("member-equity", "request:equity")
def test_a_months_technical_equity_is_recorded_and_corrected(firm, staff):
    staff.open(firm).click("Record technical equity").asks("Save", month=date(2026, 6, 30), amount="9,000,000")
    staff.click("Record technical equity").asks("Save", month=date(2026, 6, 1), amount="9,500,000.25")

    assert list(firm.equities.values_list("month", "amount")) == [(date(2026, 6, 1), D("9500000.25"))]


@pytest.mark.article("CU 2.1.2")
@pytest.mark.example("member-official", "official-state")
def test_a_provisional_promoter_is_confirmed_and_later_leaves(firm, staff):
    staff.open(firm).click("Register an official")
    staff.press("Save", name="Luis Gil", document_number="79123456", role="business-promoter", provisional=True)
    assert Official.objects.get().provisional_until == date(2026, 10, 7)  # 90 days on

    staff.click("Luis Gil").press("Requirements met")
    assert Official.objects.get().provisional_until is None
    assert not still_open(Official.objects.get()).exists()

    staff.press("Has left")
    assert Official.objects.get().left_on == TODAY


@pytest.mark.article("CU 2.4.1")
@pytest.mark.example("official-grade")
@pytest.mark.parametrize(
    ("typed", "passed", "fee"),
    [
        ({"grade": "3.99"}, False, None),
        ({"grade": "4", "by_exam": True}, True, D("875452.50")),  # half of the minimum wage, 1,750,905
    ],
)
def test_a_grade_passes_from_four_and_only_an_exam_has_a_fee(firm, staff, typed, passed, fee):
    official = firm.officials.create(name="Luis Gil", document_number="79123456", role="legal", registered_on=TODAY)

    staff.open(official).click("Record a grade").press("Save", subject="currency", day=date(2026, 6, 30), **typed)

    assert list(Grade.objects.values_list("passed", "fee")) == [(passed, fee)]


@pytest.mark.example("api:members")
def test_a_program_adds_a_member_and_renames_another(world, firm):
    before = stored(firm)
    new = {"code": "045", "name": "Banco Ceiba", "nit": NIT, "kind": "bank", "technical_equity": "9000000.50"}

    Program(world.staff).post("api:members", entries=[new, {"code": "003", "name": "Andina", "nit": firm.nit}])

    bank = Member.objects.get(code="045")
    assert not bank.for_third_parties
    assert bank.equities.get().amount == D("9000000.50")
    assert stored(firm) == before | {"name": "Andina"}
