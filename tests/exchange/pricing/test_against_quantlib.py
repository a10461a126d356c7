"""Seeded bonds, valued here and by QuantLib from the same terms."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import pytest
import QuantLib as ql  # noqa: N813
from dateutil.relativedelta import relativedelta
from hypothesis import given
from hypothesis import strategies as st

from exchange.core.calendar import Calendar
from exchange.core.money import rounded
from exchange.pricing.flows import flows_after
from exchange.pricing.terms import Terms
from exchange.pricing.valuation import price_at, quoted_price, quoted_yield, value, yield_at
from tests.world import D

pytestmark = pytest.mark.article("CU 3.4.1", "CU 3.9.7")
NO_LEAP = ql.Actual365Fixed(ql.Actual365Fixed.NoLeap)
BASES = {"360": ql.Thirty360(ql.Thirty360.European), "365": ql.Actual365Fixed(), "365-B": NO_LEAP}
YIELDS = st.decimals(-5, 40, places=3)
BOGOTA = ql.BespokeCalendar("Bogotá")
BOGOTA.addWeekend(ql.Saturday)
BOGOTA.addWeekend(ql.Sunday)
for _day in Calendar().closed_weekdays(date(2019, 1, 1), date(2042, 12, 31)):
    BOGOTA.addHoliday(ql.Date.from_date(_day))


@st.composite
def bonds(draw, **fixed):
    issue = draw(st.dates(date(2019, 1, 1), date(2027, 12, 31)))
    months = draw(st.sampled_from([1, 3, 6, 12]))
    maturity = issue + relativedelta(months=months * draw(st.integers(2, 14)), days=draw(st.sampled_from([0, 0, 17])))
    terms = {
        "coupon_rate": draw(st.decimals("0.5", 18, places=2)),
        "coupon_months": months,
        "day_basis": draw(st.sampled_from(list(BASES))),
        "discounting": draw(st.sampled_from(["nl365", "actual"])),
    }
    settlement = Calendar().following(issue + timedelta(draw(st.integers(0, (maturity - issue).days - 12))))
    return Terms(issue, maturity, **terms | fixed), settlement


def schedule_of(terms):
    dates = map(ql.Date.from_date, (terms.issue_date, terms.maturity_date))
    tenor = ql.Period(terms.coupon_months, ql.Months)
    return ql.Schedule(*dates, tenor, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Forward, False)


def paying(terms):
    return ql.Following if terms.discounting == "actual" else ql.Unadjusted


def assert_agrees(bond, terms, settlement, yield_rate, **options):
    day = ql.Date.from_date(settlement)
    rate = ql.InterestRate(
        float(yield_rate) / 100,
        ql.Actual365Fixed() if terms.discounting == "actual" else NO_LEAP,
        ql.Compounded,
        ql.Annual,
    )
    ours = value(flows_after(terms, settlement, Calendar(), **options), yield_rate=yield_rate)
    theirs = 100 * ql.CashFlows.npv(bond.cashflows(), rate, False, day, day) / bond.notional(day)
    assert float(ours.dirty_price) == pytest.approx(theirs, abs=1e-6)
    duration = ql.CashFlows.duration(bond.cashflows(), rate, ql.Duration.Macaulay, False, day)
    assert float(ours.duration) == pytest.approx(duration, abs=1e-6)
    assert float(ours.accrued) == pytest.approx(bond.accruedAmount(day), abs=1e-6)


@given(bonds(), YIELDS)
def test_fixed_simple_coupons(bond, yield_rate):
    terms, settlement = bond
    coupons = [float(terms.coupon_rate) / 100]
    theirs = ql.FixedRateBond(
        0, 100, schedule_of(terms), coupons, BASES[terms.day_basis], paying(terms), paymentCalendar=BOGOTA
    )
    assert_agrees(theirs, terms, settlement, yield_rate)


@given(bonds(compounding="compound"), YIELDS)
def test_fixed_compound_coupons(bond, yield_rate):
    terms, settlement = bond
    basis = BASES[terms.day_basis]
    dates = list(schedule_of(terms))
    rate = ql.InterestRate(float(terms.coupon_rate) / 100, basis, ql.Compounded, 12 // terms.coupon_months)
    coupons = [rate.equivalentRate(basis, ql.Simple, ql.Annual, *period).rate() for period in pairwise(dates)]
    theirs = ql.FixedRateBond(0, 100, schedule_of(terms), coupons, basis, paying(terms), paymentCalendar=BOGOTA)
    assert_agrees(theirs, terms, settlement, yield_rate)


@given(
    bonds(index="IBR"), YIELDS, st.decimals(1, 14, places=3), st.decimals(1, 14, places=3), st.sampled_from([1, 3, 12])
)
def test_floating_coupons(bond, yield_rate, previous, current, rate_months):
    """QuantLib projects the coupons off a flat curve at today's index plus the margin, and fixes the running one."""
    terms, settlement = bond
    terms = replace(terms, rate_months=rate_months)
    basis = BASES[terms.day_basis]
    day = ql.Date.from_date(settlement)
    schedule = schedule_of(terms)
    start, end = next(period for period in pairwise(schedule) if period[1] > day)
    previous = current if start == day else previous
    before, now = (
        ql.InterestRate(float(fixing + terms.coupon_rate) / 100, basis, ql.Compounded, 12 // rate_months)
        for fixing in (previous, current)
    )
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = day
        curve = ql.YieldTermStructureHandle(ql.FlatForward(start, now.rate(), basis, ql.Compounded, 12 // rate_months))
        tenor = ql.Period(terms.coupon_months, ql.Months)
        index = ql.IborIndex("IBR", tenor, 0, ql.COPCurrency(), ql.NullCalendar(), ql.Unadjusted, False, basis, curve)
        index.clearFixings()
        index.addFixing(start, before.equivalentRate(basis, ql.Simple, ql.Annual, start, end).rate())
        leg = ql.IborLeg([100], schedule, index, basis, paying(terms), paymentCalendar=BOGOTA)
        future = [flow for flow in leg if flow.date() > day]
        theirs = ql.Bond(0, BOGOTA, schedule[0], future)
        fixings = {start.to_date(): previous, settlement: current}
        assert_agrees(theirs, terms, settlement, yield_rate, fixing=fixings.__getitem__)


@given(bonds(), YIELDS, st.lists(st.integers(0, 6), min_size=15, max_size=15))
def test_amortising_bonds(bond, yield_rate, shares):
    terms, settlement = bond
    schedule = schedule_of(terms)
    repayments = [(day.to_date(), D(share)) for day, share in zip(list(schedule)[1:-1], shares, strict=False)]
    terms = replace(terms, amortisations=tuple((day, share) for day, share in repayments if share))
    notionals = [100.0 - sum(shares[:period]) for period in range(len(schedule) - 1)]
    leg = ql.FixedRateLeg(
        schedule,
        BASES[terms.day_basis],
        notionals,
        [float(terms.coupon_rate) / 100],
        paying(terms),
        paymentCalendar=BOGOTA,
    )
    assert_agrees(ql.Bond(0, BOGOTA, schedule[0], leg), terms, settlement, yield_rate)


@given(bonds(), st.decimals(-50, 300, places=6), st.booleans(), st.sampled_from(["simple", "compound"]))
def test_price_and_yield_invert_each_other(bond, yield_rate, in_advance, compounding):
    terms, settlement = bond
    terms = replace(terms, in_advance=in_advance, compounding=compounding)
    flows = flows_after(terms, settlement, Calendar())
    assert abs(yield_at(flows, price_at(flows, yield_rate)) - yield_rate) < D("1e-7")


@given(bonds(), YIELDS)
def test_the_quick_way_to_three_decimals_agrees_with_the_exact_one(bond, yield_rate):
    terms, settlement = bond
    flows = flows_after(terms, settlement, Calendar())
    price = quoted_price(flows, yield_rate)
    assert price == rounded(price_at(flows, yield_rate), 3)
    assert quoted_yield(flows, price) == rounded(yield_at(flows, price), 3)
