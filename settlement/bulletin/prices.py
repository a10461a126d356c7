"""The day's official quotes and yield index. A figure that staff loaded for the day stands."""

from datetime import date
from decimal import Decimal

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
    """By share and settlement date: the mean by quantity, if at least one trade set a price (RES 3.2.2.2)."""
    trades = bands.eligible().filter(trade_date=day, kind=kind, security__kind=Security.Kind.SHARE)
    groups = trades.order_by().values_list("security__mnemonic", "settlement_date")
    sums = groups.annotate(
        pesos=Sum("gross"), shares=Sum("quantity"), setting=Count("id", filter=bands.sets_price(book, day))
    )
    return {(name, due): rounded(value / shares) for name, due, value, shares, setting in sums if setting}


def yield_index(day: date, book: Rulebook) -> list[IndexEntry]:
    """For each range in use: the mean yield by value over the last days, and its standard deviation.

    Only spot peso trades between two firms count, and no linked one. A range without any keeps its last figures.
    """
    latest = IndexRange.objects.filter(
        day=IndexRange.objects.filter(day__lte=day).aggregate(day=Max("day", default=day))["day"]
    )
    known = {(each.from_days, each.to_days): each for each in latest}
    since = book.calendar.add(day, 1 - book.value(dated.MOVING_DAYS, day))
    trades = bands.eligible().filter(
        trade_date__range=(since, day), kind=Trade.Kind.SPOT, security__unit=Security.Unit.COP
    )
    trades = (
        trades.exclude(yield_rate=None)
        .exclude(buyer=F("seller"))
        .exclude(pk__in=Part.objects.filter(link__undone_on=None).values("side__trade"))
    )
    grouped = trades.order_by().values_list("security__maturity_date", "settlement_date")
    rows = list(
        grouped.annotate(
            a=Sum("gross"), b=Sum(F("gross") * F("yield_rate")), c=Sum(F("gross") * F("yield_rate") * F("yield_rate"))
        )
    )
    entries = []
    unused = [(a, b) for a, b in FIRST_RANGES if all(b < first or last < a for first, last in known)]
    for first, last in sorted([*known, *unused]):
        within = [sums for matures, due, *sums in rows if first <= (matures - due).days <= last]
        if within:
            value, first_moment, second_moment = (sum(each, ZERO) for each in zip(*within, strict=True))
            mean = first_moment / value
            figures = rounded(mean, 3), rounded(max(ZERO, second_moment / value - mean**2).sqrt(), 3)
            entries.append(IndexEntry(day=day, from_days=first, to_days=last, rate=figures[0], deviation=figures[1]))
        elif before := known.get((first, last)):
            entries.append(
                IndexEntry(day=day, from_days=first, to_days=last, rate=before.rate, deviation=before.deviation)
            )
    return entries if rows else []


def fix_prices(day: date, book: Rulebook, own: dict[str, str]) -> dict[str, str]:
    """`own` is what an earlier edition of the day fixed, which alone may be replaced. Gives what this one fixed."""
    loaded = {
        name
        for name, price in Price.objects.filter(day=day).values_list("security__mnemonic", "price")
        if own.get(name) != plain(price)
    }
    quotes = {name: price for (name, _due), price in official_quotes(day, book).items() if name not in loaded}
    save_prices(by=SYSTEM, entries=[PriceEntry(day=day, mnemonic=name, price=price) for name, price in quotes.items()])
    # A quote goes with the trades that made it.
    Price.objects.filter(day=day).exclude(security__mnemonic__in={*loaded, *quotes}).delete()
    fixed = {name: plain(price) for name, price in quotes.items()}
    if all(
        own.get(str(first)) == plain(rate)
        for first, rate in IndexRange.objects.filter(day=day).values_list("from_days", "rate")
    ):
        save_yield_index(by=SYSTEM, entries=(entries := yield_index(day, book)))
        fixed |= {str(each.from_days): plain(each.rate) for each in entries}
    return fixed
