"""Positions that end before their day: a missed call (CU 3.11.5, 3.14.15), or an issuer's collapse (MEC 2.5.2.1.8)."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from brokers.complementation.models import Side
from exchange.core import clock
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.listings.models import Distress
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.duties import mark_done
from settlement.amendments import changes, effects
from settlement.delivery.models import Delivery, State
from settlement.delivery.services import reschedule
from settlement.fails.models import Cause, Fail
from settlement.fails.services import record_fails, signature
from settlement.guarantees import dated
from settlement.guarantees.duties import CHOOSE_ENDING, drop_choices_of_ending
from settlement.guarantees.enforcement import close_out, order_sale
from settlement.guarantees.models import Call
from settlement.guarantees.positions import ALIVE
from settlement.guarantees.revaluation import CAN_END_EARLY, wind_up
from settlement.liquidation import books


def awaiting_choice() -> QuerySet[Call]:
    """Missed calls whose other side has yet to say how the trade ends."""
    undecided = Call.objects.filter(choose_by__isnull=False, ending="", cleared_on=None)
    return undecided.filter(side__in=Side.objects.filter(CAN_END_EARLY))


def _is_late(side: Side) -> bool:
    return side.calls.filter(missed=True, cleared_on=None).exists()


def choice_of(side: Side) -> Call | None:
    """The missed call on which this side may choose. A side that is late itself may not."""
    if _is_late(side):
        return None
    return awaiting_choice().filter(side=side.other, choose_by__gte=clock.now()).first()


@transaction.atomic
def choose_ending(*, by: Actor, side: Side, ending: str, signed_by: str) -> None:
    """The side whose counterparty missed a margin call says how the trade ends."""
    by.require(Faculty.COMPLEMENT)
    effects.lock(Call(side=side).at_stake.pk)
    call = choice_of(side) if side.member_id == by.member_id else None
    if call is None:
        raise Refusal("choice-over", _("The time to choose is over."), article="CU 3.11.5")
    if ending not in call.endings:
        raise Refusal("bad-choice", _("This trade cannot end in that way."), article="CU 3.11.5", field="ending")
    call.signed_by = signature(signed_by, "CU 3.11.5")
    mark_done(CHOOSE_ENDING, side, by=by)
    _end(call, Call.Ending(ending))


@transaction.atomic
def terminate_the_unanswered() -> None:
    """Silence is termination, unless both sides are late: then neither is owed the other's guarantees."""
    books.hold()
    for call in awaiting_choice().filter(choose_by__lt=clock.now()):
        drop_choices_of_ending([call])
        if not _is_late(call.side.other):
            _end(call, Call.Ending.TERMINATED)


def _end(call: Call, ending: Call.Ending) -> None:
    delivery = call.at_stake.delivery
    call.ending = ending
    call.save()
    if ending == Call.Ending.ADVANCED:
        _bring_forward(delivery)
    elif ending == Call.Ending.SOLD:
        _bring_forward(delivery)
        fail = _record_fail(call, delivery)
        order_sale(Fail.objects.get(pk=fail.pk))
    else:
        close_out(by=SYSTEM, fail=_record_fail(call, delivery))


def _bring_forward(delivery: Delivery) -> None:
    delivery.due = min(delivery.due, Rulebook().open_days_after(clock.today(), dated.ADVANCE_DAYS))
    reschedule(delivery)


def _record_fail(call: Call, delivery: Delivery) -> Fail:
    """The firm that missed the call is at fault."""
    fail = Fail(delivery=delivery, day=clock.today(), signed_by=call.signed_by)
    if call.side.member_id == delivery.buyer_id:
        fail.buyer_cause = Cause.NO_GUARANTEE
    else:
        fail.seller_cause = Cause.NO_GUARANTEE
    record_fails([fail])
    return fail


def end_with_their_issuer(*, distress: Distress, **_signal: Any) -> None:
    """Term trades and first legs that have not settled end with nobody at fault. A repo under way goes on."""
    if distress.kind == Distress.Kind.IMPAIRED:
        return
    unsettled = Trade.objects.filter(
        security__issuer=distress.issuer_id, kind__in=(Trade.Kind.TERM, Trade.Kind.REPO), delivery__state__in=ALIVE
    ).exclude(delivery__state=State.SENT)
    for trade in effects.lock_all(unsettled):
        if unsettled.filter(pk=trade.pk).exists():  # it may have settled while the books were awaited
            with effects.restating(trade):
                changes.annul(trade)
    wind_up(clock.today())
