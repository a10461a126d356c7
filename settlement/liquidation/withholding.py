"""Withholding tax and its transfer (CU 4.1). Pure: everything comes in as an argument."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Certificate
from exchange.core.money import ZERO, percent_of, rounded
from exchange.core.workings import Formula, Working
from exchange.members.models import TaxStatus
from exchange.rulebook.rules import Ruling
from exchange.trades.models import TaxRegime

ON_DISCOUNT = Formula("on-discount", _("(nominal {upper:money} − gross {lower:money}) × {rate:percent}"))
ON_GAIN = Formula("on-gain", _("(gross {upper:money} − nominal {lower:money}) × {rate:percent}"))
ON_GAIN_SINCE = Formula("on-gain-since", _("(gross {upper:money} − certificate {lower:money}) × {rate:percent}"))
ON_COUPON = Formula("on-coupon", _("{nominal:money} × {days} of {period} days × {rate:percent}"))
AMOUNTS = ("upper", "lower", "nominal")  # the inputs of those formulas that grow with the quantity
# Only in the workings that the first release stored.
OVER_FRACTIONS = Formula("over-fractions", _("{base:money} × {rate:percent}, summed over the purchase's fractions"))


@dataclass(frozen=True)
class Sale:
    """What the tax depends on, of the trade and its seller."""

    regime: str
    seller: str  # tax status
    certificate: str  # the one that the seller presents, if it applies
    settlement: date
    rate: Ruling[Decimal]
    article: str
    # Of a coupon strip: from when it has accrued for the seller, and its whole period.
    held_since: date | None = None
    period_days: int = 0


@dataclass(frozen=True)
class Purchase:
    """One buy fraction. Amounts are in pesos."""

    buyer: str  # tax status
    gross: Decimal
    nominal: Decimal  # with any excess paid at redemption
    certificate_value: Decimal = ZERO  # this nominal, at the price of the seller's disposal certificate


@dataclass(frozen=True)
class Tax:
    base: Decimal = ZERO
    from_buyer: Decimal = ZERO
    from_seller: Decimal = ZERO
    transfer: Decimal = ZERO  # positive from buyer to seller
    issues: str = ""  # the certificate that the exchange gives the buyer
    working: Working | None = None


def tax_on(sale: Sale, purchase: Purchase) -> Tax:
    """The tax on one buy fraction: who bears it, and which certificate the buyer is issued."""
    if sale.regime == TaxRegime.NONE:
        return Tax()
    base, working = _base(sale, purchase)
    base = max(ZERO, base)
    amount = percent_of(base, sale.rate.value)
    working |= sale.rate.source | {"article": f"{sale.article}; {sale.rate.article}"}
    subject_buyer = purchase.buyer == TaxStatus.SUBJECT

    if sale.regime == TaxRegime.DISCOUNT:
        # A seller who is not subject has already recovered what the certificate shows (CU 4.1.5).
        if sale.certificate and sale.seller != TaxStatus.NOT_SUBJECT:
            return Tax(base, transfer=amount, working=working)
        if subject_buyer:
            return Tax(base, from_buyer=amount, issues=Certificate.WITHHOLDING if amount else "", working=working)
        return Tax()
    # Interest in arrears, or a coupon: the tax is on what the seller has earned.
    if sale.seller != TaxStatus.SUBJECT:
        return Tax(issues=Certificate.DISPOSAL if subject_buyer else "")
    if subject_buyer:
        return Tax(base, transfer=ZERO - amount, working=working)
    return Tax(base, from_seller=amount, working=working)


def _base(sale: Sale, purchase: Purchase) -> tuple[Decimal, Working]:
    """The amount that is taxed: the discount, the seller's gain, or the part of a coupon that has accrued."""
    rate = sale.rate.value
    if sale.regime == TaxRegime.COUPON and sale.held_since:
        days = min(sale.period_days, (sale.settlement - sale.held_since).days)
        working = ON_COUPON(nominal=purchase.nominal, days=days, period=sale.period_days, rate=rate)
        return rounded(purchase.nominal * days / sale.period_days), working
    if sale.regime == TaxRegime.DISCOUNT:
        formula = ON_DISCOUNT
        upper = purchase.nominal
        lower = purchase.gross
    elif sale.certificate:
        formula = ON_GAIN_SINCE
        upper = purchase.gross
        lower = purchase.certificate_value
    else:
        formula = ON_GAIN
        upper = purchase.gross
        lower = purchase.nominal
    return upper - lower, formula(upper=upper, lower=lower, rate=rate)
