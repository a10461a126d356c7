"""The figures of auctions, public offers and pre-agreed trades."""

from datetime import date

from exchange.core.access import Faculty
from exchange.trading.models import Agreement
from settlement.offerings.models import Tender
from tests.forms.test_auctions import MILLION, call, floor, issued, open_auction, traders  # noqa: F401 (fixtures)
from tests.forms.test_offerings import TERMS, open_the_session
from tests.forms.users import User
from tests.world import D, at, load_text


def test_an_auctions_rates_are_set_against_the_money_market(traders, call):  # noqa: F811
    load_text("rates", "date,series,value\n2026-07-09,IBR,9")
    caller = User(traders["003"]).open("auction-call")
    assert "95% $950,000,000.00 9% $90,000,000.00" in caller.is_asked("Save", **call | {"reserve": "95"})
    caller.press("Save", reserve="9.5")

    with at("2026-07-09 10:10"):
        bidder = open_auction(traders["024"]).click("Answer")
        assert "0.92% $9,200,000.00 9% $90,000,000.00" in bidder.is_asked("Save", quantity="1,000,000,000", rate="0.92")
        bidder.press("Save", rate="9.2")
    with at("2026-07-09 10:30"):
        open_auction(traders["003"]).press("Award the rest and close")

    assert issued() == {("024", "003", 1000 * MILLION, D("9.2"))}


def test_a_takeovers_price_and_a_bidding_up(market):
    staff = User(market.staff).open("offerings").click("Announce a takeover bid")
    assert "240 $240,000.00 2,000 $2,000,000.00" in staff.is_asked("Save", minimum="600", **TERMS | {"price": "240"})
    staff.asks("Save", price="2,400")
    open_the_session(staff, 20)

    staff.click("New acceptance")
    asked = staff.is_asked("Save", member="024", holder="B", quantity="900", price="24,100")
    staff.press("Save", price="2,410")

    assert "24,100 $21,690,000.00 2,400 $2,160,000.00 The offer's price" in asked
    assert Tender.objects.get().price == 2410


def test_a_pre_agreed_price_is_doubted_when_it_is_filed(market):
    trader = User(market.key("003", Faculty.TRADE)).open("agreement-add")
    filing = {"mnemonic": "PETROANDE", "buyer": "Ana", "seller": "Beto", "day": date(2026, 8, 10)}

    assert "20,000 2,000" in trader.is_asked("Save", price="20,000", **filing)
    assert not Agreement.objects.exists()
