"""The clearing house's answer to each trade (CRCC 4.2). A rejected trade is annulled.

A spot trade is answered as it is registered, under the register's lock. A repo or a loan is tried again at each cycle
and each payment, with the books held. So no two trades take the last of a limit.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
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

Reason, Kind = Acceptance.Reason, Trade.Kind
_FINAL = (Reason.MEMBER, Reason.ASSET, Reason.ANNULLED)  # waiting would not mend these


class _Controls:
    """What every kind of trade must pass."""

    def __init__(self, day: date, book: Rulebook) -> None:
        self.members, self.exposures = registers.active_members(), Exposures(day, book)

    def objection(self, trade: Trade) -> str:
        if not {trade.buyer_id, trade.seller_id} <= self.members.keys():
            return Reason.MEMBER
        asset = self.exposures.assets.get(trade.security_id)
        return "" if asset and asset.authorised else Reason.ASSET

    def take(self, trade: Trade) -> str:
        """Count the trade in, or say why not. One that lowers a member's margin needs no guarantees of it."""
        exposures, firms = self.exposures, (trade.buyer_id, trade.seller_id)
        before = [exposures.required(each) for each in firms]
        exposures.add(trade)
        reason = ""
        if any(exposures.required(pk) > max(was, exposures.posted[pk]) for pk, was in zip(firms, before, strict=True)):
            reason = Reason.GUARANTEES
        if any((limit := self.members[pk].limit) is not None and exposures.open[pk] > limit for pk in firms):
            reason = Reason.LIMIT
        if reason:
            exposures.add(trade, -1)
        return reason


def _is_cleared(trade: Trade, book: Rulebook) -> bool:
    only_cleared = trade.kind == Kind.LOAN or trade.market == Trade.Market.FUTURES
    if not book.value(dated.SWITCH, trade.trade_date):
        if only_cleared:
            cause = _("Trade {trade} needs the clearing house, which is not switched on for its date.")
            raise Refusal("no-clearing", cause.format(trade=trade.reference), article="CRCC 4.2.1.2", field="kind")
        return False
    usual = trade.kind in (Kind.SPOT, Kind.REPO) and trade.market == Trade.Market.EXCHANGE
    return only_cleared or (usual and trade.security.is_share)


def receive(*, trades: Sequence[Trade], **_signal: Any) -> None:
    book, now = Rulebook(), clock.now()
    if not (cleared := [each for each in trades if not each.repo_id and _is_cleared(each, book)]):
        return
    controls, answers = _Controls(book.calendar.add(now.date(), -1), book), []
    for trade in cleared:
        answer = Acceptance(trade=trade, day=trade.settlement_date if trade.kind == Kind.LOAN else trade.trade_date)
        answers.append(answer)
        if trade.market == Trade.Market.FUTURES:  # it was accepted as a future, and only changes segment (CRCC 4.4.5.1)
            controls.exposures.add(trade)
        elif trade.kind == Kind.SPOT:
            answer.reason = controls.objection(trade) or controls.take(trade)
        else:
            answer.reason = controls.objection(trade) or Reason.COMPLEMENTATION
        if answer.reason != Reason.COMPLEMENTATION:
            answer.state, answer.decided_at = (
                Acceptance.State.REJECTED if answer.reason else Acceptance.State.ACCEPTED,
                now,
            )
    db.copy_in(answers)
    ids = {each.pk for each in cleared}
    legs = Delivery.objects.filter(trade__in=db.among(e.pk for e in trades if e.pk in ids or e.repo_id in ids))
    for gross in legs.filter(route=Route.GROSS).select_related("trade"):
        rebook([gross.trade], day=gross.due, netted=True, depository=gross.depository)
    legs.update(route=Route.CLEARED)
    _mark([each.trade for each in answers if each.state == Acceptance.State.ACCEPTED])
    for each in answers:
        if each.state == Acceptance.State.REJECTED:
            annul(each.trade)


def _mark(trades: Sequence[Trade]) -> None:
    Delivery.objects.filter(trade__in=db.among(e.pk for e in trades)).update(state=State.MARKED, marked_at=clock.now())


def waiting(day: date) -> QuerySet[Acceptance]:
    return Acceptance.objects.filter(state=Acceptance.State.WAITING, day__lte=day).order_by("id")


def retry(day: date) -> bool:
    """In order of arrival. Says whether any was accepted."""
    if not (answers := list(waiting(day).select_related("trade"))):
        return False
    book, now, accepted = Rulebook(), clock.now(), False
    controls = _Controls(book.calendar.add(day, -1), book)
    for answer in answers:
        trade, was = answer.trade, (answer.reason, answer.first_tried_at, dict(answer.held))
        answer.reason = (
            Reason.ANNULLED if trade.annulled_at else controls.objection(trade) or _try(answer, controls, book)
        )
        if not answer.reason:
            answer.state, answer.decided_at, accepted = Acceptance.State.ACCEPTED, now, True
            _mark([trade])
        if (answer.reason, answer.first_tried_at, answer.held) != was:
            answer.save()
        if not answer.reason and trade.kind == Kind.LOAN:  # at once, or the next loan would count the same shares
            novation.open_leg(trade, day)
    return accepted


def _try(answer: Acceptance, controls: _Controls, book: Rulebook) -> str:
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
    if trade.buyer_id != trade.seller_id and (reason := _against_payment(answer, custody, book)):
        controls.exposures.add(trade, -1)
    return reason


def _against_payment(answer: Acceptance, custody: Custody, book: Rulebook) -> str:
    """Within both caps, or else against confirmed cash.

    Within one firm a repo is free of payment, and needs neither.
    """
    trade, day = answer.trade, answer.day
    if trade.gross <= book.value(dated.TRADE_CAP, day) and not answer.held:
        cap, _working = registers.intraday_cap(trade.buyer_id, day, book)
        if trade.gross <= cap - registers.cap_used(trade.buyer_id, day):
            answer.within_caps = True
            return ""
        if clock.now() < clock.at(day, book.value(dated.CAPS_END, day)):
            return Reason.CAP
    if custody.awaited:
        return Reason.ADMISSION
    owed, through = defaultdict[int, Decimal](Decimal), registers.payers()
    for part in Liquidation.objects.filter(trade=trade, direction=Direction.BUY, superseded=None).select_related(
        "fraction"
    ):
        owed[custody.agent_of(trade, part) or through.get(part.member_id, part.member_id)] += part.gross
    if any(owed.get(int(payer)) != Decimal(amount) for payer, amount in answer.held.items()):
        novation.free_cash(answer)  # the purchase was complemented anew
    for payer, amount in owed.items():
        if str(payer) not in answer.held and balances([cash := cash_of(payer)])[cash] >= amount:
            legs = move(cash, cash.of(Pocket.PLEDGED), amount)
            post([Transfer(Entry.Kind.PLEDGE, legs, memo=trade.number)], day=clock.today())
            answer.held[str(payer)] = str(amount)
    return "" if len(answer.held) == len(owed) else Reason.CASH


def reject_the_late(day: date, locked: set[int]) -> None:
    """After `retry`, so that a cycle that runs late harms nobody."""
    book, now = Rulebook(), clock.now()
    for answer in waiting(day).filter(trade__in=locked).select_related("trade"):
        end = clock.at(answer.day, book.value(dated.ACCEPTANCE_END, answer.day))
        if answer.reason == Reason.SECURITIES and answer.first_tried_at:
            end = min(end, answer.first_tried_at + timedelta(minutes=book.value(dated.LOAN_RETRY, answer.day)))
        if answer.reason in _FINAL or now >= end:
            reject(answer)


def reject(answer: Acceptance) -> None:
    answer.state, answer.decided_at = Acceptance.State.REJECTED, clock.now()
    novation.free_cash(answer)
    if not answer.trade.annulled_at:
        annul(answer.trade)


def guard_loans(*, sides: Sequence[Side], **_signal: Any) -> None:
    for side in (each for each in sides if each.trade.kind == Kind.LOAN):
        if Acceptance.objects.filter(trade=side.trade_id, state=Acceptance.State.ACCEPTED).exists():
            raise Refusal("accepted", _("A loan cannot be corrected once it is accepted."), article="CRCC 4.2.1.2")
        if side.fractions.filter(current=True).count() > 1:
            raise Refusal("no-fractions", _("A loan cannot be split."), article="CRCC 4.2.1.2", field="quantity")
