"""A defaulter takes no new risk."""

from datetime import date

import pytest

from exchange.core.access import Faculty
from exchange.rulebook.book import Rulebook
from exchange.trades.maturities import open_maturities
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trading.offers import enter_offer
from exchange.trading.ticket import OfferEntry
from tests.settlement.clearing.house import LOAN
from tests.settlement.defaults.debtor import THURSDAY, WEDNESDAY, close
from tests.settlement.positions import AUGUST, REPO, TERM, price
from tests.world import D, at, broken_invariants, load_text, refused

pytestmark = pytest.mark.article("CU 3.6.10")
HEADER = "reference,traded_at,kind,mnemonic,buyer,seller,quantity,price,settlement_date,market"


@pytest.fixture
def barred(owing):
    close(owing, WEDNESDAY)
    with at("2026-07-16 11:00"):
        price(2000, WEDNESDAY)
        yield owing


@pytest.mark.parametrize("terms", [TERM, REPO, LOAN | {"return_date": AUGUST}], ids=["term", "repo", "loan"])
@pytest.mark.parametrize("firms", [{"buyer": "003", "seller": "017"}, {"buyer": "017", "seller": "003"}], ids=str)
def test_neither_side_of_a_trade_on_credit(barred, terms, firms):
    barred.clear(THURSDAY)
    with refused("in-default", "Firm 003"):
        barred.trade(**terms | firms)
    barred.trade(**terms, buyer="024", seller="017")
    assert broken_invariants() == []


def test_no_cleared_purchase_for_itself_or_for_those_that_it_clears_for(barred):
    barred.clear(THURSDAY)
    load_text("participants", "member,kind,general\n024,non-clearing,003")
    for buyer in ("003", "024"):
        with refused("in-default"):
            barred.trade(buyer=buyer, seller="017")
    assert barred.trade(buyer="017", seller="003").annulled_at is None


def test_a_file_is_refused_too_and_cannot_pass_for_a_close_out(barred):
    with refused("in-default"):
        load_text("trades", f"{HEADER}\nA,2026-07-16 10:00,term,PETROANDE,003,017,10,2000,{date(2026, 8, 10)},")
    with refused("bad-kind"):
        load_text("trades", f"{HEADER}\nA,2026-07-16 10:00,spot,PETROANDE,003,017,10,2000,,close-out")


def test_a_bilateral_spot_trade_only_draws_a_warning(barred):
    outcome = register_trades(by=barred.staff.actor, entries=[barred.entry(reference="S1")])
    assert len(outcome.created) == 1
    assert [warning.cause for warning in outcome.warnings] == [
        "003 Firm 003 is in default, and may not settle trade S1."
    ]


def test_its_offer_on_term_matches_nothing_and_stops_nobody_else(barred):
    barred.tes()
    for code, side in (("003", "buy"), ("024", "buy"), ("017", "sell")):
        entry = OfferEntry(
            side=side,
            mnemonic="TESA",
            quantity=D(10**6),
            quote=D(10),
            kind="term",
            until=open_maturities(Rulebook(), THURSDAY)[2],
        )
        enter_offer(by=barred.key(code, Faculty.TRADE).actor, entry=entry)
    assert list(Trade.objects.filter(kind="term").values_list("buyer__code", flat=True)) == ["024"]
