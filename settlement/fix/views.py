from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core.access import OVERSEERS, Access, Faculty
from exchange.core.batches import Outcome
from exchange.core.doubts import gathering
from exchange.core.refusals import Refusal
from exchange.core.screens.declare import RecordAction, form_of, reason_form, table_class
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.tables import Column, Key, State
from exchange.core.screens.views import Action, Command, DetailScreen, ListScreen, ModelScreen, Panel, url
from exchange.core.tabular import cells
from settlement.fix import capture, wire
from settlement.fix.controls import LogLoad, Mending
from settlement.fix.models import Report

MOST_WARNINGS = 20
READING = Access(OVERSEERS)
OPERATIONS = Access.only(Faculty.OPERATIONS)


def _in_state(reports: QuerySet[Report], _name: str, state: str) -> QuerySet[Report]:
    return reports.filter(state__in=Report.OPEN if state == "open" else [state])


class Reports(ListScreen[Report]):
    access = READING
    title = _("FIX capture")
    model = Report
    related = ("trade",)
    table = table_class(
        Report, "at", "match", "state", "trade", "note", at=Key(), state=State(), trade=Column(linkify=True)
    )
    filters = {
        "q": Search("match", "trade__number"),
        "state": Pick(
            label=_("State"),
            choices=[("open", _("Not captured")), *Report.State.choices],
            method=_in_state,
        ),
    }
    empty = _("Every message from the trading engine has been dealt with.")

    def defaults(self) -> dict[str, str]:
        return {"state": "open"}

    def actions(self) -> Iterable[Action]:
        yield Action(_("Load a log"), url("fix-load"))

    def context(self) -> dict[str, Any]:
        return super().context() | {"refresh": 10}


class ReportPage(DetailScreen[Report]):
    access = READING
    model = Report
    facts = ("at", "match", "state", "trade", "request", "note")

    def actions(self) -> Iterable[Action]:
        if self.record.state in Report.OPEN:
            yield Action(_("Replay"), url("fix-replay", self.record.pk), primary=True, post={})
            yield Action(_("Mend"), url("fix-mend", self.record.pk))
            yield Action(_("Set aside"), url("fix-ignore", self.record.pk))

    def panels(self) -> Iterable[Panel]:
        report = self.record
        yield from super().panels()
        yield Panel(_("As mended") if report.mended else "", template="screens/source.html", data=report.readable)
        if report.mended:
            yield Panel(_("As received"), template="screens/source.html", data=Report(raw=report.raw).readable)
        if not report.match:
            return
        if others := list(self.records().filter(match=report.match).exclude(pk=report.pk)):
            yield Panel(_("Other messages of this trade"), table=Reports.table(others, orderable=False))


class Replay(Command, ModelScreen[Report]):
    access = OPERATIONS
    model = Report

    def perform(self) -> None:
        capture.replay_report(by=self.actor, report=self.record)


class Mend(Controlled, RecordAction[Report]):
    control = Mending
    access = OPERATIONS
    model = Report
    title = _("Mend")
    submit = _("Replay")
    lead = _("Check it against the engine first: its length and checksum are worked out again. The original is kept.")
    text = forms.CharField(label=_("Message"), max_length=wire.LONGEST, widget=forms.Textarea({"rows": 8}))
    form_class = form_of(None, text=text)
    use_case = capture.replay_report
    argument = "report"

    def initial(self) -> dict[str, Any]:
        return {"text": self.record.readable}


class Ignore(RecordAction[Report]):
    access = OPERATIONS
    model = Report
    title = _("Set aside")
    form_class = reason_form()
    use_case = capture.ignore_report
    argument = "report"


class Load(Controlled):
    control = LogLoad
    access = OPERATIONS
    title = _("Load a log")
    cancel_url = "fix-reports"
    lead = _("A drop-copy log in FIX 4.4. What has been captured already is passed over.")
    form_class = form_of(None, file=forms.FileField(label=_("File")))

    def perform(self, data: dict[str, Any]) -> str:
        if data["file"].size > cells.MOST_BYTES:
            raise cells.too_large()
        frames, _used = wire.frames(data["file"].read(), complete=True)
        if not frames:
            raise Refusal("garbled", _("The file has no FIX message."), field="file")
        with gathering(self.actor) as doubts:  # a file warns, and does not ask
            new = capture.receive(frames)
        for doubt in doubts[:MOST_WARNINGS]:
            messages.warning(self.request, doubt.message)
        self.outcome = Outcome(created=new)
        messages.success(self.request, _("New messages: {count}.").format(count=len(new)))
        return url("fix-reports")


urlpatterns = [
    path("fix/", Reports.as_view(), name="fix-reports"),
    path("fix/load/", Load.as_view(), name="fix-load"),
    path("fix/<int:key>/", ReportPage.as_view(), name="fix-report"),
    path("fix/<int:key>/replay/", Replay.as_view(), name="fix-replay"),
    path("fix/<int:key>/mend/", Mend.as_view(), name="fix-mend"),
    path("fix/<int:key>/ignore/", Ignore.as_view(), name="fix-ignore"),
]
