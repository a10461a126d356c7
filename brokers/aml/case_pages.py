import json
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.aml import cases
from brokers.aml.models import Alert, Block, Case, Note
from brokers.aml.tasks import monitoring
from brokers.aml.volumes import Volumes, months_ending, traded
from brokers.clients.forms import ForClientForm, ForClientScreen
from brokers.clients.models import Client
from exchange.core import clock, formats, pdf
from exchange.core.access import Access, Actor, Faculty
from exchange.core.charts import bar_chart
from exchange.core.screens.declare import RecordAction, form_of, reason_form, table_class, table_of
from exchange.core.screens.display import Fact, badge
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


def _in_state(queryset: QuerySet[Case], _name: str, state: str) -> QuerySet[Case]:
    return queryset.filter(WAITING if state == "waiting" else Q(state=state))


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
            method=_in_state,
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
        yield self._summary_panel()
        for alert in case.alerts.all():
            yield self._alert_panel(alert)
        if notes := list(case.notes.select_related("author")):
            yield Panel(_("Notes"), table=table_of(notes, Note, "at", "author", "decision", "text"))
        yield Panel("", template="screens/fields.html")

    def _summary_panel(self) -> Panel:
        case = self.record
        facts: list[Fact] = [(_("State"), badge(case.get_state_display(), case.tone))]
        if Block.objects.filter(client=case.client, ends_at=None).exists():
            facts.append((_("Account"), badge(_("Blocked"), "bad")))
        stated = [name for name in ("decided_on", "reported_on", "report_reference") if getattr(case, name)]
        facts += self.facts_of(case, "client", "opened_on", *stated)
        profile = ("sector", "monthly_income", "equity", "origin_of_funds", "politically_exposed")
        facts += self.facts_of(case.client, *profile)
        return Panel("", facts=facts)

    def _alert_panel(self, alert: Alert) -> Panel:
        if alert.bars:
            bars = [(label, Decimal(within), Decimal(beyond)) for label, within, beyond in alert.bars]
            legend = (_("Within the usual"), _("What draws attention"))
        else:
            bars = self.trading(alert.raised_on)
            legend = (_("Bought"), _("Sold"))
        chart = bar_chart(alert, bars)
        evidence = explain("", "", alert.working)
        title = f"{alert} · {formats.day(alert.raised_on)}"
        return Panel(title, text=f"{evidence.line} ({evidence.source})", chart=chart, legend=legend if chart else ())

    def trading(self, day: date) -> list[tuple[str, Decimal, Decimal]]:
        """For an alert without figures of its own: what the client bought and sold in each of the last six months."""
        months = months_ending(day.replace(day=1), 6)
        client_id = self.record.client_id
        volumes = Volumes(traded(months[0], day).filter(client=client_id))
        if not volumes.months:
            return []
        return [(f"{month:%Y-%m}", *volumes.sides(client_id, month)) for month in months]

    def context(self) -> dict[str, Any]:
        next_states = Case.NEXT.get(Case.State(self.record.state), ())
        decisions = [(state, DECISIONS[state]) for state in next_states]
        return DetailScreen.context(self) | {
            "form": self.form,
            "back": url("cases"),
            "buttons": [("note", _("Add the note")), *decisions],
            "hidden": {"alerts_seen": self.record.alerts.count()},
        }

    def perform(self, data: dict[str, Any]) -> str:
        posted = self.request.POST
        decision = next((name for name in DECISIONS if name in posted), "")
        seen = int(posted["alerts_seen"]) if posted.get("alerts_seen", "").isdecimal() else None
        case = cases.annotate(by=self.actor, case=self.record, decision=decision, alerts_seen=seen, **data)
        return case.get_absolute_url()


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
            content = json.dumps(report, ensure_ascii=False, indent=2).encode()
            return download(content, f"{name}.json", "application/json")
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
