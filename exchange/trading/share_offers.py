"""An offer in the share market: its tick, its band, its filing, and the suspension that it may cause."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.money import ZERO
from exchange.rulebook.shapes import step_for
from exchange.trades.models import Trade
from exchange.trading import bands, dated, matching
from exchange.trading.engines import exposure
from exchange.trading.engines.book import BUY, SELL, Command, Order
from exchange.trading.models import Agreement, Book, Match, Offer, Suspension
from exchange.trading.stored import StoredDesk
from exchange.trading.ticket import Intent, Mechanism, OfferEntry, Ticket, closing, expiry, refusal


def enter(ticket: Ticket, book: Book, entry: OfferEntry) -> list[Offer]:
    """Place an offer, or both sides of a cross. One beyond the price band is refused, or suspends the share."""
    security = book.security
    rules = ticket.rules
    price = entry.quote
    sides = [BUY, SELL] if entry.side == Intent.CROSS else [entry.side]
    orders = [ticket.order(book, side, entry.quantity, price, entry.declared, visible=entry.visible) for side in sides]
    tick = step_for(ticket.rule(dated.TICKS), price)
    if price % tick:
        cause = _("At this price the tick is {tick}.")
        raise refusal("off-tick", cause, "CU 3.2.1", "quote", tick=formats.number(tick))
    is_cross = entry.side == Intent.CROSS
    interfering = not is_cross and exposure.interferes(StoredDesk(book), orders[0])
    closes = _session_close(ticket, book, is_cross=is_cross, interfering=interfering)
    for order in orders:
        order.due = expiry(ticket, book, entry, closes)
    active = bands.is_active(security, ticket.day, rules)
    command = Command("enter", ticket.now, orders, entry.replaces, seconds=ticket.rule(dated.EXPOSURE), matching=active)
    if book.lot == Book.Lot.AGREED:
        _require_agreed(ticket, book, entry, interfering=interfering, active=active)
    elif book.kind == Trade.Kind.SPOT:
        band = bands.band_of(security, ticket.now, rules)
        if not band.holds(price):
            return _enter_beyond_band(ticket, book, entry, orders[0], band, active=active)
        if band.low and band.high:  # cancel what stood from another day, or another band
            beyond = Q(side=BUY, rank__lt=-band.high) | Q(side=SELL, rank__lt=band.low)
            matching.cancel(book.offers.filter(beyond), ticket.now, rules)
    return ticket.submit(book, command)


def _session_close(ticket: Ticket, order_book: Book, *, is_cross: bool, interfering: bool) -> datetime:
    """When a day's offer expires. Refuses one outside the session, though a running auction takes interference."""
    if interfering:
        closes = ticket.now
    else:
        minutes_before = ticket.rule(dated.LAST_CROSS) if is_cross else 0
        closes = ticket.session(order_book, before=minutes_before)
    return max(closes, closing(order_book.mechanism, ticket.day, ticket.rules))


def _require_agreed(ticket: Ticket, order_book: Book, entry: OfferEntry, *, interfering: bool, active: bool) -> None:
    """The firms that filed a pre-agreed trade enter it, on its day and early. Any other firm may only interfere."""
    filed = _agreement_for_today(ticket, order_book, entry)
    last_hour = ticket.rule(dated.AGREED_UNTIL)
    filed_and_in_time = filed is not None and ticket.now.time() <= last_hour
    if not active or not (interfering or filed_and_in_time):
        cause = _(
            "A pre-agreed trade needs an active share and its filing number, and is entered on its day by {hour}."
        )
        raise refusal("not-filed", cause, "CU 3.3.7", "agreement", hour=f"{last_hour:%H:%M}")
    if filed and not interfering:
        if Match.objects.filter(Q(buy__agreement=filed) | Q(sell__agreement=filed), trade__annulled_at=None).exists():
            raise refusal("filing-used", _("This filing has already been traded."), "CU 3.3.7", "agreement")
        if entry.quote != filed.price:
            cause = _("It was filed at {price}.")
            raise refusal("not-as-filed", cause, "CU 3.3.7", "quote", price=formats.number(filed.price))
    for particulars in ticket.particulars.values():
        particulars["agreement"] = filed


def _agreement_for_today(ticket: Ticket, order_book: Book, entry: OfferEntry) -> Agreement | None:
    """The filing that the offer names, if it is for today or a suspension on its own day carried it over."""
    of_firm = Agreement.visible_to(ticket.by)
    filed = of_firm.filter(pk=entry.agreement or 0, security=order_book.security, day__lte=ticket.day).first()
    if filed is None or filed.day == ticket.day:
        return filed
    deadline = clock.at(filed.day, ticket.rule(dated.AGREED_UNTIL))
    suspension = bands.suspension_of(order_book.security, deadline)
    if suspension is None or suspension.ends_at is None:
        return None
    carried_until = ticket.rules.calendar.add(timezone.localdate(suspension.ends_at), 1)
    return filed if ticket.day <= carried_until else None


def _enter_beyond_band(
    ticket: Ticket, order_book: Book, entry: OfferEntry, order: Order, band: bands.Band, *, active: bool
) -> list[Offer]:
    """A bid above the band, or an offer below it, suspends the share if it is large enough to set a price."""
    security = order_book.security
    price = entry.quote
    low = band.low or ZERO
    high = band.high or ZERO
    if exposure.is_frozen_out(StoredDesk(order_book), order):
        raise matching.engine_refusal("other-side")
    pushing_side = BUY if price > high else SELL
    suspension = None
    if active and entry.side == pushing_side:
        suspension = bands.suspension_for(security, band, entry.quantity, price, ticket.now, ticket.rules)
    if suspension is None:
        cause = _("{security} trades today from {low} to {high}.")
        raise refusal(
            "out-of-band",
            cause,
            "RES 3.2.2.4",
            "quote",
            security=security,
            low=formats.number(low),
            high=formats.number(high),
        )
    if not entry.declared:
        cause = _("This offer would suspend the share. Name its client to go on.")
        raise refusal("undeclared", cause, "CU 3.5.4", "declared")
    return [_suspend(ticket, order_book, order, price, suspension)]


def _suspend(ticket: Ticket, order_book: Book, order: Order, price: Decimal, suspension: Suspension) -> Offer:
    """Clear the share's order books. Only this offer stays, within the band in which trading will resume."""
    security = order_book.security
    rules = ticket.rules
    suspension.save()
    resumes = suspension.ends_at or ticket.now
    next_band = bands.band_of(security, resumes, rules)
    order.level = bands.on_tick(next_band.nearest(price), order.side, ticket.day, rules)
    other_books = Book.objects.filter(security=security, mechanism=Mechanism.SHARES).exclude(pk=order_book.pk)
    matching.clear(other_books, ticket.now, rules)
    order.due = None
    order.binding_until = _binding_until(resumes, ticket)
    (offer,) = ticket.submit(order_book, Command("clear", ticket.now, [order]))
    suspension.offer = offer
    suspension.save()
    return offer


def _binding_until(resumes: datetime, ticket: Ticket) -> datetime:
    """Until when the offer that caused a suspension must stand. Only minutes of a session count (RES 3.2.2.10)."""
    day = timezone.localdate(resumes)
    binding = timedelta(minutes=ticket.rule(dated.PAUSE))
    past_the_close = resumes + binding - closing(Mechanism.SHARES, day, ticket.rules)
    if past_the_close > timedelta():
        return bands.opening(day, 1, ticket.rules) + min(past_the_close, binding)
    return resumes + binding
