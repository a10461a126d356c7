"""The continuous book, the auctions and the limits."""

from datetime import date
from random import Random

import pytest
from django.db.models import F, Sum

from exchange.core.access import Faculty
from exchange.core.refusals import Refusal
from exchange.trades.models import Trade
from exchange.trading import auctions, control, limits, market
from exchange.trading.models import Answer, Match, Offer
from exchange.trading.offers import bid, withdraw_offer
from exchange.trading.tasks import follow_clock
from rueda.api.models import Event
from settlement.day.cycles import settle_day
from tests.exchange.trading.conftest import Floor
from tests.settlement.positions import AUGUST
from tests.world import DUE, TODAY, D, at, bogota, load_text, race, refused, signed_in

M = 10**6


def state(offer):
    return Offer.objects.values_list("state", "left").get(pk=offer.pk)


def more_firms(floor, count):
    from stdnum.co.nit import calc_check_digit

    codes = [str(100 + n) for n in range(count)]
    load_text(
        "members", "code,name,nit\n" + "\n".join(f"{c},F{c},900000{c}-{calc_check_digit(f'900000{c}')}" for c in codes)
    )
    return codes


@pytest.mark.article("MEC 2.2.3.2.5", "MEC 1.1.2.10")
def test_the_lowest_buying_yield_goes_first_then_the_oldest_each_at_its_own_quote(floor):
    floor.offer("003", "buy", 100 * M, "10.2")
    floor.offer("024", "buy", 100 * M, "10.1")
    floor.offer("003", "buy", 100 * M, "10.1")
    assert state(floor.offer("017", "sell", 350 * M, "10.15")) == ("live", 150 * M)
    assert floor.matches() == [("024", "017", 100 * M, D("10.1")), ("003", "017", 100 * M, D("10.1"))]
    assert [(each.yield_rate, each.settlement_date) for each in market.tape(TODAY)] == [(D("10.1"), TODAY)] * 2
    page = signed_in(floor.world.key(None, Faculty.MARKET_DATA)).get("/trading/").text
    assert ("10.15" in page, "Firm 0" in page, ">017<" in page) == (True, False, False)


@pytest.mark.article("MEC 2.2.3.2.3", "CU 3.3.6")
def test_visible_quantities_go_in_turn_and_only_they_are_shown(floor):
    with refused("bad-figure", "CU 3.3.6"):
        floor.offer("003", "sell", 100 * M, 10, visible=10 * M - 1)
    book = floor.offer("003", "sell", 100 * M, 10, visible=10 * M).book
    floor.offer("024", "sell", 100 * M, 10, visible=30 * M)
    assert [each["size"] for each in market.levels(book, "sell")] == [40 * M]
    floor.offer("017", "buy", 55 * M, 10)
    assert [each[1:3] for each in floor.matches()] == [("003", 20 * M), ("024", 35 * M)]


@pytest.mark.article("MEC 2.2.3.2.3")
@pytest.mark.parametrize(
    ("instruction", "result"),
    [("leave", ("live", 20 * M)), ("cancel", ("cancelled", 20 * M)), ("all", ("cancelled", 30 * M))],
)
def test_what_is_left_stays_or_goes_by_its_instruction(floor, instruction, result):
    floor.offer("003", "sell", 10 * M, 10)
    assert state(floor.offer("017", "buy", 30 * M, 10, instruction=instruction)) == result


@pytest.mark.article("CU 3.9.1")
def test_round_and_odd_lots_never_meet_and_a_two_sided_quote_goes_whole(floor):
    floor.offer("003", "sell", 500 * M, 10)
    floor.offer("017", "buy", 500 * M, 10, odd_lot=True)
    assert floor.matches() == []
    with refused("bad-spread"):
        floor.offer("024", "quote", 5 * M, "14.001", ask=9, days=1)
    quote = floor.offer("024", "quote", 5 * M, 14, ask=9, days=1)
    floor.offer("003", "buy", 4 * M, 9, days=1)
    assert state(quote) == ("live", 5 * M)
    floor.offer("003", "buy", 1, 9, days=1)
    assert state(quote) == ("cancelled", 5 * M)


@pytest.mark.article("CU 3.1.1", "MEC 2.2.3.3.7")
def test_offers_last_their_day_their_date_or_for_good_and_a_change_loses_its_place(floor):
    day, dated, standing = (
        floor.offer("003", "sell", M, 10, **terms) for terms in ({}, {"good_until": DUE}, {"standing": True})
    )
    with at("2026-07-09 15:40"), refused("out-of-hours", "CU 3.1.1"):
        floor.offer("017", "buy", M, 10)
    with at("2026-07-10 08:00"):
        changed = floor.offer("003", "sell", M, 10, replaces=dated.pk, good_until=DUE)
        floor.offer("017", "buy", M, 10)
    assert [state(each)[0] for each in (day, dated, standing, changed)] == ["expired", "withdrawn", "filled", "live"]
    with at("2026-07-14 15:40"):
        follow_clock()
        with refused("gone"):
            withdraw_offer(by=floor.traders["003"].actor, offer=changed)


def test_a_repo_is_matched_by_rate_for_what_its_haircut_allows_and_a_term_trade_keeps_to_the_maturities(floor):
    for firm, side in (("017", "sell"), ("003", "buy")):
        floor.shares(firm, side, 100_000, 10, kind="repo", until=AUGUST)
    assert 139_999_998 < Match.objects.get().trade.repurchase.gross <= 140_000_000
    with refused("no-maturity"):
        floor.offer("003", "buy", M, 10, kind="term", until=AUGUST)


def limit(floor, firm, other, **amounts):
    limits.limit_counterparty(by=floor.traders[firm].actor, counterparty=other, **amounts)


@pytest.mark.article("MEC 2.2.2.4")
def test_a_firm_must_admit_ten_counterparties(floor):
    more_firms(floor, 9)
    limit(floor, "003", "017", spot=0, term=0)
    with refused("too-few-counterparties"):
        limit(floor, "003", "024", spot=0, term=0)


@pytest.mark.article("MEC 2.2.2.6", "MEC 2.2.2.8")
def test_an_offer_without_a_limit_is_skipped_within_one_percent_and_settlement_restores_it(floor):
    floor.world.tes("PAR", maturity_date=date(2027, 7, 9), issue_date=TODAY)  # at ten percent its price is 100
    limit(floor, "017", "003", spot=100)
    floor.offer("017", "sell", 300 * M, 10, "PAR")
    floor.offer("024", "sell", 300 * M, "9.9", "PAR")
    floor.offer("003", "buy", 101 * M + 1, "9.9", "PAR")
    floor.offer("003", "buy", 101 * M, "9.9", "PAR")
    floor.offer("003", "buy", 1, "9.9", "PAR")
    assert [each[1] for each in floor.matches()] == ["024", "017", "024"]
    trade = Match.objects.all()[1].trade
    floor.world.give("017", "PAR", 101 * M)
    floor.world.give("003", "COP", 101 * M)
    floor.world.complement(trade, "sell", "own")
    floor.world.complement(trade, "buy", "own", release=True)
    assert limits.used_with(trade.seller_id, trade.buyer_id, term=False) == 101 * M
    settle_day(TODAY)
    assert limits.used_with(trade.seller_id, trade.buyer_id, term=False) == 0


@pytest.mark.article("MEC 2.2.2.6")
@pytest.mark.parametrize(
    ("amounts", "count"),
    [({"spot": 140, "term": 140, "longest": 32}, 1), ({"term": 100}, 0), ({"spot": 100}, 0), ({"longest": 31}, 0)],
)
def test_a_repo_needs_both_limits_and_its_term(floor, amounts, count):
    limit(floor, "003", "017", **amounts)
    for firm, side in (("017", "sell"), ("003", "buy")):
        floor.shares(firm, side, 100_000, 10, kind="repo", until=AUGUST)
    assert len(floor.matches()) == count


@pytest.mark.article("MEC 2.2.2.7")
def test_an_operators_limit_is_held_by_an_offer_freed_with_it_and_new_each_day(floor):
    trader = floor.traders["003"]
    limits.limit_operator(by=trader.actor, operator=trader.code, daily=10)
    held = floor.shares("003", "buy", 5050, 2000)
    with refused("operator-limit"):
        floor.shares("003", "buy", 1, 2000)
    withdraw_offer(by=trader.actor, offer=held)
    floor.shares("003", "buy", 5000, 2000)
    floor.shares("017", "sell", 5000, 2000)
    with at("2026-07-09 10:01"):
        follow_clock()
        with refused("operator-limit"):
            floor.shares("003", "buy", 51, 2000)
    with at("2026-07-10 10:00"):
        assert floor.shares("003", "buy", 5000, 2000).state == "live"


@pytest.mark.parametrize("seed", range(2))
def test_traders_at_once_overrun_no_limit_and_the_log_replays(shared_world, seed):
    with at("2026-07-09 10:00"):
        floor = Floor(shared_world)
        limit(floor, "003", "017", spot=60)

        def trader(firm, side):
            random = Random(f"{seed}{firm}")
            return lambda: [floor.offer(firm, side, random.randint(5, 30) * M, 10) for _ in range(6)]

        race(trader("003", "buy"), trader("017", "sell"), trader("024", "buy"))
        between = Trade.objects.filter(buyer__code="003").aggregate(sum=Sum("gross", default=0))["sum"]
        assert floor.matches()
        assert between <= D("60.6") * M
        assert Offer.objects.aggregate(done=Sum(F("quantity") - F("left")))["done"] == 2 * sum(
            each[2] for each in floor.matches()
        )


def bids(floor, on, firm, quote, quantity=None):
    return bid(by=floor.traders[firm].actor, on=on.pk, quote=D(quote), quantity=quantity and D(quantity))[0]


@pytest.mark.article("MEC 2.2.3.1.2", "MEC 2.2.3.1.6", "CU 3.1.3")
@pytest.mark.parametrize(
    ("others", "winner", "quote"),
    [
        ([], "003", "10"),
        ([("003", "9.5")], "003", "10"),
        ([("024", "9.9")], "003", "9.89"),
        ([("024", "9.8")], "003", "9.8"),
        ([("024", "9.1")], "024", "9.79"),
    ],
)
def test_the_best_bid_pays_a_step_beyond_another_firms(floor, others, winner, quote):
    offer = floor.offer("017", "auction", 100 * M, 10)
    with at("2026-07-09 10:02:59"), refused("maturing"):
        bids(floor, offer, "003", "9.8")
    with at("2026-07-09 10:03"):
        lot = bids(floor, offer, "003", "9.8")
        for firm, rate in others:
            bids(floor, lot, firm, rate)
        assert market.auctioned().get().provisional == D(quote)
        with refused("too-low"):
            bids(floor, lot, "024", quote)
        with refused("firm-bid"):
            withdraw_offer(by=floor.traders["003"].actor, offer=lot)
    with at("2026-07-09 14:00"):  # as after a restart
        follow_clock()
    assert floor.matches() == [(winner, "017", 100 * M, D(quote))]
    assert Trade.objects.get().traded_at == bogota("2026-07-09 10:06")


@pytest.mark.article("MEC 2.2.3.1.2", "MEC 2.2.2.6")
def test_a_fraction_is_auctioned_apart_holds_its_limit_and_the_rest_expires(floor):
    limit(floor, "017", "003", spot=50)
    offer = floor.offer("017", "auction", 100 * M, 10, divisible=True)
    with at("2026-07-09 10:05"):
        with refused("fraction"):
            bids(floor, offer, "003", 10, 9 * M)
        bids(floor, offer, "003", 10, 30 * M)
        with refused("no-limit") as caught:
            bids(floor, offer, "003", 10, 30 * M)
    with at("2026-07-09 11:00"):
        follow_clock()
    assert ("017" in str(caught.value), state(offer), len(floor.matches())) == (False, ("expired", 70 * M), 1)


@pytest.mark.article("MEC 2.2.5.1")
def test_staff_clear_a_firms_offers_or_halt_everything(floor):
    staff = floor.world.staff.actor
    own = floor.offer("003", "buy", M, 11)
    other = floor.offer("017", "sell", M, 9)
    control.clear_firm(by=staff, member="003")
    assert (state(own)[0], state(other)[0]) == ("cancelled", "live")
    suspension = control.halt(by=staff, reason="Falla")
    with refused("suspended", "MEC 2.2.5.1"):
        floor.offer("003", "buy", M, 9)
    control.lift(by=staff, suspension=suspension, reason="Listo")
    assert (floor.offer("003", "buy", M, 9).state, floor.matches()) == ("live", [])


@pytest.fixture
def called(floor):
    floor.world.bond("CDT", kind="cdt", primary_market=True)
    hours = {
        name: bogota(f"2026-07-09 {hour}")
        for name, hour in (("opens_at", "10:05"), ("closes_at", "10:30"), ("award_by", "11:00"))
    }
    terms = {
        "kind": "demand",
        "mnemonic": "CDT",
        "quantity": D(1000 * M),
        "reserve": D("9.567"),
        "days": 360,
        "coupon_months": 3,
    } | hours
    invited = ["017", "024", *more_firms(floor, 3)]
    with refused("too-few"):
        auctions.call_auction(by=floor.traders["003"].actor, invited=invited[:4], **terms)
    return lambda **more: auctions.call_auction(by=floor.traders["003"].actor, invited=invited, **terms | more)


@pytest.mark.article("MEC 2.2.4.2.4")
@pytest.mark.parametrize("blind", [True, False])
def test_a_blind_reserve_is_hidden_from_the_invited_and_any_from_the_market(floor, called, blind):
    browser = signed_in(floor.traders["017"])
    pages = [browser.get(address).text for address in (called(blind=blind).get_absolute_url(), "/trading/auctions/")]
    assert ["9.567" in each for each in pages] == [not blind, False]


@pytest.mark.article("MEC 2.2.4.2.9")
@pytest.mark.parametrize(("by_hand", "expected"), [(0, [600, 350, 0]), (10, [300, 700, 0])])
def test_sealed_answers_are_awarded_in_tenths_after_any_by_hand(floor, called, by_hand, expected):
    auction = called()
    caller = floor.traders["003"].actor
    with at("2026-07-09 10:10"):
        answers = [
            auctions.answer_auction(by=floor.traders[firm].actor, auction=auction, quantity=D(size * M), rate=D(rate))
            for firm, size, rate in (("017", 600, "9.1"), ("024", 700, "9.2"), ("024", 100, "9.6"))
        ]
        assert not Answer.visible_to(caller) | Answer.visible_to(floor.world.staff.actor)
    with at("2026-07-09 10:30"):
        with refused("bad-award"):
            auctions.award_by_hand(by=caller, answer=answers[2], tenths=1)
        auctions.award_by_hand(by=caller, answer=answers[1], tenths=by_hand)
    with at("2026-07-09 11:00"):
        follow_clock()
    assert [each.awarded / M for each in auction.answers.all()] == expected
    first = auction.answers.first().trade
    assert (first.buyer.code, first.price, first.security.coupon_rate, first.security.maturity_date) == (
        "017",
        100,
        D("9.1"),
        date(2027, 7, 9),
    )


def answers(floor, auction, firm, millions, rate, **more):
    with at("2026-07-09 10:10"):
        terms = {"quantity": D(millions * M), "rate": D(rate)} | more
        return auctions.answer_auction(by=floor.traders[firm].actor, auction=auction, **terms)


def awarded(auction):
    with at("2026-07-09 11:00"):
        follow_clock()
    return {each.member.code: each.awarded / M for each in auction.answers.all()}


@pytest.mark.article("MEC 2.2.4.2.9")
def test_at_one_rate_the_larger_answer_goes_first(floor, called):
    answers(floor, auction := called(), "017", 300, 9)
    answers(floor, auction, "024", 1000, 9)
    assert awarded(auction) == {"017": 0, "024": 1000}


def test_a_call_or_an_answer_sent_twice_counts_once_and_another_call_is_another_auction(floor, called):
    assert called(key="a") == (auction := called(key="a")) != called(key="b", days=180)
    assert answers(floor, auction, "017", 400, 9, key="c") == answers(floor, auction, "017", 400, 9, key="c")


@pytest.mark.article("MEC 2.2.4.2.11")
def test_a_call_holds_its_operators_limit_and_its_firms_limits_on_those_invited(floor, called):
    limits.limit_operator(by=floor.traders["003"].actor, operator=floor.traders["003"].code, daily=2500)
    limit(floor, "003", "017", spot=1500)
    called()
    with refused("no-limit", field="invited"):
        called()
    with refused("operator-limit"):
        floor.offer("003", "buy", 1600 * M, 10)


@pytest.mark.article("MEC 2.2.1.8")
def test_a_halt_ends_an_auction_with_no_award(floor, called):
    answers(floor, auction := called(), "017", 300, 9)
    control.halt(by=floor.world.staff.actor, reason="Falla")
    with refused("suspended"):
        called()
    with refused("not-open"):
        answers(floor, auction, "024", 300, 9)
    assert awarded(auction) == {"017": 0}


def test_the_limits_page_does_not_tell_who_is_bidding(floor):
    limit(floor, "017", "003", spot=5000)
    offer = floor.offer("017", "auction", 100 * M, 10)
    browser = signed_in(floor.traders["017"])
    with at("2026-07-09 10:04"):
        value = bids(floor, offer, "003", "9.5").value
        assert limits.used_with(offer.member_id, floor.traders["003"].member_id, term=False) == value
        assert f"{value:,.2f}" not in browser.get("/trading-limits/").text


@pytest.mark.article("MEC 2.2.2.7", "MEC 2.2.3.1.5")
def test_a_limit_counts_what_is_traded_or_last_bid_and_not_what_was_first_asked(floor):
    trader = floor.traders["024"]
    limits.limit_operator(by=trader.actor, operator=trader.code, daily=100)
    floor.offer("003", "buy", 350 * M, 10)
    with refused("operator-limit"):
        floor.offer("024", "sell", 350 * M, 200)
    limit(floor, "017", "003", spot=105)
    limits.limit_operator(by=trader.actor, operator=trader.code)
    offer = floor.offer("017", "auction", 100 * M, 10)
    with at("2026-07-09 10:04"):
        bids(floor, lot := bids(floor, offer, "003", 10), "024", 3)
        with refused("no-limit"):
            bids(floor, lot, "003", 2)


def test_changing_an_offer_keeps_its_conditions_and_no_live_one_leaves_the_screen(floor):
    offer = floor.offer("003", "sell", 100 * M, 9, visible=20 * M, standing=True, declared="CC 9")
    for _ in range(21):
        floor.offer("003", "buy", M, 12, instruction="cancel")
    page = signed_in(floor.traders["003"]).get(f"/trading/?replaces={offer.pk}")
    assert page.context["form"].initial.items() >= {"visible": 20 * M, "standing": True, "declared": "CC 9"}.items()
    assert f"/trading/{offer.pk}/withdraw/" in page.text


def test_an_absurd_quantity_is_refused(floor):
    with pytest.raises(Refusal):
        floor.offer("003", "buy", "9" * 45, 10)


def test_only_the_caller_and_the_invited_hear_of_an_auction_in_their_feeds(floor, called):
    auction = called()
    told = Event.objects.filter(resource="auctions", change="created", ids=[auction.pk])
    assert sorted(told.values_list("member", flat=True)) == sorted([auction.member_id, *auction.invited])
