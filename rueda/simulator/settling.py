"""The simulated firms fund their trades, mark them and pay their nets."""

from collections.abc import Collection
from datetime import date, time

from django.db import transaction
from django.db.models import QuerySet

from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.members.models import Member
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.instructions import instructions_for
from settlement.delivery.models import UNDELIVERED, Delivery
from settlement.delivery.services import mark_deliveries
from settlement.ledger.journal import Leg, Transfer, balances, move, net_of, post
from settlement.ledger.models import Entry
from settlement.payments.models import Payment
from settlement.payments.positions import debts
from settlement.payments.services import take_payments


def fund(deliveries: QuerySet[Delivery], day: date) -> None:
    """Each account is given just what these need, net, so chains and circles have to settle together."""
    instructions = instructions_for(deliveries.filter(state__in=UNDELIVERED))
    changes = net_of(leg for instruction in instructions for leg in instruction.legs)
    deposits: list[Leg] = []
    for account, held in balances(changes).items():
        lacking = -changes[account] - held
        if lacking > 0:
            deposits += move(account.outside, account, lacking)
    post([Transfer(Entry.Kind.DEPOSIT, deposits)], day=day)


def prepare(day: date, *, unmarked: Collection[str] = (), unfunded: Collection[int] = ()) -> None:
    """Fund and mark what is due, but for the purchases of the `unmarked` firms and the `unfunded` trades."""
    due = Delivery.objects.filter(Delivery.due_on(day))
    fund(due.exclude(trade__in=unfunded), day)
    bought = due.filter(trade__sides__direction="buy", trade__sides__revision__gt=0).exclude(buyer__code__in=unmarked)
    mark_deliveries(by=SYSTEM, trade_ids=list(bought.values_list("trade", flat=True)))


@transaction.atomic
def pay(day: date, *, failing: Collection[str] = ()) -> None:
    """Each firm pays what it owes of its net balance, but for those that are failing."""
    unpaid = set(Member.objects.filter(code__in=failing).values_list("pk", flat=True))
    payments = [
        Payment(key=f"demo:{day}:{member_id}", member_id=member_id, day=day, amount=owed)
        for member_id, owed in debts(day).items()
        if member_id not in unpaid
    ]
    take_payments(payments)


def whole_day(day: date, *, unfunded: Collection[int] = ()) -> None:
    until_the_close(day, unfunded=unfunded)
    close(day)


def until_the_close(day: date, *, unfunded: Collection[int] = (), failing: Collection[str] = ()) -> None:
    with clock.held_at(clock.at(day, time(12, 20))):
        prepare(day, unfunded=unfunded)
    with clock.held_at(clock.at(day, time(16, 35))):
        settle_day(day)
        pay(day, failing=failing)
        settle_day(day)


def close(day: date) -> None:
    with clock.held_at(clock.at(day, time(18))):
        close_day(day)
