"""Loading, complementing and netting one day, from files."""

import csv
import math
from datetime import date, time
from operator import attrgetter
from pathlib import Path

from benchmarks.speed.measuring import Cost, Results, apart, bare_copy, last_ids, sql, timed
from brokers.complementation.models import Fraction, Side
from exchange.core import clock, db
from exchange.core.access import SYSTEM
from exchange.core.files import load
from exchange.listings.models import Security
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from rueda.catalog import LOADERS
from rueda.simulator.market import Market
from settlement.delivery.models import Delivery
from settlement.liquidation.models import Liquidation
from settlement.netting.services import net_day
from settlement.receipts.models import Receipt

TRADES = ("reference", "traded_at", "mnemonic", "buyer", "seller", "quantity", "price", "yield_rate", "settlement_date")
FRACTIONS = (
    "trade",
    "side",
    "member",
    "account",
    "document_type",
    "document_number",
    "quantity",
    "commission_percent",
    "pass_fee",
)
GROUP_BY = """
SELECT member_id, security_id, depository, direction, netted,
    sum(quantity), sum(gross), sum(transfer), sum(withholding), sum(fee), sum(fee_vat)
FROM liquidation_liquidation WHERE settlement_date = %s AND superseded IS NULL GROUP BY 1, 2, 3, 4, 5
"""


def _write(market: Market, day: date, count: int, folder: Path) -> None:
    securities = Security.objects.in_bulk(field_name="mnemonic")
    with (folder / "trades.csv").open("w") as trades, (folder / "complementations.csv").open("w") as fractions:
        of_trades = csv.writer(trades)
        of_fractions = csv.writer(fractions)
        of_trades.writerow(name.removesuffix("_rate") for name in TRADES)
        of_fractions.writerow(FRACTIONS)
        in_shares = math.ceil(2 * count / 3)
        for entry in market.trade_entries(day, count=in_shares, until=time(11, 30)):
            of_trades.writerow(attrgetter(*TRADES)(entry))
            for direction, firm in (("buy", entry.buyer), ("sell", entry.seller)):
                parts = market.fractions(entry, securities[entry.mnemonic], direction, firm)
                of_fractions.writerows(map(attrgetter(*FRACTIONS), parts))


def _load(file: Path) -> None:
    load(LOADERS[file.stem], file.read_bytes(), by=SYSTEM)


def _net(day: date) -> None:
    net_day(day=day)


def play(market: Market, day: date, count: int, folder: Path, results: Results | None = None) -> dict[str, Cost]:
    """Two thirds of the trades are in shares, and a side has one fraction to three."""
    costs = {}
    due = Rulebook().calendar.add(day, 2)
    with clock.held_at(clock.at(day, time(11, 40))):
        _write(market, day, count, folder)
        sides = last_ids(Side)
        for name, file, written, most in (
            ("Load trades", "trades.csv", last_ids(Trade, Delivery) | sides, 5),
            ("Complement and liquidate", "complementations.csv", last_ids(Fraction, Liquidation, Receipt) | sides, 6),
        ):
            costs[name] = apart(_load, folder / file)
            if results is not None:
                bare = bare_copy(written, folder)
                results.add(f"{name}, {count:,}: a bare COPY", costs[name].seconds, bare, most)
                results.add(f"{name}, {count:,}: PostgreSQL's part alone", costs[name].waiting, bare, None)
            db.analyse()
        baseline = min(timed(sql, GROUP_BY, due) for _run in range(2))
        costs["Net a day"] = apart(_net, due)
    if results is not None:
        results.add(f"Net a day, {count:,}: a bare GROUP BY", costs["Net a day"].seconds, baseline, 2)
    return costs
