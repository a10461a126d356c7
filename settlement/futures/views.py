from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.clients.forms import ForClientForm
from exchange.controls.screens import Controlled
from exchange.core import audit, clock, formats, pdf
from exchange.core.access import EVERYONE, FIRM_DATA, Access, Faculty
from exchange.core.screens.declare import RecordAction, UseCaseForm, form_of, table_class, table_of
from exchange.core.screens.filters import Day
from exchange.core.screens.forms import LineField, NumberField
from exchange.core.screens.tables import Button, Column, Figure, Key, Shown, Table
from exchange.core.screens.views import (
    Action,
    Command,
    DetailScreen,
    ListScreen,
    ModelScreen,
    Panel,
    RegisterForm,
    Screen,
    download,
    url,
)
from exchange.core.workings import explain
from exchange.jobs.views import RunJob
from exchange.members.views import member_choices, member_filter
from exchange.rulebook.book import Rulebook
from exchange.workflow.attribution import with_requests
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm, show_outcome
from settlement.futures import files, risk, services, settling
from settlement.futures.contracts import open_maturities
from settlement.futures.controls import BalancePayment, ClosingPrice, FutureRegistration, GuaranteeMovement
from settlement.futures.models import Balance, Close, Future, Position, Risk
from settlement.futures.requests import Annulment, ask_annulment, name_or_ask

OPERATIONS = Access.only(Faculty.OPERATIONS)
CLERKS = Access.only(Faculty.COMPLEMENT)

SUMS = ("basic", "variation", "extra", "posted", "call", "capital", "at_risk")


class Positions(ListScreen[Position]):
    access = FIRM_DATA
    title = _("Futures")
    model = Position
    related = ("future", "member", "client")
    file_kind = "futures"
    add_url = "future-add"
    table = table_class(
        Position,
        "future",
        "maturity",
        "member",
        "direction",
        "client",
        "contracts",
        "price",
        "offset",
        "result",
        future=Key(verbose_name=_("Contract")),
        maturity=Shown(accessor="future__maturity", verbose_name=_("Maturity")),
        member=Column(accessor="member__code", verbose_name=_("Member")),
        client=Column(accessor="client__name", verbose_name=_("Client"), default=_("Own account")),
        contracts=Figure(accessor="future__contracts", verbose_name=_("Contracts")),
        price=Figure(accessor="future__price", verbose_name=_("Price or rate"), places=2),
        offset=Figure(),
        annulled=Column(accessor="future__annulled_because", verbose_name=_("Annulled")),
    )
    filters = {"member": member_filter(), "date": Day("future__trade_date", label=_("Trade date"))}
    empty = _("No future has been registered.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Contracts"), url("futures-contracts"))
        yield Action(_("Guarantees and balances"), url("futures-accounts"))
        yield Action(_("Offset opposite positions"), url("futures-offset"), post={})
        yield from super().actions()


class PositionPage(DetailScreen[Position]):
    access = FIRM_DATA
    model = Position

    def changes(self) -> list[audit.Change]:
        future = self.record.future
        return with_requests([*audit.history(self.record), *audit.history(future)], self.actor, future.number)

    def actions(self) -> Iterable[Action]:
        position = self.record
        if position.result is None and not position.future.annulled_because:
            if not position.offset:
                yield Action(_("Name the client"), url("future-client", position.pk), primary=not position.client_id)
            yield Action(_("Annul"), url("future-annul", position.pk), more=True)
        yield Action(_("Registration receipt"), url("future-receipt", position.pk))
        if position.result is not None:
            yield Action(_("Settlement receipt"), url("future-receipt", position.pk, settled=1), primary=True)
        if position.withholding:
            yield Action(_("The year's withholding"), url("future-withheld", position.pk))

    def panels(self) -> Iterable[Panel]:
        position = self.record
        future = position.future
        facts = self.facts_of(
            future, "reference", "traded_at", "maturity", "buyer", "seller", "contracts", "size", "price", "final_price"
        )
        facts.append((_("Gross"), formats.money(future.gross)))
        facts += self.facts_of(position, "client", "commission", "offset")
        warning = _("Annulled: {reason}").format(reason=future.annulled_because) if future.annulled_because else ""
        yield Panel("", warning=warning, facts=facts)
        labels = {"vat": _("VAT"), "result": _("Result"), "withholding": _("Withholding")}
        lines = []
        for name, label in labels.items():
            if name in position.workings:
                lines.append(explain(label, formats.money(getattr(position, name)), position.workings[name]))
        yield Panel("", template="screens/explanations.html" if lines else "", data=lines)


def receipt_of(position: Position, *, settled: bool) -> bytes:
    """A position's receipt, as a PDF: of settlement if that is asked for and has happened, or else of registration."""
    shows_settlement = settled and position.result is not None
    context = {"position": position, "future": position.future, "settled": shows_settlement}
    return pdf.render("futures/receipt.html", context)


class Receipt(ModelScreen[Position]):
    access = FIRM_DATA
    model = Position

    def get(self, request: HttpRequest, *_args: Any, **_kwargs: Any) -> HttpResponse:
        document = receipt_of(self.record, settled="settled" in request.GET)
        return download(document, f"opcf-{self.record.pk}.pdf", "application/pdf", inline=True)


class Withheld(ModelScreen[Position]):
    """The yearly certificate of the tax withheld from this position's holder (CU 3.13.1)."""

    access = FIRM_DATA
    model = Position

    def get(self, *_args: Any, **_kwargs: Any) -> HttpResponse:
        position = self.record
        year = position.future.maturity.year
        taxed = self.records().filter(
            member=position.member_id, client=position.client, future__maturity__year=year, withholding__gt=0
        )
        totals = taxed.aggregate(base=Sum("result", default=0), total=Sum("withholding", default=0))
        document = pdf.render(
            "futures/withheld.html", {"position": position, "year": year, "taxed": taxed.order_by("id"), **totals}
        )
        return download(document, f"retenciones-opcf-{year}.pdf", "application/pdf", inline=True)


class NameClientForm(ForClientForm, RequestForm):
    model = Position
    borrowed = ("client", "commission")


class NameClient(RecordAction[Position]):
    access = CLERKS
    model = Position
    title = _("Name the client")
    form_class = NameClientForm

    def initial(self) -> dict[str, Any]:
        client = self.record.client
        return {"client": client.label, "commission": self.record.commission} if client else {}

    def perform(self, data: dict[str, Any]) -> str:
        asked = name_or_ask(by=self.actor, position=self.record, **data)
        return show_outcome(self, asked) if asked else self.record.get_absolute_url()


class AnnulmentForm(RequestForm):
    reason = LineField(label=_("Reason"), max_length=200)


class Annul(FilingScreen, ModelScreen[Position]):
    access = OPERATIONS
    model = Position
    title = Annulment.title
    lead = _("Both positions end once a legal representative of the exchange approves it.")
    form_class = AnnulmentForm

    def file(self, data: dict[str, Any], key: str) -> Request:
        return ask_annulment(by=self.actor, position=self.record, key=key, **data)


class Offset(Command):
    access = CLERKS

    def perform(self) -> None:
        count = services.offset_positions(by=self.actor)
        messages.success(self.request, _("Contracts offset: {count}.").format(count=count))


class Enter(Controlled, RegisterForm[Future]):
    control = FutureRegistration
    access = OPERATIONS
    model = Future
    title = _("Enter a future")
    loader = files.FUTURES
    cancel_url = "futures"
    firms: dict[str, Any] = {
        "buyer": forms.ChoiceField(label=_("Buyer"), choices=member_choices),
        "seller": forms.ChoiceField(label=_("Seller"), choices=member_choices),
    }
    form_class = form_of(
        Future, "reference", "traded_at", "underlying", "code", "buyer", "seller", "contracts", "price", **firms
    )

    def initial(self) -> dict[str, Any]:
        return {"traded_at": clock.now().replace(microsecond=0)}


class ContractTable(Table):
    underlying = Column(verbose_name=_("Underlying"))
    code = Column(verbose_name=_("Code"))
    day = Shown(verbose_name=_("Maturity"))
    basic = Figure(verbose_name=_("Basic guarantee %"))
    price = Figure(verbose_name=_("Closing price"), places=2)


class Contracts(Screen):
    access = Access(EVERYONE)
    title = _("Contracts")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Set a closing price"), url("futures-close"))

    def panels(self) -> Iterable[Panel]:
        today = clock.today()
        oldest_first = Close.objects.filter(maturity__gte=today).reverse()
        latest_prices = {(close.underlying, close.maturity): close.price for close in oldest_first}
        rows = []
        for maturity in open_maturities(today, Rulebook()):
            price = latest_prices.get((maturity.underlying, maturity.day))
            rows.append({**maturity._asdict(), "price": price})
        yield Panel("", table=ContractTable(rows, orderable=False))


class SetClose(Controlled, UseCaseForm):
    control = ClosingPrice
    access = OPERATIONS
    title = _("Set a closing price")
    cancel_url = "futures-contracts"
    use_case = services.set_close
    form_class = form_of(Future, "underlying", "code", "price")


class Accounts(Screen):
    access = FIRM_DATA
    title = _("Guarantees and balances")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Record a guarantee"), url("futures-guarantee"))
        yield Action(_("Value and settle"), url("run-futures"), primary=True, post={})

    def panels(self) -> Iterable[Panel]:
        last = Risk.visible_to(self.actor).order_by("member_id", "-id").distinct("member_id").select_related("member")
        member = Key(accessor="member__code", verbose_name=_("Member"))
        yield Panel(_("Guarantees"), table=table_of(last, Risk, "member", "day", *SUMS, member=member))
        balances = Balance.visible_to(self.actor).select_related("member")[:200]
        paid = Button(_("Record as paid"), "futures-paid", when=lambda balance: not balance.paid_at)
        names = ("day", "underlying", "member", "result", "withholding", "net", "pay_by", "paid_at")
        yield Panel(
            _("Balances"), text=_("A positive net is received."), table=table_of(balances, Balance, *names, paid=paid)
        )


class RiskPage(DetailScreen[Risk]):
    access = FIRM_DATA
    model = Risk
    facts = SUMS

    def panels(self) -> Iterable[Panel]:
        if self.record.call:
            yield Panel("", warning=_("Send the guarantee to the exchange. The call is met once its staff record it."))
        yield from super().panels()
        labels = {field.name: field.verbose_name for field in Risk._meta.fields}
        lines = [explain(labels[line["of"]], formats.money(line["amount"]), line) for line in self.record.workings]
        yield Panel("", template="screens/explanations.html", data=lines)


class Guarantee(Controlled, UseCaseForm):
    control = GuaranteeMovement
    access = OPERATIONS
    title = _("Record a guarantee")
    cancel_url = "futures-accounts"
    use_case = risk.move_guarantee
    amount = NumberField(label=_("Amount"), help_text=_("Negative to give some back."))
    form_class = form_of(
        None, base=RequestForm, member=forms.ChoiceField(label=_("Member"), choices=member_choices), amount=amount
    )


class Paid(Controlled, RecordAction[Balance]):
    control = BalancePayment
    access = OPERATIONS
    model = Balance
    title = _("Record as paid")
    form_class = form_of(None)
    use_case = settling.record_paid
    argument = "balance"


urlpatterns = [
    path("futures/", Positions.as_view(), name="futures"),
    path("futures/add/", Enter.as_view(), name="future-add"),
    path("futures/<int:key>/", PositionPage.as_view(), name="future"),
    path("futures/<int:key>/client/", NameClient.as_view(), name="future-client"),
    path("futures/<int:key>/annul/", Annul.as_view(), name="future-annul"),
    path("futures/<int:key>/receipt/", Receipt.as_view(), name="future-receipt"),
    path("futures/<int:key>/withheld/", Withheld.as_view(), name="future-withheld"),
    path("futures/offset/", Offset.as_view(), name="futures-offset"),
    path("futures/contracts/", Contracts.as_view(), name="futures-contracts"),
    path("futures/contracts/close/", SetClose.as_view(), name="futures-close"),
    path("futures/accounts/", Accounts.as_view(), name="futures-accounts"),
    path("futures/accounts/<int:key>/", RiskPage.as_view(), name="futures-risk"),
    path("futures/accounts/guarantee/", Guarantee.as_view(), name="futures-guarantee"),
    path("futures/balances/<int:key>/paid/", Paid.as_view(), name="futures-paid"),
    path("futures/run/", RunJob.as_view(kind=risk.valuation, page="futures-accounts"), name="run-futures"),
]
