import json
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.aml import cases
from brokers.aml.models import Block, Case, Note
from brokers.aml.tasks import monitoring
from brokers.aml.volumes import Volumes, traded
from brokers.clients.forms import ForClientForm, ForClientScreen
from brokers.clients.models import Client
from exchange.core import clock, formats, pdf
from exchange.core.access import Access, Actor, Faculty
from exchange.core.charts import bar_chart
from exchange.core.screens.declare import RecordAction, form_of, reason_form, table_class, table_of
from exchange.core.screens.display import badge
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.tables import Column, Key, State
from exchange.core.screens.views import (
    Action,
    Command,
    DetailScreen,
    FormScreen,
    ListScreen,
    ModelScreen,
    Panel,
    download,
    url,
)
from exchange.core.workings import explain
from exchange.jobs.services import request_job

OFFICERS = Access.only(Faculty.COMPLIANCE)
WAITING = Q(decided_on=None) | Q(state=Case.State.SUSPICIOUS, reported_on=None)
DECISIONS = {"unusual": _("Mark as unusual"), "suspicious": _("Declare suspicious"), "dismissed": _("Dismiss")}
CaseTable = table_class(
    Case,
    *("number", "client", "patterns", "opened_on", "state", "decided_on", "reported_on"),
    number=Key(verbose_name=_("Case")),
    client=Key(verbose_name=_("Client"), attrs={"td": {}}),
    patterns=Column(verbose_name=_("Alerts"), orderable=False),
    state=State(verbose_name=_("State")),
)


def block_actions(actor: Actor, client: Client) -> Iterable[Action]:
    if Block.visible_to(actor).filter(client=client, ends_at=None).exists():
        yield Action(_("Lift the block"), url("client-unblock", client.pk), more=True)
    else:
        yield Action(_("Block the client"), url("client-block", client.pk), more=True)


def client_panels(actor: Actor, client: Client) -> Iterable[Panel]:
    """To anyone but the firm's officers these are empty, exactly as for a client with nothing."""
    if of_client := list(Case.visible_to(actor).filter(client=client).prefetch_related("alerts")):
        yield Panel(_("Alerts and cases"), table=CaseTable(of_client, exclude=("client",), orderable=False))
    if blocks := list(Block.visible_to(actor).filter(client=client)):
        yield Panel(_("Blocks"), table=table_of(blocks, Block, "starts_at", "ends_at", "reason", "lifted_because"))


class CaseList(ListScreen[Case]):
    access = OFFICERS
    title = _("Cases")
    lead = _("Only this firm's compliance officers can see this.")
    model = Case
    table = CaseTable
    related = ("client",)
    filters = {
        "q": Search("client__name", "client__document_number"),
        "state": Pick(
            label=_("State"),
            choices=[("waiting", _("Waiting for you")), *Case.State.choices],
            method=lambda found, _name, state: found.filter(WAITING if state == "waiting" else Q(state=state)),
        ),
    }
    empty = _("No case is waiting.")

    def records(self) -> QuerySet[Case]:
        return super().records().prefetch_related("alerts")

    def defaults(self) -> dict[str, str]:
        return {"state": "waiting"}

    def actions(self) -> Iterable[Action]:
        yield Action(_("Open a case"), url("case-add"))
        yield Action(_("Monitor now"), url("monitor"), post={})
        yield Action(_("Thresholds"), url("thresholds"))
        yield Action(_("Quarterly report"), url("compliance-quarter"))


class MonitorNow(Command):
    access = OFFICERS

    def perform(self) -> None:
        request_job(by=self.actor, kind=monitoring, day=clock.today())
        messages.success(self.request, _("Monitoring has started. New alerts will appear here."))


class OpenCase(ForClientScreen):
    access = OFFICERS
    title = _("Open a case")
    cancel_url = "cases"
    form_class = form_of(Note, "client", "text", base=ForClientForm)

    def perform(self, data: dict[str, Any]) -> str:
        return cases.open_case(by=self.actor, **data).get_absolute_url()


class CasePage(DetailScreen[Case], FormScreen):
    access = OFFICERS
    model = Case
    lookup = "number"
    form_class = form_of(Note, "text")

    def actions(self) -> Iterable[Action]:
        case = self.record
        if case.report:
            yield Action(_("The report, as PDF"), url("case-report", case.number), primary=True)
            yield Action(_("As data"), url("case-report", case.number, format="json"))
            yield Action(_("Record its sending"), url("case-sent", case.number))
        yield from block_actions(self.actor, case.client)

    def panels(self) -> Iterable[Panel]:
        case = self.record
        stated = [name for name in ("decided_on", "reported_on", "report_reference") if getattr(case, name)]
        facts = [
            (_("State"), badge(case.get_state_display(), case.tone)),
            *self.facts_of(case, "client", "opened_on", *stated),
        ]
        facts += self.facts_of(
            case.client, "sector", "monthly_income", "equity", "origin_of_funds", "politically_exposed"
        )
        if Block.objects.filter(client=case.client, ends_at=None).exists():
            facts.insert(1, (_("Account"), badge(_("Blocked"), "bad")))
        yield Panel("", facts=facts)
        for alert in case.alerts.all():
            bars = [(label, Decimal(usual), Decimal(beyond)) for label, usual, beyond in alert.bars]
            legend = (_("Within the usual"), _("What draws attention")) if bars else (_("Bought"), _("Sold"))
            evidence = explain("", "", alert.working)
            chart = bar_chart(alert, bars or self.trading(alert.raised_on))
            title = f"{alert} · {formats.day(alert.raised_on)}"
            text = f"{evidence.line} ({evidence.source})"
            yield Panel(title, text=text, chart=chart, legend=legend if chart else ())
        if notes := list(case.notes.select_related("author")):
            yield Panel(_("Notes"), table=table_of(notes, Note, "at", "author", "decision", "text"))
        yield Panel("", template="screens/fields.html")

    def trading(self, day: Any) -> list[tuple[str, Decimal, Decimal]]:
        """For an alert without figures of its own: the client's last six months."""
        months = [day + relativedelta(months=-back, day=1) for back in range(5, -1, -1)]
        client = self.record.client_id
        volumes = Volumes(traded(months[0], day).filter(client=client))
        return [(f"{month:%Y-%m}", *volumes.sides(client, month)) for month in months if volumes.months]

    def context(self) -> dict[str, Any]:
        steps = [(state, DECISIONS[state]) for state in Case.NEXT.get(Case.State(self.record.state), ())]
        seen = {"alerts_seen": self.record.alerts.count()}
        page = {
            "form": self.form,
            "back": url("cases"),
            "buttons": [("note", _("Add the note")), *steps],
            "hidden": seen,
        }
        return DetailScreen.context(self) | page

    def perform(self, data: dict[str, Any]) -> str:
        posted = self.request.POST
        decision = next((name for name in DECISIONS if name in posted), "")
        seen = int(posted["alerts_seen"]) if posted.get("alerts_seen", "").isdecimal() else None
        return cases.annotate(
            by=self.actor, case=self.record, decision=decision, alerts_seen=seen, **data
        ).get_absolute_url()


class ReportFile(ModelScreen[Case]):
    access = OFFICERS
    model = Case
    lookup = "number"

    def records(self) -> QuerySet[Case]:
        return super().records().filter(state=Case.State.SUSPICIOUS)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        report = self.record.report
        name = f"reporte-{self.record.number}"
        if request.GET.get("format") == "json":
            return download(
                json.dumps(report, ensure_ascii=False, indent=2).encode(), f"{name}.json", "application/json"
            )
        return download(pdf.render("aml/report.html", {"report": report}), f"{name}.pdf", "application/pdf")


class RecordSending(RecordAction[Case]):
    access = OFFICERS
    model = Case
    lookup = "number"
    title = _("Record its sending")
    form_class = form_of(Case, "reported_on", "report_reference")
    use_case = cases.record_sending
    argument = "case"


class BlockClient(RecordAction[Client]):
    access = OFFICERS
    model = Client
    title = _("Block the client")
    lead = _("Colleagues will only be told that the account is not enabled for new business.")
    form_class = reason_form()
    use_case = cases.block_client
    argument = "client"


class UnblockClient(RecordAction[Client]):
    access = OFFICERS
    model = Client
    title = _("Lift the block")
    form_class = reason_form()
    use_case = cases.unblock_client
    argument = "client"


urlpatterns = [
    path("compliance/cases/", CaseList.as_view(), name="cases"),
    path("compliance/cases/add/", OpenCase.as_view(), name="case-add"),
    path("compliance/cases/<int:key>/", CasePage.as_view(), name="case"),
    path("compliance/cases/<int:key>/report/", ReportFile.as_view(), name="case-report"),
    path("compliance/cases/<int:key>/sent/", RecordSending.as_view(), name="case-sent"),
    path("compliance/monitor/", MonitorNow.as_view(), name="monitor"),
    path("compliance/clients/<int:key>/block/", BlockClient.as_view(), name="client-block"),
    path("compliance/clients/<int:key>/unblock/", UnblockClient.as_view(), name="client-unblock"),
]
