from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet, Sum
from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core import clock, pdf
from exchange.core.access import FIRM_DATA, STAFF, Access, Faculty, may_open
from exchange.core.screens.declare import RecordAction, UseCaseForm, form_of, table_class, table_of
from exchange.core.screens.display import badge
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import DateField, LineField, NumberField
from exchange.core.screens.tables import Column, Key, State, TotalledMoney
from exchange.core.screens.views import (
    Action,
    DetailScreen,
    FormScreen,
    ListScreen,
    ModelScreen,
    Panel,
    RegisterForm,
    download,
    url,
)
from exchange.market.models import Rate, Series
from exchange.members.financials import FINANCIALS
from exchange.members.models import Financials
from exchange.members.views import member_choices, member_filter
from exchange.workflow.request_pages import RequestForm
from settlement.billing import services
from settlement.billing.controls import BillCredit, IssueSizing, MembersFigures
from settlement.billing.models import Bill, Credit, IssueSize, Line

READERS = Access(FIRM_DATA.read | {Faculty.ADMINISTER})
OPERATIONS = Access.only(Faculty.OPERATIONS)


class Month(Column):
    def render(self, value: date) -> str:
        return f"{value:%Y-%m}"


def _unpaid(bills: QuerySet[Bill], _name: str, state: str) -> QuerySet[Bill]:
    unpaid = bills.filter(owed__gt=0)
    return unpaid.filter(due__lt=clock.today()) if state == "late" else unpaid


class Bills(ListScreen[Bill]):
    access = READERS
    title = _("Billing")
    model = Bill
    related = ("member", "issuer")
    lead = _("These statements are not DIAN electronic invoices.")
    table = table_class(
        Bill,
        "number",
        "month",
        "payer",
        "total",
        "owed",
        "due",
        number=Key(),
        month=Month(verbose_name=_("Month")),
        payer=Column(verbose_name=_("For"), orderable=False),
        state=State(verbose_name=_("State"), orderable=False),
    )
    filters = {
        "q": Search("member__name", "member__code", "issuer__name"),
        "state": Pick(
            label=_("State"),
            choices=[("open", _("To pay")), ("late", _("In arrears"))],
            method=_unpaid,
        ),
    }
    empty = _("No month has been billed.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Members' figures"), url("financials"))
        yield Action(_("Bill a month"), url("bill-month"), primary=True)
        yield Action(_("Size of an issue"), url("issue-size"), more=True)
        yield Action(_("Propose the year's indexation"), url("indexation"), more=True)


class BillPage(DetailScreen[Bill]):
    access = READERS
    model = Bill

    def actions(self) -> Iterable[Action]:
        yield Action("PDF", url("bill-pdf", self.record.pk))
        if self.record.owed:
            yield Action(_("Record a payment or credit note"), url("bill-credit", self.record.pk), primary=True)

    def panels(self) -> Iterable[Panel]:
        bill = self.record
        yield Panel(
            "",
            facts=[
                (_("State"), badge(bill.state, bill.tone)),
                *self.facts_of(bill, "issued_on", "due", "total", "owed"),
            ],
        )
        columns: dict[str, Column] = {
            "name": Column(
                accessor="explanation__label",
                verbose_name=_("Concept"),
                linkify=lambda record: record.source if record.source and may_open(self.actor, record.source) else None,
            ),
            "how": Column(accessor="explanation__line", verbose_name=_("Workings")),
            "rule": Column(accessor="explanation__source", verbose_name=_("Source")),
            "amount": TotalledMoney(),
            "vat": TotalledMoney(),
        }
        yield Panel("", table=table_of(bill.lines.all(), Line, *columns, **columns))
        if credits := list(bill.credits.all()):
            yield Panel(
                _("Payments and credit notes"), table=table_of(credits, Credit, "day", "kind", "amount", "reference")
            )


def statement_of(bill: Bill) -> bytes:
    """The statement as a PDF."""
    totals = bill.lines.aggregate(amount=Sum("amount"), vat=Sum("vat"))
    return pdf.render("billing/statement.html", {"bill": bill, **totals})


class BillFile(ModelScreen[Bill]):
    access = READERS
    model = Bill

    def get(self, *_args: Any, **_kwargs: Any) -> HttpResponse:
        return download(statement_of(self.record), f"cuenta-{self.record.number}.pdf", "application/pdf", inline=True)


class BillMonth(FormScreen):
    access = OPERATIONS
    title = _("Bill a month")
    submit = _("Bill a month")
    cancel_url = "bills"
    lead = _("Load the members' figures first. Whoever is billed already is not billed again.")
    form_class = form_of(Financials, "month")

    def initial(self) -> dict[str, Any]:
        return {"month": clock.today().replace(day=1) - timedelta(days=1)}

    def perform(self, data: dict[str, Any]) -> str:
        outcome = services.bill_month(by=self.actor, **data)
        messages.success(self.request, str(outcome))
        for warning in outcome.warnings[:20]:
            messages.warning(self.request, warning.message)
        return "bills"


class RecordCredit(Controlled, RecordAction[Bill]):
    control = BillCredit
    access = Access.only(*STAFF)
    model = Bill
    title = _("Record a payment or credit note")
    form_class = form_of(Credit, "kind", "amount", "reference", base=RequestForm)
    use_case = services.record_credit
    argument = "bill"

    def initial(self) -> dict[str, Any]:
        return {
            "amount": self.record.owed,
            "kind": Credit.Kind.PAYMENT if self.actor.can(Faculty.OPERATIONS) else Credit.Kind.NOTE,
        }


class SetIssueSize(Controlled, UseCaseForm):
    control = IssueSizing
    access = OPERATIONS
    title = _("Size of an issue")
    cancel_url = "bills"
    use_case = services.set_issue_size
    form_class = form_of(
        IssueSize, "mnemonic", "offered", "outstanding", mnemonic=LineField(label=_("Security"), max_length=20)
    )


class Indexation(FormScreen):
    access = OPERATIONS
    title = _("Propose the year's indexation")
    cancel_url = "requests"
    lead = _("Each tariff that follows the IPC becomes a rule change, which a second person approves.")
    form_class = form_of(None, ipc=NumberField(label=_("Last year's IPC %")), since=DateField(label=_("In force from")))

    def initial(self) -> dict[str, Any]:
        latest = Rate.objects.filter(series=Series.IPC).values_list("value", flat=True).first()
        today = clock.today()
        year = (today + timedelta(days=90)).year  # in the last quarter, the coming year
        return {"ipc": latest, "since": max(today, date(year, 1, 1))}

    def perform(self, data: dict[str, Any]) -> str:
        requests = services.propose_indexation(by=self.actor, **data)
        if requests:
            waiting = _("Rule changes that now wait for a second person to approve them: {count}.")
            messages.success(self.request, waiting.format(count=len(requests)))
        else:
            messages.warning(self.request, _("Nothing was filed: that year's indexation has been proposed already."))
        return self.back(self.cancel_url)


class Figures(ListScreen[Financials]):
    access = READERS
    title = _("Members' figures")
    model = Financials
    related = ("member",)
    table = table_class(Financials, "month", "member", *Financials.FIGURES, month=Month(verbose_name=_("Month")))
    filters = {"member": member_filter()}

    def actions(self) -> Iterable[Action]:
        yield Action(_("Load a file"), url("load-financials"))
        yield Action(_("Add or change"), url("financials-add"), primary=True)


class FiguresForm(Controlled, RegisterForm[Financials]):
    control = MembersFigures
    access = OPERATIONS
    model = Financials
    title = _("Members' figures")
    loader = FINANCIALS
    cancel_url = "financials"
    form_class = form_of(
        Financials,
        "member",
        "month",
        *Financials.FIGURES,
        member=forms.ChoiceField(label=_("Member"), choices=member_choices),
    )


urlpatterns = [
    path("billing/", Bills.as_view(), name="bills"),
    path("billing/<int:key>/", BillPage.as_view(), name="bill"),
    path("billing/<int:key>/pdf/", BillFile.as_view(), name="bill-pdf"),
    path("billing/<int:key>/credit/", RecordCredit.as_view(), name="bill-credit"),
    path("billing/month/", BillMonth.as_view(), name="bill-month"),
    path("billing/issue-size/", SetIssueSize.as_view(), name="issue-size"),
    path("billing/indexation/", Indexation.as_view(), name="indexation"),
    path("billing/figures/", Figures.as_view(), name="financials"),
    path("billing/figures/add/", FiguresForm.as_view(), name="financials-add"),
]
