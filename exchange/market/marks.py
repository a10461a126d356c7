"""The latest prices and yields known on a day, for valuing what is owed and what is pledged."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db.models import Max
from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.money import PERCENT, ZERO
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.market.models import IndexRange, Price
from exchange.market.quotes import Quotes
from exchange.pricing.flows import Flows, flows_after
from exchange.pricing.valuation import quoted_price
from exchange.rulebook.book import Rulebook


class Marks:
    """What is missing is refused, never read as zero. `used` collects the dates of what was read.

    A shock adds points to every yield, and percent to every quoted price.
    """

    def __init__(self, day: date, book: Rulebook, *, rate_shock: Decimal = ZERO, price_shock: Decimal = ZERO) -> None:
        self.day, self.book, self.quotes, self.used = day, book, Quotes(), set[date]()
        self.rate_shock, self.price_shock, self._prices = rate_shock, price_shock, dict[int, Price | None]()
        self._flows: dict[tuple[object, ...], Flows] = {}
        latest = IndexRange.objects.filter(day__lte=day).aggregate(day=Max("day"))["day"]
        self._index = list(IndexRange.objects.filter(day=latest)) if latest else []

    def index(self, days: int) -> tuple[Decimal, Decimal]:
        """The yield for so many days to maturity, and its deviation: by range, without interpolation."""
        if (found := next((each for each in self._index if each.from_days <= days <= each.to_days), None)) is None:
            cause = _("No yield index covers {days} days on {day}.").format(days=days, day=formats.day(self.day))
            raise Refusal("no-index", cause, article="CU 3.12.3", remedy=_("Load it under market data."))
        self.used.add(found.day)
        return found.rate + self.rate_shock, found.deviation

    def quoted(self, security: Security) -> Decimal:
        if security.pk not in self._prices:
            self._prices[security.pk] = Price.objects.filter(security=security, day__lte=self.day).first()
        if (price := self._prices[security.pk]) is None:
            cause = _("There is no {series} on or before {day}.").format(series=security, day=formats.day(self.day))
            raise Refusal("no-price", cause, article="CU 3.12.3", remedy=_("Load it under market data."))
        self.used.add(price.day)
        return price.price * (1 + self.price_shock * PERCENT)

    def flows(self, security: Security, settlement: date, **terms: str) -> Flows | None:
        """None for what is not valued by yield."""
        if security.terms is None or security.by_price or security.terms.maturity_date <= settlement:
            return None
        if (key := (security.pk, settlement, *terms.items())) not in self._flows:
            self._flows[key] = flows_after(
                replace(security.terms, **terms),  # type: ignore[arg-type]
                settlement,
                self.book.calendar,
                trade_date=self.day,
                fixing=lambda day: self.quotes.fixing(security.index, day).value,
            )
        return self._flows[key]

    def price(self, security: Security, *, points: Decimal = ZERO) -> Decimal:
        """Paper is priced at the index plus `points`, in its own convention and to three decimals."""
        if not security.maturity_date or (flows := self.flows(security, self.day)) is None:
            return self.quoted(security)
        rate, _deviation = self.index((security.maturity_date - self.day).days)
        return quoted_price(flows, rate + points)

    def factor(self, security: Security) -> Decimal:
        """What turns a quantity times a price into pesos."""
        return Decimal(1) if security.is_share else PERCENT * self.quotes.unit_value(security.unit, self.day)
