"""What takeovers and martillos share: their stages, taking their tenders, and turning awards into trades."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet, Sum, Value
from django.db.models.functions import Greatest
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.identifiers import ungrouped
from exchange.core.models import Counter
from exchange.core.money import PERCENT, ZERO
from exchange.core.refusals import Refusal, require_reason
from exchange.members.models import Member
from exchange.members.services import Members
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from exchange.trading.models import Suspension
from settlement.offerings import dated
from settlement.offerings.models import Award, Notice, Offering, Tender

Stage, Role = Offering.Stage, Tender.Role
ROLES = {
    Stage.PRIVATE: Role.PRIVATE,
    Stage.ACCEPTING: Role.ACCEPTANCE,
    Stage.RETAIL: Role.RETAIL,
    Stage.BIDDING: Role.BID,
}


def require(condition: object, code: str, cause: Any, article: str, field: str = "") -> None:
    if not condition:
        raise Refusal(code, cause, article=article, field=field)


def at_stage(by: Actor, offering: Offering, *stages: str) -> Offering:
    """Locked, for a member of staff. The trading lock comes first, since awards are trades."""
    by.require(Faculty.OPERATIONS)
    return _locked(offering, stages)


def _locked(offering: Offering, stages: Sequence[str]) -> Offering:
    db.lock("trading")
    current = Offering.objects.get(pk=offering.pk)
    cause = _("This cannot be done now. The offer is: {state}.").format(state=current.get_stage_display())
    require(current.stage in stages, "wrong-stage", cause, "")
    return current


@transaction.atomic
def record_notice(*, by: Actor, offering: Offering, day: date, medium: str) -> None:
    offering = at_stage(by, offering, Stage.ANNOUNCED)
    require(day <= clock.today(), "future-day", _("{day} has not come yet.").format(day=formats.day(day)), "", "day")
    gap = Rulebook().value(dated.NOTICE_GAP, offering.day) if offering.is_martillo else 1
    apart = all(abs((day - each.day).days) >= gap for each in offering.notices.all())
    require(apart, "too-close", _("Notices are at least {days} days apart.").format(days=gap), "RES 3.2.3.6", "day")
    Notice.objects.create(offering=offering, day=day, medium=medium)


@transaction.atomic
def record_guarantee(*, by: Actor, offering: Offering, guarantee: Decimal) -> None:
    offering = at_stage(by, offering, Stage.ANNOUNCED, Stage.ACCEPTING)
    offering.guarantee = check_figure(guarantee or ZERO, field="guarantee", places=2)
    offering.save()


@transaction.atomic
def revoke(*, by: Actor, offering: Offering) -> None:
    """Until something is awarded."""
    offering = at_stage(by, offering, Stage.ANNOUNCED, *ROLES)
    require(not offering.awards.exists(), "awarded", _("Part of it has been awarded."), "RES 3.2.3.11")
    freed = Suspension.objects.filter(kind=Suspension.Kind.FREED, security=offering.security, reason=str(offering))
    freed.filter(ends_at__gt=clock.now()).update(ends_at=Greatest("starts_at", Value(clock.now())))
    end(offering, Stage.REVOKED)


@transaction.atomic
def strike_out(*, by: Actor, tender: Tender, reason: str) -> None:
    """One that was taken down wrongly, or whose firm may no longer trade."""
    at_stage(by, tender.offering, Stage.ANNOUNCED, *ROLES)
    require_reason(reason)
    struck = Tender.objects.filter(pk=tender.pk, awarded=0).update(struck=reason)
    require(struck, "awarded", _("Part of it has been awarded."), "RES 3.2.3.11")


def step_of(offering: Offering) -> str:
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
    """A firm enters its own. Staff record what is called out on the floor, and any bidding up."""
    by.require(Faculty.TRADE, Faculty.OPERATIONS)
    offering, members = _locked(offering, list(ROLES)), Members()
    if same := Tender.recorded.filter(key=(key := by.key(key))).first():
        return same
    require_current(offering, seen)
    new = Tender(
        offering=offering,
        key=key,
        at=clock.now(),
        role=ROLES[Stage(offering.stage)],
        member=members.acted_for(by, member),
        **terms,
    )
    new.lot, new.round, new.holder = offering.lot, offering.round, ungrouped(new.holder)
    new.quantity = check_figure(quantity, field="quantity", places=0, most=10**12)
    new.rival = members.get(rival, "rival") if rival else None
    Standings().require_active(new.member, new.at, "member")
    usual = offering.price_in(offering.round if new.role == Role.BID else 1)
    bid_up = new.rival or new.rival_price or new.price not in (None, usual)
    new.price = check_figure(new.price or usual, field="price", places=2, most=10**9)
    if bid_up:
        allowed = by.can(Faculty.OPERATIONS) and new.price >= usual and bool(new.rival) == bool(new.rival_price)
        allowed &= new.role == Role.ACCEPTANCE or (
            new.role == Role.BID and new.minimum == new.quantity and not new.rival
        )
        require(
            allowed,
            "bad-price",
            _("Only the exchange records a bidding up, with the rival and its price."),
            "CU 3.16.1.1",
            "price",
        )
        check_figure(new.rival_price or usual, field="rival_price", places=2, most=10**9)
    check_figure(new.minimum or ZERO, field="minimum", places=0, least=0, most=quantity if new.role == Role.BID else 0)
    if new.role == Role.BID:
        _check_bid(new)
    if new.role == Role.RETAIL:
        require_its_day(offering.retail_on or offering.day)
        asked = quantity + _sum(offering.tenders.filter(role=Role.RETAIL, holder=new.holder))
        cause = _("A retail order is a client's, and all of theirs are below {cap} shares.").format(
            cap=formats.number(offering.retail_cap or 0)
        )
        require(new.holder and asked < (offering.retail_cap or 0), "not-retail", cause, "RES 3.2.3.19", "quantity")
    new.save()
    return new


def _sum(tenders: QuerySet[Tender], name: str = "quantity") -> Decimal:
    return Decimal(tenders.aggregate(sum=Sum(name, default=0))["sum"])


def lot_size(offering: Offering) -> Decimal:
    """The first lot also has what other sellers brought, and what an earlier retail tranche left."""
    size = Decimal(offering.lots[offering.lot - 1][0])
    if offering.lot == 1:
        size += _sum(offering.tenders.all(), "admitted")
        size += (
            (offering.retail or 0) - _sum(offering.tenders.filter(role=Role.RETAIL), "awarded")
            if not offering.retail_on
            else 0
        )
    return size


def _check_bid(bid: Tender) -> None:
    offering, article = bid.offering, "RES 3.2.3.11"
    of_firm = offering.tenders.filter(role=Role.BID, member=bid.member)
    of_lot, cause = (
        of_firm.filter(lot=bid.lot),
        _("A firm bids once a round for each owner, and for no more than the lot in all."),
    )
    of_round = of_lot.filter(round=bid.round)
    require(
        not of_round.filter(holder=bid.holder).exists() and _sum(of_round) + bid.quantity <= lot_size(offering),
        "too-much",
        cause,
        article,
        "quantity",
    )
    before = _sum(of_lot.filter(round=bid.round - 1, holder=bid.holder))
    require(
        bid.round == 1 or bid.quantity <= before,
        "more-than-before",
        _("Nobody bids for more than in the round before."),
        article,
        "quantity",
    )
    most = offering.quantity * Rulebook().value(dated.OWN_ACCOUNT, offering.day) * PERCENT
    cause = _("A firm buys at most {most} shares for its own account.").format(most=formats.number(most))
    require(
        bid.holder or bid.quantity + _sum(of_firm.filter(holder=""), "awarded") <= most,
        "own-account-cap",
        cause,
        "RES 3.2.3.3",
        "quantity",
    )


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
    usual: dict[str, Any] = {
        "mnemonic": offering.security.mnemonic,
        "buyer": buyer.code,
        "seller": seller.code,
        "market": Trade.Market.OFFERING,
    }
    reference = f"OFERTA-{offering.pk}-{Counter.take(f'awards:{offering.pk}')[0]}"
    entry = TradeEntry(reference=reference, traded_at=clock.now(), quantity=quantity, price=price, **usual | terms)
    Award.objects.create(offering=offering, trade=register_trades(by=SYSTEM, entries=[entry]).all[0], counts=counts)


def result_of(offering: Offering) -> tuple[Decimal, Decimal]:
    """The shares awarded, and their value, without what was annulled afterwards."""
    sums = offering.awards.filter(counts=True, trade__annulled_at=None).aggregate(
        shares=Sum("trade__quantity", default=0), value=Sum("trade__gross", default=0)
    )
    return sums["shares"], sums["value"]


def end(offering: Offering, stage: str = "") -> None:
    offering.stage = stage or (Stage.AWARDED if result_of(offering)[0] else Stage.DESERTED)
    offering.ended_on, offering.minutes = clock.today(), Counter.take("minutes")[0]
    offering.save()
