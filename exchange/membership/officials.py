"""The register of members' people (CU 2.1.2, 2.4.1), and what their fiscal auditor owes (CU 4.2.2)."""

from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.core import clock, db, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.calendar import last_quarter
from exchange.core.identifiers import clean_document
from exchange.core.money import percent_of
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.members.services import BROKERS
from exchange.membership import dated
from exchange.membership.models import Grade, Official
from exchange.membership.standing import ENDS_MEMBERSHIP, Standings
from exchange.rulebook.book import Rulebook
from exchange.rulebook.dated import MINIMUM_WAGE
from exchange.workflow.duties import drop_duties, duty, mark_done, open_duties
from exchange.workflow.kinds import DutyKind

FIRM_OR_STAFF = STAFF | {Faculty.ADMINISTER}
PROMOTERS = (Official.Role.BUSINESS_PROMOTER, Official.Role.COMMERCIAL_PROMOTER)
REPRESENTATIVES = (Official.Role.LEGAL, Official.Role.COMMERCIAL)
ACCREDITATION = DutyKind(
    "accreditation",
    gettext_lazy("A provisional promoter's requirements"),
    "CU 2.1.2",
    FIRM_OR_STAFF,
    work_url="official",
)
AUDITOR_CERTIFICATE = DutyKind(
    "auditor-certificate",
    gettext_lazy("The fiscal auditor's certificate"),
    "CU 4.2.2",
    FIRM_OR_STAFF,
    form_url="annex-17",
)


@transaction.atomic
def register_official(
    *,
    by: Actor,
    member: Member,
    name: str,
    document_type: str,
    document_number: str,
    role: str,
    provisional: bool = False,
) -> Official:
    """Enter one of a member's people in the register. A provisional promoter gets a deadline to qualify."""
    by.require(*STAFF)
    db.lock(f"officials:{member.pk}")
    today = clock.today()
    person = {"document_type": document_type, "document_number": clean_document(document_type, document_number)}
    serving = member.officials.filter(left_on=None, **person)
    if serving.filter(role=role).exists():
        raise Refusal("exists", _("{record} already exists.").format(record=name), field="document_number")
    if provisional and (role not in PROMOTERS or serving.filter(role__in=REPRESENTATIVES).exists()):
        cause = _("Only promoters who are not legal representatives can be registered provisionally.")
        raise Refusal("not-provisional", cause, article="CU 2.1.2", field="provisional")
    until = None
    if provisional:
        until = today + timedelta(days=Rulebook().value(dated.PROVISIONAL_DAYS, today))
    official = member.officials.create(name=name, role=role, registered_on=today, provisional_until=until, **person)
    if until:
        open_duties([duty(ACCREDITATION, official, due=until, member_id=member.pk)])
    return official


@transaction.atomic
def confirm_official(*, by: Actor, official: Official) -> None:
    """A provisional promoter has met the requirements, and is registered for good."""
    by.require(*STAFF)
    Official.objects.filter(pk=official.pk, left_on=None).update(provisional_until=None)
    mark_done(ACCREDITATION, official, by=by)


@transaction.atomic
def release_official(*, by: Actor, official: Official) -> None:
    """Record that an official has left the firm."""
    by.require(*STAFF)
    Official.objects.filter(pk=official.pk, left_on=None).update(left_on=clock.today())
    drop_duties(official)


@transaction.atomic
def record_grade(*, by: Actor, official: Official, subject: str, by_exam: bool, day: date, grade: Decimal) -> Grade:
    """Record the result of a course, or of the exchange's exam with its fee (CU 2.4.1)."""
    by.require(*STAFF)
    rulebook = Rulebook()
    check_figure(grade, field="grade", places=2, least=0, most=5)
    if day > clock.today():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(day)), field="day")
    months = rulebook.value(dated.EXAM_MONTHS, day)
    if by_exam and not (day.month % months == 0 and rulebook.calendar.is_month_end(day)):
        raise Refusal(
            "not-an-exam-day",
            _("Exams are held on the last open day of each {months} months.").format(months=months),
            article="CU 2.4.1",
            field="day",
        )
    fee = None
    if by_exam:
        fee = percent_of(rulebook.value(MINIMUM_WAGE, day), rulebook.value(dated.EXAM_FEE, day))
    result = {
        "by_exam": by_exam,
        "grade": grade,
        "passed": grade >= rulebook.value(dated.PASS_GRADE, day),
        "fee": fee,
    }
    stored, _created = official.grades.get_or_create(subject=subject, day=day, defaults=result)
    if stored.grade != grade:
        raise Refusal("exists", _("{record} already exists.").format(record=stored), field="day")
    return stored


def open_auditor_certificates(today: date) -> None:
    """Ask each broker that is still a member for its fiscal auditor's certificate of the last quarter."""
    quarter, quarter_end = last_quarter(today)
    due = quarter_end + timedelta(days=Rulebook().value(dated.AUDITOR_DAYS, quarter_end))
    standings = Standings()
    certificates = []
    for member in Member.objects.filter(kind__in=BROKERS, admitted_on__lte=quarter_end):
        measure = standings.barring(member, clock.now())
        has_left = measure is not None and measure.kind in ENDS_MEMBERSHIP
        if not has_left:
            certificates.append(duty(AUDITOR_CERTIFICATE, member, due=due, period=quarter, member_id=member.pk))
    open_duties(certificates)
