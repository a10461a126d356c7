from datetime import date

import pytest

from exchange.market.models import IndexRange, Price, Rate
from tests.forms.users import Program, User
from tests.world import TODAY, D


@pytest.mark.example("rate-add", "request:rates")
def test_a_rate_is_entered_for_today_and_replaced_for_a_weekend(world):
    staff = User(world.staff).open("rates").click("Add").asks("Save", series="TRM", value="3,691.90")
    staff.open("rate-add").asks("Save", series="TRM", value="3,700", until=date(2026, 7, 11))

    assert list(Rate.objects.order_by("day").values_list("day", "value", "previous")) == [
        (TODAY, 3700, D("3691.90")),
        (date(2026, 7, 10), 3700, None),
        (date(2026, 7, 11), 3700, None),
    ]


@pytest.mark.example("price-add", "request:prices")
def test_a_price_is_entered_and_corrected(world):
    staff = User(world.staff).open("prices").click("Add").asks("Save", mnemonic="PETROANDE", price="2,190")
    staff.open("price-add").asks("Save", mnemonic="PETROANDE", price="2,195.50")

    assert list(Price.objects.values_list("day", "price", "previous")) == [(TODAY, D("2195.50"), 2190)]


@pytest.mark.example("index-range-add", "request:yield-index")
def test_the_yield_index_is_entered_range_by_range(world):
    staff = User(world.staff).open("yield-index").click("Add").asks("Save", from_days=0, to_days=30, rate="9.01")
    staff.open("index-range-add").asks("Save", from_days=31, to_days=90, rate="9.2", deviation="0.22")

    ranges = IndexRange.objects.filter(day=TODAY).order_by("from_days")
    assert list(ranges.values_list("to_days", "rate", "deviation")) == [(30, D("9.01"), 0), (90, D("9.2"), D("0.22"))]


@pytest.mark.example("api:rates", "api:prices", "api:yield-index")
def test_a_program_sends_the_days_market_data(world):
    program = Program(world.staff)

    program.post("api:rates", entries=[{"day": TODAY, "trm": "3691.90", "uvr": "400.1234"}])
    program.post("api:prices", entries=[{"day": TODAY, "mnemonic": "petroande", "price": "2190"}])
    program.post("api:yield-index", entries=[{"day": TODAY, "from_days": 0, "to_days": 30, "rate": "9.01"}])

    assert dict(Rate.objects.values_list("series", "value")) == {"TRM": D("3691.90"), "UVR": D("400.1234")}
    assert Price.objects.get(day=TODAY).price == 2190
    assert IndexRange.objects.get(day=TODAY).rate == D("9.01")
