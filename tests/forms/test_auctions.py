"""Primary auctions, and the limits that firms set on trading."""

from datetime import date

import pytest

from exchange.core.access import Faculty
from exchange.trades.models import Trade
from exchange.trading.models import Answer, Auction, CounterpartyLimit, OperatorLimit
from tests.exchange.trading.conftest import Floor
from tests.exchange.trading.test_paper import more_firms
from tests.forms.users import Program, User
from tests.world import D, at, bogota, refused

MILLION = 10**6


@pytest.fixture
def floor(world):
    with at("2026-07-09 10:00"):
        yield Floor(world)


@pytest.fixture
def traders(floor):
    return {code: floor.world.key(code, Faculty.TRADE) for code in ("003", "017", "024")}


@pytest.fixture
def call(floor):
    """The terms on which firm 003 calls an auction of 1,000 million."""
    floor.world.bond("CDT", kind="cdt", primary_market=True)
    return {
        "kind": "demand",
        "mnemonic": "cdt",
        "quantity": "1000000000",
        "reserve": "9.5",
        "days": 360,
        "coupon_months": 3,
        "opens_at": bogota("2026-07-09 10:05"),
        "closes_at": bogota("2026-07-09 10:30"),
        "award_by": bogota("2026-07-09 11:00"),
        "invited": ["017", "024", *more_firms(floor, 3)],
    }


@pytest.fixture
def setter(floor):
    return floor.world.key("003", Faculty.LIMITS)


def issued():
    """Each award is a series of its own, sold at par."""
    return set(Trade.objects.values_list("buyer__code", "seller__code", "gross", "security__coupon_rate"))


def open_auction(trader):
    return User(trader).open("trading").click("Primary auctions").click("Open")


@pytest.mark.article("MEC 2.2.4.2.9")
@pytest.mark.example("auction-call", "auction-answer", "answer-change", "answer-award", "auction-close")
def test_funds_are_raised_with_one_answer_awarded_by_hand(traders, call):
    User(traders["003"]).open("auctions").click("Add").press("Save", **call)

    with at("2026-07-09 10:10"):
        open_auction(traders["024"]).click("Answer").press("Save", quantity="700,000,000", rate="9.2")
        bidder = open_auction(traders["017"]).click("Answer").press("Save", quantity="1,000,000,000", rate="9.4")
        bidder.click("Edit").press("Save", rate="9.125")

    with at("2026-07-09 10:30"):
        caller = open_auction(traders["003"]).click("Award").press("Save", tenths=4)
        caller.press("Award the rest and close")

    assert issued() == {
        ("024", "003", 280 * MILLION, D("9.2")),  # four tenths of 700
        ("017", "003", 700 * MILLION, D("9.125")),  # the whole tenths of 1,000 that fit in the 720 left
    }
    assert {trade.security.maturity_date for trade in Trade.objects.all()} == {date(2027, 7, 9)}


@pytest.mark.article("MEC 2.2.4.2.9")
@pytest.mark.example("auction-call", "auction-answer", "auction-close")
def test_funds_are_placed_whole_at_the_highest_rate(traders, call):
    User(traders["003"]).open("auction-call").press("Save", **call | {"kind": "offer"}, partial=False, blind=True)

    with at("2026-07-09 10:10"):
        for firm, rate in (("017", "9.6"), ("024", "9.7")):
            open_auction(traders[firm]).click("Answer").press("Save", quantity=call["quantity"], rate=rate)

    with at("2026-07-09 10:30"):
        open_auction(traders["003"]).press("Award the rest and close")

    assert issued() == {("003", "024", 1000 * MILLION, D("9.7"))}
    assert Auction.objects.get().blind


@pytest.mark.example("api:auctions", "api:auctions-answer", "api:auctions-close")
@pytest.mark.example("api:answers-change", "api:answers-award")
def test_programs_hold_an_auction(traders, call):
    caller = Program(traders["003"])
    auction = caller.post("api:auctions", **call)

    with at("2026-07-09 10:10"):
        bidder = Program(traders["017"])
        answer = bidder.post("api:auctions-answer", auction["id"], quantity="500000000", rate="9.4")
        bidder.post("api:answers-change", answer["id"], quantity="600000000", rate="9.3")

    with at("2026-07-09 10:30"):
        awarded = caller.post("api:answers-award", answer["id"], tenths=10)
        closed = caller.post("api:auctions-close", auction["id"])

    assert D(awarded["awarded"]) == 600 * MILLION
    assert closed["closed"]
    assert issued() == {("017", "003", 600 * MILLION, D("9.3"))}
    assert Answer.objects.get().trade == Trade.objects.get()


@pytest.mark.article("MEC 2.2.2.6")
@pytest.mark.example("counterparty-limit", "request:counterparty-limit")
def test_a_counterpartys_limit_stops_a_match_until_it_is_raised(floor, setter):
    floor.world.discount_paper(mnemonic="PAPEL")
    floor.offer("017", "sell", 100 * MILLION, 25, "PAPEL")  # worth 80 million

    user = User(setter).open("trading-limits").click("Limit a counterparty").press("Save", counterparty="017", spot=79)
    floor.offer("003", "buy", 100 * MILLION, 25, "PAPEL", instruction="all")
    assert floor.matches() == []  # 79 million and its tolerance of 1% are 79.79

    head = floor.world.key("003", Faculty.ADMINISTER)
    user.click("Limit a counterparty").asks(
        "Save", head, counterparty="017", spot=80, term=0, longest=30, minutes="Acta 7"
    )
    floor.offer("003", "buy", 100 * MILLION, 25, "PAPEL", instruction="all")
    assert floor.matches() == [("003", "017", 100 * MILLION, 25)]
    assert "80,000,000.00" in user.open("trading-limits").sees


@pytest.mark.article("MEC 2.2.2.7")
@pytest.mark.example("operator-limit", "request:operator-limit")
def test_an_operators_daily_limit_is_set_and_removed(floor, setter):
    trader = floor.traders["003"]

    user = User(setter).open("trading-limits").click("Limit an operator").press("Save", operator=trader.code, daily=9)
    with refused("operator-limit"):
        floor.shares("003", "buy", 5000, 2000)  # 10 million

    user.click("Limit an operator").asks("Save", floor.world.key("003", Faculty.LIMITS), operator=trader.code)
    assert floor.shares("003", "buy", 5000, 2000).state == "live"


@pytest.mark.example("api:counterparty-limits", "api:operator-limits")
def test_a_program_sets_limits(floor, setter):
    program = Program(setter)
    trader = floor.traders["003"]

    program.post("api:counterparty-limits", counterparty="017", spot=5000, minutes="Acta 7")
    program.post("api:operator-limits", operator=trader.code, daily=20_000)

    assert list(CounterpartyLimit.objects.values_list("counterparty__code", "spot", "term")) == [("017", 5000, None)]
    assert list(OperatorLimit.objects.values_list("operator", "daily")) == [(trader.pk, 20_000)]
