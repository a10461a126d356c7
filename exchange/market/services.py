"""Keeping rates, prices and the yield index."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome, check_figure, given, keep_register
from exchange.core.doubts import raise_doubts
from exchange.core.refusals import Problem, Problems, Refusal
from exchange.listings.services import Securities
from exchange.market.doubts import doubts_of_prices, doubts_of_rates, doubts_of_yield_index
from exchange.market.models import IndexRange, Observation, Price, Rate, Series
from exchange.rulebook.book import Rulebook

LONGEST_VALIDITY = timedelta(days=366)
# Wide, yet narrow enough to catch a thousands separator read as a decimal one, or the reverse.
PLAUSIBLE: dict[str, tuple[int, int]] = {Series.TRM: (100, 100_000), Series.UVR: (50, 10_000)}
PLAUSIBLE_PERCENT = (-20, 200)
HIGHEST_SHARE_PRICE = 10**11
HIGHEST_PERCENT_PRICE = 1000


@dataclass(frozen=True, kw_only=True)
class RateEntry(Entry):
    day: date
    until: date | None = None
    series: str | None = None
    value: Decimal | None = None
    # A published file may name its series in the value's header.
    trm: Decimal | None = None
    uvr: Decimal | None = None
    dtf: Decimal | None = None
    ibr: Decimal | None = None


def _keep_previous(field: str) -> Callable[[Observation, dict[str, Any]], None]:
    """A check for `keep_register` that copies the replaced value of `field` into `previous`."""

    def check(record: Observation, before: dict[str, Any]) -> None:
        if record.pk and field in before:
            record.previous = before[field]

    return check


@transaction.atomic
def save_rates(*, by: Actor, entries: Sequence[RateEntry], only_new: bool = False) -> Outcome[Rate]:
    """Store rates. One with a range of validity is stored for every day of it."""
    by.require(Faculty.OPERATIONS)
    problems = Problems()
    daily: list[RateEntry] = []
    for entry in entries:
        with problems.at(entry.row):
            daily += _daily_entries(entry)
    problems.raise_if_any()

    def values(entry: RateEntry) -> dict[str, Any]:
        return {"series": entry.series, "day": entry.day, "value": entry.value}

    stored = Rate.objects.all()
    outcome = keep_register(stored, daily, key=("series", "day"), values=values, check=_keep_previous("value"))
    rows = {(entry.series, entry.day): entry.row for entry in daily}
    outcome.warnings += raise_doubts(doubts_of_rates(outcome, rows))
    return outcome


def _values_by_series(entry: RateEntry) -> dict[str, Decimal]:
    """A row may give several series, in columns named for them. If it names its series, only that one counts."""
    named = given(TRM=entry.trm, UVR=entry.uvr, DTF=entry.dtf, IBR=entry.ibr)
    if entry.value is not None:
        if not entry.series:
            remedy = _("Add it, or give one value for the whole file with --{name}.").format(name="series")
            raise Refusal("no-series", _("The value needs its series."), remedy=remedy, field="series")
        named[entry.series] = entry.value
    if entry.series:
        named = {series: value for series, value in named.items() if series == entry.series}
    if not named:
        raise Refusal("no-value", _("The row has no value for the series."), field="value")
    return named


def _daily_entries(entry: RateEntry) -> Iterator[RateEntry]:
    values = _values_by_series(entry)
    span = (entry.until or entry.day) - entry.day
    if not timedelta() <= span <= LONGEST_VALIDITY:
        raise Refusal("bad-range", _("A validity ends on or after its first day, and within a year."), field="until")
    for series, value in values.items():
        least, most = PLAUSIBLE.get(series, PLAUSIBLE_PERCENT)
        check_figure(value, field="value", places=6, least=least, most=most)
        for offset in range(span.days + 1):
            yield replace(entry, series=series, value=value, day=entry.day + timedelta(days=offset))


@dataclass(frozen=True, kw_only=True)
class PriceEntry(Entry):
    day: date
    mnemonic: str
    price: Decimal


@transaction.atomic
def save_prices(*, by: Actor, entries: Sequence[PriceEntry], only_new: bool = False) -> Outcome[Price]:
    """Store securities' prices. One dated on a closed day draws a warning."""
    by.require(Faculty.OPERATIONS)
    securities = Securities({entry.mnemonic for entry in entries})

    def values(entry: PriceEntry) -> dict[str, Any]:
        security = securities.get(entry.mnemonic)
        most = HIGHEST_SHARE_PRICE if security.is_share else HIGHEST_PERCENT_PRICE
        price = check_figure(entry.price, field="price", places=6, most=most)
        _refuse_future(entry.day)
        return {"security_id": security.pk, "day": entry.day, "price": price}

    stored = Price.objects.filter(security__in=securities.by_mnemonic.values())
    outcome = keep_register(stored, entries, key=("security_id", "day"), values=values, check=_keep_previous("price"))
    calendar = Rulebook().calendar
    closed = _("The market is closed on {day}.")
    outcome.warnings = [
        Problem("closed-day", closed.format(day=formats.day(entry.day)), field="day", row=entry.row)
        for entry in entries
        if not calendar.is_open(entry.day)
    ]
    by_id = {security.pk: security for security in securities.by_mnemonic.values()}
    rows = {(securities.get(entry.mnemonic).mnemonic, entry.day): entry.row for entry in entries}
    outcome.warnings += raise_doubts(doubts_of_prices(outcome, by_id, rows))
    return outcome


@dataclass(frozen=True, kw_only=True)
class IndexEntry(Entry):
    day: date
    from_days: int
    to_days: int
    rate: Decimal
    deviation: Decimal | None = None


@transaction.atomic
def save_yield_index(*, by: Actor, entries: Sequence[IndexEntry], only_new: bool = False) -> Outcome[IndexRange]:
    """Store the market's yields by range of days to maturity. A day's ranges cannot overlap."""
    by.require(Faculty.OPERATIONS)

    def values(entry: IndexEntry) -> dict[str, Any]:
        _refuse_future(entry.day)
        check_figure(Decimal(entry.to_days), field="to_days", places=0, least=entry.from_days, most=100 * 366)
        least, most = PLAUSIBLE_PERCENT
        check_figure(entry.rate, field="rate", places=6, least=least, most=most)
        check_figure(entry.deviation or Decimal(0), field="deviation", places=6, least=0, most=100)
        return given(**entry.stated())

    stored = IndexRange.objects.all()
    outcome = keep_register(stored, entries, key=("from_days", "day"), values=values, check=_keep_previous("rate"))
    _check_no_overlap(entries)
    rows = {(entry.from_days, entry.day): entry.row for entry in entries}
    outcome.warnings += raise_doubts(doubts_of_yield_index(outcome, rows))
    return outcome


def _check_no_overlap(entries: Sequence[IndexEntry]) -> None:
    """Call it once the entries are stored, so that it compares them with the earlier ranges of their days too."""
    rows = {(entry.day, entry.from_days): entry.row for entry in entries}
    ranges = IndexRange.objects.filter(day__in={entry.day for entry in entries})
    for shorter, longer in pairwise(ranges):
        if shorter.day == longer.day and longer.from_days <= shorter.to_days:
            row = rows.get((longer.day, longer.from_days)) or rows.get((shorter.day, shorter.from_days))
            cause = _("The ranges {first} and {second} overlap.").format(first=shorter, second=longer)
            raise Refusal("overlap", cause, field="from_days", row=row)


def _refuse_future(day: date) -> None:
    if day > clock.today():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(day)), field="day")
