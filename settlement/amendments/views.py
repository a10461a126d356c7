"""What the market is told of annulments, and the control logs."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import pdf
from exchange.core.access import EVERYONE, OVERSEERS, Access, Faculty
from exchange.core.screens.declare import table_of
from exchange.core.screens.tables import Column, Figure, Key, Shown, State, Table
from exchange.core.screens.views import Action, Panel, Screen, download, url
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from settlement.amendments.requests import Annulment
from settlement.amendments.services import amendments_of

ANNOUNCED = ("number", "security", "quantity", "market")


class Annulments(Screen):
    """The market's notice of intended and approved annulments (MEC 2.3.1.1 and 2.3.1.3). It names no firm."""

    access = Access(EVERYONE)
    title = _("Annulments")

    def panels(self) -> Iterable[Panel]:
        trades = Trade.objects.select_related("security")
        quantity = Figure(verbose_name=_("Quantity"))
        noticed = Request.objects.filter(kind=Annulment.name, state__in=Request.OPEN).values("summary")
        if intended := list(trades.filter(number__in=noticed, annulled_at=None)):
            yield Panel(_("Notices of intent to annul"), table=table_of(intended, Trade, *ANNOUNCED, quantity=quantity))
        annulled = trades.filter(annulled_at__isnull=False).order_by("-annulled_at")[:200]
        yield Panel(_("Annulled trades"), table=table_of(annulled, Trade, "annulled_at", *ANNOUNCED, quantity=quantity))

    def context(self) -> dict[str, Any]:
        return {"refresh": 20}


class LogTable(Table):
    filed_at = Shown(verbose_name=_("Filed"))
    firm = Column(accessor="member__code", verbose_name=_("Member"))
    number = Column(accessor="data__number", verbose_name=_("Number"))
    summary = Key(verbose_name=_("Trade"))
    kind = Column(accessor="get_kind_display", verbose_name=_("Request"))
    asker = Column(accessor="data", verbose_name=_("Asked by"))
    closed_by = Column(accessor="closed_by__name", verbose_name=_("Decided by"))
    state = State(verbose_name=_("State"))

    def render_asker(self, record: Request) -> str:
        return str(record.data["telephoned_by"] or record.filed_by.name)


class ControlLog(Screen):
    """A month of a firm's requests (CU annex 6), or of every firm's (annex 7)."""

    access = Access(OVERSEERS | {Faculty.COMPLEMENT})
    template_name = "screens/dated.html"

    def heading(self) -> str:
        return _("Control log for {month}").format(month=f"{self.day:%Y-%m}")

    def requests(self) -> list[Request]:
        filed = amendments_of(self.actor).filter(filed_at__year=self.day.year, filed_at__month=self.day.month)
        if not self.actor.sees_every_firm:
            filed = filed.filter(member=self.actor.member_id)  # not those that it only consented to
        return list(filed.select_related("member", "filed_by", "closed_by").order_by("id"))

    def actions(self) -> Iterable[Action]:
        yield Action(_("Print for signature"), url("control-log", date=self.day, format="pdf"), primary=True)
        yield Action(_("Decide"), url("admin:amendments_amendment_changelist"))

    def panels(self) -> Iterable[Panel]:
        yield Panel("", table=LogTable(self.requests(), orderable=False))

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.GET.get("format") != "pdf":
            return super().get(request, *args, **kwargs)
        context = {"requests": self.requests(), "month": self.day, "member": getattr(request.user, "member", None)}
        document = pdf.render("annexes/control_log.html", context)
        return download(document, f"control-{self.day:%Y-%m}.pdf", "application/pdf")


urlpatterns = [
    path("annulments/", Annulments.as_view(), name="annulments"),
    path("control-log/", ControlLog.as_view(), name="control-log"),
]
