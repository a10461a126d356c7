"""Fifty clerks who each complement one side after another, without a pause, through gunicorn."""

import statistics
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, time
from time import perf_counter
from typing import Any, NamedTuple

from benchmarks import rig
from benchmarks.speed.measuring import Results
from exchange.core.access import SYSTEM
from exchange.keys.tokens import issue_token
from exchange.trades.services import register_trades
from rueda.runtime import processes
from rueda.runtime.home import Home
from rueda.simulator.market import Market

CLERKS = 50
SIDES_EACH = 12


class Work(NamedTuple):
    """One side to complement."""

    firm: str
    entries: list[dict[str, Any]]


def _sides_to_complement(market: Market, day: date) -> list[Work]:
    entries = market.trade_entries(day, count=(CLERKS + 2) * SIDES_EACH // 2, until=time(11, 30))
    in_shares = [replace(entry, reference=f"C{entry.reference}") for entry in entries if entry.price]
    sides = []
    for trade in register_trades(by=SYSTEM, entries=in_shares).created:
        for direction, firm in (("buy", trade.buyer.code), ("sell", trade.seller.code)):
            fractions = market.fractions(trade, trade.security, direction, firm)
            sides.append(Work(firm, [rig.stated(fraction) for fraction in fractions]))
    return sides


def measure(results: Results, market: Market, day: date) -> None:
    sides = _sides_to_complement(market, day)
    tokens = {
        firm: issue_token(by=clerk, name="Clerk", days=1, faculties=clerk.faculties)
        for firm, clerk in market.people.clerks.items()
    }
    port = rig.free_port()

    def complement(side: Work) -> float:
        """Gives the milliseconds that it took."""
        started = perf_counter()
        status, answer = rig.call(
            port, tokens[side.firm], "complementations/", {"entries": side.entries}, uuid.uuid4().hex
        )
        if status != 200:
            raise RuntimeError(answer)
        return 1000 * (perf_counter() - started)

    web = processes.start("web", Home.from_environment(), host="127.0.0.1", port=port, processes=2)
    try:
        rig.wait_for(lambda: processes.answers(port), "the web server")
        alone = statistics.median(map(complement, sides[: 2 * SIDES_EACH]))
        with ThreadPoolExecutor(CLERKS) as pool:
            together = list(pool.map(complement, sides[2 * SIDES_EACH :]))
    finally:
        rig.end(web)
    slow = statistics.quantiles(together, n=20)[-1]
    results.add(f"{CLERKS} clerks at once, median: one clerk alone", statistics.median(together), alone, None, "ms")
    results.add(f"{CLERKS} clerks at once, 95th percentile", slow, alone, None, "ms")
