"""An offer in the share market: its tick, its band, its filing, and the suspension that it may cause."""

from datetime import datetime, timedelta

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
from exchange.trading.models import Agreement, Book, Match, Offer
from exchange.trading.stored import StoredDesk
from exchange.trading.ticket import Intent, Mechanism, OfferEntry, Ticket, expiry, refusal


def enter(ticket: Ticket, book: Book, entry: OfferEntry) -> list[Offer]:
    security, rules, price = book.security, ticket.rules, entry.quote
    sides = [BUY, SELL] if entry.side == Intent.CROSS else [entry.side]
    orders = [ticket.order(book, side, entry.quantity, price, entry.declared, visible=entry.visible) for side in sides]
    if price % (tick := step_for(ticket.rule(dated.TICKS), price)):
        raise refusal(
            "off-tick", _("At this price the tick is {tick}."), "CU 3.2.1", "quote", tick=formats.number(tick)
        )
    interfering = len(orders) == 1 and exposure.interferes(StoredDesk(book), orders[0])
    closes = (
        ticket.now if interfering else ticket.session(book, before=ticket.rule(dated.LAST_CROSS) * (len(orders) - 1))
    )
    closes = max(closes, clock.at(ticket.day, ticket.rule(dated.HOURS[book.mechanism])[-1]))
    for order in orders:
        order.due = expiry(ticket, book, entry, closes)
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


def _require_agreed(ticket: Ticket, book: Book, entry: OfferEntry, *, interfering: bool, active: bool) -> None:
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
        raise refusal("not-filed", cause, "CU 3.3.7", "agreement", hour=f"{ticket.rule(dated.AGREED_UNTIL):%H:%M}")
    if filed and not interfering:
        if Match.objects.filter(Q(buy__agreement=filed) | Q(sell__agreement=filed), trade__annulled_at=None).exists():
            raise refusal("filing-used", _("This filing has already been traded."), "CU 3.3.7", "agreement")
        if entry.quote != filed.price:
            cause = _("It was filed at {price}.")
            raise refusal("not-as-filed", cause, "CU 3.3.7", "quote", price=formats.number(filed.price))
    for particulars in ticket.particulars.values():
        particulars["agreement"] = filed


def _beyond(
    ticket: Ticket, book: Book, entry: OfferEntry, order: Order, band: bands.Band, *, active: bool
) -> list[Offer]:
    """A bid above the band, or an offer below it, suspends the share if it is large enough to set a price."""
    security, rules, price, low, high = book.security, ticket.rules, entry.quote, band.low or ZERO, band.high or ZERO
    if exposure.is_frozen_out(StoredDesk(book), order):
        raise refusal("other-side", *matching.REFUSALS["other-side"])
    pushing = active and entry.side == (BUY if price > high else SELL)
    if not (suspension := pushing and bands.suspension_for(security, band, entry.quantity, price, ticket.now, rules)):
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
        raise refusal(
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


def _binding_until(resumes: datetime, ticket: Ticket) -> datetime:
    """Only minutes of a session count (RES 3.2.2.10)."""
    day, minutes = timezone.localdate(resumes), timedelta(minutes=ticket.rule(dated.PAUSE))
    over = resumes + minutes - clock.at(day, ticket.rules.value(dated.HOURS["shares"], day)[-1])
    return bands.opening(day, 1, ticket.rules) + min(over, minutes) if over > timedelta() else resumes + minutes
