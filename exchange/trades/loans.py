"""A securities loan, or TTV (CRCC 4.2.1.2). The lender is its seller. Like a repo it is two trades.

Neither leg pays for the shares: a leg's gross is only their reference value. The borrower pays a fee when it returns
them.
"""

from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from exchange.core.money import ZERO, simple_interest
from exchange.core.workings import Formula, Working
from exchange.trades.models import Trade

FEE = Formula("loan-fee", _("{value:money} × {rate:percent} × {days} days ÷ 365"), "CRCC 4.4.4.2")


def fee_of(leg: Trade) -> tuple[Decimal, Working]:
    """The lending fee of a return leg.

    It runs to the day of the return, unless an advance was agreed without recalculation.
    """
    loan = leg.repo or leg
    days = leg.workings.get("days") or (leg.settlement_date - loan.settlement_date).days
    rate = loan.repo_rate or ZERO
    return simple_interest(loan.gross, rate, days), FEE(value=loan.gross, rate=rate, days=days)
