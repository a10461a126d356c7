"""The clearing house's answer to each trade (CRCC 4.2). A rejected trade is annulled.

A spot trade is answered as it is registered, under the register's lock. A repo or a loan is tried again at each cycle
and each payment, with the books held. So no two trades take the last of a limit.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from brokers.complementation.models import Side
from exchange.core import clock, db
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from settlement.clearing import dated, novation, registers
from settlement.clearing.margins import Exposures
from settlement.clearing.models import Acceptance, Omnibus
from settlement.clearing.packages import Custody
from settlement.delivery.models import Delivery, Route, State
from settlement.delivery.services import annul
from settlement.ledger.journal import Transfer, balances, move, post
from settlement.ledger.models import Entry, Pocket, cash_of
from settlement.liquidation.models import Liquidation
from settlement.netting.bookings import rebook

Reason = Acceptance.Reason
Kind = Trade.Kind
_FINAL = (Reason.MEMBER, Reason.ASSET, Reason.ANNULLED)  # waiting would not mend these
# The house makes these itself, from risk that it has already accepted (CRCC 4.4.5.1).
_OF_THE_HOUSE = (Trade.Market.FUTURES, Trade.Market.CLOSE_OUT)


class _Controls:
    """What every kind of trade must pass."""

    def __init__(self, day: date, rulebook: Rulebook) -> None:
        self.members = registers.active_members()
        self.exposures = Exposures(day, rulebook)

    def objection(self, trade: Trade) -> str:
        """The reason why its firms or its share cannot be cleared, or "" if they can."""
        if not {trade.buyer_id, trade.seller_id} <= self.members.keys():
            return Reason.MEMBER
        asset = self.exposures.assets.get(trade.security_id)
        return "" if asset and asset.authorised else Reason.ASSET

    def take(self, trade: Trade) -> str:
        """Count the trade in, or say why not. One that lowers a member's margin needs no guarantees of it."""
        exposures = self.exposures
        firms = (trade.buyer_id, trade.seller_id)
        margin_before = {firm: exposures.required(firm) for firm in firms}
        exposures.add(trade)
        reason = ""
        if any(exposures.required(firm) > max(margin_before[firm], exposures.posted[firm]) for firm in firms):
            reason = Reason.GUARANTEES
        if any(self._is_over_limit(firm) for firm in firms):
            reason = Reason.LIMIT
        if reason:
            exposures.add(trade, sign=-1)
        return reason

    def _is_over_limit(self, member_id: int) -> bool:
        limit = self.members[member_id].limit
        return limit is not None and self.exposures.open[member_id] > limit


def is_cleared(trade: Trade, rulebook: Rulebook) -> bool:
    only_cleared = trade.kind == Kind.LOAN or trade.market in _OF_THE_HOUSE
    if not rulebook.value(dated.SWITCH, trade.trade_date):
        if only_cleared:
            cause = _("Trade {trade} needs the clearing house, which is not switched on for its date.")
            raise Refusal("no-clearing", cause.format(trade=trade.reference), article="CRCC 4.2.1.2", field="kind")
        return False
    spot_or_repo_on_exchange = trade.kind in (Kind.SPOT, Kind.REPO) and trade.market == Trade.Market.EXCHANGE
    return only_cleared or (spot_or_repo_on_exchange and trade.security.is_share)


def receive(*, trades: Sequence[Trade], **_signal: Any) -> None:
    """Route new trades to the clearing house, which accepts or rejects each. A repo or a loan waits for `retry`."""
    rulebook = Rulebook()
    now = clock.now()
    cleared = [trade for trade in trades if not trade.repo_id and is_cleared(trade, rulebook)]
    if not cleared:
        return
    controls = _Controls(rulebook.calendar.add(now.date(), -1), rulebook)
    answers = [_first_answer(trade, controls, now) for trade in cleared]
    db.copy_in(answers)
    cleared_ids = {trade.pk for trade in cleared}
    _route_through_the_house([trade for trade in trades if trade.pk in cleared_ids or trade.repo_id in cleared_ids])
    _mark_for_delivery([answer.trade for answer in answers if answer.state == Acceptance.State.ACCEPTED])
    for answer in answers:
        if answer.state == Acceptance.State.REJECTED:
            annul(answer.trade)


def _first_answer(trade: Trade, controls: _Controls, now: datetime) -> Acceptance:
    answer = Acceptance(trade=trade, day=trade.settlement_date if trade.kind == Kind.LOAN else trade.trade_date)
    if trade.market in _OF_THE_HOUSE:
        controls.exposures.add(trade)
    elif trade.kind == Kind.SPOT:
        answer.reason = controls.objection(trade) or controls.take(trade)
    else:
        answer.reason = controls.objection(trade) or Reason.COMPLEMENTATION
    if answer.reason != Reason.COMPLEMENTATION:
        answer.state = Acceptance.State.REJECTED if answer.reason else Acceptance.State.ACCEPTED
        answer.decided_at = now
    return answer


def _route_through_the_house(trades: Sequence[Trade]) -> None:
    """Their cash goes through the net balance, even if they were to settle gross."""
    deliveries = Delivery.objects.filter(trade__in=db.among(trade.pk for trade in trades))
    for delivery in deliveries.filter(route=Route.GROSS).select_related("trade"):
        rebook([delivery.trade], day=delivery.due, netted=True, depository=delivery.depository)
    deliveries.update(route=Route.CLEARED)


def _mark_for_delivery(trades: Sequence[Trade]) -> None:
    deliveries = Delivery.objects.filter(trade__in=db.among(trade.pk for trade in trades))
    deliveries.update(state=State.MARKED, marked_at=clock.now())


def waiting(day: date) -> QuerySet[Acceptance]:
    return Acceptance.objects.filter(state=Acceptance.State.WAITING, day__lte=day).order_by("id")


def retry(day: date) -> bool:
    """Try the waiting repos and loans again, in order of arrival. Says whether any was accepted."""
    answers = list(waiting(day).select_related("trade"))
    if not answers:
        return False
    rulebook = Rulebook()
    now = clock.now()
    any_accepted = False
    controls = _Controls(rulebook.calendar.add(day, -1), rulebook)
    for answer in answers:
        trade = answer.trade
        before = (answer.reason, answer.first_tried_at, dict(answer.held))
        if trade.annulled_at:
            answer.reason = Reason.ANNULLED
        else:
            answer.reason = controls.objection(trade) or _reason_to_wait(answer, controls, rulebook)
        if not answer.reason:
            answer.state = Acceptance.State.ACCEPTED
            answer.decided_at = now
            any_accepted = True
            _mark_for_delivery([trade])
        if (answer.reason, answer.first_tried_at, answer.held) != before:
            answer.save()
        if not answer.reason and trade.kind == Kind.LOAN:  # at once, or the next loan would count the same shares
            novation.open_leg(trade, day)
    return any_accepted


def _reason_to_wait(answer: Acceptance, controls: _Controls, rulebook: Rulebook) -> str:
    """What a repo or a loan still lacks. With nothing, it gives "" and the trade is counted in the exposures."""
    trade = answer.trade
    if trade.sides.filter(revision=0).exists():
        return Reason.COMPLEMENTATION
    custody = Custody([trade])
    if trade.kind == Kind.LOAN:
        if custody.awaited:
            return Reason.ADMISSION
        if not novation.can_open(trade):
            answer.first_tried_at = answer.first_tried_at or clock.now()
            return Reason.SECURITIES
        return controls.take(trade)
    if Omnibus.objects.filter(client__fractions__side__trade=trade, client__fractions__current=True).exists():
        return Reason.ACCOUNT
    if reason := controls.take(trade):
        return reason
    if trade.buyer_id == trade.seller_id:  # within one firm a repo is free of payment
        return ""
    reason = _secure_payment(answer, custody, rulebook)
    if reason:
        controls.exposures.add(trade, sign=-1)
    return reason


def _secure_payment(answer: Acceptance, custody: Custody, rulebook: Rulebook) -> str:
    """A repo is accepted within both caps, or else against confirmed cash. Gives the reason to wait, if any."""
    trade = answer.trade
    day = answer.day
    if trade.gross <= rulebook.value(dated.TRADE_CAP, day) and not answer.held:
        cap, _working = registers.intraday_cap(trade.buyer_id, day, rulebook)
        if trade.gross <= cap - registers.cap_used(trade.buyer_id, day):
            answer.within_caps = True
            return ""
        if clock.now() < clock.at(day, rulebook.value(dated.CAPS_END, day)):
            return Reason.CAP
    if custody.awaited:
        return Reason.ADMISSION
    all_confirmed = _confirm_cash(answer, _owed_by_payer(trade, custody))
    return "" if all_confirmed else Reason.CASH


def _owed_by_payer(repo: Trade, custody: Custody) -> dict[int, Decimal]:
    """A fraction is paid for by its agent, or else by its firm's general clearing member, or else by its firm."""
    owed = defaultdict[int, Decimal](Decimal)
    clears_through = registers.payers()
    purchases = Liquidation.objects.filter(trade=repo, direction=Direction.BUY, superseded=None)
    for part in purchases.select_related("fraction"):
        payer = custody.agent_of(repo, part) or clears_through.get(part.member_id, part.member_id)
        owed[payer] += part.gross
    return owed


def _confirm_cash(answer: Acceptance, owed: dict[int, Decimal]) -> bool:
    """Set aside the cash of each payer that has all of its part. Says whether every payer's is now held."""
    if any(owed.get(int(payer)) != Decimal(amount) for payer, amount in answer.held.items()):
        novation.free_cash(answer)  # the purchase was complemented anew
    for payer, amount in owed.items():
        cash = cash_of(payer)
        if str(payer) not in answer.held and balances([cash])[cash] >= amount:
            legs = move(cash, cash.of(Pocket.PLEDGED), amount)
            post([Transfer(Entry.Kind.PLEDGE, legs, memo=answer.trade.number)], day=clock.today())
            answer.held[str(payer)] = str(amount)
    return len(answer.held) == len(owed)


def reject_the_late(day: date, locked: set[int]) -> None:
    """Reject what can wait no longer. It runs after `retry`, so that a cycle that runs late harms nobody."""
    rulebook = Rulebook()
    now = clock.now()
    for answer in waiting(day).filter(trade__in=locked).select_related("trade"):
        end = clock.at(answer.day, rulebook.value(dated.ACCEPTANCE_END, answer.day))
        if answer.reason == Reason.SECURITIES and answer.first_tried_at:
            end = min(end, answer.first_tried_at + timedelta(minutes=rulebook.value(dated.LOAN_RETRY, answer.day)))
        if answer.reason in _FINAL or now >= end:
            reject(answer)


def reject(answer: Acceptance) -> None:
    answer.state = Acceptance.State.REJECTED
    answer.decided_at = clock.now()
    novation.free_cash(answer)
    if not answer.trade.annulled_at:
        annul(answer.trade)


def guard_loans(*, sides: Sequence[Side], **_signal: Any) -> None:
    """A securities loan has one holder on each side, and they cannot change once it is accepted."""
    for side in sides:
        if side.trade.kind != Kind.LOAN:
            continue
        if Acceptance.objects.filter(trade=side.trade_id, state=Acceptance.State.ACCEPTED).exists():
            raise Refusal("accepted", _("A loan cannot be corrected once it is accepted."), article="CRCC 4.2.1.2")
        if side.fractions.filter(current=True).count() > 1:
            raise Refusal("no-fractions", _("A loan cannot be split."), article="CRCC 4.2.1.2", field="quantity")
