"""The day's official quotes and yield index. A figure that staff loaded for the day stands."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Count, F, Max, Sum

from exchange.core.access import SYSTEM
from exchange.core.money import ZERO, plain, rounded
from exchange.listings.models import Security
from exchange.market.models import IndexRange, Price
from exchange.market.services import IndexEntry, PriceEntry, save_prices, save_yield_index
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trading import bands
from settlement.bulletin import dated
from settlement.links.models import Part

FIRST_RANGES = ((0, 30), (31, 90), (91, 180), (181, 365), (366, 730), (731, 1825), (1826, 3650), (3651, 36_600))


def official_quotes(day: date, book: Rulebook, kind: str = Trade.Kind.SPOT) -> dict[tuple[str, date], Decimal]:
    """By share and settlement date: the volume-weighted average price, if any trade set a price (RES 3.2.2.2).

    3,499 shares at 2,000 and 6,501 at 2,100 give 20,650,100 ÷ 10,000 = 2,065.01.
    """
    trades = bands.eligible().filter(trade_date=day, kind=kind, security__kind=Security.Kind.SHARE)
    groups = trades.order_by().values_list("security__mnemonic", "settlement_date")
    totals = groups.annotate(
        pesos=Sum("gross"), shares=Sum("quantity"), price_setters=Count("id", filter=bands.sets_price(book, day))
    )
    return {
        (mnemonic, due): rounded(pesos / shares)
        for mnemonic, due, pesos, shares, price_setters in totals
        if price_setters
    }


class _YieldSums(NamedTuple):
    """Sums over the trades that have the same maturity and settlement date."""

    days_to_maturity: int
    value: Decimal
    value_times_yield: Decimal
    value_times_yield_squared: Decimal


def yield_index(day: date, book: Rulebook) -> list[IndexEntry]:
    """For each range of days to maturity: the mean yield by value over the last days, and its standard deviation.

    Equal values traded at 10% and at 12% give a mean of 11 and a deviation of 1. A range without trades keeps its
    last figures.
    """
    traded = _yield_sums(day, book)
    if not traded:
        return []
    latest = _latest_ranges(day)
    entries = []
    for first, last in _with_unused_ranges(latest):
        within = [sums for sums in traded if first <= sums.days_to_maturity <= last]
        if within:
            rate, deviation = _mean_and_deviation(within)
        elif before := latest.get((first, last)):
            rate = before.rate
            deviation = before.deviation
        else:
            continue
        entries.append(IndexEntry(day=day, from_days=first, to_days=last, rate=rate, deviation=deviation))
    return entries


def _yield_sums(day: date, rulebook: Rulebook) -> list[_YieldSums]:
    """Only spot peso trades between two firms count, and no linked one."""
    since = rulebook.calendar.add(day, 1 - rulebook.value(dated.MOVING_DAYS, day))
    linked = Part.objects.filter(link__undone_on=None).values("side__trade")
    trades = (
        bands.eligible()
        .filter(trade_date__range=(since, day), kind=Trade.Kind.SPOT, security__unit=Security.Unit.COP)
        .exclude(yield_rate=None)
        .exclude(buyer=F("seller"))
        .exclude(pk__in=linked)
    )
    groups = trades.order_by().values_list("security__maturity_date", "settlement_date")
    totals = groups.annotate(
        value=Sum("gross"),
        value_times_yield=Sum(F("gross") * F("yield_rate")),
        value_times_yield_squared=Sum(F("gross") * F("yield_rate") * F("yield_rate")),
    )
    return [_YieldSums((matures - due).days, *sums) for matures, due, *sums in totals]


def _latest_ranges(day: date) -> dict[tuple[int, int], IndexRange]:
    latest_day = IndexRange.objects.filter(day__lte=day).aggregate(day=Max("day", default=day))["day"]
    return {(span.from_days, span.to_days): span for span in IndexRange.objects.filter(day=latest_day)}


def _with_unused_ranges(in_use: Collection[tuple[int, int]]) -> list[tuple[int, int]]:
    """The ranges in use, and the default ones that overlap none of them."""
    ranges = list(in_use)
    for first, last in FIRST_RANGES:
        overlaps = any(first <= used_last and used_first <= last for used_first, used_last in in_use)
        if not overlaps:
            ranges.append((first, last))
    return sorted(ranges)


def _mean_and_deviation(traded: list[_YieldSums]) -> tuple[Decimal, Decimal]:
    value = sum((sums.value for sums in traded), ZERO)
    mean = sum((sums.value_times_yield for sums in traded), ZERO) / value
    mean_square = sum((sums.value_times_yield_squared for sums in traded), ZERO) / value
    variance = max(ZERO, mean_square - mean**2)
    return rounded(mean, 3), rounded(variance.sqrt(), 3)


def fix_prices(day: date, book: Rulebook, own: dict[str, str]) -> dict[str, str]:
    """Store the day's official figures, and give them: quotes by mnemonic, and yields by their range's first day.

    `own` is what an earlier edition of the day fixed, which alone may be replaced. Any other figure was loaded.
    """
    quotes = _fix_quotes(day, book, own)
    yields = _fix_yield_index(day, book, own)
    return quotes | yields


def _fix_quotes(day: date, rulebook: Rulebook, own: dict[str, str]) -> dict[str, str]:
    stored = Price.objects.filter(day=day).values_list("security__mnemonic", "price")
    loaded = {mnemonic for mnemonic, price in stored if own.get(mnemonic) != plain(price)}
    quotes = {
        mnemonic: price for (mnemonic, _due), price in official_quotes(day, rulebook).items() if mnemonic not in loaded
    }
    entries = [PriceEntry(day=day, mnemonic=mnemonic, price=price) for mnemonic, price in quotes.items()]
    save_prices(by=SYSTEM, entries=entries)
    # A quote goes with the trades that made it.
    Price.objects.filter(day=day).exclude(security__mnemonic__in={*loaded, *quotes}).delete()
    return {mnemonic: plain(price) for mnemonic, price in quotes.items()}


def _fix_yield_index(day: date, rulebook: Rulebook, own: dict[str, str]) -> dict[str, str]:
    stored = IndexRange.objects.filter(day=day).values_list("from_days", "rate")
    was_loaded = any(own.get(str(from_days)) != plain(rate) for from_days, rate in stored)
    if was_loaded:
        return {}
    entries = yield_index(day, rulebook)
    save_yield_index(by=SYSTEM, entries=entries)
    return {str(entry.from_days): plain(entry.rate) for entry in entries}
