"""What the tests of term trades and repos share."""

from datetime import date

from settlement.day.cycles import settle_day
from settlement.guarantees.collateral import PledgeEntry, pledge
from settlement.guarantees.revaluation import revalue_day
from tests.world import TODAY, D, load_text, report

THURSDAY, AUGUST, HUNDRED = date(2026, 7, 16), date(2026, 8, 10), 100_000_000
TERM = {"kind": "term", "settlement_date": AUGUST}
REPO = {"kind": "repo", "price": None, "quantity": 100_000, "amount": HUNDRED, "repo_rate": 10, "return_date": AUGUST}


def price(value, day=TODAY):
    load_text("prices", f"date,mnemonic,price\n{day},PETROANDE,{value}")


def figures(day=TODAY):
    revalue_day(day)
    return [(row["basic"], row["variation"], row["posted"], row["call"]) for row in report("guarantees", day)]


def post(world, trade, side, asset, quantity, by=None):
    entry = PledgeEntry(trade=trade.number, side=side, asset=asset, quantity=D(quantity))
    return pledge(by=(by or world.staff).actor, entries=[entry]).all[0]


def opened(market, **terms):
    repo = market.deal("017", "003", **REPO | terms)
    market.give("017", repo.security.mnemonic, repo.quantity), settle_day(TODAY), market.pay("003", TODAY)
    return repo
