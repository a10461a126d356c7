"""What is filed with the exchange, and what its staff do when trading goes wrong."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.refusals import Refusal
from exchange.listings.services import Securities
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.trading import auctions, bands, dated, matching
from exchange.trading.engines.book import Command
from exchange.trading.models import Agreement, Auction, Book, Offer, Suspension
from exchange.trading.stored import StoredDesk


def _floor() -> Rulebook:
    db.lock("trading")
    matching.catch_up(Book.objects.all(), clock.now(), rules := Rulebook())
    auctions.close_the_late(clock.now())
    return rules


@transaction.atomic
def halt(*, by: Actor, reason: str, mnemonic: str = "") -> Suspension:
    """Of one security, or of the market. Every offer goes, and what was matched stands (MEC 2.2.5.1)."""
    by.require(Faculty.OPERATIONS)
    rules, security = _floor(), Securities({mnemonic}).get(mnemonic) if mnemonic else None
    matching.clear(Book.objects.filter(security=security) if security else Book.objects.all(), clock.now(), rules)
    auctions.void(Auction.objects.filter(security=security) if security else Auction.objects.all())
    return Suspension.objects.get_or_create(
        kind=Suspension.Kind.CONTINGENCY,
        security=security,
        ends_at=None,
        defaults={"starts_at": clock.now(), "reason": reason},
    )[0]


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
    rules, now = _floor(), clock.now()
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
    suspension.by_error, suspension.lifted_because, suspension.ends_at = True, reason, now + minutes
    suspension.save()
    for order in StoredDesk(offer.book).live():  # it stands at the limit that it crossed
        (order.id,), order.level = (
            db.next_ids(Offer, 1),
            bands.on_tick(suspension.crossed, order.side, now.date(), rules),
        )
        order.binding_until = now + minutes + timedelta(minutes=rules.value(dated.PAUSE, now.date()))
        same = {
            name: getattr(offer, name) for name in ("operator_id", "key", "entered_at", "declared", "quantity", "value")
        }
        matching.submit(offer.book, Command("clear", now, [order]), rules, {order.id: same})


@transaction.atomic
def clear_firm(*, by: Actor, member: str) -> None:
    """At the request of a firm that has lost its connection. Its bids, and whatever is being auctioned, stay."""
    by.require(Faculty.OPERATIONS)
    rules, firm = _floor(), Members().get(member).pk
    books = Book.objects.filter(pk__in=Offer.objects.filter(member=firm, state=Offer.State.LIVE).values("book"))
    matching.clear(books, clock.now(), rules, firm=firm)


def file_agreement(
    *, by: Actor, mnemonic: str, day: date, price: Decimal, counterparty: str = "", **stated: Any
) -> Agreement:
    by.require(Faculty.TRADE)
    rules, today, security = Rulebook(), clock.today(), Securities({mnemonic}).get(mnemonic)
    if not security.is_share:
        raise Refusal(
            "not-a-share", _("Only a trade in shares is filed beforehand."), article="CU 3.3.7", field="mnemonic"
        )
    rules.require_open(day, "day")
    if day < (first := rules.open_days_after(today, dated.AGREEMENT_DAYS)):
        raise Refusal(
            "too-soon", _("The earliest day is {day}.").format(day=formats.day(first)), article="CU 3.3.7", field="day"
        )
    other = Members().get(counterparty, "counterparty").pk if counterparty else by.member_id
    terms = {
        "security": security,
        "day": day,
        "price": check_figure(price, field="price", places=2, most=10**9),
        **stated,
    }
    return Agreement.objects.get_or_create(
        member_id=by.member_id or 0, counterparty_id=other or 0, filed_on=today, **terms
    )[0]
