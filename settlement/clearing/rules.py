"""The clearing house's arithmetic."""

from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from exchange.core.money import PERCENT, ZERO, percent_of, pesos, rounded
from exchange.core.workings import Formula, Working

MIML = Formula(
    "miml",
    _("The lesser of {equity:money} × {rate:percent} and {most:money}, less {shared:money} shared out"),
    "CRCC 4.2.1.1",
)
MIML_SHARE = Formula("miml-share", _("As its general clearing member assigned it"), "CRCC 4.2.1.1")
MARGIN = Formula("clearing-margin", _("{quantity:number} {asset} × {price:number} × {rate:percent}"), "CRCC 4.2.1.3")
LOAN_MARGIN = Formula(
    "loan-margin", _("{quantity:number} {asset} borrowed × {price:number} × (1 + {rate:percent})"), "CRCC 4.2.1.2"
)
CASH_PRICE = Formula(
    "cash-price", _("{quantity:number} × the greatest of {close:number} × (1 + {rate:percent}) and {others}")
)
NET_OF = Formula("cash-price-net", _("{whole:money}, less the {paid:money} that the receiver paid"), "CRCC 4.4.3.36")


def intraday_cap(equity: Decimal, percent: Decimal, most: Decimal, shared: Decimal) -> tuple[Decimal, Working]:
    """The MIML: a percentage of technical equity up to a ceiling, less what was assigned to non-clearing members."""
    cap = max(ZERO, min(percent_of(equity, percent), most) - shared)
    return cap, MIML(equity=equity, rate=percent, most=most, shared=shared)


def margin(quantity: Decimal, price: Decimal, fluctuation: Decimal) -> Decimal:
    """The margin on a net position, long or short: its value times the share's fluctuation, in percent."""
    return pesos(abs(quantity), price, fluctuation, PERCENT)


def loan_margin(quantity: Decimal, price: Decimal, fluctuation: Decimal) -> Decimal:
    """The printed formula adds the shares' value to the guarantees, under which nobody would ever need any.

    So both of its terms are read as owed.
    """
    return pesos(quantity, price, 1 + fluctuation * PERCENT)


def cash_value(
    quantity: Decimal, close: Decimal, markup: Decimal, *prices: Decimal, article: str
) -> tuple[Decimal, Working]:
    """What undelivered shares are settled for (CRCC 4.4.3.34, 4.4.3.36)."""
    others = " · ".join(f"{rounded(price, 6).normalize():f}" for price in prices)
    working = CASH_PRICE(quantity=quantity, close=close, rate=markup, others=others, article=article)
    return pesos(quantity, max(close * (1 + markup * PERCENT), *prices)), working
