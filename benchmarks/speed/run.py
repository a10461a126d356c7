"""The order of the measurements. The screens' day comes first, and the large days are history around it."""

from collections.abc import Collection, Sequence
from datetime import date, time
from pathlib import Path

from benchmarks.speed import clerks, gridlock, offers, receipts, revaluation, screens, trading_day
from benchmarks.speed.measuring import Results
from benchmarks.speed.screens import PageCost
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.rulebook.book import Rulebook
from rueda.runtime.home import Home
from rueda.simulator.market import Market

LIVE_DAY = date(2026, 7, 9)
LIVE_TRADES = 10_000


def run(sizes: Sequence[int], only: Collection[str]) -> Results:
    results = Results()
    folder = Home.from_environment().path
    calendar = Rulebook().calendar
    print(f"{'':<66}{'ours':>10}{'baseline':>10}{'ratio':>12}  target")
    live = min(LIVE_TRADES, sizes[0])
    clock.move_clock(by=SYSTEM, to=clock.at(LIVE_DAY, time(11, 40)))
    with clock.held_at(clock.at(calendar.add(LIVE_DAY, -40), time(8))):
        market = Market(seed=10, clients=2000, until=LIVE_DAY)
    if "screens" in only or "receipts" in only:
        trading_day.play(market, LIVE_DAY, live, folder)
        before = screens.measure(market, LIVE_DAY)
    if "receipts" in only:
        receipts.measure(results, LIVE_DAY)
    if "clerks" in only:
        clerks.measure(results, market, LIVE_DAY)
    if "trades" in only:
        _measure_large_days(results, market, sizes, folder)
    if "screens" in only:
        _compare_screens(results, before, screens.measure(market, LIVE_DAY), live=live, stored=sum(sizes) + live)
    if "revaluation" in only:
        revaluation.measure(results, market, LIVE_DAY, sizes[0])
    if "offers" in only:
        offers.measure(results, market, LIVE_DAY)
    if "gridlock" in only:
        gridlock.measure(results, live)
    return results


def _measure_large_days(results: Results, market: Market, sizes: Sequence[int], folder: Path) -> None:
    """Time may grow with the trades, and a fifth more. Memory stays under a gigabyte."""
    calendar = Rulebook().calendar
    fewer, more = sizes
    small = trading_day.play(market, calendar.add(LIVE_DAY, -30), fewer, folder, results)
    large = trading_day.play(market, calendar.add(LIVE_DAY, -20), more, folder, results)
    scale = more / fewer
    for name, cost in large.items():
        results.add(f"{name}: {scale:g} times the trades", cost.seconds, small[name].seconds, 1.2 * scale)
        results.add(f"{name}: memory at {more:,}", cost.megabytes, 1024, 1, "MB")


def _compare_screens(
    results: Results, before: dict[str, PageCost], after: dict[str, PageCost], *, live: int, stored: int
) -> None:
    for name, cost in after.items():
        label = f"{name}: {stored:,} stored against {live:,}"
        results.add(label, 1000 * cost.seconds, 1000 * before[name].seconds, 1.5, "ms")
        results.add(f"{name}: queries", cost.queries, before[name].queries, 1, "")
