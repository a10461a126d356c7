from dataclasses import dataclass
from datetime import date
from decimal import Decimal

PAR = Decimal(100)

Schedule = tuple[tuple[date, Decimal], ...]


@dataclass(frozen=True)
class Terms:
    """What a security promises. Rates are in percent a year. Without a coupon rate it is a single flow."""

    issue_date: date
    maturity_date: date
    discounting: str = "nl365"  # or "actual"
    redemption: Decimal = PAR

    coupon_rate: Decimal | None = None  # the margin, where there is an index
    coupon_months: int = 12  # 0 pays everything at maturity
    day_basis: str = "365"  # or "360", "365-B"
    compounding: str = "simple"  # or "compound", "reinvested"
    rate_months: int | None = None  # the period of reinvestment, or that in which the index is quoted
    in_advance: bool = False
    first_coupon_date: date | None = None
    end_of_month: bool = False

    index: str = ""
    margin: str = "additive"  # or "multiplicative"
    fixing: str = "previous"  # or "current"

    amortisations: Schedule = ()  # percent of the original nominal; the rest is paid at maturity
    rate_steps: Schedule = ()  # the rate of the periods that begin on or after each date
