"""Doubts about a trade's price, yield or repo rate, whether it is registered, offered or corrected."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext as _

from exchange.core import clock, formats
from exchange.core.doubts import Doubt, Stated, unusual
from exchange.core.money import pesos, rounded
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.market.usual import Limits, Usual, money_market_rate
from exchange.pricing.terms import PAR
from exchange.pricing.valuation import quoted_price
from exchange.rulebook.book import Rulebook
from exchange.trades import repos
from exchange.trades.models import Trade
from exchange.trades.usual import UsualQuotes


class Draft(NamedTuple):
    """A trade as it would be, and where its figure was typed. Without a `field`, it is the trade's own."""

    trade: Trade
    row: int | None = None
    field: str = ""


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


class Quotation:
    """A quantity of a security today, where no trade is drafted: in an order, a filing, an offering or a close-out."""

    def __init__(self, security: Security, quantity: Decimal | None = None) -> None:
        self.security = security
        self.quantity = quantity
        self.day = clock.today()
        self.rulebook = Rulebook()

    @cached_property
    def _quotes(self) -> UsualQuotes:
        return UsualQuotes({(self.security.pk, self.day)}, self.rulebook)

    def usual_price(self) -> Usual | None:
        return self._quotes.price(self.security, self.day)

    def price_at(self, yield_rate: Decimal) -> Decimal | None:
        flows = self._quotes.flows(self.security, self.day)
        return quoted_price(flows, yield_rate) if flows else None

    def value_at(self, price: Decimal | None) -> Decimal | None:
        """In pesos, if it can be told."""
        if self.quantity is None or price is None:
            return None
        if self.security.is_share:
            return pesos(self.quantity, price)
        with suppress(Refusal):  # its unit has no value for today
            return pesos(self.quantity, price / PAR, self._quotes.quotes.unit_value(self.security.unit, self.day))
        return None

    def doubts_of_price(self, price: Decimal, *, field: str = "price", usual: Usual | None = None) -> Iterator[Doubt]:
        usual = usual or self.usual_price()
        if usual and Limits(self.rulebook).doubts_price(price, usual.value):
            yield unusual(
                "doubtful-price",
                _("Price of {security}").format(security=self.security),
                Stated(formats.number(price), self.value_at(price)),
                Stated(formats.number(usual.value), self.value_at(usual.value)),
                usual.source,
                field=field,
            )

    def doubts_of_yield(self, yield_rate: Decimal, *, field: str) -> Iterator[Doubt]:
        if usual := Limits(self.rulebook).rate_against(yield_rate, self._quotes.yield_rate(self.security, self.day)):
            yield unusual(
                "doubtful-yield",
                _("Yield of {security}").format(security=self.security),
                Stated(formats.percent(yield_rate), self.value_at(self.price_at(yield_rate))),
                Stated(formats.percent(usual.value), self.value_at(self.price_at(usual.value))),
                usual.source,
                field=field,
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
