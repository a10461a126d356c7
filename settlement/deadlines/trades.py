"""The deadlines that follow a trade: its fail, its guarantee calls, and its steps at the clearing house."""

from datetime import date

from django.db.models import F, Q

from exchange.rulebook.book import Rulebook
from exchange.rulebook.changes import CalendarChange
from exchange.trades.models import Trade
from settlement.clearing import packages
from settlement.clearing.models import Acceptance, Allocation, Package
from settlement.delivery.models import UNDELIVERED, Delivery, Route
from settlement.fails.models import Fail
from settlement.fails.services import accrue_interest
from settlement.guarantees.models import Call
from settlement.netting.bookings import rebook


def move_fails(*, change: CalendarChange, **_signal: object) -> None:
    """The time to choose, to pay a penalty, to deliver under an extension, and to sell."""
    rulebook = Rulebook()
    ahead = Q(choose_by__gte=change.begins) | Q(penalty_by__gte=change.begins)
    ahead |= Q(extended_to__gte=change.day) | Q(sell_by__gte=change.day)
    for fail in Fail.objects.filter(ahead).select_related("delivery__trade"):
        if fail.choose_by and fail.outcome == Fail.Outcome.OPEN:
            fail.choose_by = change.moved_moment(fail.choose_by)
        if fail.penalty_by and not fail.penalty_paid:
            fail.penalty_by = change.moved_moment(fail.penalty_by)
        if fail.sell_by and fail.outcome == Fail.Outcome.ENFORCING:
            fail.sell_by = change.moved(fail.sell_by)
        if fail.extended_to and fail.delivery.state in UNDELIVERED:
            fail.extended_to = change.moved(fail.extended_to)
            accrue_interest(fail, fail.extended_to, rulebook)
            _set_due(fail.delivery, fail.extended_to)
        fail.save()


def move_calls(*, change: CalendarChange, **_signal: object) -> None:
    """The time to meet a guarantee call, to choose after one is missed, and to settle early if that was the choice."""
    for call in Call.objects.filter(cleared_on=None, due__gte=change.day):
        call.due = change.moved(call.due)
        call.save()
    for call in Call.objects.filter(cleared_on=None, ending="", choose_by__isnull=False):
        call.choose_by = call.choose_by and change.moved_moment(call.choose_by)
        call.save()
    advanced = Delivery.objects.filter(
        trade__in=Call.objects.filter(ending=Call.Ending.ADVANCED).values("side__trade"),
        state__in=UNDELIVERED,
        due__gte=change.day,
        due__lt=F("trade__settlement_date"),
    )
    for delivery in advanced.select_related("trade"):
        _set_due(delivery, min(change.moved(delivery.due), delivery.trade.settlement_date))


def move_clearing(*, change: CalendarChange, **_signal: object) -> None:
    """A loan's session, a second leg that was carried forward, an agent's time to admit, and a share of a cap."""
    loans = Acceptance.objects.filter(state=Acceptance.State.WAITING, trade__kind=Trade.Kind.LOAN, day__gte=change.day)
    for answer in loans.select_related("trade"):
        answer.day = change.new.following(answer.trade.settlement_date)
        answer.save()
    second_legs = Delivery.objects.filter(route=Route.CLEARED, state__in=UNDELIVERED, trade__repo__isnull=False)
    carried = second_legs.filter(due__gt=F("trade__settlement_date"), due__gte=change.day)
    for delivery in carried.select_related("trade"):
        _set_due(delivery, change.moved(delivery.due))
    unadmitted = Package.objects.filter(state__in=Package.LIVE, admit_by__gte=change.begins)
    packages.renew_deadlines(unadmitted)
    for allocation in Allocation.objects.filter(since__gte=change.day):
        allocation.since = change.moved(allocation.since)
        allocation.save()


def _set_due(delivery: Delivery, day: date) -> None:
    if day != delivery.due:
        delivery.due = day
        delivery.save()
        rebook([delivery.trade], day=day, netted=delivery.is_netted, depository=delivery.depository)
