"""A martillo, from its private sellers to its last lot (RES 3.2.3, CU 3.16.2)."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from exchange.core import clock, db
from exchange.core.access import Actor
from exchange.core.identifiers import ungrouped
from exchange.core.money import PERCENT, ZERO, share_units
from exchange.listings.models import Issuer
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trading import matching
from exchange.trading.engines.book import Command
from exchange.trading.models import Book, Offer
from settlement.offerings import dated, rules, services, takeovers
from settlement.offerings.models import Offering, Tender
from settlement.offerings.services import Role, Stage, require

ADMISSIONS = {"by-head": rules.by_head, "pro-rata": rules.pro_rata, "in-turn": rules.in_turn}


@transaction.atomic
def go_on(*, by: Actor, offering: Offering, seen: str = "") -> None:
    """End the step that is running."""
    offering = services.at_stage(by, offering, Stage.PRIVATE, Stage.ANNOUNCED, Stage.RETAIL, Stage.BIDDING)
    services.require_current(offering, seen)
    steps = {Stage.PRIVATE: _admit, Stage.ANNOUNCED: _open, Stage.RETAIL: _award_retail, Stage.BIDDING: _close_round}
    steps[Stage(offering.stage)](offering)
    offering.save()


def _admit(offering: Offering) -> None:
    sellers = list(offering.tenders.all())
    if sum(each.quantity for each in sellers) < (offering.least_private or 0):  # RES 3.2.3.23
        services.end(offering)
        return
    parts = (
        ADMISSIONS[offering.admission](offering.most_private or ZERO, [each.quantity for each in sellers])
        if sellers
        else []
    )
    for each, part in zip(sellers, parts, strict=True):
        each.admitted = part
    db.update_all(sellers, "admitted")
    offering.stage = Stage.ANNOUNCED


def _open(offering: Offering) -> None:
    services.require_its_day(offering.day)
    if not offering.is_martillo:
        takeovers.open_session(offering)
        return
    book, notices = Rulebook(), list(offering.notices.all())
    of_bank = offering.purpose == Offering.Purpose.PRIVATISATION and offering.security.issuer.kind in (
        Issuer.Kind.BANK,
        Issuer.Kind.INSURER,
    )
    count, wait = (
        book.value(dated.NOTICES, offering.day),
        book.value(dated.BANK_WAIT if of_bank else dated.WAIT, offering.day),
    )
    enough = len(notices) >= count and all(book.calendar.add(each.day, wait) <= clock.today() for each in notices)
    cause = _("It needs {count} notices, the last at least {days} open days before.").format(count=count, days=wait)
    require(enough, "no-notice", cause, "RES 3.2.3.6")
    if offering.purpose == Offering.Purpose.SECONDARY:
        _take_standing(offering, book)
    offering.stage = Stage.RETAIL if offering.retail and not offering.retail_on else Stage.BIDDING


def _take_standing(offering: Offering, book: Rulebook) -> None:
    """The sales still standing at the base price or less join the first lot, and leave the book."""
    matching.catch_up(Book.objects.all(), now := clock.now(), book)
    spot = Book.objects.filter(
        security=offering.security, mechanism=Book.Mechanism.SHARES, kind=Trade.Kind.SPOT, lot="", state={}
    )
    offers = Offer.objects.filter(
        book__in=spot, side="sell", state=Offer.State.LIVE, quote__lte=offering.price
    ).exclude(binding_until__gt=now)
    usual = {"offering": offering, "at": now, "role": Role.STANDING, "price": offering.price}
    tenders = {
        e: Tender(
            key=f"offer:{e.pk}",
            member=e.member,
            holder=ungrouped(e.declared).upper(),
            quantity=e.left,
            admitted=e.left,
            **usual,
        )
        for e in offers.order_by("id")
    }
    totals = Counter[str]()
    for each in tenders.values():
        totals[each.owner] += int(each.quantity)
    most = offering.quantity * book.value(dated.STANDING_CAP, offering.day) * PERCENT
    for offer, each in tenders.items():
        if totals[each.owner] <= most:
            each.save()
            matching.submit(offer.book, Command("withdraw", now, target=offer.pk), book)


def _award_retail(offering: Offering) -> None:
    services.require_its_day(offering.retail_on or offering.day)
    orders = list(offering.tenders.filter(role=Role.RETAIL))
    for each, part in zip(
        orders, rules.pro_rata(offering.retail or ZERO, [each.quantity for each in orders]), strict=True
    ):
        each.awarded = part
        if part:
            services.trade(offering, each.member, offering.member, part, offering.price)
    db.update_all(orders, "awarded")
    if offering.retail_on:
        services.end(offering)
    else:
        offering.stage = Stage.BIDDING


def bids_of(offering: Offering) -> list[Tender]:
    return list(offering.tenders.filter(role=Role.BID, lot=offering.lot).select_related("member"))


def demand(offering: Offering) -> Decimal:
    return sum((each.quantity for each in bids_of(offering) if each.round == offering.round), ZERO)


def would_award(offering: Offering) -> dict[int, Decimal]:
    """By bid, if this were the last round."""
    bids, size, whole = bids_of(offering), services.lot_size(offering), offering.lots[offering.lot - 1][1]
    rounds = [
        [rules.Bid(e.pk, (e.member_id, e.holder), e.quantity, e.minimum or ZERO) for e in bids if e.round == number]
        for number in range(1, offering.round + 1)
    ]
    awarded = rules.award_lot(size, rounds)
    if not whole or sum(awarded.values()) == size:
        return awarded
    best = min((each for each in bids if each.minimum == size), key=lambda each: (-each.price, each.pk), default=None)
    return {best.pk: size} if best else {}  # RES 3.2.3.11.2.3.2


@transaction.atomic
def release_minimum(*, by: Actor, tender: Tender) -> None:
    """A bidder whom proration would leave out is invited to (RES 3.2.3.11.2.2.2)."""
    services.at_stage(by, tender.offering, Stage.BIDDING)
    Tender.objects.filter(pk=tender.pk, lot=F("offering__lot")).update(minimum=None)


def _close_round(offering: Offering) -> None:
    size = services.lot_size(offering)
    if demand(offering) > size:
        offering.round += 1
        return
    awarded, bids = would_award(offering), bids_of(offering)
    for each in bids:
        each.awarded = awarded.get(each.pk, ZERO)
    db.update_all(bids, "awarded")
    _sell(offering, size, [each for each in bids if each.awarded])
    # The next lot is offered only if the first was sold whole (RES 3.2.3.9).
    if offering.lot < len(offering.lots) and (offering.lot > 1 or sum(awarded.values()) == size):
        offering.lot, offering.round = offering.lot + 1, 1
    elif offering.retail_on:
        offering.stage = Stage.RETAIL
    else:
        services.end(offering)


def _sell(offering: Offering, size: Decimal, buyers: Sequence[Tender]) -> None:
    """Every seller has the same part in every purchase, so each gets the lot's average price, but for whole shares."""
    others = list(offering.tenders.filter(admitted__gt=0)) if offering.lot == 1 else []
    brought = [each.admitted or ZERO for each in others]
    sold, gap = sum((each.awarded for each in buyers), ZERO), Rulebook().value(dated.ROUNDING_GAP, offering.day)
    left = rules.among_sellers(sold, [size - sum(brought), *brought], gap)
    for each, part in zip(others, left[1:], strict=True):
        each.awarded = part
    db.update_all(others, "awarded")
    for buyer in buyers:
        parts = share_units(buyer.awarded, left)
        left = [had - part for had, part in zip(left, parts, strict=True)]
        for seller, part in zip([offering.member, *(each.member for each in others)], parts, strict=True):
            if part:
                services.trade(offering, buyer.member, seller, part, buyer.price, excluded=buyer.excluded)
