"""The order of the measurements. The screens' day comes first, and the large days are history around it."""

from collections.abc import Collection, Sequence
from datetime import date, time

from benchmarks.speed import clerks, gridlock, offers, receipts, revaluation, screens, trading_day
from benchmarks.speed.measuring import Results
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
    if {"screens", "receipts"} & set(only):
        trading_day.play(market, LIVE_DAY, live, folder)
        before = screens.measure(market, LIVE_DAY)
    if "receipts" in only:
        receipts.measure(results, LIVE_DAY)
    if "clerks" in only:
        clerks.measure(results, market, LIVE_DAY)
    if "trades" in only:
        days = [calendar.add(LIVE_DAY, back) for back in (-30, -20)]
        small, large = (trading_day.play(market, *each, folder, results) for each in zip(days, sizes, strict=True))
        for name, cost in large.items():
            scale = sizes[1] / sizes[0]
            results.add(f"{name}: {scale:g} times the trades", cost.seconds, small[name].seconds, 1.2 * scale)
            results.add(f"{name}: memory at {sizes[1]:,}", cost.megabytes, 1024, 1, "MB")
    if "screens" in only:
        for name, (seconds, queries) in screens.measure(market, LIVE_DAY).items():
            results.add(
                f"{name}: {sum(sizes) + live:,} stored against {live:,}",
                1000 * seconds,
                1000 * before[name][0],
                1.5,
                "ms",
            )
            results.add(f"{name}: queries", queries, before[name][1], 1, "")
    if "revaluation" in only:
        revaluation.measure(results, market, LIVE_DAY, sizes[0])
    if "offers" in only:
        offers.measure(results, market, LIVE_DAY)
    if "gridlock" in only:
        gridlock.measure(results, live)
    return results
