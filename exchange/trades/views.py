"""The list of trades, the forms that enter and register one, and the open maturities of term trades."""

import secrets
from collections.abc import Iterable
from datetime import date
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import Count, Sum
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core import clock, formats
from exchange.core.access import EVERYONE, OVERSEERS, Access, Faculty
from exchange.core.screens.display import link
from exchange.core.screens.filters import Day, Search
from exchange.core.screens.forms import DateField, Form, NumberField
from exchange.core.screens.tables import Column, Figure, Key, Money, Shown, Table
from exchange.core.screens.views import Action, ListScreen, Panel, Screen, url
from exchange.listings.models import Depository, Security
from exchange.listings.views import security_choices
from exchange.members.views import member_choices
from exchange.rulebook.book import Rulebook
from exchange.trades.controls import TradeRegistration
from exchange.trades.maturities import open_maturities
from exchange.trades.models import Trade
from exchange.trades.requests import ask_registration
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm

TERMS = (
    "mnemonic",
    "buyer",
    "seller",
    "quantity",
    "price",
    "yield_rate",
    "settlement_date",
    "depository",
    "market",
    "premium",
)


class TradeTable(Table):
    number = Key(order_by=("trade_date", "id"))
    reference = Shown()
    traded_at = Shown()
    security = tables.Column(linkify=True, order_by="security__mnemonic")
    buyer = tables.Column(accessor="buyer__code", verbose_name=_("Buyer"))
    seller = tables.Column(accessor="seller__code", verbose_name=_("Seller"))
    quantity = Figure()
    price = Figure(places=2)
    yield_rate = Figure(places=3)
    gross = Money()
    settlement_date = Shown()


class TradeList(ListScreen[Trade]):
    access = Access(OVERSEERS)
    title = _("Trades")
    model = Trade
    table = TradeTable
    related = ("security", "buyer", "seller")
    file_kind = "trades"
    filters = {
        "q": Search("number", "reference", "security__mnemonic", "buyer__code", "seller__code"),
        "date": Day("trade_date", label=_("Trade date")),
        "due": Day("settlement_date", label=_("Settlement date")),
    }
    empty = _("No trade is registered on this day.")

    def defaults(self) -> dict[str, str]:
        return {"date": str(clock.today())}

    def actions(self) -> Iterable[Action]:
        yield Action(_("Enter a trade"), url("trade-add"), primary=True)
        yield from super().actions()


class TermsForm(Form):
    model = Trade
    mnemonic = forms.ChoiceField(label=_("Security"))
    buyer = forms.ChoiceField(label=_("Buyer"))
    seller = forms.ChoiceField(label=_("Seller"))
    price = NumberField(label=_("Price"), required=False, help_text=_("For fixed income, dirty and in percent."))
    yield_rate = NumberField(label=_("Or yield %"), required=False)
    settlement_date = DateField(
        label=_("Settlement date"), required=False, help_text=_("Empty: today for fixed income, the rule's for shares.")
    )
    depository = forms.ChoiceField(
        label=_("Depository"), required=False, choices=[("", _("The security's own")), *Depository.choices]
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.offer("mnemonic", security_choices())
        members = member_choices()
        self.offer("buyer", members)
        self.offer("seller", members)

    def clean_depository(self) -> str | None:
        return self.cleaned_data["depository"] or None


class TradeForm(TermsForm):
    borrowed = (
        *TERMS,
        "traded_at",
        "reference",
        "dollar_account",
        "kind",
        "amount",
        "repo_rate",
        "return_date",
        "recall",
    )
    headings = {"kind": _("Term trades, repos and loans")}
    kinds = [(kind.value, kind.label) for kind in Trade.Kind if kind not in (Trade.Kind.REPURCHASE, Trade.Kind.RETURN)]
    kind = forms.ChoiceField(label=_("Kind"), choices=kinds, required=False)
    recall = forms.BooleanField(label=_("The lender may recall"), required=False)
    amount = NumberField(label=_("A repo's amount"), required=False)

    def clean_kind(self) -> str:
        return self.cleaned_data["kind"] or Trade.Kind.SPOT


class EnterTrade(Controlled):
    control = TradeRegistration
    access = Access.only(Faculty.OPERATIONS)
    title = _("Enter a trade")
    form_class = TradeForm
    cancel_url = "trades"
    submit = _("Register")

    def initial(self) -> dict[str, Any]:
        # The reference is made here, so that a form sent twice registers one trade.
        reference = f"M-{secrets.token_hex(5).upper()}"
        initial = {"traded_at": clock.now().replace(microsecond=0), "reference": reference}
        if "date" in self.request.GET:  # the link from an open maturity
            initial["kind"] = Trade.Kind.TERM
            initial["settlement_date"] = self.day
        return initial

    def adjust(self, form: Form) -> None:
        markets = [(market.value, market.label) for market in Trade.Market if market != Trade.Market.CLOSE_OUT]
        form.offer("market", markets)  # only the clearing house closes out a position

    def perform(self, data: dict[str, Any]) -> str:
        outcome = register_trades(by=self.actor, entries=[TradeEntry(**data)])
        self.outcome = outcome
        (trade,) = outcome.all
        done = _("Trade {number} is registered, and settles on {day}.")
        messages.success(self.request, done.format(number=trade, day=formats.day(trade.settlement_date)))
        for warning in outcome.warnings:
            messages.warning(self.request, warning.message)
        return trade.get_absolute_url()


class RegistrationForm(TermsForm, RequestForm):
    borrowed = (*TERMS, "dollar_account")
    market = forms.ChoiceField(
        label=_("Market"),
        choices=[(market.value, market.label) for market in (Trade.Market.REGISTERED, Trade.Market.PRIMARY)],
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.offer("mnemonic", Security.objects.exclude(kind=Security.Kind.SHARE).values_list("mnemonic", "mnemonic"))


class RegisterTrade(FilingScreen):
    access = Access.only(Faculty.REGISTER)
    title = _("Register a trade")
    lead = _(
        "For fixed income traded off the system, or placed in the primary market. The other firm must consent today."
    )
    form_class = RegistrationForm
    submit = _("Register")

    def file(self, data: dict[str, Any], key: str) -> Request:
        return ask_registration(by=self.actor, entry=TradeEntry(reference="", traded_at=clock.now(), **data), key=key)


class MaturityTable(Table):
    day = Shown(verbose_name=_("Settlement date"))
    days = Figure(verbose_name=_("Days"))
    count = Figure(verbose_name=_("Term trades"))
    gross = Money(verbose_name=_("Gross"))
    enter = Column(accessor="day", verbose_name="")

    def render_enter(self, value: date) -> str:
        return link(url("trade-add", date=value), _("Enter a trade"))


class Maturities(Screen):
    access = Access(EVERYONE)
    title = _("Open maturities")
    lead = _("Term trades in the continuous book settle on one of these weekly dates (CU 3.9.4).")

    def panels(self) -> Iterable[Panel]:
        today = clock.today()
        days = open_maturities(Rulebook(), today)
        due = Trade.visible_to(self.actor).filter(kind=Trade.Kind.TERM, settlement_date__in=days, annulled_at=None)
        sums = due.order_by().values("settlement_date").annotate(count=Count("id"), gross=Sum("gross"))
        totals_by_day = {row["settlement_date"]: row for row in sums}
        rows = [{"day": day, "days": (day - today).days, **totals_by_day.get(day, {})} for day in days]
        hidden = () if self.actor.can(Faculty.OPERATIONS) else ("enter",)
        yield Panel("", table=MaturityTable(rows, orderable=False, exclude=hidden))


urlpatterns = [
    path("maturities/", Maturities.as_view(), name="maturities"),
    path("trades/", TradeList.as_view(), name="trades"),
    path("trades/add/", EnterTrade.as_view(), name="trade-add"),
    path("register/", RegisterTrade.as_view(), name="trade-register"),
]
