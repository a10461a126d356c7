"""Market control: halting trading, lifting a suspension, clearing a firm's offers, and filing a pre-agreed trade."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.doubts import raise_doubts
from exchange.core.refusals import Refusal
from exchange.listings.services import Securities
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.trades.doubts import Quotation
from exchange.trading import auctions, bands, dated, matching
from exchange.trading.engines.book import Command
from exchange.trading.models import Agreement, Auction, Book, Offer, Suspension
from exchange.trading.stored import Particulars, StoredDesk


def _lock_and_catch_up() -> Rulebook:
    """Take the trading lock, and fire the timers that are due, so that staff act on the market as it stands."""
    db.lock("trading")
    rules = Rulebook()
    matching.catch_up(Book.objects.all(), clock.now(), rules)
    auctions.close_the_late(clock.now())
    return rules


@transaction.atomic
def halt(*, by: Actor, reason: str, mnemonic: str = "") -> Suspension:
    """Halt one security, or the whole market. Every offer goes, and what was matched stands (MEC 2.2.5.1)."""
    by.require(Faculty.OPERATIONS)
    rules = _lock_and_catch_up()
    security = Securities({mnemonic}).get(mnemonic) if mnemonic else None
    order_books = Book.objects.all()
    primary_auctions = Auction.objects.all()
    if security:
        order_books = order_books.filter(security=security)
        primary_auctions = primary_auctions.filter(security=security)
    matching.clear(order_books, clock.now(), rules)
    auctions.void(primary_auctions)
    suspension, _created = Suspension.objects.get_or_create(
        kind=Suspension.Kind.CONTINGENCY,
        security=security,
        ends_at=None,
        defaults={"starts_at": clock.now(), "reason": reason},
    )
    return suspension


def _may_report_error(suspension: Suspension, rules: Rulebook) -> bool:
    allowed = timedelta(minutes=rules.value(dated.ERROR_MINUTES, clock.today()))
    return not suspension.by_error and clock.now() <= suspension.starts_at + allowed


def is_liftable(suspension: Suspension) -> bool:
    if suspension.is_over:
        return False
    if suspension.kind == Suspension.Kind.CONTINGENCY:
        return True
    return bool(suspension.offer_id) and _may_report_error(suspension, Rulebook())


@transaction.atomic
def lift(*, by: Actor, suspension: Suspension, reason: str) -> None:
    """A contingency ends at once. An offer's suspension ends only as an error that was reported in time (CU 3.2.3)."""
    by.require(Faculty.OPERATIONS)
    rules = _lock_and_catch_up()
    now = clock.now()
    if suspension.kind == Suspension.Kind.CONTINGENCY:
        suspension.lift(reason)
        return
    suspension.refresh_from_db()
    minutes = timedelta(minutes=rules.value(dated.ERROR_MINUTES, now.date()))
    offer = suspension.offer
    if not offer or not _may_report_error(suspension, rules):
        raise Refusal(
            "not-liftable",
            _("This suspension runs its length. An error must be reported within minutes."),
            article="CU 3.2.3",
        )
    suspension.by_error = True
    suspension.lifted_because = reason
    suspension.ends_at = now + minutes
    suspension.save()
    _enter_again(offer, suspension.crossed, now + minutes, now, rules)


def _enter_again(offer: Offer, limit: Decimal, resumes: datetime, now: datetime, rules: Rulebook) -> None:
    """Replace the offer that caused a suspension with one at the limit that it crossed, which binds its firm."""
    particulars = Particulars(
        operator_id=offer.operator_id,
        key=offer.key,
        entered_at=offer.entered_at,
        declared=offer.declared,
        quantity=offer.quantity,
        value=offer.value,
    )
    for order in StoredDesk(offer.book).live():
        (order.id,) = db.next_ids(Offer, 1)
        order.level = bands.on_tick(limit, order.side, now.date(), rules)
        order.binding_until = resumes + timedelta(minutes=rules.value(dated.PAUSE, now.date()))
        matching.submit(offer.book, Command("clear", now, [order]), rules, {order.id: particulars})


@transaction.atomic
def clear_firm(*, by: Actor, member: str) -> None:
    """Cancel the offers of a firm that has lost its connection. Its bids, and whatever is being auctioned, stay."""
    by.require(Faculty.OPERATIONS)
    rules = _lock_and_catch_up()
    firm = Members().get(member).pk
    live_offers = Offer.objects.filter(member=firm, state=Offer.State.LIVE)
    order_books = Book.objects.filter(pk__in=live_offers.values("book"))
    matching.clear(order_books, clock.now(), rules, firm=firm)


def file_agreement(
    *, by: Actor, mnemonic: str, day: date, price: Decimal, counterparty: str = "", **stated: Any
) -> Agreement:
    """Give notice of a pre-agreed trade in shares (CU 3.3.7). Without a counterparty, it is a cross."""
    by.require(Faculty.TRADE)
    rules = Rulebook()
    today = clock.today()
    security = Securities({mnemonic}).get(mnemonic)
    if not security.is_share:
        raise Refusal(
            "not-a-share", _("Only a trade in shares is filed beforehand."), article="CU 3.3.7", field="mnemonic"
        )
    rules.require_open(day, "day")
    earliest = rules.open_days_after(today, dated.AGREEMENT_DAYS)
    if day < earliest:
        cause = _("The earliest day is {day}.").format(day=formats.day(earliest))
        raise Refusal("too-soon", cause, article="CU 3.3.7", field="day")
    counterparty_id = Members().get(counterparty, "counterparty").pk if counterparty else by.member_id
    price = check_figure(price, field="price", places=2, most=10**9)
    raise_doubts(Quotation(security).doubts_of_price(price))
    terms = {"security": security, "day": day, "price": price, **stated}
    agreement, _created = Agreement.objects.get_or_create(
        member_id=by.member_id or 0, counterparty_id=counterparty_id or 0, filed_on=today, **terms
    )
    return agreement
