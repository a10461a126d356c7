"""Trades that staff enter or load take two people above a threshold."""

from django.utils.translation import gettext_lazy

from exchange.controls.kinds import Registration
from exchange.trades.files import TRADES


class TradeRegistration(Registration):
    name = "trades"
    title = gettext_lazy("Registration of trades")
    loads = (TRADES,)
    named_by = ("mnemonic", "quantity")
    watched = ("security", "buyer", "seller", "quantity", "price", "gross", "settlement_date")
