from datetime import date, timedelta

import pytest

from exchange.core.access import Faculty
from exchange.members.models import Member, Operator
from exchange.members.services import record_equity
from exchange.membership import officials, standing
from exchange.membership.requests import (
    Admission,
    Leave,
    OwnAccount,
    ReformApproval,
    ReformNotice,
    Sanction,
    Underwriting,
)
from exchange.workflow.duties import meet_duty, queue_of, still_open
from exchange.workflow.models import Duty
from exchange.workflow.services import accept_request
from rueda.simulator.registers import blank_page
from settlement.netting.services import net_day
from tests.world import ANA, DUE, TODAY, D, at, bogota, load_text, pdf_text, refused, report, signed_in

APPLICANT = {"code": "031", "name": "Orinoco", "nit": "991978347-3", "kind": "broker", "for_third_parties": True}
APPLICANT["administrator"] = {"name": "Nora Vélez", "document_type": "CC", "document_number": "52000111"}


def firm(code="003"):
    return Member.objects.get(code=code)


def queue(operator):
    return [(duty.kind, duty.due) for duty in queue_of(operator.actor)]


def breach(world, kind, days_ago):
    standing.record_breach(by=world.staff.actor, member=firm(), kind=kind, day=TODAY - timedelta(days_ago), note="Note")


def official(world, role, number="52000999", **options):
    person = {"name": "Olga Ríos", "document_type": "CC", "document_number": number}
    return officials.register_official(by=world.staff.actor, member=firm(), role=role, **person, **options)


@pytest.mark.article("MEC 1.1.3.3")
def test_admission_needs_the_whole_checklist_with_a_certificate_of_the_last_month(world):
    request = world.ask(Admission, **APPLICANT)
    assert not Member.objects.filter(code="031").exists()
    with refused("checklist-open"):
        accept_request(by=world.legal.actor, request=request)
    certificate = still_open(request).get(kind="member-existence")
    with refused("document-too-old", "2026-06-09 or later"):
        meet_duty(by=world.staff.actor, duty=certificate, file=blank_page(), document_date=date(2026, 6, 8))
    meet_duty(by=world.staff.actor, duty=certificate, file=blank_page(), document_date=date(2026, 6, 9))
    world.approve(request)
    assert (firm("031").for_third_parties, firm("031").for_own_account) == (True, False)
    assert Operator.objects.get(member__code="031").code == "1031001"


@pytest.mark.article("MEC 1.1.3.1")
def test_an_affiliate_that_may_not_act_for_others_acts_for_its_own_account(world):
    with refused("own-account-only"):
        world.ask(Admission, **APPLICANT | {"kind": "insurer"})
    world.approve(world.ask(Admission, **APPLICANT | {"kind": "insurer", "for_third_parties": False}))
    assert firm("031").for_own_account
    with refused("own-account-only"):
        world.client("031", ANA, "Ana")


@pytest.mark.parametrize(
    ("change", "code"), [({"code": "003"}, "exists"), ({"nit": "992254257-5"}, "exists"), ({"nit": "1"}, "bad-nit")]
)
def test_an_application_that_could_not_be_approved_is_refused_at_once(world, change, code):
    with refused(code):
        world.ask(Admission, **APPLICANT | change)


@pytest.mark.article("MEC 1.1.7.2")
def test_a_suspended_member_cannot_trade_and_still_settles(world):
    trade = world.trade()
    world.approve(world.ask(Sanction, "003", cause="1e"))
    with refused("member-barred", field="buyer"):
        world.trade(traded_at=bogota("2026-07-09 12:00"))
    assert world.trade(traded_at=bogota("2026-07-09 11:59")).pk  # made before, and loaded late
    for direction in ("buy", "sell"):
        world.complement(trade, direction, "own")
    net_day(day=DUE)
    assert report("net-balance", DUE, member="003")[0]["bought"] == 10_000_000  # 5,000 shares × 2,000
    with at("2026-07-10 09:00"):
        standing.lift_measure(by=world.staff.actor, measure=firm().measures.get(), reason="It complied")
    with at("2026-07-10 11:00"):
        assert world.trade().pk


@pytest.mark.article("MEC 1.1.7.1")
def test_misuse_after_a_warning_costs_ten_open_days(world):
    with refused("not-warned"):
        world.ask(Sanction, "003", cause="1a")
    breach(world, "warning", 40)
    world.approve(world.ask(Sanction, "003", cause="1a"))
    assert firm().measures.get().ends_at == bogota("2026-07-25 00:00")  # 9, 10, 14 to 17 and 21 to 24 July
    with refused("not-liftable"):
        standing.lift_measure(by=world.staff.actor, measure=firm().measures.get(), reason="Early")


@pytest.mark.article("MEC 1.1.7.1")
def test_three_fails_within_a_year_cost_fifteen_open_days_once(world):
    for days_ago in (365, 364, 1):  # the first is just outside the year
        breach(world, "fail", days_ago)
    with refused("count-not-reached"):
        world.ask(Sanction, "003", cause="1c")
    breach(world, "fail", 0)
    assert queue(world.staff) == [("measure-due", TODAY)]
    world.approve(world.ask(Sanction, "003", cause="1c"))
    assert firm().measures.get().ends_at == bogota("2026-08-01 00:00")  # 9, 10, 14 to 17, 21 to 24 and 27 to 31 July
    assert queue(world.staff) == []
    with refused("count-not-reached"):
        world.ask(Sanction, "003", cause="1c")


@pytest.mark.article("MEC 1.1.7.1", "MEC 1.1.7.2")
def test_a_fourth_suspension_in_a_year_excludes_and_readmission_waits_a_year(world):
    for _count in range(4):
        with refused("count-not-reached"):
            world.ask(Sanction, "003", cause="2a")
        world.approve(world.ask(Sanction, "003", cause="1g", until="2026-07-10"))
    world.approve(world.ask(Sanction, "003", cause="2a"))
    again = APPLICANT | {"code": "003", "nit": "992254257-5"}
    with at("2027-07-08 12:00"), refused("too-soon", "2027-07-09"):
        world.ask(Admission, **again)
    with at("2027-07-09 12:00"):
        request = world.ask(Admission, **again)
        assert still_open(request).filter(kind="member-discharge").exists()
        world.approve(request)
        assert world.trade(traded_at=bogota("2027-07-09 12:00")).buyer == firm()


@pytest.mark.article("MEC 1.1.3.6")
@pytest.mark.parametrize("kind", ["withdrawal", "inactivity"])
def test_a_member_withdraws_or_goes_inactive_from_the_agreed_day(world, kind):
    browser = signed_in(world.key("003", Faculty.ADMINISTER))
    page = browser.post("/members/003/leave/", {"kind": kind, "starts": "2026-07-10", "reason": "Why", "key": "k"}).url
    signed_in(world.staff).post(f"{page}decide/", {"accept": ""})
    assert world.trade().pk
    with at("2026-07-10 11:00"), refused("member-barred"):
        world.trade()
    with refused("other-firm"):
        world.ask(Leave, "017", by=Operator.objects.get(code="1003001"), kind=kind)


def test_technical_equity_is_kept_by_month(world):
    record_equity(by=world.staff.actor, member=firm(), month=date(2026, 5, 31), amount=D(80))
    assert load_text("members", "code,name,nit,technical_equity\n003,Firm 003,992254257-5,90").changed == [firm()]
    assert list(firm().equities.values_list("month", "amount")) == [(date(2026, 7, 1), 90), (date(2026, 5, 1), 80)]


@pytest.mark.article("CU 2.1.1")
def test_a_merger_needs_approval_and_any_other_reform_only_notice(world):
    admin = world.key("003", Faculty.ADMINISTER)
    notice = world.ask(ReformNotice, by=admin, reform="other", adopted_on="2026-07-07")
    assert (notice.state, dict(notice.rules.facts(notice))["Filed late"]) == ("approved", "Yes")
    merger = world.ask(ReformApproval, by=admin, reform="merger", adopted_on="2026-07-07")
    assert merger.state == "decision"
    assert queue(admin) == [("reform-minutes", date(2026, 7, 23)), ("reform-deed", None)]
    world.approve(merger)
    assert queue(admin) == [("reform-deed", None), ("reform-deed", None)]  # the notice's and the merger's


@pytest.mark.article("CU 2.1.2")
def test_a_promoter_is_provisional_for_ninety_days(world):
    with refused("not-provisional"):
        official(world, "legal", provisional=True)
    promoter = official(world, "business-promoter", provisional=True)
    assert queue(world.staff) == [("accreditation", date(2026, 10, 7))]  # 9 July + 90 days
    for moment, state in (("2026-10-07 18:00", "Provisional"), ("2026-10-08 08:00", "Lapsed")):
        with at(moment):
            assert promoter.state == state
    officials.confirm_official(by=world.staff.actor, official=promoter)
    promoter.refresh_from_db()
    assert (promoter.state, queue(world.staff)) == ("Registered", [])


@pytest.mark.article("CU 2.4.1")
def test_a_speciality_needs_four_out_of_five_and_an_exam_costs_half_a_minimum_wage(world):
    promoter = official(world, "business-promoter")

    def sit(day, grade, by_exam=True):
        return officials.record_grade(
            by=world.staff.actor, official=promoter, subject="futures", by_exam=by_exam, day=day, grade=D(grade)
        )

    with refused("not-an-exam-day"):
        sit(date(2026, 5, 29), 5)
    failed = sit(date(2026, 6, 30), "3.99")
    passed = sit(TODAY, 4, by_exam=False)
    assert (failed.passed, failed.fee) == (False, D("875452.50"))  # 50% of 1,750,905
    assert (passed.passed, passed.fee) == (True, None)


@pytest.mark.article("CU 4.2.2")
def test_the_fiscal_auditors_certificate_is_due_twenty_days_after_each_quarter(world):
    admin = world.key("003", Faculty.ADMINISTER)
    official(world, "auditor")
    officials.open_auditor_certificates(TODAY)
    assert queue(admin) == []  # it was not a member last quarter
    with at("2026-10-22 08:00"):
        for _run in range(2):
            officials.open_auditor_certificates(date(2026, 10, 22))
        assert queue(admin) == [("auditor-certificate", date(2026, 10, 20))]
        duty = meet_duty(by=admin.actor, duty=queue_of(admin.actor).get(), file=blank_page())
        assert duty.state == "Late by 2 d"
    form = pdf_text(signed_in(admin).get(f"/annexes/17/{duty.pk}/").content)
    assert all(said in form for said in ("Firm 003", "30/09/2026", "Olga Ríos"))


@pytest.mark.article("CU 4.3.1")
def test_own_account_trading_needs_the_supervisors_letter_and_a_named_representative(world):
    Member.objects.update(for_own_account=False)
    placement = {
        "entity": "Emisor",
        "securities": "Bonos",
        "amount": "1000",
        "until": "2026-07-30",
        "guaranteed": False,
    }
    with refused("no-own-account"):
        world.ask(Underwriting, "003", **placement)
    promoter = official(world, "business-promoter")
    with refused("no-representative"):
        world.ask(OwnAccount, "003", representative=promoter.pk)
    world.approve(world.ask(OwnAccount, "003", representative=official(world, "legal").pk))
    world.ask(Underwriting, "003", **placement)
    assert Duty.objects.get(kind="underwriting-result").due == date(2026, 7, 30)
