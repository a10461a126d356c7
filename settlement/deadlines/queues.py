"""What waits in people's queues: requests, duties and bills. And the suspensions that last so many open days."""

from datetime import time
from itertools import chain

from django.db.models import QuerySet
from django.utils import timezone

from brokers.complementation.models import Fraction
from exchange.core import clock
from exchange.core.calendar import DAY
from exchange.membership.models import Measure
from exchange.membership.standing import FIXED_LENGTHS
from exchange.rulebook.changes import CalendarChange
from exchange.workflow.kinds import DutyKind
from exchange.workflow.models import Duty, Request
from settlement.billing.models import Bill
from settlement.clearing.margins import MEET_MARGIN
from settlement.defaults.duties import COLLECT_DEBT, PAY_DEBT
from settlement.fails.services import CHOICE, ENFORCE
from settlement.futures.risk import MEET_CALL as MEET_FUTURES_CALL
from settlement.guarantees.duties import CHOOSE_ENDING, MEET_CALL
from settlement.guarantees.letters import COMMITMENT, REPO_LETTERS
from settlement.guarantees.recovery import SURPLUS_RECEIPT
from settlement.links.legs import SATISFIED
from settlement.payments.services import RETAINED

# The duties that are due so many open days after they enter the queue.
IN_OPEN_DAYS = [
    CHOICE,
    ENFORCE,
    MEET_CALL,
    CHOOSE_ENDING,
    MEET_MARGIN,
    MEET_FUTURES_CALL,
    COMMITMENT,
    SURPLUS_RECEIPT,
    SATISFIED,
    RETAINED,
    PAY_DEBT,
    COLLECT_DEBT,
]


def move_requests(*, change: CalendarChange, **_signal: object) -> None:
    """Each kind of request works out again when it expires."""
    waiting = Request.objects.filter(state__in=Request.OPEN, expires_at__gte=change.begins)
    for request in waiting.order_by("id").select_for_update():
        request.expires_at = request.rules.expires_at(request)
        request.save()


def move_duties(*, change: CalendarChange, **_signal: object) -> None:
    for duty in _due_from(change, IN_OPEN_DAYS):
        duty.due = duty.due and change.moved(duty.due, since=duty.opens)
        duty.save(update_fields=["due"])
    for letter in _due_from(change, list(chain.from_iterable(REPO_LETTERS.values()))):
        first_leg = Fraction.objects.get(pk=letter.subject_id).side.trade
        letter.due = letter.due and change.moved(letter.due, since=first_leg.settlement_date)
        letter.save(update_fields=["due"])


def _due_from(change: CalendarChange, kinds: list[DutyKind]) -> QuerySet[Duty]:
    names = [kind.name for kind in kinds]
    return Duty.objects.filter(kind__in=names, done_on=None, dropped=False, due__gte=change.day)


def move_bills(*, change: CalendarChange, **_signal: object) -> None:
    """A bill's time is in calendar days, but it never ends on a closed one."""
    if not change.reopens:
        Bill.objects.filter(due=change.day, owed__gt=0).update(due=change.new.following(change.day))


def move_suspensions(*, change: CalendarChange, **_signal: object) -> None:
    running = Measure.objects.filter(cause__in=FIXED_LENGTHS, ends_at__gt=change.begins, lifted_because="")
    for measure in running:
        last_day = timezone.localdate(measure.ends_at) - DAY
        last_day = change.moved(last_day, since=timezone.localdate(measure.starts_at))
        measure.ends_at = clock.at(last_day + DAY, time.min)
        measure.save()
