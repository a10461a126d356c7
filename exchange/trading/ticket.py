"""An offer as it is typed, and what every mechanism checks before it goes to a book."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, db
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, check_figure
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.trades import repos
from exchange.trades.models import Trade
from exchange.trades.terms import Drafter
from exchange.trading import dated, limits, matching
from exchange.trading.engines.book import Command, Order
from exchange.trading.models import Book, Offer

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


def refusal(code: str, cause: Any, article: str, field: str = "", **values: Any) -> Refusal:
    return Refusal(code, cause.format(**values), article=article, field=field)


class Ticket:
    """One operator's offer, from what was typed to the command for its book."""

    def __init__(self, by: Actor, key: str | None) -> None:
        by.require(Faculty.TRADE)
        db.lock("trading")
        self.by, self.now, self.rules = by, clock.now(), Rulebook()
        self.day, self.member = self.now.date(), Member.objects.get(pk=by.member_id or 0)
        self.key = by.key(key)
        self.particulars: dict[int, dict[str, Any]] = {}
        matching.catch_up(Book.objects.all(), self.now, self.rules)
        matching.cancel(Offer.objects.filter(member__in=Standings().barred(self.now)), self.now, self.rules)

    def placed(self) -> list[Offer]:
        return list(Offer.objects.filter(key=self.key).order_by("id"))

    def rule(self, rule: Any) -> Any:
        return self.rules.value(rule, self.day)

    def session(self, book: Book, *, before: int = 0) -> datetime:
        """Refuse outside it, and give its close. A second session is only for later settlement."""
        self.rules.require_open(self.day)
        hours = [clock.at(self.day, each) for each in self.rule(dated.HOURS[book.mechanism])]
        same_day = book.mechanism == Mechanism.SERIAL and book.settles_on(self.day, self.rules.calendar) == self.day
        for opens, closes in list(zip(hours[::2], hours[1::2], strict=True))[: 1 if same_day else None]:
            if opens <= self.now < closes - timedelta(minutes=before):
                return closes
        span = " · ".join(f"{each:%H:%M}" for each in hours)
        raise refusal(
            "out-of-hours",
            _("This cannot be entered now. Today's session is {hours}."),
            "CU 3.1.3" if before else "CU 3.1.1",
            hours=span,
        )

    def draft(self, book: Book, quantity: Decimal, quote: Decimal, seller: str = "") -> list[Trade]:
        """The register's own checks, so that an offer that is taken can become a trade."""
        check_figure(quantity, field="quantity", places=book.security.quantity_places)
        check_figure(
            quote,
            field="quote",
            places=3 if not book.security.is_share or book.by_rate else 2,
            least=0 if book.by_rate else None,
            most=200 if book.by_rate else 10**9,
        )
        firms = {"reference": "offer", "buyer": self.member.code, "seller": seller or self.member.code}
        entry = matching.entry_for(book, quantity, quote, self.now, self.rules, **firms)
        trade = Drafter([entry]).draft(entry)
        return [trade, repos.repurchase_of(trade)] if trade.return_date else [trade]

    def order(
        self, book: Book, side: str, quantity: Decimal, quote: Decimal, declared: str | None = None, **terms: Any
    ) -> Order:
        (pk,), value = db.next_ids(Offer, 1), self.draft(book, quantity, quote)[0].gross
        who = {"operator_id": self.by.operator_id, "key": self.key, "entered_at": self.now, "declared": declared or ""}
        self.particulars[pk] = who | {"quantity": quantity, "value": value}
        return Order(pk, self.member.pk, side, book.level(quote), quantity, **terms)

    def submit(self, book: Book, command: Command) -> list[Offer]:
        replaced = Offer.objects.filter(
            pk=command.target or 0, operator=self.by.operator_id or 0, state=Offer.State.LIVE
        ).first()
        more = sum((each["value"] for each in self.particulars.values()), ZERO)
        more -= replaced.value * replaced.left / replaced.quantity if replaced else 0
        limits.require_operator_within(self.by.operator_id or 0, self.rules, more)
        if matching.submit(book, command, self.rules, self.particulars):  # at the others' quotes, not its own
            limits.require_operator_within(self.by.operator_id or 0, self.rules)
        return self.placed()


def expiry(ticket: Ticket, book: Book, entry: OfferEntry, closes: datetime) -> datetime | None:
    """A standing offer for a dated book lasts only while that date could be traded for."""
    last = entry.good_until or (None if entry.standing else ticket.day)
    if last and last < ticket.day:
        raise refusal("bad-range", _("It cannot end before it begins."), "MEC 2.2.3.2.2", "good_until")
    if book.until:
        last = min(last or date.max, max(ticket.day, ticket.rules.calendar.add(book.until, -1)))
    if last is None or last == ticket.day:
        return closes if last else None
    return clock.at(
        last := ticket.rules.calendar.preceding(last), ticket.rules.value(dated.HOURS[book.mechanism], last)[-1]
    )
