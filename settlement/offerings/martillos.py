"""A martillo, or public auction of shares, from its private sellers to its last lot (RES 3.2.3, CU 3.16.2)."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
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
    """End the step that is running, and move to the next. It also opens a takeover bid's session."""
    offering = services.at_stage(by, offering, Stage.PRIVATE, Stage.ANNOUNCED, Stage.RETAIL, Stage.BIDDING)
    services.require_current(offering, seen)
    match offering.stage:
        case Stage.PRIVATE:
            _admit_sellers(offering)
        case Stage.ANNOUNCED:
            _open(offering)
        case Stage.RETAIL:
            _award_retail(offering)
        case Stage.BIDDING:
            _close_round(offering)
    offering.save()


def _admit_sellers(offering: Offering) -> None:
    """Decide how many of the private sellers' shares join the lot. With too few, it is deserted (RES 3.2.3.23)."""
    sellers = list(offering.tenders.all())
    offered = [seller.quantity for seller in sellers]
    if sum(offered) < (offering.least_private or 0):
        services.end(offering)
        return
    if sellers:
        allot = ADMISSIONS[offering.admission]
        parts = allot(offering.most_private or ZERO, offered)
        for seller, part in zip(sellers, parts, strict=True):
            seller.admitted = part
        db.update_all(sellers, "admitted")
    offering.stage = Stage.ANNOUNCED


def _open(offering: Offering) -> None:
    services.require_its_day(offering.day)
    if not offering.is_martillo:
        takeovers.open_session(offering)
        return
    rulebook = Rulebook()
    _require_notices(offering, rulebook)
    if offering.purpose == Offering.Purpose.SECONDARY:
        _take_standing(offering, rulebook)
    retail_comes_first = offering.retail and not offering.retail_on
    offering.stage = Stage.RETAIL if retail_comes_first else Stage.BIDDING


def _require_notices(offering: Offering, rulebook: Rulebook) -> None:
    notices = list(offering.notices.all())
    is_privatisation = offering.purpose == Offering.Purpose.PRIVATISATION
    waits_longer = is_privatisation and offering.security.issuer.kind in (Issuer.Kind.BANK, Issuer.Kind.INSURER)
    count = rulebook.value(dated.NOTICES, offering.day)
    wait = rulebook.value(dated.BANK_WAIT if waits_longer else dated.WAIT, offering.day)
    today = clock.today()
    enough = len(notices) >= count and all(rulebook.calendar.add(notice.day, wait) <= today for notice in notices)
    cause = _("It needs {count} notices, the last at least {days} open days before.").format(count=count, days=wait)
    require(enough, "no-notice", cause, "RES 3.2.3.6")


def _take_standing(offering: Offering, rulebook: Rulebook) -> None:
    """The sales still standing at the base price or less join the first lot, and leave the order book.

    None of an owner's do, if together they pass the cap.
    """
    now = clock.now()
    matching.catch_up(Book.objects.all(), now, rulebook)
    order_books = Book.objects.filter(
        security=offering.security, mechanism=Book.Mechanism.SHARES, kind=Trade.Kind.SPOT, lot="", state={}
    )
    sales = Offer.objects.filter(book__in=order_books, side="sell", state=Offer.State.LIVE, quote__lte=offering.price)
    offers = sales.exclude(binding_until__gt=now).order_by("id")
    tenders = {offer: _tender_for(offer, offering, now) for offer in offers}
    shares_by_owner = Counter[str]()
    for tender in tenders.values():
        shares_by_owner[tender.owner] += int(tender.quantity)
    cap = offering.quantity * rulebook.value(dated.STANDING_CAP, offering.day) * PERCENT
    for offer, tender in tenders.items():
        if shares_by_owner[tender.owner] <= cap:
            tender.save()
            matching.submit(offer.book, Command("withdraw", now, target=offer.pk), rulebook)


def _tender_for(offer: Offer, offering: Offering, now: datetime) -> Tender:
    return Tender(
        offering=offering,
        key=f"offer:{offer.pk}",
        at=now,
        role=Role.STANDING,
        member=offer.member,
        holder=ungrouped(offer.declared).upper(),
        quantity=offer.left,
        admitted=offer.left,
        price=offering.price,
    )


def _award_retail(offering: Offering) -> None:
    services.require_its_day(offering.retail_on or offering.day)
    orders = list(offering.tenders.filter(role=Role.RETAIL))
    parts = rules.pro_rata(offering.retail or ZERO, [order.quantity for order in orders])
    for order, part in zip(orders, parts, strict=True):
        order.awarded = part
        if part:
            services.trade(offering, order.member, offering.member, part, offering.price)
    db.update_all(orders, "awarded")
    if offering.retail_on:
        services.end(offering)
    else:
        offering.stage = Stage.BIDDING


def bids_of(offering: Offering) -> list[Tender]:
    """The bids for the current lot, in all its rounds."""
    return list(offering.tenders.filter(role=Role.BID, lot=offering.lot).select_related("member"))


def demand(offering: Offering) -> Decimal:
    """The shares bid for in the current round."""
    return sum((bid.quantity for bid in bids_of(offering) if bid.round == offering.round), ZERO)


def would_award(offering: Offering) -> dict[int, Decimal]:
    """The shares that each bid would win, by its id, if this were the last round."""
    bids = bids_of(offering)
    size = services.lot_size(offering)
    _announced, all_or_none = offering.lots[offering.lot - 1]
    rounds = [_in_round(bids, number) for number in range(1, offering.round + 1)]
    awarded = rules.award_lot(size, rounds)
    if not all_or_none or sum(awarded.values()) == size:
        return awarded
    # The lot cannot be sold in part, so it goes to the best and earliest bid for all of it (RES 3.2.3.11.2.3.2).
    for_the_whole_lot = [bid for bid in bids if bid.minimum == size]
    if not for_the_whole_lot:
        return {}
    best = min(for_the_whole_lot, key=lambda bid: (-bid.price, bid.pk))
    return {best.pk: size}


def _in_round(bids: Sequence[Tender], number: int) -> list[rules.Bid]:
    return [
        rules.Bid(id=bid.pk, bidder=(bid.member_id, bid.holder), quantity=bid.quantity, minimum=bid.minimum or ZERO)
        for bid in bids
        if bid.round == number
    ]


@transaction.atomic
def release_minimum(*, by: Actor, tender: Tender) -> None:
    """Drop a bid's minimum, as a bidder whom proration would leave out is invited to do (RES 3.2.3.11.2.2.2)."""
    services.at_stage(by, tender.offering, Stage.BIDDING)
    Tender.objects.filter(pk=tender.pk, lot=F("offering__lot")).update(minimum=None)


def _close_round(offering: Offering) -> None:
    """While demand exceeds the lot, another round follows at a higher price. Otherwise the lot is awarded."""
    size = services.lot_size(offering)
    if demand(offering) > size:
        offering.round += 1
        return
    awarded = would_award(offering)
    bids = bids_of(offering)
    for bid in bids:
        bid.awarded = awarded.get(bid.pk, ZERO)
    db.update_all(bids, "awarded")
    _sell(offering, size, [bid for bid in bids if bid.awarded])
    # The next lot is offered only if the first was sold whole (RES 3.2.3.9).
    first_lot_sold_whole = offering.lot > 1 or sum(awarded.values()) == size
    if offering.lot < len(offering.lots) and first_lot_sold_whole:
        offering.lot += 1
        offering.round = 1
    elif offering.retail_on:
        offering.stage = Stage.RETAIL
    else:
        services.end(offering)


def _sell(offering: Offering, size: Decimal, winning_bids: Sequence[Tender]) -> None:
    """Every seller has the same part in every purchase, so each gets the lot's average price, but for whole shares."""
    joined = list(offering.tenders.filter(admitted__gt=0)) if offering.lot == 1 else []
    brought = [tender.admitted or ZERO for tender in joined]
    offered = [size - sum(brought), *brought]  # the martillo's own seller comes first
    sold = sum((bid.awarded for bid in winning_bids), ZERO)
    widest_gap = Rulebook().value(dated.ROUNDING_GAP, offering.day)
    to_sell = rules.among_sellers(sold, offered, widest_gap)
    for tender, part in zip(joined, to_sell[1:], strict=True):
        tender.awarded = part
    db.update_all(joined, "awarded")
    for bid in winning_bids:
        parts = share_units(bid.awarded, to_sell)
        to_sell = [shares - part for shares, part in zip(to_sell, parts, strict=True)]
        sellers = [offering.member] + [tender.member for tender in joined]
        for seller, part in zip(sellers, parts, strict=True):
            if part:
                services.trade(offering, bid.member, seller, part, bid.price, excluded=bid.excluded)
