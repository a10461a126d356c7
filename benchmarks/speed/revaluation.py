"""A day's revaluation of open term trades in bonds, against QuantLib."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, time
from decimal import Decimal
from typing import Any

import QuantLib as ql  # noqa: N813

from benchmarks.speed.measuring import Results, apart, bare_copy, last_ids, timed
from exchange.core import clock, db
from exchange.core.access import SYSTEM
from exchange.core.money import percent_of
from exchange.listings.models import Security
from exchange.market.services import save_yield_index
from exchange.rulebook.book import Rulebook
from exchange.trades.maturities import open_maturities
from exchange.trades.models import Direction
from exchange.trades.services import register_trades
from exchange.workflow.models import Duty
from rueda.runtime.home import Home
from rueda.simulator import paper
from rueda.simulator.market import Market
from settlement.guarantees.collateral import PledgeEntry, pledge
from settlement.guarantees.models import Call, Cover
from settlement.guarantees.positions import open_positions
from settlement.guarantees.revaluation import revalue_day

_BASES = {
    "360": ql.Thirty360(ql.Thirty360.European),
    "365": ql.Actual365Fixed(),
    "365-B": ql.Actual365Fixed(ql.Actual365Fixed.NoLeap),
}


def _open(market: Market, day: date, positions: int) -> None:
    """Over the year's weekly maturities, each side with cash pledged."""
    with_coupon = [issue for issue in market.paper if issue.entry.coupon_rate]
    bonds = [issue for issue in with_coupon if not issue.entry.index and not issue.entry.amortisations]
    maturities = open_maturities(Rulebook(), day)
    for numbers in db.batches(range(positions // 2), 5000):
        entries = [
            replace(
                market.paper_trade(market.random.choice(bonds), *market.random.sample(market.firms, 2)),
                reference=f"P{number}",
                kind="term",
                settlement_date=market.random.choice(maturities),
            )
            for number in numbers
        ]
        pledges = [
            PledgeEntry(trade=trade.number, side=side, asset="COP", quantity=percent_of(trade.gross, Decimal(8)))
            for trade in register_trades(by=SYSTEM, entries=entries).created
            for side in Direction.values
        ]
        db.analyse("trades_trade", "complementation_side", "delivery_delivery")
        pledge(by=SYSTEM, entries=pledges)


def _bond(security: Security) -> Any:
    life = map(ql.Date.from_date, (security.issue_date, security.maturity_date))
    tenor = ql.Period(security.coupon_months, ql.Months)
    schedule = ql.Schedule(
        *life, tenor, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Forward, False
    )
    return ql.FixedRateBond(0, 100, schedule, [float(security.coupon_rate or 0) / 100], _BASES[security.day_basis])


def _price_each(rows: Sequence[tuple[int, date, Decimal]], bond_of: Callable[[int], Any]) -> None:
    for security, due, rate in rows:
        bond_of(security).dirtyPrice(float(rate) / 100, _BASES["365"], ql.Compounded, ql.Annual, ql.Date.from_date(due))


def measure(results: Results, market: Market, day: date, positions: int) -> None:
    calendar = Rulebook().calendar
    save_yield_index(by=SYSTEM, entries=paper.yield_index(market.random, calendar, day))
    _open(market, day, positions)
    following = calendar.add(day, 1)
    with clock.held_at(clock.at(following, time(8))):
        moved = paper.yield_index(market.random, calendar, following)[-len(paper.RANGES) :]
        save_yield_index(by=SYSTEM, entries=moved)
        db.analyse()
        written = last_ids(Cover, Call, Duty)
        cost = apart(revalue_day, following)
    if Cover.objects.filter(day=following, call__isnull=False).count() != positions:
        raise RuntimeError("Some positions were not valued.")
    rows: Any = list(open_positions().values_list("trade__security", "trade__settlement_date", "trade__yield_rate"))
    securities = Security.objects.in_bulk({row[0] for row in rows})
    built = {pk: _bond(security) for pk, security in securities.items()}
    one_by_one = timed(_price_each, rows, lambda pk: _bond(securities[pk]))
    results.add(f"Revalue {positions:,}, stored: QuantLib builds and prices each", cost.seconds, one_by_one, 1 / 3)
    built_once = timed(_price_each, rows, built.__getitem__)
    results.add("Revalue: QuantLib with each bond built once", cost.seconds, built_once, None)
    stored = bare_copy(written, Home.from_environment().path)
    results.add("Revalue: a bare COPY of the rows it writes", cost.seconds, stored, None)
    results.add("Revalue: memory", cost.megabytes, 1024, 1, "MB")
