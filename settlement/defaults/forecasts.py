"""What a close would do: as things stand, if one member fails, and under the daily stress test."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.money import ZERO
from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from exchange.rulebook.book import Rulebook
from settlement.clearing.cycle import cash_still_to_pass
from settlement.defaults.models import Stress
from settlement.defaults.resources import worth_of_other_guarantees
from settlement.defaults.waterfall import Waterfall
from settlement.delivery.models import UNDELIVERED, Delivery, Route, State
from settlement.delivery.transit import Transit
from settlement.liquidation import books
from settlement.netting.bookings import is_closed
from settlement.payments.positions import defaulters_on, earmarked_on, if_nobody_pays, own_business, paid_on, unwound_by


def as_things_stand(day: date) -> Waterfall:
    """If nobody pays another peso, and nothing more is delivered."""
    failing, unwinding = if_nobody_pays(Transit(day))
    undelivered = Delivery.objects.filter(Delivery.due_on(day), state__in=UNDELIVERED)
    return Waterfall(day, failing, without=[*unwinding.trade_ids, *undelivered.values_list("trade", flat=True)])


def if_they_fail(day: date, member_ids: Collection[int]) -> Waterfall:
    """If these members pay nothing more, and every other pays all that it then owes."""
    failing = defaulters_on(day) | set(member_ids)
    return Waterfall(day, failing, without=unwound_by(day, failing), others_pay=True)


def largest_debtors(day: date) -> list[int]:
    """Those who owe, by what no unwinding could take away, and then by all that they owe."""
    unsettled = Delivery.objects.filter(Delivery.due_on(day), state__in=(*UNDELIVERED, State.TRANSIT))
    unwindable = unsettled.filter(route=Route.NETTED).exclude(seller=F("buyer")).values_list("trade", flat=True)
    for_good = expected_debts(day, without=list(unwindable))
    owed = expected_debts(day)
    return sorted(owed, key=lambda member_id: (-for_good.get(member_id, ZERO), -owed[member_id], member_id))


def expected_debts(day: date, *, without: Collection[int] = ()) -> dict[int, Decimal]:
    """What each member will have to pay for the day, once cleared cash has passed to those who settle it."""
    to_pass = cash_still_to_pass(day)
    nets = {member_id: business.net for member_id, business in own_business(day, without=without).items()}
    paid = paid_on(day)
    earmarked = earmarked_on(day)
    owed = {
        member_id: earmarked[member_id] - paid[member_id] - nets.get(member_id, ZERO) - to_pass[member_id]
        for member_id in nets.keys() | to_pass.keys()
    }
    return {member_id: amount for member_id, amount in owed.items() if amount > 0}


@transaction.atomic
def run_stress_test(day: date) -> list[Stress]:
    """Whether their own guarantees would cover the largest debtor, and the two largest. A closed day keeps its last."""
    Rulebook().require_open(day, "date")
    books.hold()
    if is_closed(day):
        return []
    debtors = largest_debtors(day)
    cases = [_case(day, debtors[:count]) for count in (1, 2) if count <= len(debtors)]
    Stress.objects.filter(day=day, current=True).update(current=False)
    return Stress.objects.bulk_create(cases)


def _case(day: date, member_ids: list[int]) -> Stress:
    first, *others = member_ids
    case = Stress(day=day, at=clock.now(), first_id=first, second_id=others[0] if others else None)
    case.unpaid = case.cash = case.collateral = ZERO
    waterfall = if_they_fail(day, member_ids)
    for member_id in member_ids:  # one member's guarantees never answer for another
        position = waterfall.positions[member_id]
        case.unpaid += position.drawn + position.left_owing
        case.cash += position.drawn
        case.collateral += min(position.left_owing, worth_of_other_guarantees(member_id))
    case.uncovered = case.unpaid - case.cash - case.collateral
    return case


@job_kind("stress", _("Stress test of defaults"))
def stress(job: Job) -> None:
    run_stress_test(job.day)
