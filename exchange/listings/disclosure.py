"""The disclosure calendar of CU 1.2.1, and material events."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta
from django.core.files import File
from django.db import transaction
from django.db.models import Min, Q
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import EVERYONE, STAFF, Actor
from exchange.core.calendar import last_quarter
from exchange.core.refusals import Refusal
from exchange.listings import dated
from exchange.listings.models import Halt, Issuer, MaterialEvent, Occasion, Security
from exchange.rulebook.book import Rulebook
from exchange.workflow.documents import keep_document
from exchange.workflow.duties import duty, open_duties
from exchange.workflow.kinds import DutyKind
from exchange.workflow.models import Duty

ARTICLE = "CU 1.2.1"
Kind = Issuer.Kind


def _filing(name: str, title: Any) -> DutyKind:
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


def _owed(book: Rulebook, kind: DutyKind, issuer: Issuer, period: object, due: date | None, **more: Any) -> Duty:
    opens = more.pop("opens", due and due - timedelta(book.value(dated.NOTICE_DAYS, due)))
    return duty(kind, issuer, period=str(period), due=due, opens=opens, email=issuer.email, **more)


def open_disclosures(today: date) -> None:
    """What each issuer with a live listing owes for the periods that have ended since it was listed."""
    live = Security.objects.filter(Q(maturity_date=None) | Q(maturity_date__gte=today))
    live = live.exclude(halts__kind=Halt.Kind.CANCELLATION)
    issuers = Issuer.objects.filter(securities__in=live).annotate(listed_on=Min("securities__listed_on"))
    book = Rulebook()
    open_duties(each for issuer in issuers for each in _periodic(issuer, issuer.listed_on, today, book))


def _periodic(issuer: Issuer, listed_on: date, today: date, book: Rulebook) -> Iterator[Duty]:
    quarter, end = last_quarter(today)
    abroad = issuer.kind in (Kind.FOREIGN, Kind.MULTILATERAL)
    if listed_on <= end and issuer.kind not in Issuer.PUBLIC_KINDS:
        days = book.value(dated.LONG_QUARTER_DAYS if abroad or issuer.kind == Kind.INSURER else dated.QUARTER_DAYS, end)
        due = end + timedelta(days)
        if end.month == 12 and not abroad:
            due = date(end.year + 1, *book.value(dated.YEAR_END_STATEMENTS, end))
        yield _owed(book, STATEMENTS, issuer, quarter, due)
    if listed_on.year < today.year:
        if issuer.kind in Issuer.PUBLIC_KINDS:
            yield _owed(book, UPDATE, issuer, today.year, date(today.year, *book.value(dated.PUBLIC_UPDATE, today)))
        if issuer.kind == Kind.SECURITISER:
            yield _owed(
                book, ASSETS, issuer, today.year, date(today.year, *book.value(dated.SECURITISATION_REPORT, today))
            )
    monday = today - timedelta(today.weekday())
    if issuer.kind == Kind.FOREIGN and listed_on < monday:
        sunday = monday - timedelta(1)
        yield _owed(book, QUOTES, issuer, f"{sunday:%G-W%V}", sunday + timedelta(book.value(dated.WEEKLY_DAYS, today)))
    if issuer.pension_money:
        yield _owed(book, GOVERNANCE, issuer, "", None)


@transaction.atomic
def record_occasion(*, by: Actor, issuer: Issuer, kind: str, day: date) -> None:
    by.require(*STAFF)
    if not (owed := list(_following(issuer, kind, day, Rulebook()))):
        raise Refusal(
            "no-filing", _("For this kind of issuer, nothing falls due from that."), article=ARTICLE, field="kind"
        )
    Occasion.objects.get_or_create(issuer=issuer, kind=kind, day=day)
    open_duties(owed)


def _following(issuer: Issuer, occasion: str, day: date, book: Rulebook) -> Iterator[Duty]:
    add, soon = book.calendar.add, day + timedelta(book.value(dated.REPORT_DAYS, day))
    recent = day - relativedelta(months=book.value(dated.EXISTENCE_MONTHS, day))
    if issuer.kind == Kind.MULTILATERAL:
        if occasion == Occasion.Kind.ACCOUNTS:
            yield _owed(book, ACCOUNTS, issuer, day, day + timedelta(book.value(dated.ACCOUNTS_DAYS, day)), opens=day)
    elif issuer.kind in (*Issuer.PUBLIC_KINDS, Kind.FOREIGN):
        if occasion == Occasion.Kind.REPORT:
            yield _owed(book, REPORT, issuer, day, soon, opens=day)
        elif occasion == Occasion.Kind.MEETING and issuer.kind == Kind.FOREIGN:
            yield _owed(book, MINUTES, issuer, day, soon, opens=day)
            yield _owed(book, EXISTENCE, issuer, day, soon, opens=day, oldest=recent)
    elif occasion == Occasion.Kind.MEETING:
        after = add(day, book.value(dated.AFTER_MEETING, day))
        yield _owed(book, PROPOSAL, issuer, day, add(day, -book.value(dated.BEFORE_MEETING, day)))
        yield _owed(book, DECISION, issuer, day, add(day, book.value(dated.DECISION_DAYS, day)), opens=day)
        yield from (_owed(book, kind, issuer, day, after, opens=day) for kind in (UPDATE, MINUTES))
        yield _owed(book, EXISTENCE, issuer, day, after, opens=day, oldest=recent)


@transaction.atomic
def publish_event(
    *, by: Actor, issuer: Issuer, text: str, known_on: date, file: "File[bytes] | None" = None
) -> MaterialEvent:
    by.require(*STAFF)
    now, book = clock.now(), Rulebook()
    if known_on > now.date():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(known_on)), field="known_on")
    if issuer.kind == Kind.MULTILATERAL:
        due = known_on + timedelta(book.value(dated.MULTILATERAL_EVENT_DAYS, known_on))
    else:
        due = book.open_days_after(known_on, dated.EVENT_DAYS)
    document = keep_document(by=by, upload=file, subject=issuer, member_id=None, readers=EVERYONE) if file else None
    details = {"published_at": now, "late": now.date() > due, "document": document}
    return MaterialEvent.objects.get_or_create(issuer=issuer, text=text, known_on=known_on, defaults=details)[0]
