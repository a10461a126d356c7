"""Offers a second in one continuous book, for the engine alone and stored, as the book grows."""

from datetime import date, time
from decimal import Decimal
from itertools import count
from random import Random

from benchmarks.speed.measuring import Results, timed
from exchange.core import audit, clock, db
from exchange.trading import engines
from exchange.trading.engines.book import BUY, SELL, Command, MemoryDesk, Order
from exchange.trading.models import Match, Offer
from exchange.trading.offers import enter_offer
from exchange.trading.ticket import OfferEntry
from rueda.simulator.market import Market

SIZES = (1000, 100_000)
LOT = Decimal(10**9)
LEVELS = 500
TICK = Decimal("0.001")
IN_MEMORY = 20_000
STORED = 300


def _engine(size: int) -> float:
    """A sale rests somewhere in the book, and a purchase takes the best one, in turn. So the book keeps its size."""
    desk = MemoryDesk()
    random = Random(size)
    ids = count(1)
    now = clock.now()

    def sale() -> Order:
        return Order(next(ids), 1, SELL, 100 + TICK * random.randrange(LEVELS), LOT)

    for _offer in range(size):
        desk.add(sale())
    orders = [Order(next(ids), 2, BUY, Decimal(101), LOT) if n % 2 else sale() for n in range(IN_MEMORY)]
    commands = [Command("enter", now, [order]) for order in orders]
    seconds = timed(lambda: [engines.apply("continuous", desk, command) for command in commands])
    if len(desk.live()) != size:
        raise RuntimeError("Some purchases did not match.")
    return seconds / IN_MEMORY


def _fill_order_book(model: Offer, size: int, random: Random) -> None:
    """Copy one resting offer to random price levels, until its order book has this size."""
    columns = {field.attname: getattr(model, field.attname) for field in Offer._meta.fields if not field.primary_key}
    copies = []
    for number in range(size - model.book.offers.filter(state="live").count()):
        away = TICK * random.randrange(LEVELS)
        own = {"key": f"rest:{size}:{number}", "quote": model.quote - away, "rank": model.rank + away}
        copies.append(Offer(**columns | own))
    db.copy_in(copies)
    db.analyse()


def _stored(market: Market, size: int) -> float:
    """The same, through the use case: checked, limited, logged, audited and committed, each match a trade."""
    (buyer, seller) = market.people.traders.values()
    paper = market.paper[0]
    random = Random(size)

    def entry(side: str, away: int) -> OfferEntry:
        quote = paper.usual_yield - TICK * away
        return OfferEntry(side=side, mnemonic=paper.entry.mnemonic, quantity=LOT, quote=quote)

    (first,) = enter_offer(by=seller, entry=entry(SELL, 0))
    _fill_order_book(first, size, random)
    matches = Match.objects.count()
    turns = [
        (buyer, entry(BUY, LEVELS)) if n % 2 else (seller, entry(SELL, random.randrange(LEVELS))) for n in range(STORED)
    ]
    seconds = timed(lambda: [enter_offer(by=by, entry=offer) for by, offer in turns])
    if Match.objects.count() != matches + STORED // 2:
        raise RuntimeError("Some purchases did not match.")
    return seconds / STORED


def measure(results: Results, market: Market, day: date) -> None:
    with clock.held_at(clock.at(day, time(10))), audit.acting(who="system", via="benchmark"):
        costs = {
            "engine alone": [min(_engine(size) for _run in range(3)) for size in SIZES],
            "stored": [_stored(market, size) for size in SIZES],
        }
    for name, (small, large) in costs.items():
        books = f"a book of {SIZES[1]:,} against {SIZES[0]:,}"
        results.add(f"Offers a second, {name}: {books}", 1 / large, 1 / small, None, "/s")
        results.add(f"An offer, {name}: {books}", 1000 * large, 1000 * small, 1.5, "ms")
