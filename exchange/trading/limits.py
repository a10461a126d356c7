"""Counterparty and operator limits (MEC 2.2.2)."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, Q, Sum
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
    latest = (
        CounterpartyLimit.objects.filter(member=member_id or 0)
        .order_by("counterparty_id", "-id")
        .distinct("counterparty_id")
    )
    return {each.counterparty_id: each for each in latest}


@transaction.atomic
def limit_counterparty(*, by: Actor, counterparty: str, **amounts: Any) -> CounterpartyLimit:
    by.require(Faculty.LIMITS)
    db.lock("trading")
    other, now = (members := Members()).get(counterparty, "counterparty"), clock.now()
    if other.pk == by.member_id:
        raise Refusal("own-firm", _("A firm sets no limit on itself."), field="counterparty")
    limit = CounterpartyLimit.objects.create(
        member_id=by.member_id or 0, counterparty=other, set_at=now, set_by_id=by.operator_id or 0, **amounts
    )
    barred = [each for each in in_force(by.member_id).values() if each.spot == each.term == 0]
    least = Rulebook().value(dated.LEAST_COUNTERPARTIES, now.date())
    if limit in barred and len(members.by_code) - 1 - len(barred) < least:
        cause = _("A firm must admit at least {least} counterparties.").format(least=least)
        raise Refusal("too-few-counterparties", cause, article="MEC 2.2.2.4", field="counterparty")
    return limit


def limit_operator(*, by: Actor, operator: str, daily: int | None = None) -> OperatorLimit:
    by.require(Faculty.LIMITS)
    if (trader := Operator.visible_to(by).filter(code=operator).first()) is None:
        raise Refusal("unknown", _("There is no such record."), field="operator")
    return OperatorLimit.objects.create(
        member_id=by.member_id or 0, operator=trader, daily=daily, set_at=clock.now(), set_by_id=by.operator_id or 0
    )


def taken_by(member_id: int, other_id: int, *, term: bool) -> Decimal:
    """By trades that have yet to settle. A firm is shown only this, since a hold would tell it who is bidding."""
    taken = Commitment.objects.filter(member=member_id, counterparty=other_id, term=term, restored=False)
    return Decimal(taken.aggregate(sum=Sum("trade__gross", default=0))["sum"])


def used_with(member_id: int, other_id: int, *, term: bool) -> Decimal:
    """What is taken and, provisionally, what bids, invitations and answers that may still win would take."""
    used = taken_by(member_id, other_id, term=term)
    for bidder, seller in ((member_id, other_id), (other_id, member_id)):
        bids = Offer.objects.filter(
            state="live", lot__isnull=False, member=bidder, twin__in=Offer.objects.filter(member=seller).values("pk")
        )
        later = Q(book__days__gt=0) | Q(book__kind=Trade.Kind.TERM)
        bids = bids.filter(later | Q(book__kind=Trade.Kind.REPO) if term else ~later)
        used += sum(bids.order_by("lot", "-value").distinct("lot").values_list("value", flat=True))
    calls = Auction.objects.filter(closed=False, member=member_id, invited__contains=[other_id])
    answers = Answer.objects.filter(auction__closed=False, member=member_id, auction__member=other_id)
    return used if term else used + _nominal(calls) + _nominal(answers)


def _nominal(records: Any) -> Decimal:
    return Decimal(records.aggregate(sum=Sum("quantity", default=0))["sum"])


def used_by(operator_id: int, day: date) -> Decimal:
    traded = Commitment.objects.filter(operator=operator_id, trade__trade_date=day, trade__annulled_at=None)
    live = Offer.objects.filter(state="live")
    in_auction = live.filter(lot=F("id"), twin__in=Offer.objects.filter(operator=operator_id).values("pk"))
    sums = (
        traded.aggregate(sum=Sum("trade__gross", default=0)),
        live.filter(operator=operator_id).aggregate(sum=Sum(F("value") * F("left") / F("quantity"), default=0)),
        in_auction.aggregate(sum=Sum("value", default=0)),
    )
    auctioned = _nominal(Answer.objects.filter(operator=operator_id, auction__closed=False))
    auctioned += _nominal(Auction.objects.filter(operator=operator_id, closed=False))
    return rounded(sum((each["sum"] for each in sums), auctioned))


def _within(used: Decimal, millions: int, book: Rulebook) -> bool:
    return used <= millions * MILLION * (1 + book.value(dated.TOLERANCE, clock.today()) * PERCENT)


def _daily(operator_id: int) -> int | None:
    return OperatorLimit.objects.filter(operator=operator_id).values_list("daily", flat=True).first()


def require_operator_within(operator_id: int, book: Rulebook, more: Decimal = ZERO) -> None:
    if (daily := _daily(operator_id)) is not None and not _within(
        used_by(operator_id, clock.today()) + more, daily, book
    ):
        raise Refusal("operator-limit", _("This passes your daily limit."), article="MEC 2.2.2.7", field="quantity")


def _governing(legs: Iterable[Trade]) -> Iterable[tuple[Trade, CounterpartyLimit, bool]]:
    """Spot, for a limit, is only what settles on the day it is made."""
    for leg in legs:
        for member, other in ((leg.buyer_id, leg.seller_id), (leg.seller_id, leg.buyer_id)):
            if limit := CounterpartyLimit.objects.filter(member=member, counterparty=other).first():
                yield leg, limit, leg.settlement_date > leg.trade_date


def counterparties_within(legs: Sequence[Trade], book: Rulebook) -> bool:
    """Once these are counted in: as trades, or as the bid or the answer that would become them."""
    for leg, limit, term in _governing(legs):
        if term and limit.longest is not None and (leg.settlement_date - leg.trade_date).days > limit.longest:
            return False
        millions = limit.term if term else limit.spot
        if millions is not None and not _within(
            used_with(limit.member_id, limit.counterparty_id, term=term), millions, book
        ):
            return False
    return True


def require_room_to_invite(auction: Auction, book: Rulebook) -> None:
    """The caller's own limits, once the call is counted in (MEC 2.2.4.2.11)."""
    for other, limit in in_force(auction.member_id).items():
        limited = other in auction.invited and limit.spot is not None
        if limited and not _within(used_with(auction.member_id, other, term=False), limit.spot or 0, book):
            cause = _("Your firm's limit for {member} has no room for this.").format(member=limit.counterparty)
            raise Refusal("no-limit", cause, article="MEC 2.2.4.2.11", field="invited")


def no_limit() -> Refusal:
    """It names neither firm, nor whose limit it is."""
    return Refusal(
        "no-limit", _("There is not enough counterparty limit for this."), article="MEC 2.2.2.6", field="quantity"
    )


def take(legs: Sequence[Trade], operators: Iterable[tuple[int, int]], *, counterparties: bool = True) -> None:
    """Only a limit that has an amount is counted against (MEC 2.2.2.8). A repo counts once for its operators."""
    uses = [
        Commitment(member_id=limit.member_id, counterparty_id=limit.counterparty_id, trade=leg, term=term)
        for leg, limit, term in _governing(legs if counterparties else ())
        if (limit.term if term else limit.spot) is not None
    ]
    uses += [
        Commitment(member_id=firm, operator_id=pk, trade=legs[0]) for firm, pk in operators if _daily(pk) is not None
    ]
    Commitment.objects.bulk_create(uses)


def restore(trade_ids: Iterable[int]) -> None:
    """When trades settle, fail or are annulled."""
    Commitment.objects.filter(trade__in=db.among(trade_ids), operator=None, restored=False).update(restored=True)
