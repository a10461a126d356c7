"""What the market is told of annulments, and the control logs."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from exchange.core import pdf
from exchange.core.access import EVERYONE, OVERSEERS, Access, Faculty
from exchange.core.screens.declare import table_of
from exchange.core.screens.tables import Column, Figure, Key, Money, Shown, State, Table
from exchange.core.screens.views import Action, Panel, Screen, download, url
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from settlement.amendments.counts import counts_by_firm
from settlement.amendments.queue import cause_of, queued
from settlement.amendments.requests import Annulment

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
    summary = Key(verbose_name=_("Trade"), linkify=lambda record: url("request", record.pk))
    kind = Column(accessor="get_kind_display", verbose_name=_("Request"))
    amount = Money(verbose_name=_("Amount"))
    asker = Column(accessor="data", verbose_name=_("Asked by"))
    closed_by = Column(accessor="closed_by__name", verbose_name=_("Decided by"))
    state = State(verbose_name=_("State"))

    def render_asker(self, record: Request) -> str:
        return str(record.data.get("telephoned_by") or record.filed_by.name)


class ControlLog(Screen):
    """A month of a firm's requests (CU annex 6), or of every firm's (annex 7)."""

    access = Access(OVERSEERS | {Faculty.COMPLEMENT})
    template_name = "screens/dated.html"

    def heading(self) -> str:
        return _("Control log for {month}").format(month=f"{self.day:%Y-%m}")

    def requests(self) -> list[Request]:
        filed = queued().filter(filed_at__year=self.day.year, filed_at__month=self.day.month)
        filed = filed.filter(pk__in=Request.visible_to(self.actor))
        if not self.actor.sees_every_firm:
            filed = filed.filter(member=self.actor.member_id)  # not those that it only consented to
        return list(filed.order_by("id"))

    def actions(self) -> Iterable[Action]:
        yield Action(_("Print for signature"), url("control-log", date=self.day, format="pdf"), primary=True)
        yield Action(_("Decide"), url("admin:amendments_amendment_changelist"))

    def panels(self) -> Iterable[Panel]:
        requests = self.requests()
        if requests:
            yield Panel(_("By firm and cause"), template="amendments/counts.html", data=self._counts(requests))
        yield Panel(_("Requests"), table=LogTable(requests, orderable=False))

    def _counts(self, requests: list[Request]) -> dict[str, object]:
        """A row for each firm and a column for each cause, the commonest first."""
        causes = [cause for cause, _count in Counter(map(cause_of, requests)).most_common()]
        counts = counts_by_firm(requests, self.day, compared=self.actor.sees_every_firm)
        return {"causes": causes, "rows": [(count, [count.by_cause[cause] for cause in causes]) for count in counts]}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.GET.get("format") != "pdf":
            return super().get(request, *args, **kwargs)
        requests = self.requests()
        with translation.override("es-co"):  # the causes are put into words here, and the document is in Spanish
            counts = counts_by_firm(requests, self.day, compared=self.actor.sees_every_firm)
        member = getattr(request.user, "member", None)
        context = {"requests": requests, "counts": counts, "month": self.day, "member": member}
        document = pdf.render("annexes/control_log.html", context)
        return download(document, f"control-{self.day:%Y-%m}.pdf", "application/pdf")


urlpatterns = [
    path("annulments/", Annulments.as_view(), name="annulments"),
    path("control-log/", ControlLog.as_view(), name="control-log"),
]
