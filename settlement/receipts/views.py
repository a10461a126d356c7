from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db import models
from django.http import FileResponse, Http404, HttpRequest
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core import disclosure
from exchange.core.access import FIRM_DATA, OVERSEERS, PUBLIC, Access, Faculty
from exchange.core.screens.declare import table_class
from exchange.core.screens.filters import Day
from exchange.core.screens.tables import Figure, Key, Shown, Table
from exchange.core.screens.views import Action, Command, ListScreen, ModelScreen, url
from exchange.trades.models import Direction
from settlement.receipts.models import Bundle, Printout, Receipt
from settlement.receipts.services import mail_printout, print_receipts


class PrintReceipts(Command):
    """Prints the posted sides, or with `?date=` all of that day's that are ready."""

    access = Access.only(Faculty.COMPLEMENT)

    def perform(self) -> str:
        if "date" in self.request.GET:
            ready = Side.visible_to(self.actor).filter(trade_date=self.day, revision__gt=0, other__revision__gt=0)
            ids = list(ready.filter(trade__annulled_at=None).values_list("pk", flat=True))
        else:
            ids = list(Side.selected(self.request.POST.getlist("side")))
        return print_receipts(by=self.actor, side_ids=ids).get_absolute_url()


class PrintoutTable(Table):
    id = Key(verbose_name=_("Printout"))
    member = tables.Column()
    requested_at = Shown(accessor="job__requested_at", verbose_name=_("Requested"))
    requested_by = tables.Column(accessor="job__requested_by", verbose_name=_("Requested by"))
    count = Figure(accessor="job__total", verbose_name=_("Receipts"))
    progress = tables.TemplateColumn(
        '{% include "jobs/progress.html" with record=record.job %}', accessor="job__state", verbose_name=_("Progress")
    )

    def render_id(self, record: Printout) -> str:
        return f"{record}.pdf"


class PrintoutList(ListScreen[Printout]):
    access = FIRM_DATA
    title = _("Printed receipts")
    model = Printout
    table = PrintoutTable
    related = ("member", "job__requested_by")
    empty = _("Nothing has been printed yet. Print from the blotter, once both sides of a trade are complemented.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Grouped liquidation"), url("grouped"))
        yield Action(Bundles.title, url("bundles"))


class Bundles(ListScreen[Bundle]):
    access = Access(OVERSEERS)
    title = _("The exchange's archive")
    model = Bundle
    table = table_class(Bundle, "day", "first", "last", "count", day=Key())
    filters = {"date": Day("day", label=_("Date"))}
    empty = _("Each evening's job renders the day's receipts here.")


class PrintoutPage(ModelScreen[Printout]):
    access = FIRM_DATA
    template_name = "receipts/printout.html"
    title = _("Liquidation receipts")
    model = Printout

    def actions(self) -> Iterable[Action]:
        if count := self.record.to_mail().count():
            yield Action(
                _("E-mail {count} to their clients").format(count=count), url("printout-mail", self.record.pk), post={}
            )
        yield Action(_("Back to the blotter"), url("blotter"))

    def context(self) -> dict[str, Any]:
        mailed = Receipt.objects.filter(pk__in=self.record.receipts, mailed_at__isnull=False).count()
        return {"printout": self.record, "job": self.record.job, "mailed": mailed}


class Mail(Command, ModelScreen[Printout]):
    access = Access.only(Faculty.COMPLEMENT)
    model = Printout

    def perform(self) -> None:
        count = mail_printout(by=self.actor, printout=self.record)
        messages.success(self.request, _("Receipts on their way: {count}.").format(count=count))


class PrintoutFile(ModelScreen[Printout]):
    access = FIRM_DATA
    model = Printout

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> FileResponse:  # type: ignore[override]
        if not self.record.document:
            raise Http404
        disclosure.note(getattr(self.record, "member_id", None))  # a bundle has every firm's receipts
        return FileResponse(self.record.document.open("rb"), as_attachment=True, filename=f"{self.record}.pdf")


class BundleFile(PrintoutFile):
    access = Bundles.access
    model = Bundle  # type: ignore[assignment]


class ReceiptCheck(ModelScreen[Receipt]):
    """Where the QR code leads. Anyone holding the paper may ask, so the page names no client."""

    access = PUBLIC
    template_name = "receipts/check.html"
    title = _("Check a receipt")
    model = Receipt
    lookup = "token"

    def records(self) -> models.QuerySet[Receipt]:
        return Receipt.objects.exclude(issued_at=None)

    def context(self) -> dict[str, Any]:
        data = self.record.data
        return {
            "control_number": self.record.control_number,
            "void": self.record.is_void,
            "failed": self.record.liquidation.trade.rebookings.filter(superseded=None, day=None).exists(),
            "direction": Direction(data["trade"]["direction"]).label,
            **{name: data[name] for name in ("firm", "trade", "security", "quantity", "total")},
        }


urlpatterns = [
    path("receipts/", PrintoutList.as_view(), name="printouts"),
    path("receipts/<int:key>/mail/", Mail.as_view(), name="printout-mail"),
    path("receipts/print/", PrintReceipts.as_view(), name="print"),
    path("receipts/<int:key>/", PrintoutPage.as_view(), name="printout"),
    path("receipts/<int:key>/pdf/", PrintoutFile.as_view(), name="printout-file"),
    path("receipts/archive/", Bundles.as_view(), name="bundles"),
    path("receipts/archive/<int:key>/", BundleFile.as_view(), name="bundle"),
    path("r/<key>", ReceiptCheck.as_view(), name="receipt-check"),
]
