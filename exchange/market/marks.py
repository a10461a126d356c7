"""Mark-to-market: the latest prices and yields known on a day, for valuing exposures and collateral."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db.models import Max
from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.money import PERCENT, ZERO, pesos
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.market.models import IndexRange, Price, Rate
from exchange.market.quotes import UNIT_SERIES, Quotes
from exchange.pricing.flows import Flows, flows_after
from exchange.pricing.valuation import quoted_price
from exchange.rulebook.book import Rulebook


class Marks:
    """One day's valuation prices. What is missing is refused, never read as zero.

    `used` collects the dates of what was read. For a stress test, `rate_shock` adds points to every yield, and
    `price_shock` adds percent to every quoted price.
    """

    def __init__(self, day: date, book: Rulebook, *, rate_shock: Decimal = ZERO, price_shock: Decimal = ZERO) -> None:
        self.day = day
        self.rulebook = book
        self.book = book  # its released name
        self.quotes = Quotes()
        self.used: set[date] = set()
        self.rate_shock = rate_shock
        self.price_shock = price_shock
        self._prices: dict[int, Price | None] = {}
        self._flows: dict[tuple[object, ...], Flows] = {}
        index_day = IndexRange.objects.filter(day__lte=day).aggregate(day=Max("day"))["day"]
        self._index_ranges = list(IndexRange.objects.filter(day=index_day)) if index_day else []

    def index(self, days: int) -> tuple[Decimal, Decimal]:
        """The yield for so many days to maturity, and its deviation: by range, without interpolation."""
        for index_range in self._index_ranges:
            if index_range.from_days <= days <= index_range.to_days:
                self.used.add(index_range.day)
                return index_range.rate + self.rate_shock, index_range.deviation
        cause = _("No yield index covers {days} days on {day}.").format(days=days, day=formats.day(self.day))
        raise Refusal("no-index", cause, article="CU 3.12.3", remedy=_("Load it under market data."))

    def latest_price(self, security: Security) -> Price | None:
        if security.pk not in self._prices:
            self._prices[security.pk] = Price.objects.filter(security=security, day__lte=self.day).first()
        return self._prices[security.pk]

    def quoted(self, security: Security) -> Decimal:
        """The security's latest stored price, on or before the day."""
        price = self.latest_price(security)
        if price is None:
            cause = _("There is no {series} on or before {day}.").format(series=security, day=formats.day(self.day))
            raise Refusal("no-price", cause, article="CU 3.12.3", remedy=_("Load it under market data."))
        self.used.add(price.day)
        return price.price * (1 + self.price_shock * PERCENT)

    def flows(self, security: Security, settlement: date, **terms: str) -> Flows | None:
        """The cash flows after `settlement`, with `terms` overriding its own. None if it is not valued by yield."""
        if security.terms is None or security.by_price or security.terms.maturity_date <= settlement:
            return None
        cache_key = (security.pk, settlement, *terms.items())
        if cache_key not in self._flows:
            self._flows[cache_key] = flows_after(
                replace(security.terms, **terms),  # type: ignore[arg-type]
                settlement,
                self.rulebook.calendar,
                trade_date=self.day,
                fixing=lambda day: self.quotes.fixing(security.index, day).value,
            )
        return self._flows[cache_key]

    def price(self, security: Security, *, points: Decimal = ZERO, settlement: date | None = None) -> Decimal:
        """Peso paper is priced at the index plus `points`, in its own convention and to three decimals.

        The index is in pesos, so other paper takes its stored price. A later `settlement` leaves out what is paid
        by then.
        """
        day = max(self.day, settlement or self.day)
        flows = self.flows(security, day)
        if flows is None or security.maturity_date is None or security.unit != Security.Unit.COP:
            return self.quoted(security)
        rate, _deviation = self.index((security.maturity_date - day).days)
        return quoted_price(flows, rate + points)

    def factor(self, security: Security) -> Decimal:
        """What turns a quantity times a price into pesos."""
        return Decimal(1) if security.is_share else PERCENT * self.quotes.unit_value(security.unit, self.day)


def rough_value(security: Security | None, quantity: Decimal, day: date) -> Decimal | None:
    """Pesos, for weighing against a threshold: shares at their latest price, and paper at par. No security is cash."""
    if security is None:
        return quantity
    if security.is_share:
        price = Price.objects.filter(security=security, day__lte=day).first()
        return pesos(quantity, price.price) if price else None
    if security.unit not in UNIT_SERIES:
        return quantity
    rate = Rate.objects.filter(series=UNIT_SERIES[security.unit], day__lte=day).first()
    return pesos(quantity, rate.value) if rate else None
