"""The usual prices and rates, and the limits beyond which a figure is doubted."""

from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import connection
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.money import PERCENT
from exchange.market import dated
from exchange.market.models import Price, Rate, Series
from exchange.rulebook.book import Rulebook

FRESH = timedelta(days=30)  # an older stored price or rate gives way to the latest trades


class Usual(NamedTuple):
    """What a figure is compared with, and where that comes from."""

    value: Decimal
    source: str


class Limits:
    """Those of today, since it is today that the figure is typed, whatever its own date."""

    def __init__(self, rulebook: Rulebook | None = None) -> None:
        rulebook = rulebook or Rulebook()
        today = clock.today()
        self.price_gap = rulebook.value(dated.PRICE_GAP, today) * PERCENT
        self.currency_gap = rulebook.value(dated.CURRENCY_GAP, today) * PERCENT
        self.rate_gap = rulebook.value(dated.RATE_GAP, today)
        self.highest_rate = rulebook.value(dated.HIGHEST_RATE, today)
        self.amount_times = rulebook.value(dated.AMOUNT_TIMES, today)

    def doubts_amount(self, amount: Decimal, usual: Decimal) -> bool:
        return amount >= usual * self.amount_times

    def doubts_rate(self, rate: Decimal, usual: Decimal) -> bool:
        return abs(rate - usual) > self.rate_gap

    def doubts_price(self, price: Decimal, usual: Decimal) -> bool:
        return abs(price - usual) > usual * self.price_gap

    def doubts_currency(self, rate: Decimal, usual: Decimal) -> bool:
        return abs(rate - usual) > usual * self.currency_gap

    def rate_against(self, rate: Decimal, usual: Usual | None) -> Usual | None:
        """What a doubtful yield or interest rate is far from. None if it is not doubtful."""
        if usual:
            return usual if self.doubts_rate(rate, usual.value) else None
        if rate > self.highest_rate:
            return Usual(self.highest_rate, _("the highest that is usual"))
        return None


class StoredPrice(NamedTuple):
    day: date
    price: Decimal

    @property
    def usual(self) -> Usual:
        return Usual(self.price, _("the price of {day}").format(day=formats.day(self.day)))


def latest_prices(wanted: Collection[tuple[int, date]]) -> dict[tuple[int, date], StoredPrice]:
    """For each security and day, the latest price on or before it. One query, however many there are."""
    query = f"""
        SELECT wanted.security, wanted.day, latest.day, latest.price
        FROM unnest(%s::bigint[], %s::date[]) AS wanted (security, day), LATERAL (
            SELECT day, price FROM {Price._meta.db_table}
            WHERE security_id = wanted.security AND day <= wanted.day ORDER BY day DESC LIMIT 1
        ) AS latest
    """
    securities = [security_id for security_id, _day in wanted]
    days = [day for _security_id, day in wanted]
    with connection.cursor() as cursor:
        cursor.execute(query, [db.array(securities), db.array(days)])
        return {(security_id, day): StoredPrice(*latest) for security_id, day, *latest in cursor.fetchall()}


def money_market_rate(day: date) -> Usual | None:
    """The latest IBR or DTF: what lending pesos for a short term usually earns."""
    rate = Rate.objects.filter(series__in=(Series.IBR, Series.DTF), day__lte=day).first()
    return usual_rate(rate) if rate else None


def usual_rate(rate: Rate) -> Usual:
    return Usual(rate.value, _("the {series} of {day}").format(series=rate.series, day=formats.day(rate.day)))
