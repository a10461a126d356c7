"""Rates, prices, the yield index and dividends that are far from the last."""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from exchange.market.models import IndexRange, Price, Rate
from settlement.dividends.models import Dividend
from settlement.dividends.services import declare_dividend
from tests.forms.users import Program, User
from tests.world import DUE, TODAY, D, load_text


def doubted_rows(kind, text):
    return [warning.row for warning in load_text(kind, text).warnings if warning.code.startswith("doubtful")]


def test_a_trm_ten_times_the_last_is_asked_about(world):
    load_text("rates", "date,series,value\n2026-07-08,TRM,4000")
    staff = User(world.staff).open("rate-add")

    assert "40,100 4,000 The value of 2026-07-08" in staff.is_asked("Save", series="TRM", value="40,100")
    staff.press("Save", value="4,010")

    assert Rate.objects.get(day=TODAY).value == 4010


@pytest.mark.parametrize(
    ("series", "values", "rows"),
    [
        ("TRM", (4000, 40_000, 4010), [3]),  # the return to the usual is no second slip
        ("TRM", (4000, 5000, 5010), [3]),
        ("TRM", (4000, 4400, 4840), []),  # ten percent each day
        ("DTF", ("9.12", "0.0912", "9.1"), [3]),
        ("IPC", ("158.31", "158.9", "159.2"), [2]),  # an index level, with nothing stored to compare it with
    ],
)
def test_a_file_of_rates_warns_once_of_each_jump(world, series, values, rows):
    lines = [f"2026-07-0{day},{series},{value}" for day, value in zip((6, 7, 8), values, strict=True)]
    text = "date,series,value\n" + "\n".join(lines)

    assert doubted_rows("rates", text) == rows
    assert Rate.objects.count() == 3
    assert doubted_rows("rates", text) == []  # nothing is new the second time


def test_a_price_a_thousandth_of_the_last_loads_with_a_warning(world):
    load_text("prices", "date,mnemonic,price\n2026-07-07,PETROANDE,8640")

    answer = Program(world.staff).post("api:prices", entries=[{"day": TODAY, "mnemonic": "petroande", "price": "8.65"}])

    (warning,) = answer["warnings"]
    assert "8.65, against 8,640, the price of 2026-07-07" in warning["detail"]
    assert Price.objects.get(day=TODAY).price == D("8.65")


def test_a_days_only_price_is_compared_with_the_one_that_it_replaces(world):
    load_text("prices", "date,mnemonic,price\n2026-07-09,PETROANDE,2000")

    assert "20,000 2,000" in User(world.staff).open("price-add").is_asked("Save", mnemonic="PETROANDE", price="20,000")


def test_the_prices_of_more_securities_take_no_more_queries(world):
    def queries(numbers):
        for number in numbers:
            world.security(f"S{number}", kind="share")
        load_text("prices", "date,mnemonic,price\n" + "\n".join(f"2026-07-08,S{number},10" for number in numbers))
        text = "date,mnemonic,price\n" + "\n".join(f"2026-07-09,S{number},100" for number in numbers)
        with CaptureQueriesContext(connection) as captured:
            assert len(doubted_rows("prices", text)) == len(numbers)
        return len(captured)

    assert queries(range(2)) == queries(range(10, 22))


def test_the_yield_index_is_compared_range_by_range(world):
    header = "date,from_days,to_days,rate\n"
    load_text("yield-index", f"{header}2026-07-07,0,90,9\n2026-07-07,91,9999,15")

    assert doubted_rows("yield-index", f"{header}2026-07-08,0,30,90\n2026-07-08,31,90,9\n2026-07-08,91,999,15") == [2]
    staff = User(world.staff).open("index-range-add")
    assert "0.15% 15%" in staff.is_asked("Save", from_days=91, to_days=999, rate="0.15")
    assert not IndexRange.objects.filter(day=TODAY).exists()


def test_a_dividend_is_set_against_the_price_and_the_last_one(market):
    share = market.security("PETROANDE", kind="share", shares_outstanding=1_000_000)
    terms = {"ex_from": TODAY, "paid_on": DUE}
    staff = User(market.staff).open("dividend-add")
    terms["security"] = staff.page.html.xpath("//select[@name='security']/option/@value")[-1]

    asked = staff.is_asked("Save", per_share="1,200", **terms)
    assert "1,200 $1,200,000,000.00 300 $300,000,000.00 15% of a price of 2,000" in asked

    declare_dividend(by=market.staff.actor, security=share, per_share=D(12), ex_from=TODAY, paid_on=date(2026, 7, 10))
    assert "12 $12,000,000.00 The dividend of 2026-07-10" in staff.is_asked("Save", per_share="120")
    assert Dividend.objects.count() == 1
