from collections.abc import Iterable

from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import new_invariant
from exchange.rulebook.models import Closure
from exchange.workflow.models import Duty
from settlement.clearing.models import Acceptance
from settlement.deadlines.queues import IN_OPEN_DAYS
from settlement.delivery.models import UNDELIVERED
from settlement.fails.models import Fail
from settlement.guarantees.models import Call


@new_invariant(_("No deadline that is counted in open days is running to a day that staff have closed."))
def deadlines_are_on_open_days() -> Iterable[Model]:
    closed = Closure.objects.values("day")
    yield from Fail.objects.filter(outcome=Fail.Outcome.OPEN, choose_by__date__in=closed)
    yield from Fail.objects.filter(outcome=Fail.Outcome.ENFORCING, sell_by__in=closed)
    yield from Fail.objects.filter(delivery__state__in=UNDELIVERED, extended_to__in=closed)
    yield from Fail.objects.filter(penalty_paid=None, penalty_by__date__in=closed)
    yield from Call.objects.filter(cleared_on=None, due__in=closed)
    yield from Call.objects.filter(cleared_on=None, ending="", choose_by__date__in=closed)
    yield from Acceptance.objects.filter(state=Acceptance.State.WAITING, day__in=closed)
    kinds = [kind.name for kind in IN_OPEN_DAYS]
    yield from Duty.objects.filter(kind__in=kinds, done_on=None, dropped=False, due__in=closed)
