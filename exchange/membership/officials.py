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
from exchange.membership.models import Grade, Measure, Official
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.rulebook.dated import MINIMUM_WAGE
from exchange.workflow.duties import drop_duties, duty, mark_done, open_duties
from exchange.workflow.kinds import DutyKind

FIRM_OR_STAFF = STAFF | {Faculty.ADMINISTER}
PROMOTERS = (Official.Role.BUSINESS_PROMOTER, Official.Role.COMMERCIAL_PROMOTER)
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
    by.require(*STAFF)
    db.lock(f"officials:{member.pk}")
    today, person = (
        clock.today(),
        {"document_type": document_type, "document_number": clean_document(document_type, document_number)},
    )
    serving = member.officials.filter(left_on=None, **person)
    if serving.filter(role=role).exists():
        raise Refusal("exists", _("{record} already exists.").format(record=name), field="document_number")
    if provisional and (role not in PROMOTERS or serving.filter(role__in=["legal", "commercial"]).exists()):
        cause = _("Only promoters who are not legal representatives can be registered provisionally.")
        raise Refusal("not-provisional", cause, article="CU 2.1.2", field="provisional")
    until = today + timedelta(days=Rulebook().value(dated.PROVISIONAL_DAYS, today)) if provisional else None
    official = member.officials.create(name=name, role=role, registered_on=today, provisional_until=until, **person)
    if until:
        open_duties([duty(ACCREDITATION, official, due=until, member_id=member.pk)])
    return official


@transaction.atomic
def confirm_official(*, by: Actor, official: Official) -> None:
    by.require(*STAFF)
    Official.objects.filter(pk=official.pk, left_on=None).update(provisional_until=None)
    mark_done(ACCREDITATION, official, by=by)


@transaction.atomic
def release_official(*, by: Actor, official: Official) -> None:
    by.require(*STAFF)
    Official.objects.filter(pk=official.pk, left_on=None).update(left_on=clock.today())
    drop_duties(official)


@transaction.atomic
def record_grade(*, by: Actor, official: Official, subject: str, by_exam: bool, day: date, grade: Decimal) -> Grade:
    by.require(*STAFF)
    book = Rulebook()
    check_figure(grade, field="grade", places=2, least=0, most=5)
    if day > clock.today():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(day)), field="day")
    months = book.value(dated.EXAM_MONTHS, day)
    if by_exam and not (day.month % months == 0 and book.calendar.is_month_end(day)):
        raise Refusal(
            "not-an-exam-day",
            _("Exams are held on the last open day of each {months} months.").format(months=months),
            article="CU 2.4.1",
            field="day",
        )
    result = {
        "by_exam": by_exam,
        "grade": grade,
        "passed": grade >= book.value(dated.PASS_GRADE, day),
        "fee": percent_of(book.value(MINIMUM_WAGE, day), book.value(dated.EXAM_FEE, day)) if by_exam else None,
    }
    stored, _created = official.grades.get_or_create(subject=subject, day=day, defaults=result)
    if stored.grade != grade:
        raise Refusal("exists", _("{record} already exists.").format(record=stored), field="day")
    return stored


def open_auditor_certificates(today: date) -> None:
    name, end = last_quarter(today)
    due, standings = end + timedelta(days=Rulebook().value(dated.AUDITOR_DAYS, end)), Standings()
    gone = (Measure.Kind.WITHDRAWAL, Measure.Kind.EXCLUSION)
    open_duties(
        duty(AUDITOR_CERTIFICATE, member, due=due, period=name, member_id=member.pk)
        for member in Member.objects.filter(kind__in=BROKERS, admitted_on__lte=end)
        if getattr(standings.barring(member, clock.now()), "kind", "") not in gone
    )
