"""The payments that a buyer receives."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import count, pairwise

from dateutil.relativedelta import relativedelta

from exchange.core.calendar import Calendar
from exchange.pricing.days import days_between, year_length
from exchange.pricing.terms import PAR, Terms

ZERO = Decimal(0)
Fixing = Callable[[date], Decimal]  # the index on a day, in percent


@dataclass(frozen=True)
class Flow:
    """Amounts are for each hundred of the nominal that is outstanding at settlement (CU 3.4.1.4.e)."""

    day: date  # when it is paid
    days: int  # over how many it is discounted
    interest: Decimal
    principal: Decimal

    @property
    def amount(self) -> Decimal:
        return self.interest + self.principal


@dataclass(frozen=True)
class Flows:
    flows: tuple[Flow, ...]
    accrued: Decimal  # negative where the seller was paid in advance for days still to come

    @cached_property
    def roughly(self) -> list[tuple[float, float]]:
        """Each flow's amount and years, in floating point."""
        return [(float(flow.amount), flow.days / 365) for flow in self.flows]


@lru_cache(maxsize=4096)
def periods(terms: Terms) -> tuple[tuple[date, date], ...]:
    """Coupon dates run forward from the issue date, or from the first coupon; the last period may be short."""
    dates = [terms.issue_date]
    if terms.coupon_rate is not None and terms.coupon_months:
        anchor = terms.first_coupon_date or terms.issue_date
        for step in count(0 if terms.first_coupon_date else 1):
            # Always from the anchor, so that a short month does not drag the later dates with it.
            day = anchor + relativedelta(months=step * terms.coupon_months, day=31 if terms.end_of_month else None)
            if day >= terms.maturity_date:
                break
            dates.append(day)
    return tuple(pairwise([*dates, terms.maturity_date]))


def current_period(terms: Terms, settlement: date) -> tuple[date, date]:
    """A coupon due on the settlement date is the seller's (MEC 2.2.1.20), so that day begins the next period."""
    for start, end in periods(terms):
        if end > settlement:
            return start, end
    return periods(terms)[-1]


def flows_after(
    terms: Terms,
    settlement: date,
    calendar: Calendar,
    *,
    trade_date: date | None = None,
    fixing: Fixing | None = None,
    first_interest: bool = False,
) -> Flows:
    """What is left to be paid. `first_interest` adds the advance that a first holder gets at once (CU 3.3.2.1.j).

    A two-year bond pays 12 % a year, half-yearly on the 360 basis. Settled three months after its issue, its flows are
    6, 6, 6 and 106, and 6 × 90 ÷ 180 = 3 has accrued.
    """
    trade_date = trade_date or settlement
    repayments = dict(terms.amortisations)
    outstanding = PAR - sum(share for day, share in repayments.items() if day <= settlement)
    balance = outstanding  # falls with each repayment still to come
    interest: dict[date, Decimal] = {}
    principal: dict[date, Decimal] = {}
    accrued = ZERO
    for start, end in periods(terms):
        if end <= settlement:
            continue
        if terms.coupon_rate is not None:
            is_running = start <= settlement
            index = _index_for(terms, start, is_running, trade_date, fixing)
            days = days_between(start, end, terms.day_basis)
            elapsed = days_between(start, settlement, terms.day_basis)
            coupon = balance * _interest(terms, start, days, index)
            if not terms.in_advance:
                interest[end] = coupon
                if is_running and days:
                    accrued = coupon * elapsed / days
            elif not is_running:
                interest[start] = coupon
            elif first_interest:
                interest[settlement] = balance * _interest(terms, start, days - elapsed, index)
            elif days:  # the seller already has the running coupon, and owes the days still to come
                accrued = coupon * (elapsed - days) / days
        repaid = balance if end == terms.maturity_date else repayments.get(end, ZERO)
        if repaid:
            principal[end] = repaid * terms.redemption / PAR
            balance -= repaid

    def per_hundred(amount: Decimal) -> Decimal:
        return amount * PAR / outstanding

    flows = []
    for due in sorted({*interest, *principal}):
        paid, days = _payment_day(terms, due, settlement, calendar)
        flows.append(Flow(paid, days, per_hundred(interest.get(due, ZERO)), per_hundred(principal.get(due, ZERO))))
    return Flows(tuple(flows), per_hundred(accrued) if accrued else ZERO)


def _index_for(terms: Terms, start: date, is_running: bool, trade_date: date, fixing: Fixing | None) -> Decimal:
    """The index of a floating coupon whose period begins on `start`."""
    if not (terms.index and fixing):
        return ZERO
    # Only the running coupon of paper paid in arrears can have been fixed already (CU 3.3.1.7.d).
    if is_running and terms.fixing == "previous" and not terms.in_advance:
        return fixing(min(start, trade_date))
    return fixing(trade_date)


def _payment_day(terms: Terms, due: date, settlement: date, calendar: Calendar) -> tuple[date, int]:
    """When a flow is taken to be paid, and over how many days it is discounted."""
    if terms.discounting != "actual":
        return due, days_between(settlement, due, "365-B")
    paid = calendar.following(due) if due > settlement else due
    return paid, days_between(settlement, paid, "365")


def _interest(terms: Terms, start: date, days: int, index: Decimal) -> Decimal:
    """The interest on one peso for a period (CU 3.4.1.4.d). A holder never pays the issuer."""
    rate = _coupon_rate(terms, start) / PAR
    years = Decimal(days) / year_length(terms.day_basis)
    if terms.index:
        frequency = Decimal(12) / (terms.rate_months or 12)
        if terms.margin == "additive":
            growth = _power(1 + (index / PAR + rate) / frequency, frequency * years)
        else:
            growth = _power(1 + index / PAR / frequency, frequency * years) * _power(1 + rate, years)
        # The index is quoted in arrears; paper that pays in advance pays its equivalent.
        return max(ZERO, 1 - 1 / growth if terms.in_advance else growth - 1)
    if terms.compounding == "simple":
        return rate * days / year_length(terms.day_basis)
    months = terms.rate_months if terms.compounding == "reinvested" else terms.coupon_months
    frequency = Decimal(12) / (months or 12)
    if terms.in_advance:
        return 1 - _power(1 - rate / frequency, frequency * years)
    return _power(1 + rate / frequency, frequency * years) - 1


def _coupon_rate(terms: Terms, start: date) -> Decimal:
    """That of the last step to have begun, or else the original one."""
    rate = terms.coupon_rate or ZERO
    for day, stepped_rate in terms.rate_steps:
        if day <= start:
            rate = stepped_rate
    return rate


@lru_cache(maxsize=4096)
def _power(base: Decimal, exponent: Decimal) -> Decimal:
    return base**exponent  # slow for a fraction, and a bond's periods have few distinct lengths
