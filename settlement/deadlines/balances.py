"""The net balances of the days to come."""

from datetime import date

from django.db.models import Max
from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.refusals import Refusal
from exchange.rulebook.changes import CalendarChange
from settlement.clearing.models import Difference
from settlement.deadlines import debts
from settlement.defaults.models import Repayment
from settlement.liquidation import books
from settlement.netting.bookings import book_charges
from settlement.netting.models import Charge, Netting
from settlement.netting.services import net_day
from settlement.payments.models import Default


def require_not_settled(*, change: CalendarChange, **_signal: object) -> None:
    """A final netting covers the closed days before it, so none of them can change. It holds the books from here."""
    books.hold()
    if final := Netting.objects.filter(final=True, day__gte=change.day).order_by("day").first():
        cause = _("The settlement of {day} is closed, and final.").format(day=formats.day(final.day))
        remedy = _("Only a later day can be closed or reopened.")
        raise Refusal("day-closed", cause, remedy=remedy, article="CU 3.6.2", field="day")


def move_charges(*, change: CalendarChange, **_signal: object) -> None:
    """What was booked for the next balance, debts included, falls due on a day that is reopened before it.

    Otherwise a debtor would owe nothing on that day, and be delivered what it has not paid for. Closing a day moves no
    charge, since the next balance takes in the closed days before it.
    """
    next_balance = _next_balance_before(change)
    if not (change.reopens and change.day < next_balance):
        return
    booked = Charge.objects.filter(day__gt=change.day, day__lte=next_balance)
    moves = []
    for charge in _not_yet_moved(list(booked)):
        moves.append(_copy(charge, key=_reversal_key(charge), day=charge.day, sign=-1))
        moves.append(_copy(charge, key=_key_of_move(charge, "in"), day=change.day, sign=1))
    book_charges(moves)
    Difference.objects.filter(day__gt=change.day, day__lte=next_balance).update(day=change.day)
    Repayment.objects.filter(day__gt=change.day, day__lte=next_balance).update(day=change.day)
    for default in Default.objects.filter(due__gt=change.day, due__lte=next_balance, paid_on=None):
        debts.bring_forward(default, change)


def _next_balance_before(change: CalendarChange) -> date:
    last_closed = Netting.objects.filter(final=True).aggregate(last=Max("day", default=change.today))["last"]
    return change.old.add(max(change.today, last_closed), 1)


def _key_of_move(charge: Charge, way: str) -> str:
    """It keeps the key of the matter that was charged, as `book_differences` expects of an adjustment."""
    matter, _mark, _suffix = charge.key.partition("#")
    return f"{matter}#{way}:{charge.pk}"


def _reversal_key(charge: Charge) -> str:
    return _key_of_move(charge, "out")


def _not_yet_moved(charges: list[Charge]) -> list[Charge]:
    """A charge is never edited, so one that moved is still on its day, beside its reversal."""
    keys = {charge.key for charge in charges}
    reversal_keys = keys & {_reversal_key(charge) for charge in charges}
    return [charge for charge in charges if not {charge.key, _reversal_key(charge)} & reversal_keys]


def _copy(charge: Charge, *, key: str, day: date, sign: int) -> Charge:
    amount = sign * charge.amount
    return Charge(
        key=key, member_id=charge.member_id, day=day, kind=charge.kind, trade_id=charge.trade_id, amount=amount
    )


def net_again(*, change: CalendarChange, **_signal: object) -> None:
    """Firms fund a day from its projected balance, so none that they were shown is left out of date."""
    projected = Netting.objects.filter(current=True, day__gte=change.day).values_list("day", flat=True)
    days = {change.new.following(day) for day in projected}
    if days:
        days.add(change.new.following(change.day))
    for day in sorted(days):
        net_day(day=day)
