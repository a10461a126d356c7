from collections.abc import Iterable
from typing import Any

from dateutil.relativedelta import relativedelta
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.aml import reports
from brokers.aml.case_pages import OFFICERS
from brokers.aml.cases import set_thresholds
from brokers.aml.models import SectorAverage, Thresholds
from brokers.clients.sectors import Sector
from exchange.core import clock, formats, pdf
from exchange.core.calendar import last_quarter
from exchange.core.screens.declare import form_of, table_class
from exchange.core.screens.filters import Pick
from exchange.core.screens.views import Action, FormScreen, ListScreen, ModelScreen, Panel, Screen, download, url
from exchange.members.models import Member
from exchange.workflow.models import Duty

SETTINGS = tuple(field.name for field in Thresholds._meta.fields if field.name not in ("id", "member"))


class EditThresholds(FormScreen):
    access = OFFICERS
    title = _("Thresholds")
    cancel_url = "cases"
    lead = _("When the monitor raises an alert for this firm. An alert already raised stays.")
    form_class = form_of(Thresholds, *SETTINGS)

    def initial(self) -> dict[str, Any]:
        thresholds = Thresholds.of(self.actor.member_id or 0)
        return {name: getattr(thresholds, name) for name in SETTINGS}

    def perform(self, data: dict[str, Any]) -> str:
        set_thresholds(by=self.actor, **data)
        messages.success(self.request, _("Saved."))
        return "cases"


class Averages(ListScreen[SectorAverage]):
    access = reports.SECTOR_AVERAGES.access
    title = _("Sector averages")
    model = SectorAverage
    lead = _("Rounded to two digits. A sector is left out if its figure could point to a client.")
    table = table_class(SectorAverage, "quarter", "sector", "per_client", "per_trade")
    filters = {"sector": Pick(label=_("Sector"), choices=Sector.choices)}
    empty = _("The first averages are published when a quarter with enough trading has ended.")

    def records(self) -> QuerySet[SectorAverage]:
        return super().records().exclude(per_client=None)

    def actions(self) -> Iterable[Action]:
        yield Action(_("Export"), url("report-sector-averages", format="xlsx"))


def _quarter_pdf(request: HttpRequest, member_id: int, quarter: str, **parts: Any) -> HttpResponse:
    context = {
        "member": Member.objects.get(pk=member_id),
        "quarter": quarter,
        "today": clock.today(),
        "officer": request.user,
        "controls": reports.controls(member_id, quarter),
        **parts,
    }
    return download(pdf.render("aml/quarter.html", context), f"cumplimiento-{quarter}.pdf", "application/pdf")


class Quarter(Screen):
    """The board's copy, which counts alerts and cases."""

    access = OFFICERS
    template_name = "screens/dated.html"
    lead = _("For the board. The exchange's copy, which says nothing of cases, falls due in the work queue.")

    @property
    def quarter(self) -> str:
        """The one that the page's day is in."""
        quarter, _end = last_quarter(self.day + relativedelta(months=3))
        return quarter

    def heading(self) -> str:
        return _("Compliance report for {quarter}").format(quarter=self.quarter)

    def actions(self) -> Iterable[Action]:
        yield Action(_("The report, as PDF"), url("compliance-quarter", date=self.day, format="pdf"), primary=True)

    def panels(self) -> Iterable[Panel]:
        for title, counts in (
            (_("Controls"), reports.controls(self.actor.member_id or 0, self.quarter)),
            (_("Alerts and cases"), reports.casework(self.actor, self.quarter)),
        ):
            yield Panel(title, facts=[(label, formats.number(count)) for label, count in counts])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.GET.get("format") != "pdf":
            return super().get(request, *args, **kwargs)
        casework = reports.casework(self.actor, self.quarter)
        return _quarter_pdf(request, self.actor.member_id or 0, self.quarter, casework=casework)


class Letter(ModelScreen[Duty]):
    """The exchange's copy."""

    access = OFFICERS
    model = Duty

    def records(self) -> QuerySet[Duty]:
        return super().records().filter(kind=reports.QUARTERLY_REPORT.name)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return _quarter_pdf(request, self.record.member_id or 0, self.record.period)


urlpatterns = [
    path("compliance/thresholds/", EditThresholds.as_view(), name="thresholds"),
    path("compliance/quarter/", Quarter.as_view(), name="compliance-quarter"),
    path("compliance/quarter/<int:key>/", Letter.as_view(), name="compliance-letter"),
    path("sector-averages/", Averages.as_view(), name="sector-averages"),
]
