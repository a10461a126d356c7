"""The files that load and export rates, prices and the yield index."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from exchange.core.access import EVERYONE, Access, Faculty
from exchange.core.files import Loader, listing
from exchange.core.tabular.columns import Choice, Count, Date, Number, Text
from exchange.listings.files import MNEMONIC, TERM_COLUMNS
from exchange.market.models import IndexRange, Price, Rate, Series
from exchange.market.services import IndexEntry, PriceEntry, RateEntry, save_prices, save_rates, save_yield_index

DAY = Date("date", "Fecha", attribute="day", required=True, example="2026-03-19")
YIELD = Number("yield", "Tasa", also_spanish=("TIR", "Rentabilidad"), attribute="yield_rate", example="10.25")
SETTLEMENT_DATE = Date(
    "settlement_date", "Fecha de cumplimiento", also_spanish=("Cumplimiento", "Fecha de liquidación")
)

RATES = Loader(
    "rates",
    _("Rates"),
    Faculty.OPERATIONS,
    RateEntry,
    save_rates,
    (
        replace(DAY, also=("from", "valid_from"), also_spanish=("Periodo", "Vigencia desde", "Desde")),
        Date("to", "Vigencia hasta", also=("valid_to", "until"), also_spanish=("Hasta",), attribute="until"),
        Choice(
            "series", "Serie", choices=Series, words={"IBC": "BANK", "bancario": "BANK", "usura": "USURY"}, option=True
        ),
        Number("value", "Valor", also=("rate",), also_spanish=("Tasa",), example="3691.90"),
        Number(
            "trm",
            "Tasa Representativa del Mercado",
            also_spanish=("TRM", "Tasa de cambio representativa del mercado"),
            rare=True,
        ),
        Number("uvr", "Unidad de Valor Real", also_spanish=("UVR",), rare=True),
        Number("dtf", "DTF", rare=True),
        Number("ibr", "IBR", rare=True),
    ),
)

PRICES = Loader(
    "prices",
    _("Prices"),
    Faculty.OPERATIONS,
    PriceEntry,
    save_prices,
    (
        DAY,
        replace(MNEMONIC, option=True),
        Number(
            "price",
            "Precio",
            also=("close", "last"),
            also_spanish=("Precio cierre", "Precio de cierre", "Último", "Cierre"),
            required=True,
            example="2190",
        ),
    ),
)

YIELD_INDEX = Loader(
    "yield-index",
    _("Yield index"),
    Faculty.OPERATIONS,
    IndexEntry,
    save_yield_index,
    (
        DAY,
        Count("from_days", "Desde días", also_spanish=("Desde", "Plazo desde"), required=True, example="0"),
        Count("to_days", "Hasta días", also_spanish=("Hasta", "Plazo hasta"), required=True, example="30"),
        Number("rate", "Tasa", required=True, example="9.01"),
        Number("deviation", "Desviación", example="0.22"),
    ),
)

# What `rueda price` reads.
BOND_COLUMNS = (
    Text("id", "Identificador", also=("mnemonic",), also_spanish=("Nemotécnico",), required=True),
    *TERM_COLUMNS,
    replace(SETTLEMENT_DATE, required=True),
    Date("trade_date", "Fecha de celebración"),
    YIELD,
    Number("price", "Precio", also=("dirty_price",), also_spanish=("Precio sucio",)),
    Number("index_rate", "Tasa de referencia"),
    Number("previous_index_rate", "Tasa de referencia previa"),
)

RATES_EXPORT = listing(
    "rates",
    _("Rates"),
    Access(EVERYONE),
    lambda query: query.narrow(Rate.objects.order_by("series", "day"), day="day"),
    "date=day series value",
)
PRICES_EXPORT = listing(
    "prices",
    _("Prices"),
    Access(EVERYONE),
    lambda query: query.narrow(Price.objects.order_by("security__mnemonic", "day"), day="day"),
    "date=day mnemonic=security__mnemonic price",
)
YIELD_INDEX_EXPORT = listing(
    "yield-index",
    _("Yield index"),
    Access(EVERYONE),
    lambda query: query.narrow(IndexRange.objects.order_by("day", "from_days"), day="day"),
    "date=day from_days to_days rate deviation",
)
