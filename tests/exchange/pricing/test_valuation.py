from dataclasses import replace
from datetime import date

import pytest

from exchange.core.calendar import Calendar
from exchange.core.money import rounded
from exchange.pricing.days import days_between
from exchange.pricing.flows import flows_after, periods
from exchange.pricing.mnemonics import parse_tes
from exchange.pricing.terms import Terms
from exchange.pricing.valuation import price_at, value, yield_at
from tests.world import D

pytestmark = pytest.mark.article("CU 3.4.1")
ISSUE = date(2025, 3, 10)
MATURITY = date(2027, 3, 10)
BOND = Terms(ISSUE, MATURITY, coupon_rate=D(12), coupon_months=6, day_basis="360")


def flows(terms, settlement=ISSUE, **options):
    return flows_after(terms, settlement, Calendar(), **options)


def amounts(terms, settlement=ISSUE, **options):
    return [float(flow.amount) for flow in flows(terms, settlement, **options).flows]


@pytest.mark.parametrize(("basis", "days"), [("360", 60), ("365", 60), ("365-B", 59)])
def test_the_three_bases_over_a_leap_february(basis, days):
    assert days_between(date(2024, 1, 31), date(2024, 3, 31), basis) == days


def test_discount_paper_is_one_flow_of_a_hundred():
    paper = flows(Terms(ISSUE, MATURITY))
    assert price_at(paper, D(25)) == 64  # 100 ÷ 1.25²
    assert yield_at(paper, D(64)) == 25
    assert yield_at(paper, D("156.25")) == -20  # 100 ÷ 0.8²


def test_actual_discounting_counts_29_february_and_moves_to_an_open_day():
    terms = Terms(date(2023, 1, 2), date(2024, 3, 23))  # it matures on a Saturday before a holiday Monday
    settlement = date(2024, 2, 1)
    nominal = flows(terms, settlement).flows
    actual = flows(replace(terms, discounting="actual"), settlement).flows
    assert [(flow.day.day, flow.days) for flow in nominal] == [(23, 50)]  # 28 + 22
    assert [(flow.day.day, flow.days) for flow in actual] == [(26, 54)]  # 29 + 25


def test_simple_compound_and_reinvested_coupons():
    assert amounts(BOND) == [6, 6, 6, 106]
    assert amounts(replace(BOND, compounding="reinvested", rate_months=3))[0] == pytest.approx(6.09)  # 1.03² − 1
    compound = replace(BOND, compounding="compound", day_basis="365")
    assert amounts(compound)[0] == pytest.approx(100 * (1.06 ** (2 * 184 / 365) - 1))
    assert amounts(replace(BOND, coupon_months=0)) == [124]


@pytest.mark.article("MEC 2.2.1.20")
def test_a_coupon_due_on_the_settlement_date_is_the_sellers():
    day_before = flows(BOND, date(2025, 9, 9))
    day_of = flows(BOND, date(2025, 9, 10))
    assert (len(day_before.flows), day_before.accrued) == (4, D(6) * 179 / 180)
    assert (len(day_of.flows), day_of.accrued) == (3, 0)


def test_interest_in_advance_is_paid_as_each_period_begins():
    advance = replace(BOND, in_advance=True)
    held = flows(advance, date(2025, 6, 10))
    assert [(flow.day, flow.amount) for flow in held.flows] == [
        (date(2025, 9, 10), 6),
        (date(2026, 3, 10), 6),
        (date(2026, 9, 10), 6),
        (MATURITY, 100),
    ]
    assert held.accrued == -3  # the seller was paid for three months that the buyer will hold


@pytest.mark.article("CU 3.3.2")
def test_a_first_holder_is_paid_the_first_advance_at_once():
    one_year = Terms(ISSUE, date(2026, 3, 10), coupon_rate=D(20), day_basis="360", in_advance=True)
    assert yield_at(flows(one_year, first_interest=True), D(100)) == 25  # 80 now for 100 in a year


def test_a_floating_coupon_takes_the_previous_or_the_current_fixing():
    floater = Terms(ISSUE, MATURITY, coupon_rate=D(2), day_basis="360", index="DTF")
    today = date(2025, 6, 10)
    options = {"trade_date": today, "fixing": {ISSUE: D(10), today: D(8)}.__getitem__}
    assert amounts(floater, today, **options) == [12, 110]
    assert amounts(replace(floater, fixing="current"), today, **options) == [10, 110]
    assert amounts(replace(floater, margin="multiplicative"), today, **options) == pytest.approx([12.2, 110.16])
    assert amounts(replace(floater, in_advance=True), today, **options) == pytest.approx([100 / 11, 100])
    assert amounts(replace(floater, rate_months=6), today, **options) == pytest.approx([12.36, 110.25])
    assert amounts(floater, today, fixing=lambda day: D(-5)) == [0, 100]


def test_an_amortising_bond_is_priced_on_what_is_left_to_repay():
    amortising = replace(BOND, amortisations=((date(2025, 9, 10), D(50)), (date(2026, 9, 10), D(25))))
    assert amounts(amortising) == [56, 3, 28, 26.5]  # 6 + 50, 3, 3 + 25, 1.5 + 25
    assert amounts(amortising, date(2025, 9, 10)) == [6, 56, 53]  # the last three, for each 100 of the half left


def test_a_step_sets_the_rate_of_the_periods_that_begin_from_its_date():
    assert amounts(replace(BOND, rate_steps=((date(2026, 3, 10), D(14)),))) == [6, 6, 7, 107]


def test_month_end_and_irregular_periods():
    def ends(issue, maturity, **terms):
        return [
            f"{end:%m-%d}"
            for _start, end in periods(Terms(issue, maturity, coupon_rate=D(1), coupon_months=1, **terms))
        ]

    assert ends(date(2026, 1, 31), date(2026, 4, 15)) == ["02-28", "03-31", "04-15"]
    assert ends(date(2026, 2, 28), date(2026, 4, 30)) == ["03-28", "04-28", "04-30"]
    assert ends(date(2026, 2, 28), date(2026, 4, 30), end_of_month=True) == ["03-31", "04-30"]
    assert ends(date(2026, 1, 5), date(2026, 4, 20), first_coupon_date=date(2026, 2, 20)) == ["02-20", "03-20", "04-20"]


def test_duration_weighs_each_flow_by_its_present_value():
    result = value(flows(Terms(ISSUE, MATURITY, coupon_rate=D(10))), yield_rate=D(10))
    assert result.dirty_price == 100
    assert rounded(result.duration, 6) == D("1.909091")  # (10 ÷ 1.1 + 2 × 110 ÷ 1.21) ÷ 100
    assert rounded(result.modified_duration, 6) == D("1.735537")


@pytest.mark.parametrize("price", ["0.000001", "1000"])
def test_a_price_that_no_sensible_yield_gives_has_none(price):
    assert yield_at(flows(Terms(ISSUE, date(2025, 3, 20))), D(price)) is None


@pytest.mark.article("CU 3.9.3")
def test_a_tes_mnemonic_says_what_it_is():
    whole = parse_tes("TFIT16240724")
    strip = parse_tes("TBFC6M280425")
    assert (whole.instrument, whole.strip, whole.term_months) == ("TFI", "", 192)  # 16 years × 12
    assert whole.matures_on(date(2024, 7, 24))
    assert (strip.strip, strip.term_months) == ("coupon", 6)
    assert parse_tes("TESLARGO") is None
