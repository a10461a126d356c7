"""Doubts about loaded rates, prices and yields. Each is compared with the one before it, stored or in its batch."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from django.db.models import Q, Subquery
from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.batches import Outcome
from exchange.core.doubts import Doubt, Stated, unusual
from exchange.listings.models import Security
from exchange.market.models import IndexRange, Observation, Price, Rate, Series
from exchange.market.usual import Limits, Usual, latest_prices

IN_PESOS = (Series.TRM, Series.UVR)


class _Point(NamedTuple):
    day: date
    value: Decimal
    is_new: bool = False  # the batch adds or changes it
    replaced: Decimal | None = None

    @property
    def usual(self) -> Usual:
        return Usual(self.value, _("the value of {day}").format(day=formats.day(self.day)))


def _point(record: Observation, value: Decimal, *, is_new: bool) -> _Point:
    return _Point(record.day, value, is_new, record.previous)


def _jumps(
    points: list[_Point], before: _Point | None, is_far: Callable[[Decimal, Decimal], bool]
) -> Iterator[tuple[_Point, _Point]]:
    """Each new point of one series that is far from the last, with that last.

    In 10, 100, 10 only the 100 is doubted, and in 10, 100, 100 only the first 100.
    """
    points = sorted(points, key=attrgetter("day"))
    first = points[0]
    if before is None and first.replaced is not None:
        before = _Point(first.day, first.replaced)
    last = before
    last_undoubted = before
    for point in points:
        if last and last_undoubted and is_far(point.value, last.value) and is_far(point.value, last_undoubted.value):
            if point.is_new:
                yield point, last
        else:
            last_undoubted = point
        last = point


def doubts_of_rates(outcome: Outcome[Rate], rows: Mapping[tuple[str | None, date], int | None]) -> Iterator[Doubt]:
    """`rows` has the row of each series and day."""
    if not (outcome.created or outcome.changed):
        return
    limits = Limits()
    by_series: dict[str, list[_Point]] = defaultdict(list)
    for is_new, rates in ((True, outcome.created + outcome.changed), (False, outcome.unchanged)):
        for rate in rates:
            by_series[rate.series].append(_point(rate, rate.value, is_new=is_new))
    earlier = Q()
    for series, points in by_series.items():
        earlier |= Q(series=series, day__lt=min(point.day for point in points))
    latest = Rate.objects.filter(earlier).order_by("series", "-day").distinct("series")
    before = {rate.series: _Point(rate.day, rate.value) for rate in latest}
    for series, points in by_series.items():
        show = formats.number if series in IN_PESOS else formats.percent
        for point, usual in _doubtful_rates(series, points, before.get(series), limits):
            yield unusual(
                "doubtful-rate",
                f"{series} {formats.day(point.day)}",
                Stated(show(point.value)),
                Stated(show(usual.value)),
                usual.source,
                field="value",
                row=rows[series, point.day],
            )


def _doubtful_rates(
    series: str, points: list[_Point], before: _Point | None, limits: Limits
) -> Iterator[tuple[_Point, Usual]]:
    first = min(points, key=attrgetter("day"))
    is_first_ever = before is None and first.is_new and first.replaced is None
    if is_first_ever and series not in IN_PESOS and (highest := limits.rate_against(first.value, None)):
        yield first, highest
    for point, last in _jumps(points, before, limits.doubts_currency if series in IN_PESOS else limits.doubts_rate):
        yield point, last.usual


def doubts_of_prices(
    outcome: Outcome[Price], securities: Mapping[int, Security], rows: Mapping[tuple[str, date], int | None]
) -> Iterator[Doubt]:
    """`securities` are by id, and `rows` has the row of each mnemonic and day."""
    if not (outcome.created or outcome.changed):
        return
    limits = Limits()
    by_security: dict[int, list[_Point]] = defaultdict(list)
    for is_new, prices in ((True, outcome.created + outcome.changed), (False, outcome.unchanged)):
        for price in prices:
            by_security[price.security_id].append(_point(price, price.price, is_new=is_new))
    eves = {
        security_id: min(point.day for point in points) - timedelta(days=1)
        for security_id, points in by_security.items()
    }
    stored = latest_prices(eves.items())
    for security_id, points in by_security.items():
        earlier = stored.get((security_id, eves[security_id]))
        before = _Point(earlier.day, earlier.price) if earlier else None
        mnemonic = securities[security_id].mnemonic
        for point, last in _jumps(points, before, limits.doubts_price):
            yield unusual(
                "doubtful-price",
                f"{mnemonic} {formats.day(point.day)}",
                Stated(formats.number(point.value)),
                Stated(formats.number(last.value)),
                _("the price of {day}").format(day=formats.day(last.day)),
                field="price",
                row=rows[mnemonic, point.day],
            )


def doubts_of_yield_index(outcome: Outcome[IndexRange], rows: Mapping[tuple[int, date], int | None]) -> Iterator[Doubt]:
    """A range is compared with the one that covered its first day on the index's previous date."""
    new_ranges = outcome.created + outcome.changed
    if not new_ranges:
        return
    limits = Limits()
    first_day = min(new.day for new in new_ranges)
    last_day = max(new.day for new in new_ranges)
    day_before = Subquery(IndexRange.objects.filter(day__lt=first_day).order_by("-day").values("day")[:1])
    by_day: dict[date, list[IndexRange]] = defaultdict(list)
    for stored in IndexRange.objects.filter(Q(day=day_before) | Q(day__range=(first_day, last_day))):
        by_day[stored.day].append(stored)
    days = sorted(by_day)
    previous_ranges = {day: by_day[previous] for previous, day in pairwise(days)}
    for new in new_ranges:
        earlier = previous_ranges.get(new.day, [])
        covering = [_Point(old.day, old.rate) for old in earlier if old.from_days <= new.from_days <= old.to_days]
        if usual := limits.rate_against(new.rate, covering[0].usual if covering else None):
            yield unusual(
                "doubtful-yield",
                _("Yield index of {range} days").format(range=new),
                Stated(formats.percent(new.rate)),
                Stated(formats.percent(usual.value)),
                usual.source,
                field="rate",
                row=rows[new.from_days, new.day],
            )
