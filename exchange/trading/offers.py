"""Entering, changing and withdrawing offers. Each is checked here against the rules, and then goes to its engine."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.access import Actor
from exchange.core.batches import check_figure
from exchange.core.money import CENTAVO, PERCENT, rounded
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.listings.services import Securities
from exchange.trades.maturities import open_maturities
from exchange.trades.models import Trade
from exchange.trading import bands, dated, limits, matching, share_offers
from exchange.trading.engines.book import BUY, SELL, Command, Order
from exchange.trading.models import Book, Offer
from exchange.trading.ticket import Intent, Mechanism, OfferEntry, Ticket, expiry, refusal

# The conditions that only some kinds of offer take, in the order in which they are checked.
_CONDITIONS = (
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
)
_NOT_STATED = (None, False, "", Offer.Instruction.LEAVE)


@transaction.atomic
def enter_offer(*, by: Actor, entry: OfferEntry) -> list[Offer]:
    """Place an offer in its order book. A cross or a two-sided quote gives two.

    A change is a new offer that `replaces` the old one, and so loses its place (MEC 2.2.3.3.7).
    """
    ticket = Ticket(by, entry.key)
    if already_placed := ticket.placed():
        return already_placed
    security = Securities({entry.mnemonic}).get(entry.mnemonic)
    check_figure(entry.quantity, field="quantity", places=security.quantity_places)
    order_book = _order_book_for(ticket, entry, security)
    bands.require_trading(order_book.security, ticket.now)
    if entry.replaces:
        replaced = Offer.visible_to(by).filter(pk=entry.replaces).first()
        _require_same_book(replaced, order_book)
    if entry.visible is not None:
        check_figure(
            entry.visible,
            field="visible",
            places=order_book.security.quantity_places,
            least=entry.quantity * ticket.rule(dated.LEAST_VISIBLE) * PERCENT,
            most=entry.quantity,
            article="CU 3.3.6",
        )
    allowed = _conditions_allowed(entry, order_book)
    for name in _CONDITIONS:
        if getattr(entry, name) not in _NOT_STATED and name not in allowed:
            raise refusal("not-for-this", _("This kind of offer does not take it."), "MEC 2.2.3.2.3", name)

    if order_book.mechanism == Mechanism.SHARES:
        return share_offers.enter(ticket, order_book, entry)
    if order_book.mechanism == Mechanism.SERIAL:
        return _enter_serial(ticket, order_book, entry)
    return _enter_continuous(ticket, order_book, entry)


def _conditions_allowed(entry: OfferEntry, order_book: Book) -> set[str]:
    if entry.side == Intent.QUOTE:
        return {"ask", "odd_lot", "days"}
    if order_book.mechanism == Mechanism.SERIAL:
        return {"divisible", "days"}
    if order_book.mechanism == Mechanism.SHARES:
        return {"visible", "good_until", "standing", "excluded", "agreement"}
    allowed = {"instruction", "good_until", "standing", "odd_lot", "days"}
    if order_book.kind != Trade.Kind.REPO:
        allowed.add("visible")
    return allowed


def _require_same_book(replaced: Offer | None, order_book: Book) -> None:
    if replaced and replaced.book_id == order_book.pk:
        return
    if replaced is None or replaced.state != Offer.State.LIVE:
        raise matching.engine_refusal("gone", field="replaces")
    if {replaced.book.lot, order_book.lot} == {Book.Lot.ROUND, Book.Lot.ODD}:
        cause = _("A change cannot move an offer between round lots and odd lots. Withdraw it and enter a new one.")
        raise refusal("other-book", cause, "CU 3.9.1", "quantity")
    cause = _("A change cannot move an offer to another book ({book}). Withdraw it and enter a new one.")
    raise refusal("other-book", cause, "MEC 2.2.3.3.7", "replaces", book=order_book)


def _order_book_for(ticket: Ticket, entry: OfferEntry, security: Security) -> Book:
    """The order book of the offer's terms, which its first offer creates."""
    kind = entry.kind or Trade.Kind.SPOT
    mechanism = _mechanism_for(Intent(entry.side), security, kind)
    _check_until(ticket, entry, kind, mechanism)
    lot = _lot_for(ticket, entry, security, kind, mechanism)
    by_rate = kind == Trade.Kind.REPO or is_quoted_by_yield(security)
    chooses_days = kind != Trade.Kind.TERM and mechanism != Mechanism.SHARES
    days = min(entry.days or 0, 99) if chooses_days else 0
    order_book, _created = Book.objects.get_or_create(
        mechanism=mechanism,
        security=security,
        kind=kind,
        days=days,
        until=entry.until,
        lot=lot,
        defaults={"by_rate": by_rate},
    )
    return order_book


def is_quoted_by_yield(security: Security) -> bool:
    return not (security.is_share or security.by_price or security.terms is None)


def _mechanism_for(intent: Intent, security: Security, kind: str) -> Mechanism:
    """Shares have their own market. Paper and repos go to the continuous book, or to the serial auction on request."""
    if security.is_share and kind != Trade.Kind.REPO:
        mechanism = Mechanism.SHARES
        fits = intent not in (Intent.AUCTION, Intent.QUOTE)
    else:
        mechanism = Mechanism.SERIAL if intent == Intent.AUCTION else Mechanism.CONTINUOUS
        quotes_a_repo = intent == Intent.QUOTE and kind == Trade.Kind.REPO
        fits = intent != Intent.CROSS and not quotes_a_repo
    if not fits:
        raise refusal("not-for-this", _("This security is not traded in this way."), "MEC 2.2.3.2.3", "side")
    return mechanism


def _check_until(ticket: Ticket, entry: OfferEntry, kind: str, mechanism: Mechanism) -> None:
    needs_date = kind != Trade.Kind.SPOT
    has_date = entry.until is not None
    if has_date != needs_date:
        cause = _("A term trade or a repo has this date, and a spot trade has none.")
        raise refusal("no-date", cause, "MEC 2.2.3.2.3", "until")
    needs_weekly_maturity = kind == Trade.Kind.TERM and mechanism != Mechanism.SERIAL
    if needs_weekly_maturity and entry.until not in open_maturities(ticket.rules, ticket.day):
        raise refusal("no-maturity", _("This is not one of the open weekly maturities."), "CU 3.9.4", "until")


def _lot_for(ticket: Ticket, entry: OfferEntry, security: Security, kind: str, mechanism: Mechanism) -> str:
    """Round lots, odd lots and pre-agreed trades each have an order book of their own."""
    if mechanism == Mechanism.CONTINUOUS and kind != Trade.Kind.REPO:
        is_odd = entry.odd_lot or entry.quantity % _round_lot(ticket, security) != 0
        return Book.Lot.ODD if is_odd else Book.Lot.ROUND
    if mechanism == Mechanism.SHARES and (entry.excluded or entry.agreement):
        return Book.Lot.AGREED
    return ""


def _round_lot(ticket: Ticket, security: Security) -> Decimal:
    """The size of a round lot. A stripped coupon's is in proportion to its rate (CU 3.9.1)."""
    size = ticket.rule(dated.ROUND_LOT)
    if security.strip == Security.Strip.COUPON:
        proportion = (security.coupon_rate or 100) * PERCENT
        return size * proportion
    return size


def _require_lot(security: Security, quantity: Decimal | None, field: str, unit: Decimal | None = None) -> None:
    unit = unit or security.multiple or CENTAVO
    if quantity and (quantity < (security.minimum or 0) or quantity % unit):
        raise refusal(
            "odd-lot",
            _("It must be a multiple of {unit}, and no less than the issue's minimum."),
            "CU 3.9.1",
            field,
            unit=formats.number(unit),
        )


def _enter_continuous(ticket: Ticket, order_book: Book, entry: OfferEntry) -> list[Offer]:
    closes = ticket.session(order_book)
    due = expiry(ticket, order_book, entry, closes)
    least_quote = ticket.rule(dated.LEAST_QUOTE)
    visible_unit = _round_lot(ticket, order_book.security) if order_book.lot == Book.Lot.ROUND else None
    _require_lot(order_book.security, entry.quantity, "quantity")
    _require_lot(order_book.security, entry.visible, "visible", visible_unit)
    if entry.side == Intent.QUOTE:
        orders = _two_sided_quote(ticket, order_book, entry, due, least_quote)
    else:
        order = ticket.order(
            order_book,
            entry.side,
            entry.quantity,
            entry.quote,
            entry.declared,
            visible=entry.visible,
            instruction=str(entry.instruction or Offer.Instruction.LEAVE),
            due=due,
        )
        orders = [order]
    return ticket.submit(order_book, Command("enter", ticket.now, orders, entry.replaces, step=least_quote))


def _two_sided_quote(
    ticket: Ticket, order_book: Book, entry: OfferEntry, due: datetime | None, least_quote: Decimal
) -> list[Order]:
    """A buying and a selling order, which name each other so that they are withdrawn together."""
    spread = order_book.level(entry.ask or entry.quote) - order_book.level(entry.quote)
    widest = ticket.rule(dated.WIDEST_SPREAD)
    check_figure(entry.quantity, field="quantity", places=2, least=least_quote, article="CU 3.9.1")
    if entry.ask is None or spread <= 0 or (order_book.by_rate and spread > widest):
        cause = _("The selling side must be dearer than the buying one, by {most} points at most.")
        raise refusal("bad-spread", cause, "CU 3.9.1", "ask", most=formats.number(widest))
    buy = ticket.order(order_book, BUY, entry.quantity, entry.quote, entry.declared, due=due)
    sell = ticket.order(order_book, SELL, entry.quantity, entry.ask, entry.declared, field="ask", due=due)
    buy.twin = sell.id
    sell.twin = buy.id
    return [buy, sell]


def _enter_serial(ticket: Ticket, order_book: Book, entry: OfferEntry) -> list[Offer]:
    closes = ticket.session(order_book, before=ticket.rule(dated.LAST_ENTRY))
    _require_lot(order_book.security, entry.quantity, "quantity")
    matures = ticket.now + timedelta(minutes=ticket.rule(dated.MATURING))
    lapses = ticket.now + timedelta(minutes=ticket.rule(dated.SERIAL_LIFE))
    least_fraction = None
    if entry.divisible:
        least_fraction = rounded(entry.quantity * ticket.rule(dated.LEAST_VISIBLE) * PERCENT)
    order = ticket.order(
        order_book,
        SELL,
        entry.quantity,
        entry.quote,
        entry.declared,
        visible=least_fraction,
        matures=matures,
        due=min(lapses, closes),
    )
    return ticket.submit(order_book, Command("enter", ticket.now, [order], entry.replaces))


@transaction.atomic
def bid(*, by: Actor, on: int, quote: Decimal, quantity: Decimal | None = None, key: str = "") -> list[Offer]:
    """Bid in the serial auction: on a seller's offer or a fraction of it, or on a lot that is already running."""
    ticket = Ticket(by, key)
    if already_placed := ticket.placed():
        return already_placed
    target = Offer.objects.filter(pk=on, state=Offer.State.LIVE, book__mechanism=Mechanism.SERIAL).first()
    if target is None:
        raise matching.engine_refusal("gone")
    order_book = target.book
    if target.lot or not quantity:  # a running lot is bid for whole
        quantity = target.left
    bands.require_trading(order_book.security, ticket.now)
    check_figure(quantity, field="quantity", places=order_book.security.quantity_places)
    _require_lot(order_book.security, quantity, "quantity")
    order = ticket.order(order_book, BUY, quantity, quote, twin=target.pk)
    seconds = 60 * ticket.rule(dated.BIDDING)
    step = ticket.rule(dated.SERIAL_STEP)
    placed = ticket.submit(order_book, Command("enter", ticket.now, [order], seconds=seconds, step=step))

    # The stored bid now holds its part of the two firms' limits, so they are checked last.
    legs = ticket.draft(order_book, quantity, quote)
    sellers_offer = Offer.objects.get(pk=placed[0].twin or 0)
    for leg in legs:
        leg.seller_id = sellers_offer.member_id
    if not limits.counterparties_within(legs, ticket.rules):
        raise limits.no_limit()
    return placed


@transaction.atomic
def withdraw_offer(*, by: Actor, offer: Offer) -> None:
    """Take one of the firm's own offers out of its order book."""
    ticket = Ticket(by, None)
    if offer.member_id != by.member_id:
        raise Refusal("other-firm", gettext("You can act only for your own firm."))
    matching.submit(offer.book, Command("withdraw", ticket.now, target=offer.pk), ticket.rules)
