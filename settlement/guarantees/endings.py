"""Positions that end before their day: a missed call (CU 3.11.5), or an issuer's collapse (MEC 2.5.2.1.8)."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from brokers.complementation.models import Side
from brokers.complementation.sides import locked
from exchange.core import clock
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.listings.models import Distress
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.duties import mark_done, still_open
from settlement.amendments import changes
from settlement.amendments.effects import restating
from settlement.delivery.models import UNDELIVERED, Route
from settlement.fails.models import Cause, Fail
from settlement.fails.services import record_fails
from settlement.guarantees.enforcement import close_out
from settlement.guarantees.models import Call
from settlement.guarantees.revaluation import CHOOSE_ENDING, tidy
from settlement.guarantees.valuation import ALIVE
from settlement.liquidation import books
from settlement.netting.bookings import rebook


def awaiting_choice() -> QuerySet[Call]:
    """Missed calls whose other side has yet to say how the trade ends."""
    undecided = Call.objects.filter(choose_by__isnull=False, ending="", cleared_on=None)
    return undecided.filter(side__trade__delivery__state__in=UNDELIVERED).select_related("side__trade__delivery")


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
    books.hold()
    if side.member_id != by.member_id or (call := choice_of(side)) is None:
        raise Refusal("choice-over", _("The time to choose is over."), article="CU 3.11.5")
    if not signed_by.strip():
        raise Refusal("unsigned", _("A legal representative must decide."), article="CU 3.11.5", field="signed_by")
    call.signed_by = signed_by
    mark_done(CHOOSE_ENDING, side, by=by)
    (_advance if Call.Ending(ending) == Call.Ending.ADVANCED else _terminate)(call)


@transaction.atomic
def terminate_the_unanswered() -> None:
    """Silence is termination, unless both sides are late: then neither is owed the other's guarantees."""
    books.hold()
    for call in awaiting_choice().filter(choose_by__lt=clock.now()):
        still_open(call.side.other, kind=CHOOSE_ENDING).update(dropped=True)
        if not _is_late(call.side.other):
            _terminate(call)


def _advance(call: Call) -> None:
    """To the next open day, at the agreed price."""
    call.ending, delivery = Call.Ending.ADVANCED, call.side.trade.delivery
    call.save()
    delivery.due = min(delivery.due, Rulebook().calendar.add(clock.today(), 1))
    delivery.save()
    rebook([delivery.trade], day=delivery.due, netted=delivery.route == Route.NETTED, depository=delivery.depository)


def _terminate(call: Call) -> None:
    call.ending, today = Call.Ending.TERMINATED, clock.today()
    call.save()
    cause = {"buyer_cause" if call.side.direction == "buy" else "seller_cause": Cause.NO_GUARANTEE}
    record_fails([fail := Fail(delivery=call.side.trade.delivery, day=today, **cause)])
    close_out(by=SYSTEM, fail=fail)
    tidy(today)


def end_with_their_issuer(*, distress: Distress, **_signal: Any) -> None:
    """Term trades and first legs that have not settled end with nobody at fault. A repo under way goes on."""
    if distress.kind == Distress.Kind.IMPAIRED:
        return
    unsettled = Trade.objects.filter(
        security__issuer=distress.issuer_id, kind__in=(Trade.Kind.TERM, Trade.Kind.REPO), delivery__state__in=ALIVE
    )
    trades = locked(unsettled)
    books.hold()
    for trade in trades:
        if unsettled.filter(pk=trade.pk).exists():  # it may have settled while the books were awaited
            with restating(trade):
                changes.annul(trade)
    tidy(clock.today())
