"""Each page through the whole middleware, without the network: the median of five, and its queries."""

import logging
import statistics
from datetime import date, time
from pathlib import Path

from django.db import connection
from django.test import Client as Browser
from django.test.utils import CaptureQueriesContext

from benchmarks.admin import copies
from benchmarks.speed import trading_day
from benchmarks.speed.measuring import timed
from benchmarks.speed.screens import PageCost, browser_of
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.rulebook.book import Rulebook
from rueda.simulator.market import Market
from settlement.receipts.models import Receipt

DAY = date(2026, 7, 9)
SMALL_DAY = 1000
# Each list, with a filter that no record meets.
LISTS = {
    "trades/trade": "market=close-out",
    "complementation/side": "state=printed",
    "liquidation/liquidation": "state=replaced",
    "receipts/receipt": "state=printed",
    "ledger/entry": "kind=reversal",
}


def run(trades: int, folder: Path) -> None:
    logging.getLogger("rueda.requests").disabled = True
    clock.move_clock(by=SYSTEM, to=clock.at(DAY, time(11, 40)))
    with clock.held_at(clock.at(Rulebook().calendar.add(DAY, -40), time(8))):
        market = Market(seed=10, clients=2000, until=DAY)
    trading_day.play(market, DAY, SMALL_DAY, folder)
    browser = browser_of(market.people.staff)
    addresses = _addresses()
    before = {address: _cost(browser, address) for address in addresses}
    copies.multiply(trades // SMALL_DAY)
    print(f"{'':<70}{SMALL_DAY:>10,}{trades:>12,}  queries")
    for address, small in before.items():
        large = _cost(browser, address)
        times = f"{1000 * small.seconds:>7.0f} ms{1000 * large.seconds:>9.0f} ms"
        print(f"{address:<70}{times}  {small.queries}, {large.queries}", flush=True)


def _addresses() -> list[str]:
    receipt = Receipt.objects.filter(liquidation__fraction__client__isnull=False).earliest("id")
    trade = receipt.liquidation.trade
    client = receipt.data["holder"]["document"].split()[-1]
    searches = (trade.number, receipt.control_number, client, receipt.member.code, trade.security.mnemonic)
    addresses = ["/admin/", "/admin/netting/netbalance/", f"/admin/trades/trade/{trade.pk}/change/"]
    addresses += [f"/admin/liquidation/liquidation/?settles={trade.settlement_date}", "/admin/ledger/entry/?q=a"]
    for name, unmet in LISTS.items():
        queries = ["", "p=20", "o=1", f"to={DAY}", *(f"q={text}" for text in searches), unmet]
        addresses += [f"/admin/{name}/?{query}" for query in queries]
    return addresses


def _cost(browser: Browser, address: str) -> PageCost:
    with CaptureQueriesContext(connection) as queries:
        if browser.get(address).status_code not in (200, 302):
            raise RuntimeError(f"{address} did not open.")
    query_count = len(queries)  # before the next request clears them
    return PageCost(statistics.median(timed(browser.get, address) for _run in range(5)), query_count)
