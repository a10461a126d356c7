import secrets
from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import OVERSEERS, Access, Faculty
from exchange.core.screens.filters import Day, Search
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Figure, Key, Money, Shown, Table
from exchange.core.screens.views import Action, FormScreen, ListScreen, url
from exchange.listings.models import Security
from exchange.members.views import member_choices
from exchange.trades.models import Trade
from exchange.trades.services import TradeEntry, register_trades


class TradeTable(Table):
    number = Key(order_by=("trade_date", "id"))
    reference = Shown()
    traded_at = Shown()
    security = tables.Column(linkify=True, order_by="security__mnemonic")
    buyer = tables.Column(accessor="buyer__code", verbose_name=_("Buyer"))
    seller = tables.Column(accessor="seller__code", verbose_name=_("Seller"))
    quantity = Figure()
    price = Figure(places=2)
    gross = Money()
    settlement_date = Shown()


class TradeList(ListScreen[Trade]):
    access = Access(OVERSEERS)
    title = _("Trades")
    model, table, related, file_kind = Trade, TradeTable, ("security", "buyer", "seller"), "trades"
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


class TradeForm(Form):
    model, borrowed = Trade, ("mnemonic", "buyer", "seller", "quantity", "price", "traded_at", "reference")
    mnemonic = forms.ChoiceField(label=_("Security"))
    buyer = forms.ChoiceField(label=_("Buyer"))
    seller = forms.ChoiceField(label=_("Seller"))

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.offer("mnemonic", Security.objects.values_list("mnemonic", "mnemonic"))
        self.offer("buyer", members := member_choices())
        self.offer("seller", members)


class EnterTrade(FormScreen):
    access = Access.only(Faculty.OPERATIONS)
    title = _("Enter a trade")
    form_class, cancel_url, submit = TradeForm, "trades", _("Register")

    def initial(self) -> dict[str, Any]:
        # The reference is made here, so that a form sent twice registers one trade.
        return {"traded_at": clock.now().replace(microsecond=0), "reference": f"M-{secrets.token_hex(5).upper()}"}

    def perform(self, data: dict[str, Any]) -> str:
        outcome = register_trades(by=self.actor, entries=[TradeEntry(**data)])
        (trade,) = outcome.all
        done = _("Trade {number} is registered, and settles on {day}.")
        messages.success(self.request, done.format(number=trade, day=formats.day(trade.settlement_date)))
        for warning in outcome.warnings:
            messages.warning(self.request, warning.message)
        return trade.get_absolute_url()


urlpatterns = [
    path("trades/", TradeList.as_view(), name="trades"),
    path("trades/add/", EnterTrade.as_view(), name="trade-add"),
]
