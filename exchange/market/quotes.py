"""Reading the rates that a valuation needs."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.core import formats
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula, Working
from exchange.listings.models import Security
from exchange.market.models import Rate, Series

UNIT_SERIES: dict[str, str] = {Security.Unit.UVR: Series.UVR, Security.Unit.USD: Series.TRM}

FIXED_ON = Formula("fixed-on", gettext_lazy("{series} of {day:day}"), "CU 3.4.1")
FIXED_EARLIER = Formula(
    "fixed-earlier", gettext_lazy("{series} of {day:day}, the nearest before {wanted:day}, which has none"), "CU 3.4.1"
)


@dataclass(frozen=True)
class Quote:
    """An index's fixing: the day that was `wanted`, and the `day` whose value stood for it."""

    series: str
    wanted: date
    day: date
    value: Decimal

    @property
    def working(self) -> Working:
        formula = FIXED_ON if self.day == self.wanted else FIXED_EARLIER
        return formula(series=self.series, day=str(self.day), wanted=str(self.wanted), value=self.value)


class Quotes:
    """Each rate is read once for a batch."""

    def __init__(self) -> None:
        self._latest: dict[tuple[str, date], Rate | None] = {}

    def fixing(self, series: str, day: date) -> Quote:
        """The index on that day, or else the nearest earlier one (CU 3.4.1.4.d.2)."""
        rate = self._on_or_before(series, day)
        if rate is None:
            cause = _("There is no {series} on or before {day}.").format(series=series, day=formats.day(day))
            raise Refusal("no-rate", cause, article="CU 3.4.1", remedy=_("Load it under market data."))
        return Quote(series, day, rate.day, rate.value)

    def unit_value(self, unit: str, day: date) -> Decimal:
        """Pesos for one unit. Only that very day's value will do."""
        if unit not in UNIT_SERIES:
            return Decimal(1)
        series = UNIT_SERIES[unit]
        rate = self._on_or_before(series, day)
        if rate is None or rate.day != day:
            cause = _("There is no {series} for {day}.").format(series=series, day=formats.day(day))
            raise Refusal("no-rate", cause, article="CU 3.9.7", remedy=_("Load it under market data."))
        return rate.value

    def _on_or_before(self, series: str, day: date) -> Rate | None:
        if (series, day) not in self._latest:
            self._latest[series, day] = Rate.objects.filter(series=series, day__lte=day).first()
        return self._latest[series, day]
