"""The one door into the trade register."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from operator import attrgetter

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome, check_figure
from exchange.core.models import Counter
from exchange.core.money import pesos
from exchange.core.refusals import Problem, Problems, Refusal
from exchange.listings.services import Securities
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.trades import dated, rules
from exchange.trades.models import Trade
from exchange.trades.signals import trades_registered

HIGHEST_PRICE = 10**11


@dataclass(frozen=True, kw_only=True)
class TradeEntry(Entry):
    reference: str
    traded_at: datetime
    mnemonic: str
    buyer: str
    seller: str
    quantity: Decimal
    price: Decimal | None = None
    kind: str = Trade.Kind.SPOT
    settlement_date: date | None = None


@transaction.atomic
def register_trades(*, by: Actor, entries: Sequence[TradeEntry]) -> Outcome[Trade]:
    """Register trades made elsewhere. The reference is the idempotency key: a repeat changes nothing."""
    by.require(Faculty.OPERATIONS)
    db.lock("trade-register")
    desk, problems, outcome = _Desk(entries), Problems(), Outcome[Trade]()
    known = Trade.objects.in_bulk({entry.reference for entry in entries}, field_name="reference")
    for entry in entries:
        with problems.at(entry.row):
            if trade := known.get(entry.reference):
                desk.check_repeat(entry, trade)
                outcome.unchanged.append(trade)
                continue
            known[entry.reference] = trade = desk.draft(entry)
            outcome.created.append(trade)
            if trade.traded_at > desk.now:
                cause = _("The trade is timed later than the market clock.")
                outcome.warnings.append(Problem("ahead-of-clock", cause, field="traded_at", row=entry.row))
    problems.raise_if_any()
    _number(outcome.created)
    db.copy_in(outcome.created)
    trades_registered.send(Trade, trades=outcome.created)
    return outcome


def _number(trades: list[Trade]) -> None:
    trades.sort(key=attrgetter("traded_at"))
    for day, group in groupby(trades, attrgetter("trade_date")):
        of_day = list(group)
        for trade, sequence in zip(of_day, Counter.take(f"trades:{day}", len(of_day)), strict=True):
            trade.number = rules.trade_number(day, sequence)


class _Desk:
    """What a batch of entries is checked against."""

    def __init__(self, entries: Sequence[TradeEntry]) -> None:
        self.now, self.book, self.members = clock.now(), Rulebook(), Members()
        self.securities = Securities({entry.mnemonic for entry in entries})

    def check_repeat(self, entry: TradeEntry, trade: Trade) -> None:
        """Only what the entry states is compared, so that a later change of rules never makes it differ."""
        stated = {
            "traded_at": (entry.traded_at, trade.traded_at),
            "kind": (entry.kind, trade.kind),
            "mnemonic": (self.securities.get(entry.mnemonic).pk, trade.security_id),
            "buyer": (self.members.get(entry.buyer, "buyer").pk, trade.buyer_id),
            "seller": (self.members.get(entry.seller, "seller").pk, trade.seller_id),
            "quantity": (entry.quantity, trade.quantity),
            "price": (entry.price, trade.price),
            "settlement_date": (entry.settlement_date, trade.settlement_date),
        }
        for field, (new, stored) in stated.items():
            if new is not None and new != stored:
                cause = _("Reference {reference} is already registered with other terms.")
                remedy = _("A different trade needs a reference of its own.")
                raise Refusal("reference-taken", cause.format(reference=entry.reference), remedy=remedy, field=field)

    def draft(self, entry: TradeEntry) -> Trade:
        if rules.NUMBER.fullmatch(entry.reference):
            raise Refusal("bad-reference", _("A reference cannot be shaped like a trade's number."), field="reference")
        traded_at = timezone.localtime(entry.traded_at)
        if traded_at.date() > self.now.date():
            cause = _("{day} has not come yet.").format(day=formats.day(traded_at))
            raise Refusal("future-trade", cause, field="traded_at")
        self.book.require_open(traded_at.date(), "traded_at")
        security = self.securities.get(entry.mnemonic)
        trade = Trade(
            reference=entry.reference,
            traded_at=traded_at,
            trade_date=traded_at.date(),
            kind=entry.kind,
            security=security,
            depository=security.depository,
            buyer=self.members.get(entry.buyer, "buyer"),
            seller=self.members.get(entry.seller, "seller"),
            workings={},
        )
        self._value_shares(trade, entry)
        check_figure(trade.gross, field="quantity", places=2)
        self._set_deadline(trade)
        return trade

    def _value_shares(self, trade: Trade, entry: TradeEntry) -> None:
        trade.quantity = check_figure(entry.quantity, field="quantity", places=0, article="CU 3.3.4")
        if (outstanding := trade.security.shares_outstanding) and trade.quantity > outstanding:
            cause = _("Only {count} of these shares exist.").format(count=formats.number(outstanding))
            raise Refusal("bad-figure", cause, field="quantity")
        if entry.price is None:
            raise Refusal("no-price", _("A share trade needs its price."), field="price")
        trade.price = check_figure(entry.price, field="price", places=6, most=HIGHEST_PRICE)
        trade.gross = pesos(trade.quantity, trade.price)
        term = self.book.ruling(dated.SHARE_SETTLEMENT, trade.trade_date)
        trade.settlement_date = self.book.calendar.add(trade.trade_date, term.value)
        if entry.settlement_date not in (None, trade.settlement_date):
            cause = _("This spot trade in shares settles on {day}.").format(day=formats.day(trade.settlement_date))
            raise Refusal("bad-settlement-date", cause, article=term.article, field="settlement_date")
        trade.workings |= {
            "gross": rules.SHARES_VALUE(quantity=trade.quantity, price=trade.price),
            "settlement_date": rules.OPEN_DAYS_LATER(day=trade.trade_date.isoformat(), days=term.value, **term.source),
        }

    def _set_deadline(self, trade: Trade) -> None:
        hours = self.book.ruling(dated.SHARE_COMPLEMENTATION, trade.trade_date)
        grace = self.book.value(dated.COMPLEMENTATION_GRACE, trade.trade_date)
        trade.complement_by, working = rules.complementation_deadline(trade.traded_at, hours.value, grace)
        trade.workings["complement_by"] = working | hours.source
