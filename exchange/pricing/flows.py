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
    return next((period for period in periods(terms) if period[1] > settlement), periods(terms)[-1])


def flows_after(
    terms: Terms,
    settlement: date,
    calendar: Calendar,
    *,
    trade_date: date | None = None,
    fixing: Fixing | None = None,
    first_interest: bool = False,
) -> Flows:
    """What is left to be paid. `first_interest` adds the advance that a first holder gets at once (CU 3.3.2.1.j)."""
    trade_date = trade_date or settlement
    repaid = dict(terms.amortisations)
    par = balance = PAR - sum(share for day, share in repaid.items() if day <= settlement)
    interest: dict[date, Decimal] = {}
    principal: dict[date, Decimal] = {}
    accrued = ZERO
    for start, end in periods(terms):
        if end <= settlement:
            continue
        if terms.coupon_rate is not None:
            running = start <= settlement
            # Only the running coupon of paper paid in arrears can have been fixed already (CU 3.3.1.7.d).
            known = running and terms.fixing == "previous" and not terms.in_advance
            index = fixing(min(start, trade_date) if known else trade_date) if terms.index and fixing else ZERO
            days, elapsed = (days_between(start, day, terms.day_basis) for day in (end, settlement))
            coupon = balance * _interest(terms, start, days, index)
            if not (terms.in_advance and running):
                interest[start if terms.in_advance else end] = coupon
            if running and terms.in_advance and first_interest:
                interest[settlement] = balance * _interest(terms, start, days - elapsed, index)
            elif running and days:
                accrued = coupon * (elapsed - days if terms.in_advance else elapsed) / days
        due = balance if end == terms.maturity_date else repaid.get(end, ZERO)
        if due:
            principal[end] = due * terms.redemption / PAR
            balance = balance - due

    def flow(day: date) -> Flow:
        paid = calendar.following(day) if terms.discounting == "actual" and day > settlement else day
        days = days_between(settlement, paid, "365" if terms.discounting == "actual" else "365-B")
        return Flow(paid, days, interest.get(day, ZERO) * PAR / par, principal.get(day, ZERO) * PAR / par)

    return Flows(tuple(map(flow, sorted(interest | principal))), accrued * PAR / par if accrued else ZERO)


def _interest(terms: Terms, start: date, days: int, index: Decimal) -> Decimal:
    """The interest on one peso for a period (CU 3.4.1.4.d). A holder never pays the issuer."""
    stepped = [rate for day, rate in terms.rate_steps if day <= start]
    rate = (stepped[-1] if stepped else terms.coupon_rate or ZERO) / PAR
    years = Decimal(days) / year_length(terms.day_basis)
    if terms.index:
        times = Decimal(12) / (terms.rate_months or 12)
        if terms.margin == "additive":
            growth = _power(1 + (index / PAR + rate) / times, times * years)
        else:
            growth = _power(1 + index / PAR / times, times * years) * _power(1 + rate, years)
        # The index is quoted in arrears; paper that pays in advance pays its equivalent.
        return max(ZERO, 1 - 1 / growth if terms.in_advance else growth - 1)
    if terms.compounding == "simple":
        return rate * days / year_length(terms.day_basis)
    months = terms.rate_months if terms.compounding == "reinvested" else terms.coupon_months
    times = Decimal(12) / (months or 12)
    if terms.in_advance:
        return 1 - _power(1 - rate / times, times * years)
    return _power(1 + rate / times, times * years) - 1


@lru_cache(maxsize=4096)
def _power(base: Decimal, exponent: Decimal) -> Decimal:
    return base**exponent  # slow for a fraction, and a bond's periods have few distinct lengths
