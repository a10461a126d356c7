"""The screens of clients' taxes, and of the withholding and disposal certificates that were issued."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.db.models.functions import TruncMonth
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from django_tables2 import RequestConfig

from brokers.clients.models import Client
from brokers.complementation.models import Account, Certificate
from exchange.core import clock, disclosure, pdf
from exchange.core.access import FIRM_DATA
from exchange.core.calendar import month_of
from exchange.core.files import Query
from exchange.core.screens.display import link
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Figure, Key, Money, Shown, Table, TotalledMoney
from exchange.core.screens.views import Action, ListScreen, ModelScreen, Screen, download, url
from exchange.members.views import member_filter
from settlement.liquidation import taxes
from settlement.liquidation.models import Liquidation


class PeriodForm(Form):
    year = forms.IntegerField(label=_("Year"), min_value=2001, max_value=2199)
    month = forms.TypedChoiceField(
        label=_("Month"), coerce=int, required=False, choices=[("", _("The whole year")), *MONTHS.items()]
    )


class TaxScreen(Screen):
    access = FIRM_DATA

    @cached_property
    def form(self) -> PeriodForm:
        today = clock.today()
        asked = self.request.GET if "year" in self.request.GET else {"year": today.year, "month": today.month}
        return PeriodForm(asked, actor=self.actor)

    @cached_property
    def query(self) -> Query:
        if not self.form.is_valid():
            return Query(self.actor, date.max, date.max)  # a period in which nothing settles
        year = self.form.cleaned_data["year"]
        month = self.form.cleaned_data["month"]
        if not month:
            return Query(self.actor, date(year, 1, 1), date(year, 12, 31))
        first_day, last_day = month_of(date(year, month, 1))
        return Query(self.actor, first_day, last_day)


class TaxTable(Table):
    member = tables.Column(accessor="member__code", verbose_name=_("Member"))
    client = tables.Column(
        accessor="fraction__client__name", verbose_name=_("Client"), empty_values=(), footer=_("Total")
    )
    document = Shown(accessor="fraction__client__document_number", verbose_name=_("Document"))
    commissions = TotalledMoney(verbose_name=_("Commission"))
    taxed_vat = TotalledMoney(verbose_name=_("VAT"))
    base = TotalledMoney(verbose_name=_("Tax base"))
    withheld = TotalledMoney(verbose_name=_("Withholding"))
    transfers_paid = TotalledMoney(verbose_name=_("Transfers paid"))
    transfers_received = TotalledMoney(verbose_name=_("Transfers received"))
    report = tables.Column(accessor="fraction__client", verbose_name=_("Report"), orderable=False)

    request: HttpRequest

    def render_client(self, value: str | None, record: dict[str, Any]) -> StrOrPromise:
        return link(url("client", record["fraction__client"]), value) if value else Account.OWN.label

    def render_report(self, value: int) -> str:
        asked = self.request.GET
        return link(url("client-tax-pdf", value, year=asked.get("year"), month=asked.get("month")), "PDF")


class Taxes(TaxScreen):
    template_name = "screens/list.html"
    title = _("Clients' taxes")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Certificates issued"), url("certificates"))
        yield Action(_("Export"), url("report-client-taxes", start=self.query.start, end=self.query.end, format="xlsx"))

    def context(self) -> dict[str, Any]:
        hidden = () if self.actor.sees_every_firm else ("member",)
        rows = list(taxes.by_client(self.query))
        disclosure.note_firms_of(Client.objects.filter(pk__in=[row["fraction__client"] for row in rows]))
        table = TaxTable(rows, exclude=hidden, empty_text=_("Nothing settles in this period."))
        RequestConfig(self.request, paginate={"per_page": 100}).configure(table)
        return {"table": table, "filters": self.form}


class ClientTaxFile(TaxScreen, ModelScreen[Client]):
    model = Client

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        own = taxes.taxable(self.query).filter(fraction__client=self.record)
        context = {
            "client": self.record,
            "period": self.query,
            "months": taxes.summed_by(own.annotate(month=TruncMonth("settlement_date")), "month"),
            "totals": taxes.summed_by(own, "member"),
            "taxed": own.exclude(tax_base=0).select_related("trade", "security")[:2000],
        }
        name = f"impuestos-{self.record.document_number}-{self.query.start}.pdf"
        return download(pdf.render("liquidation/taxes.html", context), name, "application/pdf")


class CertificateTable(Table):
    trade = Key(linkify=True, order_by="trade_id")
    member = tables.Column(accessor="member__code", verbose_name=_("Member"))
    certificate = tables.Column()
    settlement_date = Shown(verbose_name=_("Date"))
    holder = tables.Column(accessor="fraction__holder", verbose_name=_("Client"), orderable=False)
    security = tables.Column(linkify=True)
    quantity = Figure()
    price = Figure(accessor="trade__price", places=3)
    tax_base = Money()
    withholding = Money()


class Certificates(ListScreen[Liquidation]):
    access = FIRM_DATA
    title = _("Certificates issued")
    lead = _(
        "Each is printed on its receipt (MEC 2.7.4). Enter its date and price when the client sells that security."
    )
    model = Liquidation
    table = CertificateTable
    related = ("trade", "member", "security", "fraction__client")
    filters = {
        "q": Search("fraction__client__name", "fraction__client__document_number", "security__mnemonic"),
        "member": member_filter(),
        "certificate": Pick(label=_("Kind"), choices=Certificate.choices),
    }

    def records(self) -> QuerySet[Liquidation]:
        return super().records().filter(superseded=None).exclude(certificate="").order_by("-id")


urlpatterns = [
    path("taxes/", Taxes.as_view(), name="taxes"),
    path("taxes/certificates/", Certificates.as_view(), name="certificates"),
    path("taxes/<int:key>/pdf/", ClientTaxFile.as_view(), name="client-tax-pdf"),
]
