"""What complementation asks of fixed income alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from brokers.complementation.models import Certificate, Fraction, Side
from exchange.core import formats
from exchange.core.batches import check_figure
from exchange.core.calendar import Calendar
from exchange.core.money import rounded
from exchange.core.refusals import Refusal
from exchange.market.calculator import check_quotation
from exchange.market.services import HIGHEST_PERCENT_PRICE
from exchange.pricing.flows import current_period
from exchange.pricing.valuation import quoted_price
from exchange.trades.models import Direction, TaxRegime, Trade


@dataclass(frozen=True)
class Presented:
    """The certificate that a seller presents (CU 3.3.3). Its names are those of the side's fields."""

    certificate: str = ""
    certificate_date: date | None = None
    certificate_price: Decimal | None = None
    certificate_base: Decimal | None = None
    certificate_rate: Decimal | None = None


def check_split(side: Side, fractions: Sequence[Fraction]) -> None:
    """Fixed income is split only on the buyer's side, and only into the security's denominations."""
    security = side.trade.security
    if security.is_share or len(fractions) == 1 or side.trade.repo_id:  # a repurchase is split as its repo was
        return
    if side.direction == Direction.SELL:
        raise Refusal("split-sale", _("A sale of fixed income cannot be split."), article="CU 3.2.7", field="quantity")
    minimum = security.minimum or Decimal(0)
    multiple = security.multiple or Decimal("0.01")
    for fraction in fractions:
        if fraction.quantity < minimum or fraction.quantity % multiple:
            cause = _("{quantity} is not a fraction of {security}: at least {minimum}, in multiples of {multiple}.")
            cause = cause.format(
                security=security,
                quantity=formats.number(fraction.quantity),
                minimum=formats.number(minimum),
                multiple=formats.number(multiple),
            )
            raise Refusal("bad-fraction", cause, article="CU 3.5.1.6", field="quantity")


def check_investor(fraction: Fraction) -> None:
    """Only an authorised investor may buy in the second market."""
    side = fraction.side
    client = fraction.client
    buys_in_second_market = side.trade.security.second_market and side.direction == Direction.BUY
    if buys_in_second_market and client and not client.authorised_investor:
        cause = _("{client} is not certified as an authorised investor of the second market.").format(client=client)
        raise Refusal("not-authorised", cause, article="CU 3.3.5", field="document_number")


def set_net_commission(
    fraction: Fraction, net_yield: Decimal | None, net_price: Decimal | None, calendar: Calendar
) -> None:
    """State the commission as the yield or the price that the client is left with (CU 3.5.1.2)."""
    trade = fraction.side.trade
    field = "net_price" if net_yield is None else "net_yield"
    if fraction.commission_percent or (net_yield is not None and net_price is not None):
        raise Refusal("two-commissions", _("State the commission in one way only."), field=field)
    stated_as_yield = net_yield is not None
    if trade.security.is_share or trade.is_repo_leg or trade.by_yield != stated_as_yield:
        cause = _("A net yield goes with a trade made by yield, and a net price with fixed income traded by price.")
        raise Refusal("bad-commission", cause, article="CU 3.5.1.2", field=field)
    if net_yield is not None:
        flows = trade.flows(calendar)
        if flows:
            check_quotation(None, net_yield, places=6)
            net_price = quoted_price(flows, net_yield)
    price = check_figure(net_price or Decimal(0), field=field, places=6, most=HIGHEST_PERCENT_PRICE)
    gap = price - trade.price if fraction.side.direction == Direction.BUY else trade.price - price
    if gap < 0:
        cause = _("This would leave the client better off than the trade itself, at a price of {price}.")
        raise Refusal("bad-commission", cause.format(price=formats.number(price)), field=field)
    fraction.net_yield = net_yield
    fraction.net_price = price
    fraction.commission_percent = rounded(100 * gap / trade.price, 6)


def applies(presented: Presented, side: Side) -> bool:
    """Whether the certificate bears on this sale. One that does must be complete."""
    trade = side.trade
    regime = trade.tax_regime
    wanted = Certificate.WITHHOLDING if regime == TaxRegime.DISCOUNT else Certificate.DISPOSAL
    if side.direction != Direction.SELL or regime == TaxRegime.NONE or presented.certificate != wanted:
        return False
    _check_date(presented, trade)
    if _has_lapsed(presented, trade):
        return False
    _check_figures(presented, regime)
    return True


def _check_date(presented: Presented, trade: Trade) -> None:
    dated = presented.certificate_date
    if dated is None and (presented.certificate == Certificate.DISPOSAL or trade.security.pays_coupons):
        cause = _("The certificate needs its date.")
        raise Refusal("bad-certificate", cause, article="CU 3.3.3", field="certificate_date")
    if dated and dated > trade.settlement_date:
        cause = _("The certificate cannot be dated after the sale settles.")
        raise Refusal("bad-certificate", cause, article="CU 3.3.3", field="certificate_date")


def _has_lapsed(presented: Presented, trade: Trade) -> bool:
    """A certificate circulates with the security only until its interest period ends (CU 4.1.1.3)."""
    terms = trade.security.terms
    if not presented.certificate_date or not terms or terms.coupon_rate is None:
        return False
    period_start, _period_end = current_period(terms, trade.settlement_date)
    return presented.certificate_date < period_start


def _check_figures(presented: Presented, regime: str) -> None:
    if regime == TaxRegime.ARREARS and presented.certificate_price is None:
        cause = _("A disposal certificate needs its price.")
        raise Refusal("bad-certificate", cause, article="CU 3.3.3", field="certificate_price")
    if presented.certificate_price is not None:
        check_figure(presented.certificate_price, field="certificate_price", places=6, most=HIGHEST_PERCENT_PRICE)
    if presented.certificate_base is not None:
        check_figure(presented.certificate_base, field="certificate_base", places=2, most=10**15)
    if presented.certificate_rate is not None:
        check_figure(presented.certificate_rate, field="certificate_rate", places=6, most=100)
