"""Fifty clerks who each complement one side after another, without a pause, through gunicorn."""

import statistics
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, time
from time import perf_counter
from typing import Any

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


def measure(results: Results, market: Market, day: date) -> None:
    entries = market.trade_entries(day, count=(CLERKS + 2) * SIDES_EACH // 2, until=time(11, 30))
    shares = [replace(each, reference=f"C{each.reference}") for each in entries if each.price]
    work = [
        (firm, [rig.stated(each) for each in market.fractions(trade, trade.security, direction, firm)])
        for trade in register_trades(by=SYSTEM, entries=shares).created
        for direction, firm in (("buy", trade.buyer.code), ("sell", trade.seller.code))
    ]
    tokens = {
        firm: issue_token(by=by, name="Clerk", days=1, faculties=by.faculties)
        for firm, by in market.people.clerks.items()
    }

    def complement(item: tuple[str, Any]) -> float:
        started = perf_counter()
        status, answer = rig.call(port, tokens[item[0]], "complementations/", {"entries": item[1]}, uuid.uuid4().hex)
        if status != 200:
            raise RuntimeError(answer)
        return 1000 * (perf_counter() - started)

    web = processes.start("web", Home.from_environment(), host="127.0.0.1", port=(port := rig.free_port()), processes=2)
    try:
        rig.wait_for(lambda: processes.answers(port), "the web server")
        alone = statistics.median(map(complement, work[: 2 * SIDES_EACH]))
        with ThreadPoolExecutor(CLERKS) as pool:
            together = list(pool.map(complement, work[2 * SIDES_EACH :]))
    finally:
        rig.end(web)
    results.add(f"{CLERKS} clerks at once, median: one clerk alone", statistics.median(together), alone, None, "ms")
    results.add(
        f"{CLERKS} clerks at once, 95th percentile", statistics.quantiles(together, n=20)[-1], alone, None, "ms"
    )
