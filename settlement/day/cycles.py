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
from settlement.defaults.closing import meet_shortfalls, update_interest
from settlement.delivery.cycle import run_cycle
from settlement.delivery.models import UNDELIVERED, Delivery, State
from settlement.dividends.services import raise_claims
from settlement.fails.services import declare_fails, terminate_the_silent
from settlement.guarantees.collateral import free_for_delivery
from settlement.guarantees.endings import terminate_the_unanswered
from settlement.liquidation import books
from settlement.netting.bookings import is_closed, pay_by
from settlement.netting.services import net_day
from settlement.payments.controls import unconfirmed_payments
from settlement.payments.positions import defaulters_on, new_debts
from settlement.payments.requests import ChequePayout
from settlement.payments.services import deliver_funded, pay_out, put_in_default, set_off_retained


@transaction.atomic
def settle_day(day: date) -> None:
    """One settlement cycle: settle all that can settle, fail what is past its cut-off, and net the day again.

    It runs several times a day, and repeating it moves nothing twice. What is marked gets its chance before anything
    fails, so that a cycle that runs late harms nobody.

    Say that A buys 5,000 shares at $2,000 from B, and each owes the exchange a fee of $5,355 with its VAT. The 09:00
    cycle blocks B's 5,000 shares, and nets the day:

        A    −10,000,000 − 5,355 = −10,005,355
        B    +10,000,000 − 5,355 =  +9,994,645

    The shares reach A as soon as it pays, and B is paid at the close. Had B only 4,000 shares, each cycle would note
    that it lacks 1,000, and the first one after the cut-off would fail the trade and take it out of both nets.
    """
    Rulebook().require_open(day, "date")
    if day > clock.today():
        raise Refusal("future-day", gettext("{day} has not come yet.").format(day=formats.day(day)), article="CU 3.6.2")
    clearing.prepare(day)  # it locks trades, which must come before the books
    books.hold()

    # End the failed trades, and those with a missed guarantee call, on which nobody chose in time.
    terminate_the_silent()
    terminate_the_unanswered()
    if is_closed(day):
        return

    # What defaulters owe from earlier days.
    update_interest(day)
    set_off_retained(day)

    # Deliver.
    free_for_delivery(day)  # a term trade's seller may have pledged the very securities that it sold
    _settle_all_that_can(day)
    if clearing.hand_back(day):  # what the clearing house could not novate gets a chance between its two firms
        _settle_all_that_can(day)

    # Deal with what was not delivered.
    clearing.carry_forward(day)
    declare_fails(day)
    settle_differences(day)  # cash in place of cleared shares that never came

    raise_claims(day)  # for dividends that were paid to the wrong side of a trade
    net_day(day=day)


def _settle_all_that_can(day: date) -> None:
    """What goes by one route may free a trade on another, so all three are tried until none moves."""
    while True:
        moved_at_depository = run_cycle(day)
        moved_out_of_transit = deliver_funded(day)
        moved_at_clearing_house = clearing.advance(day=day)
        if not (moved_at_depository or moved_out_of_transit or moved_at_clearing_house):
            return


@transaction.atomic
def close_day(day: date) -> None:
    """Close the day for good, in one transaction. Closing it again settles and pays nothing. In order:

    1. Run a last cycle.
    2. Refuse if the day is not over: a trade can still be delivered, a depository has not answered, the hour to pay
       has not come, or a reported payment is unconfirmed.
    3. Put whoever still owes in default. Their purchases in transit fail, and so do the sales that depended on them.
    4. Deliver the trades that are left in transit, and raise the dividend claims on them.
    5. Meet what is left unpaid: from the defaulter's cash guarantees, an advance, and by deferring the creditors.
       Hand on what was recovered of earlier debts.
    6. Net the day for the last time.
    7. Pay the creditors. A defaulter's debt goes to its next balance, and its credit is retained for its clients.
    8. Make the netting final.
    9. Seal the ledger, the receipts and the audit.

    Say that A bought shares from B for $10,000,000, and each owes a fee of $5,355 with its VAT. If A has paid its
    $10,005,355, the close pays B $9,994,645, and the exchange keeps $10,710. If A has paid nothing, it is in default:
    the trade fails and leaves both nets, B's shares are unblocked, and no money moves.
    """
    settle_day(day)
    if is_closed(day):
        return
    _require_over(day)
    _put_debtors_in_default(day)
    deliver_funded(day)
    raise_claims(day)
    meet_shortfalls(day)
    netting = net_day(day=day)
    pay_out(netting, by_cheque=_members_paid_by_cheque(day))
    netting.final = True
    netting.closed_at = clock.now()
    netting.save()
    seal_day(day)


def _put_debtors_in_default(day: date) -> None:
    """A default can turn a seller who counted on that money into a debtor, so it goes round until none is new."""
    while True:
        defaulters = defaulters_on(day)
        owing = {member_id: owed for member_id, owed in new_debts(day).items() if member_id not in defaulters}
        put_in_default(owing, day)
        if new_debts(day).keys() <= defaulters_on(day):
            return


def _members_paid_by_cheque(day: date) -> set[int]:
    approved = ChequePayout.filed_for(day).filter(state=Request.State.APPROVED)
    return set(approved.values_list("member", flat=True))


def _require_over(day: date) -> None:
    if Delivery.objects.filter(Delivery.due_on(day), state__in=UNDELIVERED).exists():
        raise Refusal("too-soon", gettext("Some trades can still be delivered."), article="CU 3.1.5")
    if Delivery.objects.filter(Delivery.due_on(day), state=State.SENT).exists():
        cause = gettext("The depository has not answered for some trades.")
        remedy = gettext("See its messages.")
        raise Refusal("unanswered", cause, remedy=remedy, article="CU 3.6.6")
    if clock.now() < pay_by(day):
        cause = gettext("The day can be closed from {deadline}.").format(deadline=formats.moment(pay_by(day)))
        raise Refusal("too-soon", cause, article="CU 3.1.6")
    if unconfirmed_payments(day).exists():
        raise Refusal("payments-waiting", gettext("Confirm or reject the payments that firms have reported first."))


@job_kind("settlement", _("Settlement cycle"))
def settlement(job: Job) -> None:
    settle_day(job.day)


@job_kind("close", _("Close of the day"))
def close(job: Job) -> None:
    close_day(job.day)
