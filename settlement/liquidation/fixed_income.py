"""The figures that only fixed income has: withholding, and the commission as yield (RES 3.1.5.1)."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core.money import PERCENT, ZERO, pesos, plain
from exchange.core.workings import Formula, Working
from exchange.pricing.flows import Flows
from exchange.pricing.terms import PAR
from exchange.pricing.valuation import quoted_yield
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, TaxRegime
from settlement.liquidation import dated
from settlement.liquidation.models import Liquidation
from settlement.liquidation.withholding import AMOUNTS, Purchase, Sale, tax_on

NET_YIELD = Formula(
    "net-yield", _("The yield at {net:money}: the gross with the commission, before taxes"), "RES 3.1.5.1"
)
STATED_YIELD = Formula("stated-yield", _("As agreed with the client"), "CU 3.5.1.2")
ARTICLES = {TaxRegime.DISCOUNT: "CU 4.1.2.3", TaxRegime.ARREARS: "CU 4.1.2.5", TaxRegime.COUPON: "CU 4.1.4"}


def withhold(purchases: Sequence[Liquidation], sale: Liquidation, book: Rulebook) -> None:
    """Withholding tax is worked out for each buy fraction, and the seller's figure is their sum (CU 4.1.3)."""
    trade = sale.trade
    side = sale.fraction.side
    regime = trade.tax_regime
    if regime == TaxRegime.NONE:
        return
    sale_terms = _sale_terms(side, sale.tax_status, book)
    redemption_price = PAR
    if regime == TaxRegime.DISCOUNT and trade.security.redemption:
        redemption_price = trade.security.redemption
    for purchase in purchases:
        nominal = pesos(purchase.quantity, redemption_price, PERCENT, trade.unit_value)
        certificate_value = pesos(purchase.quantity, side.certificate_price or ZERO, PERCENT, trade.unit_value)
        tax = tax_on(sale_terms, Purchase(purchase.tax_status, purchase.gross, nominal, certificate_value))
        purchase.withholding = tax.from_buyer
        purchase.transfer = tax.transfer
        purchase.certificate = tax.issues
        purchase.tax_base = tax.base if tax.from_buyer or tax.transfer else ZERO
        if not tax.working:
            continue
        if tax.from_buyer:
            purchase.workings["withholding"] = tax.working
        if tax.from_seller:
            sale.withholding += tax.from_seller
            _add_base_to_sale(sale, "withholding", tax.base, tax.working)
        if tax.transfer:
            purchase.workings["transfer"] = tax.working
            sale.transfer += tax.transfer
            _add_base_to_sale(sale, "transfer", tax.base, tax.working)


def _sale_terms(side: Side, tax_status: str, rulebook: Rulebook) -> Sale:
    trade = side.trade
    terms = trade.security.terms
    regime = trade.tax_regime
    in_units = regime == TaxRegime.ARREARS and trade.unit_value != 1  # in UVR or in dollars
    return Sale(
        regime=regime,
        seller=tax_status,
        certificate=side.certificate,
        settlement=trade.settlement_date,
        rate=rulebook.ruling(dated.WITHHOLDING, trade.trade_date),
        article="CU 4.1.6" if in_units else ARTICLES[regime],
        held_since=max(terms.issue_date, side.certificate_date or terms.issue_date) if terms else None,
        period_days=(terms.maturity_date - terms.issue_date).days if terms else 0,
    )


def _add_base_to_sale(sale: Liquidation, figure: str, base: Decimal, working: Working) -> None:
    """Add one buy fraction's tax base to the sale, and its amounts to the working of the withholding or the transfer.

    The seller is shown the formula of a single buyer, so that it learns nothing of how the purchase was split.
    """
    sale.tax_base += base
    so_far = sale.workings.get(figure, {})
    summed = {name: plain(Decimal(so_far[name]) + Decimal(working[name])) for name in AMOUNTS if name in so_far}
    sale.workings[figure] = working | summed


def set_net_yields(liquidations: Sequence[Liquidation], flows: Flows | None) -> None:
    """Give each liquidation the yield that its holder is left with after commission: as agreed, or worked out."""
    if not flows:
        return
    for liquidation in liquidations:
        if liquidation.fraction.net_yield is not None:
            liquidation.net_yield = liquidation.fraction.net_yield
            liquidation.workings["net_yield"] = STATED_YIELD()
        elif liquidation.trade.yield_rate is not None:
            liquidation.net_yield = _net_yield([liquidation], flows)
            if liquidation.net_yield is not None:
                liquidation.workings["net_yield"] = NET_YIELD(net=_with_commission(liquidation))


def set_whole_commission(purchases: Sequence[Liquidation], sale: Liquidation, flows: Flows | None) -> None:
    """What both brokers earn together, as the gap between the seller's and the buyer's net yields.

    It is never given in pesos, from which each firm would learn the other's commission to the centavo.
    """
    for purchase in purchases:
        purchase.whole_points = _gap(sale.net_yield, purchase.net_yield)
    buyers_yield = purchases[0].net_yield if len(purchases) == 1 else _net_yield(purchases, flows)
    sale.whole_points = _gap(sale.net_yield, buyers_yield)


def _gap(sellers_yield: Decimal | None, buyers_yield: Decimal | None) -> Decimal | None:
    if sellers_yield is None or buyers_yield is None:
        return None
    return sellers_yield - buyers_yield


def _with_commission(liquidation: Liquidation) -> Decimal:
    if liquidation.direction == Direction.BUY:
        return liquidation.gross + liquidation.commission
    return liquidation.gross - liquidation.commission


def _net_yield(liquidations: Sequence[Liquidation], flows: Flows | None) -> Decimal | None:
    """The yield of these fractions of one side together, at the price that includes their commission."""
    trade = liquidations[0].trade
    if not any(liquidation.commission for liquidation in liquidations):
        return trade.yield_rate
    if not flows:
        return None
    gross = sum(liquidation.gross for liquidation in liquidations)
    net = sum(_with_commission(liquidation) for liquidation in liquidations)
    return quoted_yield(flows, trade.price * net / gross)
