from datetime import date

import pytest

from exchange.core.access import Faculty
from exchange.rulebook.book import Rulebook
from exchange.trades.maturities import open_maturities
from exchange.trades.models import Trade
from exchange.trading.models import Agreement, Book, Offer, Suspension
from exchange.trading.tasks import follow_clock
from tests.exchange.trading.conftest import Floor
from tests.forms.users import Program, User
from tests.world import DUE, TODAY, D, at, bogota

MILLION = 10**6
PAPER = {"mnemonic": "PAPEL", "quantity": "100000000", "quote": "25"}  # at 25%, a year before maturity, it costs 80
SHARES = {"mnemonic": "petroande", "quantity": "5000", "quote": "2000"}
REPO = {"mnemonic": "PETROANDE", "kind": "repo", "quantity": "50000", "quote": "10", "until": date(2026, 8, 10)}
CONDITIONS = ("book", "side", "quantity", "quote", "visible", "instruction", "due", "declared")


@pytest.fixture
def floor(world):
    with at("2026-07-09 10:00"):
        world.discount_paper(mnemonic="PAPEL")
        yield Floor(world)


def desk(floor, firm):
    return User(floor.world.key(firm, Faculty.TRADE)).open("trading")


def program(floor, firm):
    return Program(floor.world.key(firm, Faculty.TRADE))


def trades_by(moment):
    with at(moment):
        follow_clock()
    return list(Trade.objects.order_by("id").values_list("buyer__code", "seller__code", "gross"))


def live_offers():
    return list(Offer.objects.filter(state="live").order_by("side").values(*CONDITIONS))


@pytest.mark.article("MEC 2.2.3.2.5")
@pytest.mark.example("trading", "offer-withdraw")
def test_an_offer_is_partly_taken_from_its_book_and_the_rest_withdrawn(floor):
    seller = desk(floor, "017").press("Enter the offer", side="sell", **PAPER)

    buyer = desk(floor, "003").click(str(Offer.objects.get().book))
    buyer.press("Enter the offer", quantity="40,000,000", quote="25")
    seller.open("trading").click("Withdraw").press("Withdraw")

    assert trades_by("2026-07-09 10:00") == [("003", "017", 32 * MILLION)]  # 80% of 40 million
    assert list(Offer.objects.filter(side="sell").values_list("state", "left")) == [("withdrawn", 60 * MILLION)]


@pytest.mark.article("RES 3.2.2.13")
@pytest.mark.example("trading")
def test_shares_trade_once_their_exposure_ends(floor):
    desk(floor, "017").press("Enter the offer", side="sell", **SHARES)
    desk(floor, "003").press("Enter the offer", side="buy", **SHARES)

    assert trades_by("2026-07-09 10:00:19") == []
    assert trades_by("2026-07-09 10:00:20") == [("003", "017", 10 * MILLION)]  # 5,000 × 2,000


@pytest.mark.example("trading")
def test_a_term_trade_is_crossed(floor):
    maturity = open_maturities(Rulebook(), TODAY)[3]

    desk(floor, "003").press("Enter the offer", side="cross", kind="term", until=maturity, **SHARES)

    assert trades_by("2026-07-09 10:01") == [("003", "003", 10 * MILLION)]
    assert Trade.objects.get().settlement_date == maturity


@pytest.mark.example("trading")
def test_a_repo_is_matched_by_its_rate(floor):
    desk(floor, "017").press("Enter the offer", side="sell", **REPO)
    desk(floor, "003").press("Enter the offer", side="buy", instruction="all", **REPO)

    repurchase = Trade.objects.get(kind="repo", repo_rate=10).repurchase
    assert 70 * MILLION - 2 < repurchase.gross <= 70 * MILLION  # 50,000 × 2,000 less a haircut of 30%


@pytest.mark.article("MEC 2.2.3.3.7")
@pytest.mark.example("trading")
@pytest.mark.parametrize(
    "terms",
    [
        PAPER | {"side": "sell"},
        PAPER | {"side": "sell", "visible": "20000000", "standing": True, "declared": "CC 9", "days": 1},
        PAPER | {"side": "buy", "quantity": "500000000", "good_until": DUE},
        PAPER | {"side": "quote", "ask": "24.125"},
        PAPER | {"side": "auction", "divisible": True},
        SHARES | {"side": "buy", "good_until": DUE, "visible": "500"},
        REPO | {"side": "sell", "standing": True},
    ],
)
def test_an_offer_that_is_replaced_untouched_keeps_every_condition(floor, terms):
    trader = desk(floor, "003").press("Enter the offer", **terms)
    before = live_offers()

    trader.click("Edit").press("Replace the offer")

    assert live_offers() == before
    assert Offer.objects.filter(state="withdrawn").count() == len(before)


@pytest.mark.example("trading")
def test_an_offers_price_is_changed(floor):
    trader = desk(floor, "003").press("Enter the offer", side="buy", **SHARES)
    (before,) = live_offers()

    trader.click("Edit").press("Replace the offer", quote="2,005")

    assert live_offers() == [before | {"quote": 2005}]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [({"quantity": "300,000,000"}, "between round lots and odd lots"), ({"days": 1}, "to another book")],
)
def test_a_change_that_would_move_an_offer_to_another_book_is_refused_for_that(floor, typed, cause):
    trader = desk(floor, "003").press("Enter the offer", side="buy", **PAPER | {"quantity": "500,000,000"})
    before = live_offers()

    assert cause in trader.click("Edit").is_refused("Replace the offer", **typed)
    assert live_offers() == before


@pytest.mark.example("trading")
def test_a_round_lot_that_follows_an_odd_lot_goes_to_the_round_book(floor):
    trader = desk(floor, "003").press("Enter the offer", side="buy", **PAPER)

    trader.press("Enter the offer", side="buy", quantity="500,000,000", quote="25")

    assert Offer.objects.latest("id").book.lot == Book.Lot.ROUND


@pytest.mark.article("MEC 2.2.3.1.6")
@pytest.mark.example("trading", "offer-bid")
def test_the_best_bid_in_a_serial_auction_pays_a_step_beyond_the_second(floor):
    desk(floor, "017").press("Enter the offer", side="auction", **PAPER | {"quote": "26"})

    with at("2026-07-09 10:03"):
        desk(floor, "024").click("Bid").press("Bid", quote="25.01")
        desk(floor, "003").click("Bid").press("Bid", quote="20")

    assert trades_by("2026-07-09 10:06") == [("003", "017", 80 * MILLION)]  # at 25.01% less a step of 0.01


@pytest.mark.article("MEC 2.2.3.1.2")
@pytest.mark.example("offer-bid")
def test_a_fraction_of_a_divisible_offer_is_bid_for(floor):
    floor.offer("017", "auction", 100 * MILLION, 25, "PAPEL", divisible=True)

    with at("2026-07-09 10:03"):
        desk(floor, "003").click("Bid").press("Bid", quote="25", quantity="30,000,000")

    assert trades_by("2026-07-09 10:06") == [("003", "017", 24 * MILLION)]  # 80% of 30 million


@pytest.mark.article("CU 3.3.7")
@pytest.mark.example("agreement-add", "trading")
@pytest.mark.parametrize(("counterparty", "sides"), [("", {"003": "cross"}), ("017", {"003": "buy", "017": "sell"})])
def test_a_pre_agreed_trade_is_filed_and_made_outside_the_band(floor, counterparty, sides):
    filing = {"mnemonic": "petroande", "day": date(2026, 7, 17), "price": "3,000", "buyer": "Ana", "seller": "Beto"}
    filer = desk(floor, "003").click("Pre-agreed trades").click("Add")
    filer.is_asked("Save", counterparty=counterparty, **filing)  # it is half as much again as the last price
    filer.confirm("Save")

    agreed = SHARES | {"quote": "3,000", "agreement": Agreement.objects.get().pk}
    with at("2026-07-17 09:40"):
        for firm, side in sides.items():
            desk(floor, firm).press("Enter the offer", side=side, **agreed)

    assert trades_by("2026-07-17 09:41") == [("003", counterparty or "003", 15 * MILLION)]  # 5,000 × 3,000
    assert Trade.objects.get().excluded


@pytest.mark.article("MEC 2.2.5.1")
@pytest.mark.example("trading-halt", "suspension-lift", "request:resumption")
@pytest.mark.parametrize(("typed", "left"), [({}, 0), ({"mnemonic": "petroande"}, 1)])
def test_the_market_or_one_security_is_halted_and_resumed(floor, typed, left):
    floor.shares("003", "buy", 5000, 2000)
    floor.offer("017", "sell", MILLION, 10)

    staff = User(floor.world.staff).open("trading").click("Suspensions")
    staff.click("Halt trading").press("Save", reason="Falla de red", **typed)
    assert len(live_offers()) == left

    with at("2026-07-09 10:20"):
        staff.click("Lift").asks("Save", reason="Restablecida")
        assert floor.shares("003", "buy", 5000, 2000).state == "live"


@pytest.mark.article("CU 3.2.3")
@pytest.mark.example("trading", "suspension-lift")
def test_an_offer_that_suspends_a_share_is_reported_as_an_error(floor):
    desk(floor, "003").press("Enter the offer", declared="CC 9", **SHARES | {"quote": "2,500"})
    assert Suspension.objects.get().ends_at == bogota("2026-07-09 10:30")

    with at("2026-07-09 10:04"):
        User(floor.world.staff).open("suspensions").click("Lift").press("Save", reason="Error de digitación")

    assert Suspension.objects.get().ends_at == bogota("2026-07-09 10:09")  # five minutes on
    assert [offer["quote"] for offer in live_offers()] == [2200]  # the limit that it crossed: 2,000 + 10%


@pytest.mark.example("offers-clear")
def test_one_firms_offers_are_cleared(floor):
    floor.offer("003", "buy", MILLION, 11)
    floor.offer("017", "sell", MILLION, 9)

    User(floor.world.staff).open("suspensions").click("Clear a firm's offers").press("Save", member="003")

    assert dict(Offer.objects.values_list("member__code", "state")) == {"003": "cancelled", "017": "live"}


@pytest.mark.example("api:offers", "api:offers-withdraw")
def test_programs_enter_replace_take_and_withdraw_an_offer(floor):
    seller = program(floor, "017")
    (first,) = seller.post("api:offers", side="sell", **PAPER | {"quote": "24"})["results"]
    (second,) = seller.post("api:offers", side="sell", replaces=first["id"], **PAPER)["results"]

    program(floor, "003").post("api:offers", side="buy", **PAPER | {"quantity": "40000000"})
    withdrawn = seller.post("api:offers-withdraw", second["id"])

    assert trades_by("2026-07-09 10:00") == [("003", "017", 32 * MILLION)]  # 80% of 40 million
    assert withdrawn["state"] == "withdrawn"
    assert D(withdrawn["left"]) == 60 * MILLION


@pytest.mark.example("api:offers", "api:offers-bid")
def test_a_program_bids_on_a_lot(floor):
    program(floor, "017").post("api:offers", side="auction", **PAPER)

    with at("2026-07-09 10:03"):
        bidder = program(floor, "003")
        (lot,) = bidder.get("api:lots")["results"]
        bidder.post("api:offers-bid", on=lot["id"], quote="24")

    assert trades_by("2026-07-09 10:06") == [("003", "017", 80 * MILLION)]  # unopposed, it pays the 25% asked
