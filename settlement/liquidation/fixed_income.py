"""The figures that only fixed income has: withholding, and the commission as yield (RES 3.1.5.1)."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core.money import PERCENT, ZERO, pesos, share_out
from exchange.core.workings import Formula
from exchange.pricing.flows import Flows
from exchange.pricing.terms import PAR
from exchange.pricing.valuation import quoted_yield
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, TaxRegime
from settlement.liquidation import dated
from settlement.liquidation.models import Liquidation
from settlement.liquidation.withholding import OVER_FRACTIONS, Purchase, Sale, tax_on

NET_YIELD = Formula(
    "net-yield", _("The yield at {net:money}: the gross with the commission, before taxes"), "RES 3.1.5.1"
)
STATED_YIELD = Formula("stated-yield", _("As agreed with the client"), "CU 3.5.1.2")
ARTICLES = {TaxRegime.DISCOUNT: "CU 4.1.2.3", TaxRegime.ARREARS: "CU 4.1.2.5", TaxRegime.COUPON: "CU 4.1.4"}


def withhold(purchases: Sequence[Liquidation], sale: Liquidation, book: Rulebook) -> None:
    """Tax is worked out for each buy fraction, and the seller's figure is their sum (CU 4.1.3)."""
    trade, side = sale.trade, sale.fraction.side
    if (regime := trade.tax_regime) == TaxRegime.NONE:
        return
    terms = _sale(side, sale.tax_status, book)
    redemption = (trade.security.redemption if regime == TaxRegime.DISCOUNT else None) or PAR
    for purchase in purchases:
        nominal, certified = (
            pesos(purchase.quantity, price, PERCENT, trade.unit_value)
            for price in (redemption, side.certificate_price or ZERO)
        )
        tax = tax_on(terms, Purchase(purchase.tax_status, purchase.gross, nominal, certified))
        purchase.withholding, purchase.transfer, purchase.certificate = tax.from_buyer, tax.transfer, tax.issues
        purchase.tax_base = tax.base if tax.from_buyer or tax.transfer else ZERO
        if tax.working:
            _note(purchase, "withholding", tax.from_buyer, tax.working)
            _note(purchase, "transfer", tax.transfer, tax.working)
            for name, amount in (("withholding", tax.from_seller), ("transfer", tax.transfer)):
                _add_to_sale(sale, name, amount, tax.base, tax.working, alone=len(purchases) == 1)


def _sale(side: Side, status: str, book: Rulebook) -> Sale:
    trade, terms = side.trade, side.trade.security.terms
    regime = trade.tax_regime
    in_units = regime == TaxRegime.ARREARS and trade.unit_value != 1
    return Sale(
        regime,
        status,
        side.certificate,
        trade.settlement_date,
        book.ruling(dated.WITHHOLDING, trade.trade_date),
        "CU 4.1.6" if in_units else ARTICLES[regime],
        held_since=max(terms.issue_date, side.certificate_date or terms.issue_date) if terms else None,
        period_days=(terms.maturity_date - terms.issue_date).days if terms else 0,
    )


def _note(liquidation: Liquidation, name: str, amount: Decimal, working: dict[str, object]) -> None:
    if amount:
        liquidation.workings[name] = working


def _add_to_sale(
    sale: Liquidation, name: str, amount: Decimal, base: Decimal, working: dict[str, object], *, alone: bool
) -> None:
    if not amount:
        return
    setattr(sale, name, getattr(sale, name) + amount)
    sale.tax_base += base
    # The seller is told the sum, and nothing of how the buyer's firm split the purchase.
    so_far = Decimal(sale.workings.get(name, {}).get("base", 0))
    source = {key: value for key, value in working.items() if key in ("article", "since", "assumed", "rate")}
    sale.workings[name] = working if alone else OVER_FRACTIONS(base=so_far + base, **source)


def set_net_yields(liquidations: Sequence[Liquidation], flows: Flows | None) -> None:
    for each in liquidations if flows else ():
        if each.fraction.net_yield is not None:
            each.net_yield, each.workings["net_yield"] = each.fraction.net_yield, STATED_YIELD()
        elif each.trade.yield_rate is not None:
            each.net_yield = _net_yield([each], flows)
            if each.net_yield is not None:
                each.workings["net_yield"] = NET_YIELD(net=_with_commission(each))


def set_whole_commission(purchases: Sequence[Liquidation], sale: Liquidation, flows: Flows | None) -> None:
    """What both brokers earn together, in pesos and as the gap between the seller's and the buyer's net yields."""
    shares = share_out(sale.commission, [each.gross for each in purchases])
    for purchase, share in zip(purchases, shares, strict=True):
        purchase.whole_commission = purchase.commission + share
        purchase.whole_points = _gap(sale.net_yield, purchase.net_yield)
    sale.whole_commission = sale.commission + sum(each.commission for each in purchases)
    buyers = purchases[0].net_yield if len(purchases) == 1 else _net_yield(purchases, flows)
    sale.whole_points = _gap(sale.net_yield, buyers)


def _gap(seller: Decimal | None, buyer: Decimal | None) -> Decimal | None:
    return None if seller is None or buyer is None else seller - buyer


def _with_commission(each: Liquidation) -> Decimal:
    return each.gross + (each.commission if each.direction == Direction.BUY else -each.commission)


def _net_yield(liquidations: Sequence[Liquidation], flows: Flows | None) -> Decimal | None:
    trade, gross = liquidations[0].trade, sum(each.gross for each in liquidations)
    if not any(each.commission for each in liquidations):
        return trade.yield_rate
    return quoted_yield(flows, trade.price * sum(map(_with_commission, liquidations)) / gross) if flows else None
