"""The file that loads trades, and its export."""

from django.db.models import Case, When
from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA, Faculty
from exchange.core.files import Loader, listing
from exchange.core.tabular.columns import Choice, Date, DateTime, Flag, Identifier, Number, Text
from exchange.listings.files import DEPOSITORY, MNEMONIC
from exchange.market.files import SETTLEMENT_DATE, YIELD
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry

TRADES = Loader(
    "trades",
    _("Trades"),
    Faculty.OPERATIONS,
    TradeEntry,
    register_trades,
    (
        Text("reference", "Referencia", required=True, longest=60, example="T0001"),
        DateTime("traded_at", "Fecha y hora", required=True, example="2026-07-09 10:05:00"),
        Choice(
            "kind",
            "Tipo",
            choices=Trade.Kind,
            words={"contado": "spot", "plazo": "term", "ttv": "loan"},
            example="spot",
        ),
        MNEMONIC,
        Identifier("buyer", "Comprador", digits=3, required=True, example="003"),
        Identifier("seller", "Vendedor", digits=3, required=True, example="017"),
        Number("quantity", "Cantidad", also_spanish=("Nominal", "Valor nominal"), required=True, example="5000"),
        Number("price", "Precio", example="2000"),
        YIELD,
        SETTLEMENT_DATE,
        DEPOSITORY,
        Choice("market", "Mercado", choices=Trade.Market, words={"primario": "primary", "registro": "registered"}),
        Flag("by_yield", "Por tasa", rare=True),
        Flag("excluded", "Excluida", rare=True),
        Flag("premium", "Prima"),
        Number("amount", "Monto"),
        Number("repo_rate", "Tasa repo"),
        Date("return_date", "Fecha de recompra"),
        Flag("recall", "Anticipo unilateral", rare=True),
        Text("dollar_account", "Cuenta en dólares", rare=True),
    ),
    in_parts=True,
)

TRADES_EXPORT = listing(
    "trades",
    _("Trades"),
    FIRM_DATA,
    lambda query: (
        query.narrow(Trade.visible_to(query.by).filter(repo=None), day="trade_date", member=Trade.firm_paths)
        .annotate(amount=Case(When(kind="repo", then="gross")))
        .order_by("id")
    ),
    "reference number traded_at kind mnemonic=security__mnemonic buyer=buyer__code seller=seller__code "
    "quantity price yield=yield_rate gross settlement_date depository market premium by_yield dollar_account "
    "amount repo_rate return_date recall excluded",
)
