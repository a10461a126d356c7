"""What the tests of term trades and repos share. A trade is 5,000 PETROANDE at 2,000, whose basic is 1,000,000."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from settlement.day.cycles import settle_day
from settlement.fails.models import Fail
from settlement.guarantees.collateral import PledgeEntry, pledge
from settlement.guarantees.enforcement import close_out
from settlement.guarantees.revaluation import revalue_day
from settlement.netting.models import Charge
from tests.world import TODAY, D, at, load_text, report

THURSDAY = date(2026, 7, 16)
AUGUST = date(2026, 8, 10)
HUNDRED = 100_000_000
TERM = {"kind": "term", "settlement_date": AUGUST}
REPO = {"kind": "repo", "price": None, "quantity": 100_000, "amount": HUNDRED, "repo_rate": 10, "return_date": AUGUST}


def price(value, day=TODAY):
    load_text("prices", f"date,mnemonic,price\n{day},PETROANDE,{value}")


class Figures(NamedTuple):
    basic: Decimal | None
    variation: Decimal | None
    posted: Decimal | None
    call: Decimal | None


def figures(day=TODAY):
    """Revalue the day, and give each position's figures: a trade's buyer, then its seller."""
    revalue_day(day)
    return [Figures(row["basic"], row["variation"], row["posted"], row["call"]) for row in report("guarantees", day)]


def post(world, trade, side, asset, quantity, by=None):
    entry = PledgeEntry(trade=trade.number, side=side, asset=asset, quantity=D(quantity))
    return pledge(by=(by or world.staff).actor, entries=[entry]).all[0]


def opened(market, **terms):
    """A repo whose first leg has settled."""
    repo = market.deal("017", "003", **REPO | terms)
    market.give("017", repo.security.mnemonic, repo.quantity)
    settle_day(TODAY)
    market.pay("003", TODAY)
    return repo


def pledged(day=date.max):
    """What is in the pledged pocket, by firm, client and asset."""
    rows = report("holdings", day)
    return {(row["member"], row["document_number"], row["asset"]): row["pledged"] for row in rows if row["pledged"]}


def fail_in_august():
    """Run the cycle that fails the term trade of 10 August, and give that fail."""
    with at("2026-08-10 13:00"):
        settle_day(AUGUST)
    return Fail.objects.get(delivery__trade__kind="term")


def closed_out(world, fail, dealt=None, when="2026-08-10 14:00"):
    """Close it out, and give what each firm is charged or credited for it."""
    with at(when):
        close_out(by=world.staff.actor, fail=fail, dealt=None if dealt is None else D(dealt))
    return dict(Charge.objects.filter(kind="close-out").values_list("member__code", "amount"))
