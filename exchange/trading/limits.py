"""Credit limits (MEC 2.2.2): what a firm may have open with each counterparty, and an operator may trade in a day.

Here a parameter named `book` is the rulebook.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import F, Q, QuerySet, Sum
from django.utils.translation import gettext as _

from exchange.core import clock, db
from exchange.core.access import Actor, Faculty
from exchange.core.money import PERCENT, ZERO, rounded
from exchange.core.refusals import Refusal
from exchange.members.models import Operator
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trading import dated
from exchange.trading.models import Answer, Auction, Commitment, CounterpartyLimit, Offer, OperatorLimit

MILLION = Decimal(10**6)


def in_force(member_id: int | None) -> dict[int, CounterpartyLimit]:
    """A firm's latest limit on each counterparty, by the counterparty's id."""
    latest = (
        CounterpartyLimit.objects.filter(member=member_id or 0)
        .order_by("counterparty_id", "-id")
        .distinct("counterparty_id")
    )
    return {limit.counterparty_id: limit for limit in latest}


@transaction.atomic
def limit_counterparty(*, by: Actor, counterparty: str, **amounts: Any) -> CounterpartyLimit:
    """Set the firm's limits on another firm. Zero for both spot and term bars it."""
    by.require(Faculty.LIMITS)
    db.lock("trading")
    members = Members()
    other = members.get(counterparty, "counterparty")
    now = clock.now()
    if other.pk == by.member_id:
        raise Refusal("own-firm", _("A firm sets no limit on itself."), field="counterparty")
    limit = CounterpartyLimit.objects.create(
        member_id=by.member_id or 0, counterparty=other, set_at=now, set_by_id=by.operator_id or 0, **amounts
    )
    bars = [current for current in in_force(by.member_id).values() if current.spot == 0 and current.term == 0]
    other_firms = len(members.by_code) - 1
    least = Rulebook().value(dated.LEAST_COUNTERPARTIES, now.date())
    if limit in bars and other_firms - len(bars) < least:
        cause = _("A firm must admit at least {least} counterparties.").format(least=least)
        raise Refusal("too-few-counterparties", cause, article="MEC 2.2.2.4", field="counterparty")
    return limit


def limit_operator(*, by: Actor, operator: str, daily: int | None = None) -> OperatorLimit:
    """Set how many millions one of the firm's operators may trade in a day."""
    by.require(Faculty.LIMITS)
    trader = Operator.visible_to(by).filter(code=operator).first()
    if trader is None:
        raise Refusal("unknown", _("There is no such record."), field="operator")
    return OperatorLimit.objects.create(
        member_id=by.member_id or 0, operator=trader, daily=daily, set_at=clock.now(), set_by_id=by.operator_id or 0
    )


def taken_by(member_id: int, other_id: int, *, term: bool) -> Decimal:
    """What unsettled trades use of a limit. A firm is shown only this, since a hold would tell it who is bidding."""
    taken = Commitment.objects.filter(member=member_id, counterparty=other_id, term=term, restored=False)
    return Decimal(taken.aggregate(sum=Sum("trade__gross", default=0))["sum"])


def used_with(member_id: int, other_id: int, *, term: bool) -> Decimal:
    """What is taken and, provisionally, what bids, invitations and answers that may still win would take."""
    used = taken_by(member_id, other_id, term=term)
    used += _held_by_bids(member_id, other_id, term=term)
    used += _held_by_bids(other_id, member_id, term=term)
    if term:  # a primary auction settles on its own day
        return used
    calls = Auction.objects.filter(closed=False, member=member_id, invited__contains=[other_id])
    answers = Answer.objects.filter(auction__closed=False, member=member_id, auction__member=other_id)
    return used + _nominal(calls) + _nominal(answers)


def _held_by_bids(bidder_id: int, seller_id: int, *, term: bool) -> Decimal:
    """The value of the bidder's highest bid on each of the seller's running lots. A repo may count for both limits."""
    sellers_offers = Offer.objects.filter(member=seller_id).values("pk")
    bids = Offer.objects.filter(state="live", lot__isnull=False, member=bidder_id, twin__in=sellers_offers)
    settles_later = Q(book__days__gt=0) | Q(book__kind=Trade.Kind.TERM)
    has_later_leg = settles_later | Q(book__kind=Trade.Kind.REPO)
    bids = bids.filter(has_later_leg) if term else bids.filter(~settles_later)
    highest_by_lot = bids.order_by("lot", "-value").distinct("lot")
    return sum(highest_by_lot.values_list("value", flat=True), ZERO)


def _nominal(records: QuerySet[Auction] | QuerySet[Answer]) -> Decimal:
    return Decimal(records.aggregate(sum=Sum("quantity", default=0))["sum"])


def used_by(operator_id: int, day: date) -> Decimal:
    """What an operator has used of its daily limit: the day's trades, and all that could still become one."""
    commitments = Commitment.objects.filter(operator=operator_id, trade__trade_date=day, trade__annulled_at=None)
    traded = commitments.aggregate(sum=Sum("trade__gross", default=0))["sum"]
    own_offers = Offer.objects.filter(operator=operator_id)
    open_value = F("value") * F("left") / F("quantity")
    offered = own_offers.filter(state="live").aggregate(sum=Sum(open_value, default=0))["sum"]
    running_lots = Offer.objects.filter(state="live", lot=F("id"), twin__in=own_offers.values("pk"))
    being_sold = running_lots.aggregate(sum=Sum("value", default=0))["sum"]
    answered = _nominal(Answer.objects.filter(operator=operator_id, auction__closed=False))
    called = _nominal(Auction.objects.filter(operator=operator_id, closed=False))
    return rounded(answered + called + traded + offered + being_sold)


def _within(used: Decimal, millions: int, rulebook: Rulebook) -> bool:
    return used <= millions * MILLION * (1 + rulebook.value(dated.TOLERANCE, clock.today()) * PERCENT)


def _daily_limit(operator_id: int) -> int | None:
    return OperatorLimit.objects.filter(operator=operator_id).values_list("daily", flat=True).first()


def require_operator_within(operator_id: int, book: Rulebook, more: Decimal = ZERO) -> None:
    """Refuse if the operator's daily limit has no room for what is used and `more` pesos."""
    millions = _daily_limit(operator_id)
    if millions is None:
        return
    used = used_by(operator_id, clock.today())
    if not _within(used + more, millions, book):
        raise Refusal("operator-limit", _("This passes your daily limit."), article="MEC 2.2.2.7", field="quantity")


class _LimitedLeg(NamedTuple):
    """A trade, and the limit that one of its firms has set on the other."""

    leg: Trade
    limit: CounterpartyLimit
    is_term: bool  # spot, for a limit, is only what settles on the day it is made

    @property
    def millions(self) -> int | None:
        return self.limit.term if self.is_term else self.limit.spot


def _limited_legs(legs: Iterable[Trade]) -> Iterable[_LimitedLeg]:
    for leg in legs:
        for member, other in ((leg.buyer_id, leg.seller_id), (leg.seller_id, leg.buyer_id)):
            if limit := CounterpartyLimit.objects.filter(member=member, counterparty=other).first():
                yield _LimitedLeg(leg, limit, is_term=leg.settlement_date > leg.trade_date)


def counterparties_within(legs: Sequence[Trade], book: Rulebook) -> bool:
    """Whether both firms' limits hold. The legs are already counted in: as trades, or as a bid or an answer."""
    for limited in _limited_legs(legs):
        leg, limit, is_term = limited
        days = (leg.settlement_date - leg.trade_date).days
        if is_term and limit.longest is not None and days > limit.longest:
            return False
        if limited.millions is not None:
            used = used_with(limit.member_id, limit.counterparty_id, term=is_term)
            if not _within(used, limited.millions, book):
                return False
    return True


def require_room_to_invite(auction: Auction, book: Rulebook) -> None:
    """The caller's own limits, once the call is counted in (MEC 2.2.4.2.11)."""
    for other, limit in in_force(auction.member_id).items():
        if other not in auction.invited or limit.spot is None:
            continue
        used = used_with(auction.member_id, other, term=False)
        if not _within(used, limit.spot, book):
            cause = _("Your firm's limit for {member} has no room for this.").format(member=limit.counterparty)
            raise Refusal("no-limit", cause, article="MEC 2.2.4.2.11", field="invited")


def no_limit() -> Refusal:
    """It names neither firm, nor whose limit it is."""
    return Refusal(
        "no-limit", _("There is not enough counterparty limit for this."), article="MEC 2.2.2.6", field="quantity"
    )


def take(legs: Sequence[Trade], operators: Iterable[tuple[int, int]], *, counterparties: bool = True) -> None:
    """Count a trade against each limit that has an amount (MEC 2.2.2.8). A repo counts once for its operators.

    `operators` are pairs of a firm's id and its operator's.
    """
    commitments = []
    if counterparties:
        for limited in _limited_legs(legs):
            leg, limit, is_term = limited
            if limited.millions is not None:
                commitments.append(
                    Commitment(
                        member_id=limit.member_id, counterparty_id=limit.counterparty_id, trade=leg, term=is_term
                    )
                )
    for member_id, operator_id in operators:
        if _daily_limit(operator_id) is not None:
            commitments.append(Commitment(member_id=member_id, operator_id=operator_id, trade=legs[0]))
    Commitment.objects.bulk_create(commitments)


def restore(trade_ids: Iterable[int]) -> None:
    """Give back what trades took of the counterparty limits, when they settle, fail or are annulled."""
    Commitment.objects.filter(trade__in=db.among(trade_ids), operator=None, restored=False).update(restored=True)
