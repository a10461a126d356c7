from datetime import date

import pytest

from exchange.core.access import Faculty
from exchange.trading.models import Match
from exchange.trading.offers import enter_offer
from exchange.trading.ticket import OfferEntry
from tests.settlement.positions import price
from tests.world import D, at, broken_invariants, decimals


class Floor:
    """The three firms' traders, a TES that yields about ten percent, and PETROANDE last quoted at 2,000."""

    def __init__(self, world):
        self.world = world
        self.traders = {code: world.key(code, Faculty.TRADE, Faculty.LIMITS) for code in world.clerks}
        world.tes()
        world.security("PETROANDE", kind="share", liquidity="high", shares_outstanding=D(10**8))
        price(2000, date(2026, 7, 8))

    def offer(self, firm, side, quantity, quote, mnemonic="TESA", **terms):
        stated = decimals({"quantity": quantity, "quote": quote} | terms, "quantity", "quote", "ask", "visible")
        return enter_offer(by=self.traders[firm].actor, entry=OfferEntry(side=side, mnemonic=mnemonic, **stated))[0]

    def shares(self, *terms, **more):
        return self.offer(*terms, mnemonic="PETROANDE", **more)

    def matches(self):
        found = Match.objects.values_list("buy__member__code", "sell__member__code", "quantity", "quote")
        assert broken_invariants() == []
        return list(found)


@pytest.fixture
def floor(world):
    with at("2026-07-09 10:00"):
        yield Floor(world)
