"""Doubts about a trade's price, yield or repo rate, whether it is registered, offered or corrected."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Subquery
from django.utils.translation import gettext as _

from exchange.core import db, formats
from exchange.core.doubts import Doubt, Stated, unusual
from exchange.core.money import rounded
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.market.marks import Marks
from exchange.market.quotes import Quotes
from exchange.market.usual import Limits, StoredPrice, Usual, latest_prices, money_market_rate
from exchange.pricing.terms import PAR
from exchange.pricing.valuation import quoted_price, quoted_yield
from exchange.rulebook.book import Rulebook
from exchange.trades import repos
from exchange.trades.models import Trade

FRESH = timedelta(days=30)  # an older stored price gives way to the latest trades
SEARCHED_TRADES = 5000  # the register's last, so that the search costs the same however long the register is
COMPARED_TRADES = 5


class Draft(NamedTuple):
    """A trade as it would be, and where its figure was typed. Without a `field`, it is the trade's own."""

    trade: Trade
    row: int | None = None
    field: str = ""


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
        sale = Trade(security=security, trade_date=stored.day, settlement_date=stored.day)
        with suppress(Refusal):  # a fixing of that day is missing
            if flows := sale.flows(self.rulebook.calendar, lambda day: self.quotes.fixing(security.index, day).value):
                return quoted_yield(flows, stored.price)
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


def doubts_of_trades(drafts: Sequence[Draft], rulebook: Rulebook) -> Iterator[Doubt]:
    if not drafts:
        return
    doubter = _Doubter(drafts, rulebook)
    for draft in drafts:
        if doubt := doubter.doubt(draft):
            yield doubt


class _Doubter:
    def __init__(self, drafts: Sequence[Draft], rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        self.limits = Limits(rulebook)
        self.quotes = UsualQuotes({(draft.trade.security_id, draft.trade.trade_date) for draft in drafts}, rulebook)
        self._usual: dict[tuple[object, ...], Usual | None] = {}

    def doubt(self, draft: Draft) -> Doubt | None:
        trade = draft.trade
        if trade.kind == Trade.Kind.REPO:
            return self._of_repo_rate(draft)
        if trade.yield_rate is not None:
            return self._of_yield(draft, trade.yield_rate)
        if trade.kind == Trade.Kind.LOAN:
            return self._of_price(draft) or self._of_repo_rate(draft)
        return self._of_price(draft)

    def _of_price(self, draft: Draft) -> Doubt | None:
        trade = draft.trade
        key = ("price", trade.security_id, trade.trade_date)
        if key not in self._usual:
            self._usual[key] = self.quotes.price(trade.security, trade.trade_date)
        usual = self._usual[key]
        if usual is None or not self.limits.doubts_price(trade.price, usual.value):
            return None
        return unusual(
            "doubtful-price",
            _("Price of {security}").format(security=trade.security),
            Stated(formats.number(trade.price), trade.gross),
            Stated(formats.number(usual.value), _gross_at(trade, usual.value)),
            usual.source,
            field=draft.field or "price",
            row=draft.row,
        )

    def _of_yield(self, draft: Draft, yield_rate: Decimal) -> Doubt | None:
        """Paper is judged by its yield however it was quoted, since its usual price depends on its term."""
        trade = draft.trade
        key = ("yield", trade.security_id, trade.trade_date)
        if key not in self._usual:
            self._usual[key] = self.quotes.yield_rate(trade.security, trade.trade_date)
        usual = self.limits.rate_against(yield_rate, self._usual[key])
        flows = trade.flows(self.rulebook.calendar) if usual else None
        if usual is None or flows is None:
            return None
        usual_price = quoted_price(flows, usual.value)
        return unusual(
            "doubtful-yield",
            _("Yield of {security}").format(security=trade.security),
            Stated(_yield_and_price(yield_rate, trade.price), trade.gross),
            Stated(_yield_and_price(usual.value, usual_price), _gross_at(trade, usual_price)),
            usual.source,
            field=draft.field or ("yield_rate" if trade.by_yield else "price"),
            row=draft.row,
        )

    def _of_repo_rate(self, draft: Draft) -> Doubt | None:
        """A loan's rate is a fee, which follows no market rate."""
        trade = draft.trade
        if trade.repo_rate is None or trade.return_date is None:
            return None
        is_repo = trade.kind == Trade.Kind.REPO
        key = ("rate", trade.kind, trade.trade_date)
        if key not in self._usual:
            self._usual[key] = money_market_rate(trade.trade_date) if is_repo else None
        usual = self.limits.rate_against(trade.repo_rate, self._usual[key])
        if usual is None:
            return None
        subject = _("Rate and interest of the repo on {security}") if is_repo else _("Rate of the loan of {security}")
        return unusual(
            "doubtful-rate",
            subject.format(security=trade.security),
            Stated(formats.percent(trade.repo_rate), _interest_at(trade, trade.repo_rate, trade.return_date)),
            Stated(formats.percent(usual.value), _interest_at(trade, usual.value, trade.return_date)),
            usual.source,
            field=draft.field or "repo_rate",
            row=draft.row,
        )


def _yield_and_price(yield_rate: Decimal, price: Decimal) -> str:
    return _("{rate}, a price of {price}").format(rate=formats.percent(yield_rate), price=formats.number(price))


def _gross_at(trade: Trade, price: Decimal) -> Decimal:
    if trade.security.is_share:
        return rounded(trade.quantity * price)
    return rounded(trade.quantity * price / PAR * trade.unit_value)


def _interest_at(repo: Trade, rate: Decimal, return_date: date) -> Decimal:
    at_rate = copy(repo)
    at_rate.repo_rate = rate
    repurchase_value, _working = repos.repurchase_value(at_rate, return_date)
    return repurchase_value - repo.gross
