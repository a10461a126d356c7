"""What takeovers and martillos share: their stages, taking their tenders, and turning awards into trades."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet, Sum, Value
from django.db.models.functions import Greatest
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock, db, doubts, formats
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.identifiers import ungrouped
from exchange.core.models import Counter
from exchange.core.money import PERCENT, ZERO
from exchange.core.refusals import Refusal, require_reason
from exchange.market.usual import Usual
from exchange.members.models import Member
from exchange.members.services import Members
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.trades.doubts import Quotation
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from exchange.trading.models import Suspension
from settlement.offerings import dated
from settlement.offerings.models import Award, Notice, Offering, Tender

Stage = Offering.Stage
Role = Tender.Role
# The stages that take tenders, and the kind that they take.
ROLES = {
    Stage.PRIVATE: Role.PRIVATE,
    Stage.ACCEPTING: Role.ACCEPTANCE,
    Stage.RETAIL: Role.RETAIL,
    Stage.BIDDING: Role.BID,
}


def require(condition: object, code: str, cause: StrOrPromise, article: str, field: str = "") -> None:
    """Refuse unless the condition holds."""
    if not condition:
        raise Refusal(code, cause, article=article, field=field)


def at_stage(by: Actor, offering: Offering, *stages: str) -> Offering:
    """For a member of staff: the offer, locked and read again. It must be at one of these stages."""
    by.require(Faculty.OPERATIONS)
    return _locked(offering, stages)


def _locked(offering: Offering, stages: Sequence[str]) -> Offering:
    db.lock("trading")  # it comes first, since awards are trades
    current = Offering.objects.get(pk=offering.pk)
    cause = _("This cannot be done now. The offer is: {state}.").format(state=current.get_stage_display())
    require(current.stage in stages, "wrong-stage", cause, "")
    return current


@transaction.atomic
def record_notice(*, by: Actor, offering: Offering, day: date, medium: str) -> None:
    """Record that the offer was published in a newspaper."""
    offering = at_stage(by, offering, Stage.ANNOUNCED)
    require(day <= clock.today(), "future-day", _("{day} has not come yet.").format(day=formats.day(day)), "", "day")
    gap = Rulebook().value(dated.NOTICE_GAP, offering.day) if offering.is_martillo else 1
    apart = all(abs((day - notice.day).days) >= gap for notice in offering.notices.all())
    require(apart, "too-close", _("Notices are at least {days} days apart.").format(days=gap), "RES 3.2.3.6", "day")
    Notice.objects.create(offering=offering, day=day, medium=medium)


@transaction.atomic
def record_guarantee(*, by: Actor, offering: Offering, guarantee: Decimal) -> None:
    """Record the total collateral received for securities that the bidder will deliver later."""
    offering = at_stage(by, offering, Stage.ANNOUNCED, Stage.ACCEPTING)
    offering.guarantee = check_figure(guarantee or ZERO, field="guarantee", places=2)
    offering.save()


@transaction.atomic
def revoke(*, by: Actor, offering: Offering) -> None:
    """Call the offer off, and restore its share's price band. It is too late once anything is awarded."""
    offering = at_stage(by, offering, Stage.ANNOUNCED, *ROLES)
    require(not offering.awards.exists(), "awarded", _("Part of it has been awarded."), "RES 3.2.3.11")
    freed = Suspension.objects.filter(kind=Suspension.Kind.FREED, security=offering.security, reason=str(offering))
    freed.filter(ends_at__gt=clock.now()).update(ends_at=Greatest("starts_at", Value(clock.now())))
    end(offering, Stage.REVOKED)


@transaction.atomic
def strike_out(*, by: Actor, tender: Tender, reason: str) -> None:
    """Cancel a tender that was taken down wrongly, or whose firm may no longer trade."""
    at_stage(by, tender.offering, Stage.ANNOUNCED, *ROLES)
    require_reason(reason)
    struck = Tender.objects.filter(pk=tender.pk, awarded=0).update(struck=reason)
    require(struck, "awarded", _("Part of it has been awarded."), "RES 3.2.3.11")


def step_of(offering: Offering) -> str:
    """Where the offer stands, as in `bidding-1-3`: its stage, lot and round."""
    return f"{offering.stage}-{offering.lot}-{offering.round}"


def require_current(offering: Offering, seen: str) -> None:
    """`seen` is the step that the user was shown, so that nothing meant for one lands in the next."""
    require(seen in ("", step_of(offering)), "stale", _("The offer has moved on since you opened it."), "")


def require_its_day(day: date) -> None:
    require(clock.today() >= day, "future-day", _("{day} has not come yet.").format(day=formats.day(day)), "")
    Rulebook().require_open(clock.today())


@transaction.atomic
def tender(
    *,
    by: Actor,
    offering: Offering,
    quantity: Decimal,
    member: str = "",
    rival: str = "",
    key: str = "",
    seen: str = "",
    **terms: Any,
) -> Tender:
    """Enter what the offer is taking now: an acceptance, a bid, a retail order or a private seller's shares.

    A firm enters its own. Staff record what is called out on the floor, and any bidding up.
    """
    by.require(Faculty.TRADE, Faculty.OPERATIONS)
    offering = _locked(offering, list(ROLES))
    members = Members()
    idempotency_key = by.key(key)
    if already_entered := Tender.recorded.filter(key=idempotency_key).first():
        return already_entered
    require_current(offering, seen)
    new = Tender(
        offering=offering,
        key=idempotency_key,
        at=clock.now(),
        role=ROLES[Stage(offering.stage)],
        member=members.acted_for(by, member),
        **terms,
    )
    new.lot = offering.lot
    new.round = offering.round
    new.holder = ungrouped(new.holder)
    new.quantity = check_figure(quantity, field="quantity", places=0, most=10**12)
    new.rival = members.get(rival, "rival") if rival else None
    Standings().require_active(new.member, new.at, "member")
    _set_price(by, new)
    highest_minimum = quantity if new.role == Role.BID else 0  # only a bid may state one
    check_figure(new.minimum or ZERO, field="minimum", places=0, least=0, most=highest_minimum)
    if new.role == Role.BID:
        _check_bid(new)
    if new.role == Role.RETAIL:
        _check_retail_order(new)
    new.save()
    return new


def _set_price(by: Actor, new: Tender) -> None:
    """A tender is at the offer's price, or a bid at its round's, unless staff record that it was bid up."""
    offering = new.offering
    going_price = offering.price_in(offering.round if new.role == Role.BID else 1)
    is_bid_up = new.rival or new.rival_price or new.price not in (None, going_price)
    new.price = check_figure(new.price or going_price, field="price", places=2, most=10**9)
    if not is_bid_up:
        return
    is_all_or_none_bid = new.role == Role.BID and new.minimum == new.quantity
    may_be_bid_up = new.role == Role.ACCEPTANCE or (is_all_or_none_bid and not new.rival)
    rival_goes_with_price = bool(new.rival) == bool(new.rival_price)
    allowed = by.can(Faculty.OPERATIONS) and may_be_bid_up and new.price >= going_price and rival_goes_with_price
    cause = _("Only the exchange records a bidding up, with the rival and its price.")
    require(allowed, "bad-price", cause, "CU 3.16.1.1", "price")
    check_figure(new.rival_price or going_price, field="rival_price", places=2, most=10**9)
    quotation = Quotation(offering.security, new.quantity)
    usual = Usual(going_price, str(_("the offer's price")))
    doubted = list(quotation.doubts_of_price(new.price, usual=usual))
    doubted += quotation.doubts_of_price(new.rival_price or going_price, field="rival_price", usual=usual)
    doubts.raise_doubts(doubted)


def _sum(tenders: QuerySet[Tender], name: str = "quantity") -> Decimal:
    return Decimal(tenders.aggregate(sum=Sum(name, default=0))["sum"])


def lot_size(offering: Offering) -> Decimal:
    """The shares in the current lot. The first also has other sellers', and what an earlier retail tranche left."""
    announced, _all_or_none = offering.lots[offering.lot - 1]
    size = Decimal(announced)
    if offering.lot == 1:
        size += _sum(offering.tenders.all(), "admitted")
        if not offering.retail_on:
            sold_at_retail = _sum(offering.tenders.filter(role=Role.RETAIL), "awarded")
            size += (offering.retail or 0) - sold_at_retail
    return size


def _check_bid(bid: Tender) -> None:
    offering = bid.offering
    of_firm = offering.tenders.filter(role=Role.BID, member=bid.member)
    of_lot = of_firm.filter(lot=bid.lot)
    of_round = of_lot.filter(round=bid.round)

    owner_has_bid = of_round.filter(holder=bid.holder).exists()
    fits_the_round = not owner_has_bid and _sum(of_round) + bid.quantity <= lot_size(offering)
    cause = _("A firm bids once a round for each owner, and for no more than the lot in all.")
    require(fits_the_round, "too-much", cause, "RES 3.2.3.11", "quantity")

    in_round_before = _sum(of_lot.filter(round=bid.round - 1, holder=bid.holder))
    cause = _("Nobody bids for more than in the round before.")
    require(bid.round == 1 or bid.quantity <= in_round_before, "more-than-before", cause, "RES 3.2.3.11", "quantity")

    most = offering.quantity * Rulebook().value(dated.OWN_ACCOUNT, offering.day) * PERCENT
    if not bid.holder:
        already_bought = _sum(of_firm.filter(holder=""), "awarded")
        cause = _("A firm buys at most {most} shares for its own account.").format(most=formats.number(most))
        require(bid.quantity + already_bought <= most, "own-account-cap", cause, "RES 3.2.3.3", "quantity")


def _check_retail_order(order: Tender) -> None:
    offering = order.offering
    require_its_day(offering.retail_on or offering.day)
    cap = offering.retail_cap or 0
    asked = order.quantity + _sum(offering.tenders.filter(role=Role.RETAIL, holder=order.holder))
    cause = _("A retail order is a client's, and all of theirs are below {cap} shares.").format(cap=formats.number(cap))
    require(order.holder and asked < cap, "not-retail", cause, "RES 3.2.3.19", "quantity")


def trade(
    offering: Offering,
    buyer: Member,
    seller: Member,
    quantity: Decimal,
    price: Decimal,
    *,
    counts: bool = True,
    **terms: Any,
) -> None:
    """Register an award as a trade. `terms` add to its entry or override it; `counts` is as on `Award`."""
    defaults: dict[str, Any] = {
        "mnemonic": offering.security.mnemonic,
        "buyer": buyer.code,
        "seller": seller.code,
        "market": Trade.Market.OFFERING,
    }
    (serial,) = Counter.take(f"awards:{offering.pk}")
    reference = f"OFERTA-{offering.pk}-{serial}"
    entry = TradeEntry(reference=reference, traded_at=clock.now(), quantity=quantity, price=price, **(defaults | terms))
    with doubts.ignoring():  # the price is the offering's or a bid's, and no longer anyone's to correct
        registered = register_trades(by=SYSTEM, entries=[entry]).all[0]
    Award.objects.create(offering=offering, trade=registered, counts=counts)


def result_of(offering: Offering) -> tuple[Decimal, Decimal]:
    """The shares awarded, and their value, without what was annulled afterwards."""
    sums = offering.awards.filter(counts=True, trade__annulled_at=None).aggregate(
        shares=Sum("trade__quantity", default=0), value=Sum("trade__gross", default=0)
    )
    return sums["shares"], sums["value"]


def end(offering: Offering, stage: str = "") -> None:
    """Close the offer and number its minutes. Without a `stage`, it is awarded or deserted, as its result says."""
    if not stage:
        shares, _value = result_of(offering)
        stage = Stage.AWARDED if shares else Stage.DESERTED
    offering.stage = stage
    offering.ended_on = clock.today()
    offering.minutes = Counter.take("minutes")[0]
    offering.save()
