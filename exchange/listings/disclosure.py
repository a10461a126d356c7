"""The disclosure calendar of CU 1.2.1, and material events."""

from collections.abc import Iterator
from datetime import date, timedelta

from dateutil.relativedelta import relativedelta
from django.core.files import File
from django.db import transaction
from django.db.models import Min, Q
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock, formats
from exchange.core.access import EVERYONE, STAFF, Actor
from exchange.core.calendar import last_quarter
from exchange.core.refusals import Refusal
from exchange.listings import dated
from exchange.listings.models import Halt, Issuer, MaterialEvent, Occasion, Security
from exchange.rulebook.book import Rulebook
from exchange.rulebook.changes import CalendarChange
from exchange.workflow.documents import keep_document
from exchange.workflow.duties import duty, open_duties, still_open
from exchange.workflow.kinds import DutyKind
from exchange.workflow.models import Duty

ARTICLE = "CU 1.2.1"
Kind = Issuer.Kind


def _filing(name: str, title: StrOrPromise) -> DutyKind:
    return DutyKind(f"filing-{name}", title, ARTICLE, public=True)


STATEMENTS = _filing("statements", _("Quarterly financial statements"))
PROPOSAL = _filing("proposal", _("Date of the meeting, and the proposal on profits"))
DECISION = _filing("decision", _("The decision on profits"))
UPDATE = _filing("update", _("Update form of the national register"))
MINUTES = _filing("minutes", _("Minutes of the meeting"))
EXISTENCE = _filing("existence", _("Certificate of existence and legal representation"))
ASSETS = _filing("assets", _("Appraisal and state of the securitised assets"))
REPORT = _filing("report", _("Management report"))
ACCOUNTS = _filing("accounts", _("Annual report and audited accounts"))
QUOTES = _filing("quotes", _("Weekly prices and volumes abroad"))
GOVERNANCE = _filing("governance", _("Governance mechanisms"))


def _owed(kind: DutyKind, issuer: Issuer, period: object, due: date, rulebook: Rulebook) -> Duty:
    """A filing that enters the queue a notice period before it is due."""
    opens = due - timedelta(days=rulebook.value(dated.NOTICE_DAYS, due))
    return duty(kind, issuer, period=str(period), due=due, opens=opens, email=issuer.email)


def _owed_after(kind: DutyKind, issuer: Issuer, day: date, due: date, oldest: date | None = None) -> Duty:
    """A filing that enters the queue on the day of the occasion that it follows."""
    return duty(kind, issuer, period=str(day), due=due, opens=day, oldest=oldest, email=issuer.email)


def open_disclosures(today: date) -> None:
    """Open the filings that each issuer with a live listing owes, for periods ended since it was listed."""
    live = Security.objects.filter(Q(maturity_date=None) | Q(maturity_date__gte=today))
    live = live.exclude(halts__kind=Halt.Kind.CANCELLATION)
    issuers = Issuer.objects.filter(securities__in=live).annotate(listed_on=Min("securities__listed_on"))
    rulebook = Rulebook()
    filings: list[Duty] = []
    for issuer in issuers:
        filings += _periodic_filings(issuer, issuer.listed_on, today, rulebook)
    open_duties(filings)


def _periodic_filings(issuer: Issuer, listed_on: date, today: date, rulebook: Rulebook) -> Iterator[Duty]:
    quarter, quarter_end = last_quarter(today)
    if listed_on <= quarter_end and issuer.kind not in Issuer.PUBLIC_KINDS:
        yield _owed(STATEMENTS, issuer, quarter, _statements_due(issuer, quarter_end, rulebook), rulebook)
    if listed_on.year < today.year:
        if issuer.kind in Issuer.PUBLIC_KINDS:
            month, day = rulebook.value(dated.PUBLIC_UPDATE, today)
            yield _owed(UPDATE, issuer, today.year, date(today.year, month, day), rulebook)
        if issuer.kind == Kind.SECURITISER:
            month, day = rulebook.value(dated.SECURITISATION_REPORT, today)
            yield _owed(ASSETS, issuer, today.year, date(today.year, month, day), rulebook)
    monday = today - timedelta(days=today.weekday())
    if issuer.kind == Kind.FOREIGN and listed_on < monday:
        last_sunday = monday - timedelta(days=1)
        due = last_sunday + timedelta(days=rulebook.value(dated.WEEKLY_DAYS, today))
        yield _owed(QUOTES, issuer, f"{last_sunday:%G-W%V}", due, rulebook)
    if issuer.pension_money:
        yield duty(GOVERNANCE, issuer, email=issuer.email)  # owed once, with no due date


def _statements_due(issuer: Issuer, quarter_end: date, rulebook: Rulebook) -> date:
    is_abroad = issuer.kind in (Kind.FOREIGN, Kind.MULTILATERAL)
    if quarter_end.month == 12 and not is_abroad:
        month, day = rulebook.value(dated.YEAR_END_STATEMENTS, quarter_end)
        return date(quarter_end.year + 1, month, day)
    rule = dated.LONG_QUARTER_DAYS if is_abroad or issuer.kind == Kind.INSURER else dated.QUARTER_DAYS
    return quarter_end + timedelta(days=rulebook.value(rule, quarter_end))


@transaction.atomic
def record_occasion(*, by: Actor, issuer: Issuer, kind: str, day: date) -> None:
    """Record a shareholders' meeting, a report or approved accounts, and open the filings that follow from it."""
    by.require(*STAFF)
    filings = list(_filings_of_occasion(issuer, kind, day, Rulebook()))
    if not filings:
        raise Refusal(
            "no-filing", _("For this kind of issuer, nothing falls due from that."), article=ARTICLE, field="kind"
        )
    Occasion.objects.get_or_create(issuer=issuer, kind=kind, day=day)
    open_duties(filings)


def _filings_of_occasion(issuer: Issuer, occasion: str, day: date, rulebook: Rulebook) -> Iterator[Duty]:
    report_due = day + timedelta(days=rulebook.value(dated.REPORT_DAYS, day))
    oldest_certificate = day - relativedelta(months=rulebook.value(dated.EXISTENCE_MONTHS, day))
    if issuer.kind == Kind.MULTILATERAL:
        if occasion == Occasion.Kind.ACCOUNTS:
            accounts_due = day + timedelta(days=rulebook.value(dated.ACCOUNTS_DAYS, day))
            yield _owed_after(ACCOUNTS, issuer, day, accounts_due)
    elif issuer.kind in (*Issuer.PUBLIC_KINDS, Kind.FOREIGN):
        if occasion == Occasion.Kind.REPORT:
            yield _owed_after(REPORT, issuer, day, report_due)
        elif occasion == Occasion.Kind.MEETING and issuer.kind == Kind.FOREIGN:
            yield _owed_after(MINUTES, issuer, day, report_due)
            yield _owed_after(EXISTENCE, issuer, day, report_due, oldest=oldest_certificate)
    elif occasion == Occasion.Kind.MEETING:
        documents_due = rulebook.open_days_after(day, dated.AFTER_MEETING)
        proposal_due = rulebook.calendar.add(day, -rulebook.value(dated.BEFORE_MEETING, day))
        decision_due = rulebook.open_days_after(day, dated.DECISION_DAYS)
        yield _owed(PROPOSAL, issuer, day, proposal_due, rulebook)
        yield _owed_after(DECISION, issuer, day, decision_due)
        yield _owed_after(UPDATE, issuer, day, documents_due)
        yield _owed_after(MINUTES, issuer, day, documents_due)
        yield _owed_after(EXISTENCE, issuer, day, documents_due, oldest=oldest_certificate)


def move_filings(*, change: CalendarChange, **_signal: object) -> None:
    """Work out again when a meeting's filings are due. One that is counted back from it never moves into the past."""
    rulebook = Rulebook()
    for meeting in Occasion.objects.filter(kind=Occasion.Kind.MEETING).select_related("issuer"):
        ahead = still_open(meeting.issuer).filter(period=str(meeting.day), due__gte=change.today)
        if not ahead.exists():
            continue
        for filing in _filings_of_occasion(meeting.issuer, meeting.kind, meeting.day, rulebook):
            due = max(filing.due or change.today, change.today)
            ahead.filter(kind=filing.kind).exclude(due=due).update(due=due)


@transaction.atomic
def publish_event(
    *, by: Actor, issuer: Issuer, text: str, known_on: date, file: "File[bytes] | None" = None
) -> MaterialEvent:
    """Publish a material event to the whole market, and record whether the issuer reported it late."""
    by.require(*STAFF)
    now = clock.now()
    rulebook = Rulebook()
    if known_on > now.date():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(known_on)), field="known_on")
    if issuer.kind == Kind.MULTILATERAL:
        due = known_on + timedelta(days=rulebook.value(dated.MULTILATERAL_EVENT_DAYS, known_on))
    else:
        due = rulebook.open_days_after(known_on, dated.EVENT_DAYS)
    document = keep_document(by=by, upload=file, subject=issuer, member_id=None, readers=EVERYONE) if file else None
    details = {"published_at": now, "late": now.date() > due, "document": document}
    event, _created = MaterialEvent.objects.get_or_create(issuer=issuer, text=text, known_on=known_on, defaults=details)
    return event
