"""An offer as it is typed, and what every mechanism checks before it goes to a book."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, TypeVar

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock, db
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, check_figure
from exchange.core.doubts import raise_doubts
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.rulebook.rules import Rule, Timetable
from exchange.trades import repos
from exchange.trades.doubts import Draft, doubts_of_trades
from exchange.trades.models import Trade
from exchange.trades.terms import Drafter
from exchange.trading import dated, limits, matching
from exchange.trading.engines.book import Command, Order
from exchange.trading.models import Book, Offer
from exchange.trading.stored import Particulars

T = TypeVar("T")
Mechanism = Book.Mechanism


class Intent(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")
    QUOTE = "quote", _("Two-sided quote")
    CROSS = "cross", _("Cross")
    AUCTION = "auction", _("Sell by serial auction")


@dataclass(frozen=True, kw_only=True)
class OfferEntry(Entry):
    side: str
    mnemonic: str
    quantity: Decimal
    quote: Decimal  # a share's price, paper's yield, or a repo's rate
    ask: Decimal | None = None  # a two-sided quote's selling side
    kind: str | None = None
    days: int | None = None
    until: date | None = None  # a term trade's maturity, or a repo's repurchase
    odd_lot: bool | None = None
    visible: Decimal | None = None
    divisible: bool | None = None
    instruction: str | None = None
    good_until: date | None = None
    standing: bool | None = None
    declared: str | None = None
    excluded: bool | None = None
    agreement: int | None = None
    replaces: int | None = None
    key: str | None = None


def refusal(code: str, cause: StrOrPromise, article: str, field: str = "", **values: object) -> Refusal:
    """A refusal whose cause is filled in with `values`."""
    return Refusal(code, cause.format(**values), article=article, field=field)


class Ticket:
    """One operator's offer, from what was typed to the command for its order book.

    Opening a ticket takes the trading lock, fires the timers that are due, and cancels the offers of barred firms.
    """

    def __init__(self, by: Actor, key: str | None) -> None:
        by.require(Faculty.TRADE)
        db.lock("trading")
        self.by = by
        self.now = clock.now()
        self.rules = Rulebook()
        self.day = self.now.date()
        self.member = Member.objects.get(pk=by.member_id or 0)
        self.key = by.key(key)
        self.particulars: dict[int, Particulars] = {}
        self._drafts: list[Draft] = []
        matching.catch_up(Book.objects.all(), self.now, self.rules)
        matching.cancel(Offer.objects.filter(member__in=Standings().barred(self.now)), self.now, self.rules)

    def placed(self) -> list[Offer]:
        """The offers stored under this ticket's idempotency key. A form that is sent twice places them once."""
        return list(Offer.objects.filter(key=self.key).order_by("id"))

    def rule(self, rule: Rule[T] | Timetable[T]) -> T:
        return self.rules.value(rule, self.day)

    def session(self, book: Book, *, before: int = 0) -> datetime:
        """The close of the running session. Refuses outside one, and in its last `before` minutes."""
        self.rules.require_open(self.day)
        hours = [clock.at(self.day, hour) for hour in self.rule(dated.HOURS[book.mechanism])]
        sessions = list(zip(hours[::2], hours[1::2], strict=True))  # the hours are an opening and a close by turns
        if book.mechanism == Mechanism.SERIAL and book.settles_on(self.day, self.rules.calendar) == self.day:
            sessions = sessions[:1]  # a second session is only for later settlement
        for opens, closes in sessions:
            if opens <= self.now < closes - timedelta(minutes=before):
                return closes
        raise refusal(
            "out-of-hours",
            _("This cannot be entered now. Today's session is {hours}."),
            "CU 3.1.3" if before else "CU 3.1.1",
            hours=" · ".join(f"{hour:%H:%M}" for hour in hours),
        )

    def draft(self, book: Book, quantity: Decimal, quote: Decimal, seller: str = "") -> list[Trade]:
        """The unsaved trade that the offer would be, and a repo's repurchase.

        This runs the register's own checks, so that an offer that is taken can become a trade.
        """
        check_figure(quantity, field="quantity", places=book.security.quantity_places)
        if book.by_rate:
            check_figure(quote, field="quote", places=3, least=0, most=200)
        else:
            places = 2 if book.security.is_share else 3
            check_figure(quote, field="quote", places=places, least=None, most=10**9)
        firms = {"reference": "offer", "buyer": self.member.code, "seller": seller or self.member.code}
        entry = matching.entry_for(book, quantity, quote, self.now, self.rules, **firms)
        trade = Drafter([entry]).draft(entry)
        return [trade, repos.repurchase_of(trade)] if trade.return_date else [trade]

    def order(
        self,
        book: Book,
        side: str,
        quantity: Decimal,
        quote: Decimal,
        declared: str | None = None,
        *,
        field: str = "quote",
        **terms: Any,
    ) -> Order:
        """A checked order for the engine. The rest of its offer is kept in `particulars` until `submit`."""
        (pk,) = db.next_ids(Offer, 1)
        trade, *_repurchase = self.draft(book, quantity, quote)
        self._drafts.append(Draft(trade, field=field))
        self.particulars[pk] = Particulars(
            operator_id=self.by.operator_id,
            key=self.key,
            entered_at=self.now,
            declared=declared or "",
            quantity=quantity,
            value=trade.gross,
        )
        return Order(pk, self.member.pk, side, book.level(quote), quantity, **terms)

    def submit(self, book: Book, command: Command) -> list[Offer]:
        """Run the command, within the operator's daily limit, and return the offers that it placed."""
        operator_id = self.by.operator_id or 0
        replaced = Offer.objects.filter(pk=command.target or 0, operator=operator_id, state=Offer.State.LIVE).first()
        added_value = sum((particulars["value"] for particulars in self.particulars.values()), ZERO)
        if replaced:
            added_value -= replaced.value * replaced.left / replaced.quantity
        limits.require_operator_within(operator_id, self.rules, added_value)
        is_as_filed = any(particulars.get("agreement") for particulars in self.particulars.values())
        if not is_as_filed:  # a pre-agreed price was doubted when it was filed, and cannot change
            raise_doubts(doubts_of_trades(self._drafts, self.rules))
        trades = matching.submit(book, command, self.rules, self.particulars)
        if trades:  # they were made at the others' quotes, and so may be worth more than the offer
            limits.require_operator_within(operator_id, self.rules)
        return self.placed()


def closing(mechanism: str, day: date, rules: Rulebook) -> datetime:
    """When that day's last session closes."""
    hours = rules.value(dated.HOURS[mechanism], day)
    return clock.at(day, hours[-1])


def expiry(ticket: Ticket, book: Book, entry: OfferEntry, closes: datetime) -> datetime | None:
    """When an offer expires: when this session `closes`, at the close of its `good_until`, or never if it is standing.

    An offer for a term or a repo lasts only while its date could be traded for.
    """
    calendar = ticket.rules.calendar
    last_day = entry.good_until
    if last_day is None and not entry.standing:
        last_day = ticket.day
    if last_day and last_day < ticket.day:
        raise refusal("bad-range", _("It cannot end before it begins."), "MEC 2.2.3.2.2", "good_until")
    if book.until:
        last_tradable = max(ticket.day, calendar.add(book.until, -1))
        last_day = min(last_day or date.max, last_tradable)
    if last_day is None:
        return None
    if last_day == ticket.day:
        return closes
    return closing(book.mechanism, calendar.preceding(last_day), ticket.rules)
