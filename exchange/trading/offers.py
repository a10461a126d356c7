"""Entering, changing and withdrawing offers. Each is checked here against the rules, and then goes to its engine."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import models, transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, check_figure
from exchange.core.money import CENTAVO, PERCENT, ZERO, rounded
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.listings.services import Securities
from exchange.members.models import Member
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.rulebook.shapes import step_for
from exchange.trades import repos
from exchange.trades.maturities import open_maturities
from exchange.trades.models import Trade
from exchange.trades.terms import Drafter
from exchange.trading import bands, dated, limits, matching
from exchange.trading.engines import exposure
from exchange.trading.engines.book import BUY, SELL, Command, Order
from exchange.trading.models import Agreement, Book, Match, Offer
from exchange.trading.stored import StoredDesk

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


def _refuse(code: str, cause: Any, article: str, field: str = "", **values: Any) -> Refusal:
    return Refusal(code, cause.format(**values), article=article, field=field)


class _Ticket:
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
        raise _refuse(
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


@transaction.atomic
def enter_offer(*, by: Actor, entry: OfferEntry) -> list[Offer]:
    """A change is a new offer that `replaces` the old one, and so loses its place (MEC 2.2.3.3.7)."""
    ticket = _Ticket(by, entry.key)
    if known := ticket.placed():
        return known
    security = Securities({entry.mnemonic}).get(entry.mnemonic)
    check_figure(entry.quantity, field="quantity", places=security.quantity_places)
    book = _book(ticket, entry, security)
    bands.require_trading(book.security, ticket.now)
    if entry.replaces and not Offer.visible_to(by).filter(pk=entry.replaces, book=book).exists():
        raise _refuse("gone", *matching.REFUSALS["gone"], "replaces")
    if entry.visible is not None:
        least = entry.quantity * ticket.rule(dated.LEAST_VISIBLE) * PERCENT
        check_figure(
            entry.visible,
            field="visible",
            places=book.security.quantity_places,
            least=least,
            most=entry.quantity,
            article="CU 3.3.6",
        )
    allowed = {
        Mechanism.CONTINUOUS: (
            "instruction",
            "good_until",
            "standing",
            "odd_lot",
            "days",
            *["visible"] * (book.kind != Trade.Kind.REPO),
        ),
        Mechanism.SERIAL: ("divisible", "days"),
        Mechanism.SHARES: ("visible", "good_until", "standing", "excluded", "agreement"),
    }[Mechanism(book.mechanism)]
    allowed = ("ask", "odd_lot", "days") if entry.side == Intent.QUOTE else allowed
    for name in (
        "ask",
        "instruction",
        "good_until",
        "standing",
        "odd_lot",
        "days",
        "visible",
        "divisible",
        "excluded",
        "agreement",
    ):
        if getattr(entry, name) not in (None, False, "", Offer.Instruction.LEAVE) and name not in allowed:
            raise _refuse("not-for-this", _("This kind of offer does not take it."), "MEC 2.2.3.2.3", name)
    build = {Mechanism.CONTINUOUS: _continuous, Mechanism.SERIAL: _serial, Mechanism.SHARES: _shares}[
        Mechanism(book.mechanism)
    ]
    return build(ticket, book, entry)


def _book(ticket: _Ticket, entry: OfferEntry, security: Security) -> Book:
    kind, lot = entry.kind or Trade.Kind.SPOT, ""
    mechanism = Mechanism.SHARES if security.is_share and kind != Trade.Kind.REPO else Mechanism.CONTINUOUS
    if entry.side == Intent.AUCTION and mechanism == Mechanism.CONTINUOUS:
        mechanism = Mechanism.SERIAL
    fitting = {Intent.CROSS: mechanism == Mechanism.SHARES, Intent.AUCTION: mechanism == Mechanism.SERIAL}
    fitting[Intent.QUOTE] = mechanism == Mechanism.CONTINUOUS and kind != Trade.Kind.REPO
    if not fitting.get(Intent(entry.side), True):
        raise _refuse("not-for-this", _("This security is not traded in this way."), "MEC 2.2.3.2.3", "side")
    if (kind == Trade.Kind.SPOT) != (entry.until is None):
        raise _refuse(
            "no-date", _("A term trade or a repo has this date, and a spot trade has none."), "MEC 2.2.3.2.3", "until"
        )
    if (
        kind == Trade.Kind.TERM
        and mechanism != Mechanism.SERIAL
        and entry.until not in open_maturities(ticket.rules, ticket.day)
    ):
        raise _refuse("no-maturity", _("This is not one of the open weekly maturities."), "CU 3.9.4", "until")
    if mechanism == Mechanism.CONTINUOUS and kind != Trade.Kind.REPO:
        lot = Book.Lot.ODD if entry.odd_lot or entry.quantity % _round_lot(ticket, security) else Book.Lot.ROUND
    if mechanism == Mechanism.SHARES and (entry.excluded or entry.agreement):
        lot = Book.Lot.AGREED
    by_rate = kind == Trade.Kind.REPO or not (security.is_share or security.by_price or security.terms is None)
    days = 0 if kind == Trade.Kind.TERM or mechanism == Mechanism.SHARES else min(entry.days or 0, 99)
    identity = {
        "mechanism": mechanism,
        "security": security,
        "kind": kind,
        "days": days,
        "until": entry.until,
        "lot": lot,
    }
    return Book.objects.get_or_create(**identity, defaults={"by_rate": by_rate})[0]


def _round_lot(ticket: _Ticket, security: Security) -> Decimal:
    """A coupon's is in proportion to its rate (CU 3.9.1)."""
    share = (security.coupon_rate or 100) * PERCENT if security.strip == Security.Strip.COUPON else 1
    return Decimal(ticket.rule(dated.ROUND_LOT) * share)


def _require_lot(security: Security, quantity: Decimal | None, field: str, unit: Decimal | None = None) -> None:
    unit = unit or security.multiple or CENTAVO
    if quantity and (quantity < (security.minimum or 0) or quantity % unit):
        raise _refuse(
            "odd-lot",
            _("It must be a multiple of {unit}, and no less than the issue's minimum."),
            "CU 3.9.1",
            field,
            unit=formats.number(unit),
        )


def _expiry(ticket: _Ticket, book: Book, entry: OfferEntry, closes: datetime) -> datetime | None:
    """A standing offer for a dated book lasts only while that date could be traded for."""
    last = entry.good_until or (None if entry.standing else ticket.day)
    if last and last < ticket.day:
        raise _refuse("bad-range", _("It cannot end before it begins."), "MEC 2.2.3.2.2", "good_until")
    if book.until:
        last = min(last or date.max, max(ticket.day, ticket.rules.calendar.add(book.until, -1)))
    if last is None or last == ticket.day:
        return closes if last else None
    return clock.at(
        last := ticket.rules.calendar.preceding(last), ticket.rules.value(dated.HOURS[book.mechanism], last)[-1]
    )


def _continuous(ticket: _Ticket, book: Book, entry: OfferEntry) -> list[Offer]:
    due, least = _expiry(ticket, book, entry, ticket.session(book)), ticket.rule(dated.LEAST_QUOTE)
    unit = _round_lot(ticket, book.security) if book.lot == Book.Lot.ROUND else None
    _require_lot(book.security, entry.quantity, "quantity")
    _require_lot(book.security, entry.visible, "visible", unit)
    terms: dict[str, Any] = {"declared": entry.declared, "due": due}
    if entry.side != Intent.QUOTE:
        instruction = entry.instruction or Offer.Instruction.LEAVE
        orders = [
            ticket.order(
                book,
                entry.side,
                entry.quantity,
                entry.quote,
                visible=entry.visible,
                instruction=str(instruction),
                **terms,
            )
        ]
    else:
        spread, widest = (
            book.level(entry.ask or entry.quote) - book.level(entry.quote),
            ticket.rule(dated.WIDEST_SPREAD),
        )
        check_figure(entry.quantity, field="quantity", places=2, least=least, article="CU 3.9.1")
        if entry.ask is None or spread <= 0 or (book.by_rate and spread > widest):
            cause = _("The selling side must be dearer than the buying one, by {most} points at most.")
            raise _refuse("bad-spread", cause, "CU 3.9.1", "ask", most=formats.number(widest))
        orders = [
            ticket.order(book, side, entry.quantity, quote, **terms)
            for side, quote in ((BUY, entry.quote), (SELL, entry.ask))
        ]
        orders[0].twin, orders[1].twin = orders[1].id, orders[0].id
    return ticket.submit(book, Command("enter", ticket.now, orders, entry.replaces, step=least))


def _serial(ticket: _Ticket, book: Book, entry: OfferEntry) -> list[Offer]:
    closes = ticket.session(book, before=ticket.rule(dated.LAST_ENTRY))
    _require_lot(book.security, entry.quantity, "quantity")
    matures, life = (ticket.now + timedelta(minutes=ticket.rule(each)) for each in (dated.MATURING, dated.SERIAL_LIFE))
    least = rounded(entry.quantity * ticket.rule(dated.LEAST_VISIBLE) * PERCENT) if entry.divisible else None
    order = ticket.order(
        book, SELL, entry.quantity, entry.quote, entry.declared, visible=least, matures=matures, due=min(life, closes)
    )
    return ticket.submit(book, Command("enter", ticket.now, [order], entry.replaces))


@transaction.atomic
def bid(*, by: Actor, on: int, quote: Decimal, quantity: Decimal | None = None, key: str = "") -> list[Offer]:
    """On a seller's offer or a fraction of it, or on a lot that is already being auctioned."""
    ticket = _Ticket(by, key)
    if known := ticket.placed():
        return known
    if (aim := Offer.objects.filter(pk=on, state=Offer.State.LIVE, book__mechanism=Mechanism.SERIAL).first()) is None:
        raise _refuse("gone", *matching.REFUSALS["gone"])
    book, quantity = aim.book, aim.left if aim.lot else quantity or aim.left
    bands.require_trading(book.security, ticket.now)
    check_figure(quantity, field="quantity", places=book.security.quantity_places)
    _require_lot(book.security, quantity, "quantity")
    order = ticket.order(book, BUY, quantity, quote, twin=aim.pk)
    seconds, step = 60 * ticket.rule(dated.BIDDING), ticket.rule(dated.SERIAL_STEP)
    placed = ticket.submit(book, Command("enter", ticket.now, [order], seconds=seconds, step=step))
    legs = ticket.draft(book, quantity, quote)
    for leg in legs:
        leg.seller_id = Offer.objects.get(pk=placed[0].twin or 0).member_id
    if not limits.counterparties_within(legs, ticket.rules):
        raise limits.no_limit()
    return placed


def _shares(ticket: _Ticket, book: Book, entry: OfferEntry) -> list[Offer]:
    security, rules, price = book.security, ticket.rules, entry.quote
    sides = [BUY, SELL] if entry.side == Intent.CROSS else [entry.side]
    orders = [ticket.order(book, side, entry.quantity, price, entry.declared, visible=entry.visible) for side in sides]
    if price % (tick := step_for(ticket.rule(dated.TICKS), price)):
        raise _refuse(
            "off-tick", _("At this price the tick is {tick}."), "CU 3.2.1", "quote", tick=formats.number(tick)
        )
    interfering = len(orders) == 1 and exposure.interferes(StoredDesk(book), orders[0])
    closes = (
        ticket.now if interfering else ticket.session(book, before=ticket.rule(dated.LAST_CROSS) * (len(orders) - 1))
    )
    closes = max(closes, clock.at(ticket.day, ticket.rule(dated.HOURS[book.mechanism])[-1]))
    for order in orders:
        order.due = _expiry(ticket, book, entry, closes)
    active = bands.is_active(security, ticket.day, rules)
    command = Command("enter", ticket.now, orders, entry.replaces, seconds=ticket.rule(dated.EXPOSURE), matching=active)
    if book.lot == Book.Lot.AGREED:
        _require_agreed(ticket, book, entry, interfering=interfering, active=active)
    elif book.kind == Trade.Kind.SPOT:
        if not (band := bands.band_of(security, ticket.now, rules)).holds(price):
            return _beyond(ticket, book, entry, orders[0], band, active=active)
        if band.low and band.high:  # what stood from another day, or another band
            beyond = Q(side=BUY, rank__lt=-band.high) | Q(side=SELL, rank__lt=band.low)
            matching.cancel(book.offers.filter(beyond), ticket.now, rules)
    return ticket.submit(book, command)


def _require_agreed(ticket: _Ticket, book: Book, entry: OfferEntry, *, interfering: bool, active: bool) -> None:
    """The firms that filed it enter it, on its day and early. Any other firm may only interfere."""
    filed = (
        Agreement.visible_to(ticket.by)
        .filter(pk=entry.agreement or 0, security=book.security, day__lte=ticket.day)
        .first()
    )
    if filed and filed.day < ticket.day:  # a suspension on its day carries it over
        ended = bands.suspension_of(book.security, clock.at(filed.day, ticket.rule(dated.AGREED_UNTIL)))
        filed = (
            filed
            if ended and ended.ends_at and ticket.rules.calendar.add(timezone.localdate(ended.ends_at), 1) >= ticket.day
            else None
        )
    if not (active and (interfering or (filed and ticket.now.time() <= ticket.rule(dated.AGREED_UNTIL)))):
        cause = _(
            "A pre-agreed trade needs an active share and its filing number, and is entered on its day by {hour}."
        )
        raise _refuse("not-filed", cause, "CU 3.3.7", "agreement", hour=f"{ticket.rule(dated.AGREED_UNTIL):%H:%M}")
    if filed and not interfering:
        if Match.objects.filter(Q(buy__agreement=filed) | Q(sell__agreement=filed), trade__annulled_at=None).exists():
            raise _refuse("filing-used", _("This filing has already been traded."), "CU 3.3.7", "agreement")
        if entry.quote != filed.price:
            cause = _("It was filed at {price}.")
            raise _refuse("not-as-filed", cause, "CU 3.3.7", "quote", price=formats.number(filed.price))
    for particulars in ticket.particulars.values():
        particulars["agreement"] = filed


def _beyond(
    ticket: _Ticket, book: Book, entry: OfferEntry, order: Order, band: bands.Band, *, active: bool
) -> list[Offer]:
    """A bid above the band, or an offer below it, suspends the share if it is large enough to set a price."""
    security, rules, price, low, high = book.security, ticket.rules, entry.quote, band.low or ZERO, band.high or ZERO
    if exposure.is_frozen_out(StoredDesk(book), order):
        raise _refuse("other-side", *matching.REFUSALS["other-side"])
    pushing = active and entry.side == (BUY if price > high else SELL)
    if not (suspension := pushing and bands.suspension_for(security, band, entry.quantity, price, ticket.now, rules)):
        cause = _("{security} trades today from {low} to {high}.")
        raise _refuse(
            "out-of-band",
            cause,
            "RES 3.2.2.4",
            "quote",
            security=security,
            low=formats.number(low),
            high=formats.number(high),
        )
    if not entry.declared:
        raise _refuse(
            "undeclared", _("This offer would suspend the share. Name its client to go on."), "CU 3.5.4", "declared"
        )
    suspension.save()
    resumes = suspension.ends_at or ticket.now
    then = bands.band_of(security, resumes, rules)
    order.level = bands.on_tick(min(max(price, then.low or price), then.high or price), entry.side, ticket.day, rules)
    others = Book.objects.filter(security=security, mechanism=Mechanism.SHARES).exclude(pk=book.pk)
    matching.clear(others, ticket.now, rules)
    order.due, order.binding_until = None, _binding_until(resumes, ticket)
    (offer,) = ticket.submit(book, Command("clear", ticket.now, [order]))
    suspension.offer = offer
    suspension.save()
    return [offer]


def _binding_until(resumes: datetime, ticket: _Ticket) -> datetime:
    """Only minutes of a session count (RES 3.2.2.10)."""
    day, minutes = timezone.localdate(resumes), timedelta(minutes=ticket.rule(dated.PAUSE))
    over = resumes + minutes - clock.at(day, ticket.rules.value(dated.HOURS["shares"], day)[-1])
    return bands.opening(day, 1, ticket.rules) + min(over, minutes) if over > timedelta() else resumes + minutes


@transaction.atomic
def withdraw_offer(*, by: Actor, offer: Offer) -> None:
    ticket = _Ticket(by, None)
    if offer.member_id != by.member_id:
        raise Refusal("other-firm", gettext("You can act only for your own firm."))
    matching.submit(offer.book, Command("withdraw", ticket.now, target=offer.pk), ticket.rules)
