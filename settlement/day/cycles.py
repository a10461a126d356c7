"""A settlement cycle from end to end, and the close of the day."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.refusals import Refusal
from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request
from settlement.clearing import cycle as clearing
from settlement.clearing.differences import settle_differences
from settlement.day.seals import seal_day
from settlement.delivery.cycle import run_cycle
from settlement.delivery.models import UNDELIVERED, Delivery, State
from settlement.dividends.services import raise_claims
from settlement.fails.services import declare_fails, terminate_the_silent
from settlement.guarantees.collateral import free_for_delivery
from settlement.guarantees.endings import terminate_the_unanswered
from settlement.liquidation import books
from settlement.netting.bookings import is_closed
from settlement.netting.services import net_day
from settlement.payments.positions import debts, defaulters_on
from settlement.payments.requests import ChequePayout, PaymentNotice
from settlement.payments.services import deliver_funded, pay_by, pay_out, put_in_default


@transaction.atomic
def settle_day(day: date) -> None:
    """What is marked gets its chance before anything fails, so that a cycle that runs late harms nobody."""
    Rulebook().require_open(day, "date")
    if day > clock.today():
        raise Refusal("future-day", gettext("{day} has not come yet.").format(day=formats.day(day)), article="CU 3.6.2")
    clearing.prepare(day)
    books.hold()
    terminate_the_silent()
    terminate_the_unanswered()
    if not is_closed(day):
        free_for_delivery(day)
        _exhaust(day)
        if clearing.hand_back(day):
            _exhaust(day)
        clearing.carry_forward(day)
        declare_fails(day)
        settle_differences(day)
        raise_claims(day)
        net_day(day=day)


def _exhaust(day: date) -> None:
    """What goes by one route may free a trade on another."""
    while run_cycle(day) | deliver_funded(day) | clearing.advance(day=day):
        pass


@transaction.atomic
def close_day(day: date) -> None:
    """Whoever still owes is in default, round after round; then the balance is final and its creditors are paid."""
    settle_day(day)
    if is_closed(day):
        return
    _require_over(day)
    while True:
        put_in_default({pk: owed for pk, owed in debts(day).items() if pk not in defaulters_on(day)}, day)
        if debts(day).keys() <= defaulters_on(day):
            break
    deliver_funded(day)
    raise_claims(day)
    netting = net_day(day=day)
    by_cheque = ChequePayout.filed_for(day).filter(state=Request.State.APPROVED).values_list("member", flat=True)
    pay_out(netting, by_cheque=set(by_cheque))
    netting.final, netting.closed_at = True, clock.now()
    netting.save()
    seal_day(day)


def _require_over(day: date) -> None:
    if Delivery.objects.filter(Delivery.due_on(day), state__in=UNDELIVERED).exists():
        raise Refusal("too-soon", gettext("Some trades can still be delivered."), article="CU 3.1.5")
    if Delivery.objects.filter(Delivery.due_on(day), state=State.SENT).exists():
        cause, remedy = gettext("The depository has not answered for some trades."), gettext("See its messages.")
        raise Refusal("unanswered", cause, remedy=remedy, article="CU 3.6.6")
    if clock.now() < pay_by(day):
        cause = gettext("The day can be closed from {deadline}.").format(deadline=formats.moment(pay_by(day)))
        raise Refusal("too-soon", cause, article="CU 3.1.6")
    if PaymentNotice.unconfirmed(day).exists():
        raise Refusal("payments-waiting", gettext("Confirm or reject the payments that firms have reported first."))


@job_kind("settlement", _("Settlement cycle"))
def settlement(job: Job) -> None:
    settle_day(job.day)


@job_kind("close", _("Close of the day"))
def close(job: Job) -> None:
    close_day(job.day)
