"""The suspicious-activity report, and the officer's quarter. Neither follows the UIAF's own layout."""

from datetime import date, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import Count, F
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.aml import dated
from brokers.aml.models import Alert, Block, Case, Pattern, SectorAverage
from brokers.aml.volumes import VALUE, traded
from brokers.cash.models import CashTransaction, Exemption
from brokers.clients.models import PARTICULARS, Client, OpeningForm, Party
from brokers.clients.standing import Standing
from exchange.core import clock
from exchange.core.access import BACK_OFFICE, OVERSEERS, Access, Actor, Faculty
from exchange.core.calendar import last_quarter, quarter_of
from exchange.core.files import listing
from exchange.core.workings import explain
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import duty, open_duties
from exchange.workflow.kinds import DutyKind

QUARTERLY_REPORT = DutyKind(
    "compliance-report",
    _("The compliance officer's quarterly report"),
    "CU 2.2.3.1",
    frozenset({Faculty.COMPLIANCE}),
    form_url="compliance-letter",
)
SECTOR_AVERAGES = listing(
    "sector-averages",
    _("Sector averages"),
    Access(BACK_OFFICE | OVERSEERS),
    lambda _query: SectorAverage.objects.all(),
    "quarter sector per_client per_trade",
    dated=False,
)


def suspicious_activity(case: Case) -> dict[str, Any]:
    """Everything that the firm knows, from a year before the case was opened."""
    client = case.client
    today = clock.today()
    since = case.opened_on - relativedelta(years=1)
    trades = traded(since, today).filter(client=client).order_by("side__trade__traded_at", "id")
    cash = client.cash.filter(at__date__gte=since, void_because="").reverse()
    with translation.override("es-co"):
        alerts = [
            {
                "pattern": alert.pattern,
                "raised_on": alert.raised_on,
                "evidence": explain("", "", alert.working).line,
                "inputs": alert.working,
            }
            for alert in case.alerts.all()
        ]
    return {
        "format": "rueda-suspicious-activity/1",
        "notice": "This is not the UIAF's file layout.",
        "firm": {"code": case.member.code, "name": case.member.name, "nit": case.member.nit},
        "case": case.number,
        "opened_on": case.opened_on,
        "decided_on": today,
        "since": since,
        "client": {name: getattr(client, name) for name in (*PARTICULARS, "form_date")},
        "people": list(
            Party.in_force().filter(form__client=client).values("role", "name", "document_type", "document_number")
        ),
        "alerts": alerts,
        "notes": list(case.notes.values("at", "decision", "text", officer=F("author__name"))),
        "trades": list(
            trades.values(
                "quantity",
                trade=F("side__trade__number"),
                day=F("side__trade_date"),
                direction=F("side__direction"),
                mnemonic=F("side__trade__security__mnemonic"),
                value=VALUE,
            )
        ),
        "cash": list(cash.values("number", "at", "flow", "amount", "orderer", "beneficiary")),
    }


def controls(member_id: int, quarter: str) -> list[tuple[StrOrPromise, int]]:
    """What the exchange is told. None of it depends on any alert or case."""
    period = quarter_of(quarter)
    forms = OpeningForm.objects.filter(member=member_id, verified_on__range=period)
    cash = CashTransaction.objects.filter(member=member_id, at__date__range=period, void_because="")
    exemptions = Exemption.objects.filter(client__member=member_id, starts_at__date__range=period)
    clients = Client.objects.filter(member=member_id)
    return [
        (_("Accounts opened"), forms.filter(version=1).count()),
        (_("Forms updated"), forms.filter(version__gt=1).count()),
        (_("Cash transactions"), cash.count()),
        (_("Cash forms"), cash.filter(control__in=["single", "accumulated"]).count()),
        (_("Clients exempted"), exemptions.count()),
        (_("Clients today"), clients.count()),
        (_("Forms overdue today"), clients.filter(form_date__lt=clock.today() - Standing().life).count()),
    ]


def casework(officer: Actor, quarter: str) -> list[tuple[StrOrPromise, int]]:
    """For the firm's board alone."""
    period = quarter_of(quarter)
    cases = Case.visible_to(officer)
    raised = Alert.visible_to(officer).filter(raised_on__range=period).order_by().values_list("pattern")
    by_pattern = dict(raised.annotate(Count("id")))
    decided = cases.filter(decided_on__range=period)
    return [
        *((pattern.label, by_pattern.get(pattern, 0)) for pattern in Pattern),
        (_("Cases opened"), cases.filter(opened_on__range=period).count()),
        (_("Cases dismissed"), decided.filter(state=Case.State.DISMISSED).count()),
        (_("Cases found suspicious"), decided.filter(state=Case.State.SUSPICIOUS).count()),
        (_("Reports sent to the UIAF"), cases.filter(reported_on__range=period).count()),
        (_("Clients blocked"), Block.visible_to(officer).filter(starts_at__date__range=period).count()),
    ]


def open_quarterly_reports(day: date) -> None:
    quarter, end = last_quarter(day)
    due = end + timedelta(days=Rulebook().value(dated.REPORT_DAYS, day))
    firms = Member.objects.filter(for_third_parties=True, admitted_on__lte=end)
    open_duties(duty(QUARTERLY_REPORT, firm, due=due, period=quarter, member_id=firm.pk) for firm in firms)
