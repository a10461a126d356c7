"""PETROANDE's base is 2,000, so its band is 1,800 to 2,200. 3,500 shares set a price, and 50,000 release it."""

from datetime import date

import pytest

from exchange.core import clock
from exchange.listings.models import Issuer, Security
from exchange.rulebook.book import Rulebook
from exchange.trades.maturities import open_maturities
from exchange.trading import bands, control
from exchange.trading.models import Offer, Suspension
from exchange.trading.offers import withdraw_offer
from exchange.trading.tasks import follow_clock
from tests.settlement.positions import price
from tests.world import TODAY, D, at, bogota, load_text, refused


def until(moment):
    with at(moment if " " in moment else f"2026-07-09 {moment}"):
        follow_clock()


def band(moment):
    found = bands.band_of(Security.objects.get(mnemonic="PETROANDE"), bogota(moment), Rulebook())
    return found.low, found.high


@pytest.mark.article("CU 3.2.1", "RES 3.2.2.4")
@pytest.mark.parametrize(
    ("side", "quantity", "quote", "code"),
    [
        ("buy", 1, 2002, "off-tick"),
        ("buy", 3499, 2205, "out-of-band"),
        ("buy", 9999, 1795, "out-of-band"),
        ("sell", 3499, 1795, "out-of-band"),
    ],
)
def test_a_price_keeps_to_its_tick_and_its_band(floor, side, quantity, quote, code):
    with refused(code):
        floor.shares("003", side, quantity, quote)
    assert floor.shares("003", side, quantity, 2200).state == "live"


@pytest.mark.article("RES 3.2.2.13", "CU 3.1.3")
def test_offers_that_meet_are_exposed_for_twenty_seconds_and_trade_at_the_older_price(floor):
    floor.shares("017", "sell", 100, 2000)
    floor.shares("003", "buy", 100, 2010)
    until("10:00:19")
    assert floor.matches() == []
    until("10:00:20")
    assert floor.matches() == [("003", "017", 100, 2000)]


@pytest.mark.article("RES 3.2.2.13", "CU 3.3.8")
def test_an_interference_extends_a_cross_freezes_the_other_side_and_outlives_the_session(floor):
    with at("2026-07-09 11:59"), refused("out-of-hours"):
        floor.shares("003", "cross", 100, 2000)
    with at("2026-07-09 11:58:59"):
        buy = floor.shares("003", "cross", 100, 2000)
    for second, firm, quote in (
        ("11:59:15", "017", 2005),
        ("11:59:30", "024", 2010),
        ("11:59:45", "017", 2015),
        ("12:00:04", "024", 2020),
    ):
        with at(f"2026-07-09 {second}"):
            floor.shares(firm, "buy", 10, quote)
    with at("2026-07-09 12:00:10"):
        with refused("other-side"):
            floor.shares("017", "sell", 10, 1995)
        with refused("frozen"):
            withdraw_offer(by=floor.traders["003"].actor, offer=Offer.objects.get(side="sell"))
        with refused("out-of-hours"):
            floor.shares("017", "buy", 10, 1990)
    until("12:00:24")
    assert [(each[0], *each[2:]) for each in floor.matches()] == [
        ("024", 10, 2020),
        ("017", 10, 2015),
        ("024", 10, 2010),
        ("017", 10, 2005),
        ("003", 60, 2000),
    ]
    assert Offer.objects.get(pk=buy.pk).state == "expired"


@pytest.mark.article("RES 3.2.2.5", "RES 3.2.2.7", "CU 3.5.4")
def test_a_small_push_suspends_for_half_an_hour_and_a_second_for_the_session(floor):
    other = floor.shares("017", "sell", 100, 2100)
    with refused("undeclared", "CU 3.5.4"):
        floor.shares("003", "buy", 3500, 2205)
    pushed = floor.shares("003", "buy", 49_999, 2500, declared="CC 1")
    assert (pushed.quote, Offer.objects.get(pk=other.pk).state, band("2026-07-09 10:30")) == (
        2420,
        "cancelled",
        (1980, 2420),
    )
    with at("2026-07-09 10:29"), refused("suspended"):
        floor.shares("017", "sell", 100, 2200)
    with at("2026-07-09 10:59"):
        with refused("binding"):
            withdraw_offer(by=floor.traders["003"].actor, offer=pushed)
        floor.shares("024", "buy", 3500, 2425, declared="CC 2")
    assert (Suspension.objects.first().ends_at, band("2026-07-10 09:30")) == (bogota("2026-07-10 09:30"), (2178, 2662))
    price(2300)
    assert (band("2026-07-10 09:30"), floor.matches()) == ((2070, 2530), [])


@pytest.mark.article("RES 3.2.2.9", "CU 3.2.3")
def test_a_large_push_releases_the_price_for_as_long_as_enough_trades(floor):
    floor.shares("003", "buy", 50_000, 2500, declared="CC 1")
    assert (Suspension.objects.get().ends_at, band("2026-07-14 09:30")) == (bogota("2026-07-14 09:30"), (1320, 6600))
    assert band("2026-07-15 09:30") == (1980, 2420)  # if nothing trades
    with at("2026-07-14 10:00"):
        floor.shares("017", "sell", 50_000, 2500)
        until("2026-07-14 10:01")
    with at("2026-07-15 11:00"):
        floor.world.trade(quantity=12_500, price=5000)
    assert (band("2026-07-15 09:30"), band("2026-07-16 09:30")) == ((None, None), (2700, 3300))


@pytest.mark.article("RES 3.2.2.9")
def test_a_push_beyond_the_released_band_lifts_every_limit(floor):
    floor.shares("003", "sell", 50_000, 1700, declared="CC 1")
    with at("2026-07-14 10:00"):
        floor.shares("017", "sell", 3500, 1075, declared="CC 2")
    assert (Suspension.objects.first().kind, band("2026-07-15 09:30")) == ("unlimited", (None, None))


@pytest.mark.article("CU 3.2.3")
def test_a_suspension_reported_as_an_error_within_five_minutes_is_lifted(floor):
    floor.shares("003", "buy", 50_000, 2500, declared="CC 1")
    asked = {"by": floor.world.staff.actor, "suspension": Suspension.objects.get(), "reason": "Error"}
    with at("2026-07-09 10:05:01"), refused("not-liftable"):
        control.lift(**asked)
    with at("2026-07-09 10:05"):
        control.lift(**asked)
    assert (band("2026-07-09 10:10"), Offer.objects.get(state="live").quote, floor.matches()) == (
        (1800, 2200),
        2200,
        [],
    )


@pytest.mark.article("CU 3.2.4")
def test_a_small_issuers_shares_are_suspended_by_half_a_percent(floor):
    floor.world.security("PETROANDE", kind="share", shares_outstanding=D(35_000))
    with refused("out-of-band"):
        floor.shares("003", "buy", 174, 2205, declared="CC 1")
    floor.shares("003", "buy", 175, 2205, declared="CC 1")
    assert Suspension.objects.get().kind == "release"


@pytest.mark.article("RES 3.2.2.3", "RES 3.2.2.4")
def test_a_share_with_no_quote_has_its_book_value_and_trades_only_after_a_sessions_offer(floor):
    floor.world.security("NUEVA", kind="share", shares_outstanding=D(10**8))
    with refused("no-base-price"):
        floor.offer("003", "buy", 10, 500, "NUEVA")
    Issuer.objects.update(assets=3 * 10**11, liabilities=2 * 10**11)  # over two hundred million shares
    floor.offer("003", "buy", 10, 550, "NUEVA", standing=True)
    with refused("inactive"):
        floor.offer("017", "sell", 10, 550, "NUEVA")
    with at("2026-07-10 10:00"):
        floor.offer("017", "sell", 10, 550, "NUEVA")
        until("2026-07-10 10:01")
    assert len(floor.matches()) == 1


@pytest.mark.article("RES 3.2.2.6")
@pytest.mark.parametrize(("quote", "halted"), [(1750, False), (1745, True)])
def test_a_fall_of_the_index_beyond_ten_percent_halts_every_share_until_tomorrow(floor, quote, halted):
    floor.world.security("OTRA", kind="share")
    load_text("prices", "date,mnemonic,price\n2026-07-08,OTRA,500")
    floor.world.change_rule("trading.index", TODAY, "PETROANDE; 80\nOTRA; 20")
    floor.shares("003", "sell", 3500, quote, declared="CC 1")
    with at("2026-07-09 10:30"):
        floor.shares("017", "buy", 3500, quote)
        until("10:31")
    with at("2026-07-09 10:31"):
        assert [
            bool(bands.suspension_of(Security.objects.get(mnemonic=name), clock.now())) for name in ("OTRA", "TESA")
        ] == [halted, False]


@pytest.mark.article("CU 3.3.7")
def test_a_pre_agreed_trade_is_filed_entered_early_on_its_day_and_free_of_the_band(floor):
    filing = {"by": floor.traders["003"].actor, "mnemonic": "PETROANDE", "price": D(3000), "buyer": "A", "seller": "B"}
    with refused("too-soon"):
        control.file_agreement(day=date(2026, 7, 16), **filing)
    filed = control.file_agreement(day=date(2026, 7, 17), **filing).pk
    for moment, firm in (("2026-07-16 09:40", "003"), ("2026-07-17 10:01", "003"), ("2026-07-17 09:40", "017")):
        with at(moment), refused("not-filed"):
            floor.shares(firm, "cross", 9000, 3000, agreement=filed)
    with at("2026-07-17 09:40"):
        floor.shares("003", "cross", 9000, 3000, agreement=filed)
        floor.shares("017", "buy", 1000, 3005, excluded=True)
    until("2026-07-17 09:41")
    assert (floor.matches(), bands.eligible().count()) == ([("017", "003", 1000, 3005), ("003", "003", 8000, 3000)], 0)


@pytest.mark.article("RES 3.2.2.4")
def test_a_standing_offer_that_a_new_band_leaves_outside_is_cancelled_and_never_traded(floor):
    offer = floor.shares("003", "buy", 5000, 2200, standing=True)
    price(1800)
    with at("2026-07-10 10:00"):
        floor.shares("017", "sell", 5000, 1900)
    until("2026-07-10 10:01")
    assert (floor.matches(), Offer.objects.get(pk=offer.pk).state) == ([], "cancelled")


@pytest.mark.article("MEC 1.1.7.2")
def test_a_suspended_firms_offer_goes_and_blocks_nobody(floor):
    floor.shares("017", "sell", 100, 2000, standing=True)
    floor.world.bar("017", "suspension", "2026-07-09 10:00")
    floor.shares("003", "buy", 5000, 2010)
    until("10:01")
    assert list(Offer.objects.values_list("member__code", "state")) == [("003", "live"), ("017", "cancelled")]


@pytest.mark.article("RES 3.2.2.7", "CU 3.3.8")
def test_a_suspension_stops_the_shares_other_books_and_the_frozen_side_cannot_cause_one(floor):
    floor.shares("017", "cross", 100, 2000, kind="term", until=open_maturities(Rulebook(), TODAY)[3])
    floor.shares("017", "sell", 5000, 2000)
    floor.shares("003", "buy", 5000, 2000)
    floor.shares("024", "buy", 5000, 2005)
    with refused("other-side"):
        floor.shares("017", "sell", 3500, 1795, declared="CC 9")
    floor.shares("003", "buy", 3500, 2205, declared="CC 9")
    until("10:01")
    assert floor.matches() == []


@pytest.mark.article("CU 3.3.7")
def test_a_filing_is_traded_once_and_at_its_price(floor):
    terms = {"day": date(2026, 7, 17), "mnemonic": "PETROANDE", "price": D(3000), "buyer": "A", "seller": "B"}
    filing = control.file_agreement(by=floor.traders["003"].actor, **terms).pk
    with at("2026-07-17 09:40"):
        with refused("not-as-filed"):
            floor.shares("003", "cross", 9000, 500, agreement=filing)
        floor.shares("003", "cross", 9000, 3000, agreement=filing)
    until("2026-07-17 09:41")
    with at("2026-07-17 09:45"), refused("filing-used"):
        floor.shares("003", "cross", 9000, 3000, agreement=filing)


@pytest.mark.article("CU 3.2.3")
def test_an_offer_that_suspended_by_error_stands_on_a_tick_within_the_band(floor):
    price("2065.01", date(2026, 7, 8))
    floor.shares("003", "buy", 3500, 2400, declared="CC 9")
    control.lift(by=floor.world.staff.actor, suspension=Suspension.objects.get(), reason="Error")
    assert Offer.objects.get(state="live").quote == 2270  # the limit is 2,271.511, and the tick 5
