"""Entering, changing and withdrawing offers. Each is checked here against the rules, and then goes to its engine."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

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
from exchange.trading.engines.book import BUY, SELL, Command
from exchange.trading.models import Book, Offer
from exchange.trading.ticket import Intent, Mechanism, OfferEntry, Ticket, expiry, refusal


@transaction.atomic
def enter_offer(*, by: Actor, entry: OfferEntry) -> list[Offer]:
    """A change is a new offer that `replaces` the old one, and so loses its place (MEC 2.2.3.3.7)."""
    ticket = Ticket(by, entry.key)
    if known := ticket.placed():
        return known
    security = Securities({entry.mnemonic}).get(entry.mnemonic)
    check_figure(entry.quantity, field="quantity", places=security.quantity_places)
    book = _book(ticket, entry, security)
    bands.require_trading(book.security, ticket.now)
    if entry.replaces:
        _require_same_book(Offer.visible_to(by).filter(pk=entry.replaces).first(), book)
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
            raise refusal("not-for-this", _("This kind of offer does not take it."), "MEC 2.2.3.2.3", name)
    build = {Mechanism.CONTINUOUS: _continuous, Mechanism.SERIAL: _serial, Mechanism.SHARES: share_offers.enter}[
        Mechanism(book.mechanism)
    ]
    return build(ticket, book, entry)


def _require_same_book(replaced: Offer | None, book: Book) -> None:
    if replaced and replaced.book_id == book.pk:
        return
    if replaced is None or replaced.state != Offer.State.LIVE:
        raise refusal("gone", *matching.REFUSALS["gone"], "replaces")
    if {replaced.book.lot, book.lot} == {Book.Lot.ROUND, Book.Lot.ODD}:
        cause = _("A change cannot move an offer between round lots and odd lots. Withdraw it and enter a new one.")
        raise refusal("other-book", cause, "CU 3.9.1", "quantity")
    cause = _("A change cannot move an offer to another book ({book}). Withdraw it and enter a new one.")
    raise refusal("other-book", cause, "MEC 2.2.3.3.7", "replaces", book=book)


def _book(ticket: Ticket, entry: OfferEntry, security: Security) -> Book:
    kind, lot = entry.kind or Trade.Kind.SPOT, ""
    mechanism = Mechanism.SHARES if security.is_share and kind != Trade.Kind.REPO else Mechanism.CONTINUOUS
    if entry.side == Intent.AUCTION and mechanism == Mechanism.CONTINUOUS:
        mechanism = Mechanism.SERIAL
    fitting = {Intent.CROSS: mechanism == Mechanism.SHARES, Intent.AUCTION: mechanism == Mechanism.SERIAL}
    fitting[Intent.QUOTE] = mechanism == Mechanism.CONTINUOUS and kind != Trade.Kind.REPO
    if not fitting.get(Intent(entry.side), True):
        raise refusal("not-for-this", _("This security is not traded in this way."), "MEC 2.2.3.2.3", "side")
    if (kind == Trade.Kind.SPOT) != (entry.until is None):
        raise refusal(
            "no-date", _("A term trade or a repo has this date, and a spot trade has none."), "MEC 2.2.3.2.3", "until"
        )
    if (
        kind == Trade.Kind.TERM
        and mechanism != Mechanism.SERIAL
        and entry.until not in open_maturities(ticket.rules, ticket.day)
    ):
        raise refusal("no-maturity", _("This is not one of the open weekly maturities."), "CU 3.9.4", "until")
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


def _round_lot(ticket: Ticket, security: Security) -> Decimal:
    """A coupon's is in proportion to its rate (CU 3.9.1)."""
    share = (security.coupon_rate or 100) * PERCENT if security.strip == Security.Strip.COUPON else 1
    return Decimal(ticket.rule(dated.ROUND_LOT) * share)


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


def _continuous(ticket: Ticket, book: Book, entry: OfferEntry) -> list[Offer]:
    due, least = expiry(ticket, book, entry, ticket.session(book)), ticket.rule(dated.LEAST_QUOTE)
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
            raise refusal("bad-spread", cause, "CU 3.9.1", "ask", most=formats.number(widest))
        orders = [
            ticket.order(book, side, entry.quantity, quote, **terms)
            for side, quote in ((BUY, entry.quote), (SELL, entry.ask))
        ]
        orders[0].twin, orders[1].twin = orders[1].id, orders[0].id
    return ticket.submit(book, Command("enter", ticket.now, orders, entry.replaces, step=least))


def _serial(ticket: Ticket, book: Book, entry: OfferEntry) -> list[Offer]:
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
    ticket = Ticket(by, key)
    if known := ticket.placed():
        return known
    if (aim := Offer.objects.filter(pk=on, state=Offer.State.LIVE, book__mechanism=Mechanism.SERIAL).first()) is None:
        raise refusal("gone", *matching.REFUSALS["gone"])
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


@transaction.atomic
def withdraw_offer(*, by: Actor, offer: Offer) -> None:
    ticket = Ticket(by, None)
    if offer.member_id != by.member_id:
        raise Refusal("other-firm", gettext("You can act only for your own firm."))
    matching.submit(offer.book, Command("withdraw", ticket.now, target=offer.pk), ticket.rules)
