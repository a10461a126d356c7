"""Trades that staff enter or load take two people above a threshold."""

from collections import defaultdict
from decimal import Decimal

from django.utils.translation import gettext_lazy

from exchange.controls.kinds import Registration
from exchange.core import clock
from exchange.core.money import ZERO
from exchange.listings.models import Security
from exchange.market.marks import rough_value
from exchange.trades.files import TRADES
from exchange.trades.models import Trade


class TradeRegistration(Registration):
    name = "trades"
    title = gettext_lazy("Registration of trades")
    loads = (TRADES,)
    named_by = ("mnemonic", "quantity")
    watched = ("security", "buyer", "seller", "quantity", "price", "gross", "settlement_date")

    def worth(self, created: list[Trade]) -> Decimal:
        """A token price does not make a large trade small."""
        by_security = defaultdict[Security, list[Trade]](list)
        for trade in created:
            by_security[trade.security].append(trade)
        total = ZERO
        for security, trades in by_security.items():
            at_market = rough_value(security, sum((trade.quantity for trade in trades), ZERO), clock.today())
            total += max(sum((trade.gross for trade in trades), ZERO), at_market or ZERO)
        return total
