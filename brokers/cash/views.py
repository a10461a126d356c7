from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from brokers.cash import services
from brokers.cash.files import monthly_rows
from brokers.cash.models import CashTransaction, Exemption
from brokers.clients.forms import ForClientForm, ForClientScreen
from brokers.clients.standing import KEEPERS
from exchange.core import pdf
from exchange.core.access import FIRM_DATA, Access, Faculty
from exchange.core.files import Query
from exchange.core.screens.declare import RecordAction, form_of, reason_form, table_class, table_of
from exchange.core.screens.display import badge
from exchange.core.screens.filters import Day, Pick, Search
from exchange.core.screens.forms import Form, LineField
from exchange.core.screens.tables import Button, Column, Key, Money, Shown, State, Table
from exchange.core.screens.views import Action, DetailScreen, ListScreen, ModelScreen, Panel, Screen, download, url
from exchange.membership.models import Official
from exchange.workflow.duty_pages import duties_panel
from exchange.workflow.request_pages import RequestForm

OFFICERS = Access.only(Faculty.COMPLIANCE)
DETAILS = ("flow", "amount", "purpose", "detail", "at", "place")
CONTACT = ("orderer_address", "orderer_phone")
_ORDERER = ("orderer", "orderer_type", "orderer_number")
_BENEFICIARY = ("beneficiary", "beneficiary_type", "beneficiary_number")
CashTable = table_class(
    CashTransaction,
    *("number", "at", "client", "flow", "amount", "orderer"),
    number=Key(verbose_name=_("Number")),
    client=Column(verbose_name=_("Client"), linkify=True),
    state=State(verbose_name=_("Control"), order_by="control"),
)


class CashList(ListScreen[CashTransaction]):
    access = FIRM_DATA
    title = _("Cash transactions")
    model = CashTransaction
    table = CashTable
    related = ("client",)
    filters = {
        "q": Search("client__name", "client__document_number", "orderer"),
        "date": Day("at__date", label=_("Date")),
        "control": Pick(label=_("Control"), choices=CashTransaction.Control.choices),
    }
    empty = _("No cash has been recorded.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Record cash"), url("cash-add"), primary=True)
        yield Action(_("Monthly cash report"), url("cash-month"))


class CashForm(ForClientForm, RequestForm):
    model = CashTransaction
    borrowed = ("client", *DETAILS, *_ORDERER, *CONTACT, *_BENEFICIARY)
    headings = {"orderer": _("Who brings or takes the cash"), "beneficiary": _("Who benefits")}


class RecordCash(ForClientScreen):
    access = Access.only(*KEEPERS)
    title = _("Record cash")
    form_class = CashForm
    cancel_url = "cash-list"

    def perform(self, data: dict[str, Any]) -> str:
        cash = services.record_cash(by=self.actor, **data)
        messages.success(self.request, _("{record} was saved.").format(record=cash))
        return cash.get_absolute_url()


class CashPage(DetailScreen[CashTransaction]):
    access = FIRM_DATA
    model = CashTransaction

    def actions(self) -> Iterable[Action]:
        yield Action(_("Print for signature"), url("cash-pdf", self.record.pk), primary=self.record.needs_form)
        if not self.record.void_because:
            yield Action(_("Void the transaction"), url("cash-void", self.record.pk))

    def panels(self) -> Iterable[Panel]:
        cash = self.record
        void = ("void_because",) if cash.void_because else ()
        facts = self.facts_of(cash, "client", *DETAILS, "recorded_by", *void)
        yield Panel("", facts=[(_("Control"), badge(cash.state, cash.tone)), *facts])
        yield Panel("", facts=[*cash.people(), *self.facts_of(cash, *CONTACT)])
        yield from duties_panel(_("Supporting documents"), self.actor, cash, hide=("period",))


class CashFile(ModelScreen[CashTransaction]):
    access = FIRM_DATA
    model = CashTransaction

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        cash = self.record
        day = timezone.localdate(cash.at)
        month = cash.client.cash.filter(at__year=day.year, at__month=day.month, void_because="", pk__lte=cash.pk)
        context = {"cash": cash, "month": month.reverse() if cash.control == cash.Control.ACCUMULATED else ()}
        return download(pdf.render("annexes/2.html", context), f"efectivo-{cash.number}.pdf", "application/pdf")


class VoidCash(RecordAction[CashTransaction]):
    access = OFFICERS
    model = CashTransaction
    title = _("Void the transaction")
    form_class = reason_form()
    use_case = services.void_cash
    argument = "cash"


class MonthTable(Table):
    kind = Column(verbose_name=_("Control"))
    name = Column(verbose_name=_("Client"))
    document_number = Column(verbose_name=_("Document"))
    day = Shown(verbose_name=_("Date"))
    numbers = Column(verbose_name=_("Transactions"))
    received = Money(verbose_name=_("Received from the client"))
    paid = Money(verbose_name=_("Paid to the client"))

    def render_kind(self, value: str) -> str:
        return str(CashTransaction.Control(value).label)


class Month(Screen):
    access = OFFICERS
    template_name = "screens/dated.html"
    lead = _("The UIAF's own file layout is not at hand, so this report does not claim to follow it.")

    def heading(self) -> str:
        return _("Cash report for {month}").format(month=f"{self.day:%Y-%m}")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Export"), url("report-cash", date=self.day, format="xlsx"), primary=True)
        yield Action(_("Exempt a client"), url("exemption-add"))

    def panels(self) -> Iterable[Panel]:
        rows = [row._asdict() for row in monthly_rows(Query(self.actor, self.day, self.day))]
        table = MonthTable(rows, orderable=False, empty_text=_("No cash reached a threshold this month."))
        yield Panel("", table=table)
        end = Button(_("End"), "exemption-end", when=lambda exemption: not exemption.is_over)
        exemptions = Exemption.visible_to(self.actor).select_related("client", "authorised_by")
        names = ("client", "starts_at", "ends_at", "reason", "authorised_by")
        yield Panel(_("Exempt clients"), table=table_of(exemptions, Exemption, *names, end=end))


class Exempt(ForClientScreen):
    access = OFFICERS
    title = _("Exempt a client")
    cancel_url = "cash-month"
    form_class = form_of(
        None,
        base=ForClientForm,
        authorised_by=forms.ModelChoiceField(
            Official.objects.none(), label=_("Legal representative who authorises it")
        ),
        reason=LineField(label=_("Why its ordinary business is in cash"), max_length=500),
    )

    def adjust(self, form: Form) -> None:
        form.fields["authorised_by"].queryset = services.representatives(self.actor)  # type: ignore[attr-defined]

    def perform(self, data: dict[str, Any]) -> str:
        services.exempt_client(by=self.actor, **data)
        return "cash-month"


class EndExemption(RecordAction[Exemption]):
    access = OFFICERS
    model = Exemption
    title = _("End the exemption")
    form_class = reason_form()
    use_case = services.end_exemption
    argument = "exemption"

    def home_url(self) -> str:
        return url("cash-month")


urlpatterns = [
    path("cash/", CashList.as_view(), name="cash-list"),
    path("cash/add/", RecordCash.as_view(), name="cash-add"),
    path("cash/month/", Month.as_view(), name="cash-month"),
    path("cash/exemptions/add/", Exempt.as_view(), name="exemption-add"),
    path("cash/exemptions/<int:key>/end/", EndExemption.as_view(), name="exemption-end"),
    path("cash/<int:key>/", CashPage.as_view(), name="cash"),
    path("cash/<int:key>/pdf/", CashFile.as_view(), name="cash-pdf"),
    path("cash/<int:key>/void/", VoidCash.as_view(), name="cash-void"),
]
