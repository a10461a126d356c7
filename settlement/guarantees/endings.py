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
from exchange.workflow.duties import drop_duties, mark_done
from settlement.amendments import changes, effects
from settlement.delivery.models import State
from settlement.delivery.services import reschedule
from settlement.fails.models import Cause, Fail
from settlement.fails.services import record_fails, signature
from settlement.guarantees import dated
from settlement.guarantees.enforcement import close_out, order_sale
from settlement.guarantees.models import Call
from settlement.guarantees.positions import ALIVE
from settlement.guarantees.revaluation import CAN_END_EARLY, CHOOSE_ENDING, wind_up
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
    by.require(Faculty.COMPLEMENT)
    effects.lock(Call(side=side).at_stake.pk)
    if side.member_id != by.member_id or (call := choice_of(side)) is None:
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
        drop_duties(call.side.other, kind=CHOOSE_ENDING)
        if not _is_late(call.side.other):
            _end(call, Call.Ending.TERMINATED)


def _end(call: Call, ending: Call.Ending) -> None:
    call.ending, delivery, today = ending, call.at_stake.delivery, clock.today()
    call.save()
    if ending != Call.Ending.TERMINATED:
        delivery.due = min(delivery.due, Rulebook().open_days_after(today, dated.ADVANCE_DAYS))
        reschedule(delivery)
    if ending != Call.Ending.ADVANCED:
        late = "buyer_cause" if call.side.member_id == delivery.buyer_id else "seller_cause"
        record_fails(
            [fail := Fail(delivery=delivery, day=today, signed_by=call.signed_by, **{late: Cause.NO_GUARANTEE})]
        )
        if ending == Call.Ending.SOLD:
            order_sale(Fail.objects.get(pk=fail.pk))
        else:
            close_out(by=SYSTEM, fail=fail)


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
