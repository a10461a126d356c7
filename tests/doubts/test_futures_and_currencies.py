"""A futures price or an exchange rate ten times the last, and the commissions of both."""

import pytest

from brokers.fx.models import Deal
from brokers.fx.services import summary
from settlement.futures.models import Close, Future, Position, Risk
from tests.brokers.test_currencies import deal, enrol
from tests.forms.pages import words
from tests.forms.users import User, latest_request
from tests.settlement.test_futures import future
from tests.world import ANA, TODAY, load_text

CONTRACT = {"underlying": "TRM", "code": "JL3"}


def value(world):
    User(world.staff).open("futures-accounts").press("Value and settle")
    return Risk.objects.filter(member__code="017").latest("id")


def test_a_close_ten_times_the_last_raises_no_call(world):
    future(10, 4000)
    value(world)
    staff = User(world.staff).open("futures-close")

    asked = staff.is_asked("Save", price="40,000", **CONTRACT)

    assert "40,000 $2,000,000,000.00 4,000 $200,000,000.00 The close of 2026-07-09" in asked  # 10 × 5,000 dollars
    assert Close.objects.get().price == 4000
    assert value(world).variation == 0


def test_a_future_is_set_against_the_trm_until_its_contract_has_a_close(world):
    load_text("rates", "date,series,value\n2026-07-09,TRM,4000")
    staff = User(world.staff).open("future-add")
    terms = {"reference": "F1", "buyer": "003", "seller": "017", "contracts": 10, **CONTRACT}

    assert "4,000 $200,000,000.00 The TRM of 2026-07-09" in staff.is_asked("Save", price="410", **terms)
    staff.press("Save", price="4100")

    assert Future.objects.get().gross == 205_000_000


def test_a_futures_commission_is_weighed_against_its_value(world):
    clerk = User(world.clerks["003"]).open(future(10, 4000)).click("Name the client")

    assert "10% $20,000,000.00 3% $6,000,000.00" in clerk.is_asked("Save", client=ANA, commission="20,000,000")
    clerk.press("Save", commission="20,000")

    assert Position.objects.get(direction="buy").commission == 20_000


@pytest.fixture
def dealers(world):
    enrol(world, "003")
    enrol(world, "017")
    load_text("rates", "date,series,value\n2026-07-09,TRM,4000")
    deal(world, seller="", buy_holder="Ana", sell_numeral="1840")  # 1,000 dollars at 4,000, between its own clients
    return world


def mean():
    (market,) = summary(TODAY)
    return market["mean"]


def test_a_rate_ten_times_the_last_moves_no_mean_until_both_firms_have_confirmed_it(dealers):
    slip = "40,000 $40,000,000.00 4,000 $4,000,000.00 The TRM of 2026-07-09"
    buyer = User(dealers.clerks["003"]).open("deal-add")

    assert slip in buyer.is_asked("Save", dollars="1000", rate="40,000", seller="017", buy_numeral="5380")
    buyer.confirm("Save")
    assert mean() == 4000

    seller = User(dealers.clerks["017"]).open(Deal.objects.latest("id")).click("Name the seller")
    assert slip in seller.is_asked("Save", numeral="1840")
    assert mean() == 4000
    seller.confirm("Save")
    assert mean() == 22_000


def test_a_commission_hidden_in_a_partys_price_is_doubted(dealers):
    buyer = User(dealers.clerks["003"]).open("deal-add")
    terms = {"dollars": "1000", "rate": "4000", "seller": "017", "buy_numeral": "5380", "buy_holder": "Ana"}

    assert "25% $1,000,000.00 3% $120,000.00" in buyer.is_asked("Save", buy_price="5000", **terms)


def test_a_corrected_rate_is_doubted_by_all_three(dealers):
    buyer = User(dealers.clerks["003"]).open(deal(dealers)).click("Ask for a correction")
    buyer.is_asked("Send the request", rate="400", reason="A slip", signed_by="Rosa")
    buyer.confirm("Send the request")

    for person in (dealers.clerks["017"], dealers.staff):
        assert "400 $400,000.00" in User(person).open(latest_request()).page.doubts


def test_the_board_says_which_trades_the_summary_counts(dealers):
    deal(dealers, seller="017", buy_holder="Ana")  # which 017 has yet to complete

    rows = User(dealers.staff).open("deals").page.html.xpath("//table[.//th[contains(., 'In the summary')]]/tbody/tr")

    assert [words(row[-2]) for row in rows] == ["No", "Yes"]
