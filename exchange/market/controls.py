"""Calls depend on prices and rates, so one person enters only a recent one that is near the one before."""

from datetime import date
from typing import ClassVar, Generic, TypeVar

from django.db.models import Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls.acts import Act
from exchange.controls.kinds import RegisterControl, moves_too_far
from exchange.core import clock
from exchange.market.files import PRICES, RATES, YIELD_INDEX
from exchange.market.models import IndexRange, Observation, Price, Rate
from exchange.rulebook.book import Rulebook

Observed = TypeVar("Observed", bound=Observation)


class MarketData(RegisterControl, Generic[Observed]):
    when = gettext_lazy("A first value, an old one, or one far from the day before takes a second person.")
    series: ClassVar[tuple[str, ...]] = ()  # the fields that tell one series from another

    def why_two(self, act: Act) -> str:
        assert act.outcome
        entered: list[Observed] = [*act.outcome.created, *act.outcome.changed]
        today = clock.today()
        last_open_day = Rulebook().calendar.add(today, -1)
        for observation in entered:
            if observation.day < last_open_day:
                return _("{subject} is older than the last open day.").format(subject=observation)
        for observation in entered:
            # A value of today's or later is no anchor, or small steps could add up to a large one.
            cause = self.too_far(observation, min(observation.day, today))
            # One person may have entered every value since the last open day, so the one before is an anchor too.
            if not cause and self._has_earlier(observation, last_open_day):
                cause = self.too_far(observation, last_open_day)
            if cause:
                return cause
        return ""

    def _has_earlier(self, observation: Observed, before: date) -> bool:
        series = {name: getattr(observation, name) for name in self.series}
        return type(observation)._default_manager.filter(**series, day__lt=before).exists()

    def too_far(self, observation: Observed, before: date) -> str:
        raise NotImplementedError


class Prices(MarketData[Price]):
    name = "prices"
    title = gettext_lazy("Prices")
    loads = (PRICES,)
    series = ("security_id",)
    named_by = ("mnemonic", "day", "price")
    watched = ("price",)

    def too_far(self, observation: Price, before: date) -> str:
        earlier = Price.objects.filter(security=observation.security_id, day__lt=before)
        return moves_too_far(observation.price, earlier.values_list("price", flat=True).first(), observation)


class Rates(MarketData[Rate]):
    name = "rates"
    title = gettext_lazy("Rates")
    loads = (RATES,)
    series = ("series",)
    named_by = ("series", "day", "value")
    watched = ("value",)

    def too_far(self, observation: Rate, before: date) -> str:
        earlier = Rate.objects.filter(series=observation.series, day__lt=before)
        return moves_too_far(observation.value, earlier.values_list("value", flat=True).first(), observation)


class YieldIndex(MarketData[IndexRange]):
    name = "yield-index"
    title = gettext_lazy("Yield index")
    loads = (YIELD_INDEX,)
    named_by = ("day", "rate")
    watched = ("to_days", "rate", "deviation")

    def too_far(self, observation: IndexRange, before: date) -> str:
        """It is compared with each range that it overlaps, with and without the deviation."""
        last_day = IndexRange.objects.filter(day__lt=before).values("day")[:1]
        overlapped = IndexRange.objects.filter(
            day=Subquery(last_day), from_days__lte=observation.to_days, to_days__gte=observation.from_days
        )
        if not overlapped:
            return moves_too_far(observation.rate, None, observation)
        causes = []
        for earlier in overlapped:
            causes.append(moves_too_far(observation.rate, earlier.rate, observation))
            with_deviation = observation.rate + observation.deviation
            causes.append(moves_too_far(with_deviation, earlier.rate + earlier.deviation, observation))
        return next(filter(None, causes), "")
