"""The usual price and yield of a security: from its stored price, its latest trades, the index or its coupon."""

from collections import defaultdict
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Subquery
from django.utils.translation import gettext as _

from exchange.core import db, formats
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.market.marks import Marks
from exchange.market.quotes import Quotes
from exchange.market.usual import FRESH, StoredPrice, Usual, latest_prices
from exchange.pricing.flows import Flows
from exchange.pricing.terms import PAR
from exchange.pricing.valuation import quoted_yield
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade

SEARCHED_TRADES = 5000  # the register's last, so that the search costs the same however long the register is
COMPARED_TRADES = 5


class _Traded(NamedTuple):
    price: Decimal
    yield_rate: Decimal | None


class UsualQuotes:
    """The usual price and yield of a batch's securities, each on its day. No query is made for each of them."""

    def __init__(self, wanted: set[tuple[int, date]], rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        self.quotes = Quotes()
        self._security_ids = {security_id for security_id, _day in wanted}
        self._stored = latest_prices(wanted)
        self._marks: dict[date, Marks] = {}

    @cached_property
    def _traded(self) -> dict[int, _Traded]:
        """The median of each security's latest trades, so that one slip does not become the usual price."""
        last_id = Subquery(Trade.objects.order_by("-id").values("id")[:1])
        trades = Trade.objects.filter(
            id__gt=last_id - SEARCHED_TRADES,
            id__lte=last_id,  # with both ends, it is planned as a short range
            repo_rate=None,
            annulled_at=None,
        )
        of_batch = trades.filter(security__in=db.among(self._security_ids))
        latest: dict[int, list[_Traded]] = defaultdict(list)
        for security_id, price, yield_rate in of_batch.order_by("-id").values_list("security", "price", "yield_rate"):
            if len(latest[security_id]) < COMPARED_TRADES:
                latest[security_id].append(_Traded(price, yield_rate))
        return {security_id: _median(newest_first) for security_id, newest_first in latest.items()}

    def _latest(self, security: Security, day: date) -> StoredPrice | _Traded | None:
        stored = self._stored.get((security.pk, day))
        if stored and day - stored.day <= FRESH:
            return stored
        return self._traded.get(security.pk) or stored

    def price(self, security: Security, day: date) -> Usual | None:
        latest = self._latest(security, day)
        if isinstance(latest, StoredPrice):
            return latest.usual
        if latest:
            return Usual(latest.price, _("as in the latest trades"))
        return Usual(PAR, _("its par value")) if security.pays_coupons else None

    def yield_rate(self, security: Security, day: date) -> Usual | None:
        latest = self._latest(security, day)
        if isinstance(latest, StoredPrice):
            implied = self._implied_yield(security, latest)
            if implied is not None:
                return Usual(implied, _("the yield at the price of {day}").format(day=formats.day(latest.day)))
        elif latest and latest.yield_rate is not None:
            return Usual(latest.yield_rate, _("as in the latest trades"))
        return self._index_yield(security, day) or _coupon_rate(security)

    def _implied_yield(self, security: Security, stored: StoredPrice) -> Decimal | None:
        """On the price's own day, since it is dirty and a coupon may have been paid since."""
        flows = self.flows(security, stored.day)
        return quoted_yield(flows, stored.price) if flows else None

    def flows(self, security: Security, day: date) -> Flows | None:
        """What a buyer on that day would be paid, if it can be told."""
        sale = Trade(security=security, trade_date=day, settlement_date=day)
        with suppress(Refusal):  # a fixing is missing
            return sale.flows(self.rulebook.calendar, lambda fixed: self.quotes.fixing(security.index, fixed).value)
        return None

    def _index_yield(self, security: Security, day: date) -> Usual | None:
        if security.unit != Security.Unit.COP or security.maturity_date is None:
            return None
        if day not in self._marks:
            self._marks[day] = Marks(day, self.rulebook)
        try:
            rate, _deviation = self._marks[day].index((security.maturity_date - day).days)
        except Refusal:  # no range covers it
            return None
        return Usual(rate, _("the yield index for its term")) if rate else None


def _median(newest_first: list[_Traded]) -> _Traded:
    """Of an even number, the newest is left out: it is the one that no later trade bears out."""
    odd_number = newest_first if len(newest_first) % 2 else newest_first[1:]
    return sorted(odd_number, key=lambda traded: traded.price)[len(odd_number) // 2]


def _coupon_rate(security: Security) -> Usual | None:
    """A floating coupon's rate is only a spread."""
    if security.coupon_rate and not security.index:
        return Usual(security.coupon_rate, _("its coupon rate"))
    return None
