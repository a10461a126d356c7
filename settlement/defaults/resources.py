"""What a defaulter has given that can meet its debt."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from exchange.core.money import ZERO
from settlement.guarantees.models import Pledge
from settlement.guarantees.releases import held_from_defaulter, take
from settlement.guarantees.worth import Appraiser
from settlement.payments.models import Means, Payment
from settlement.payments.services import take_payments


def _general_cash() -> QuerySet[Pledge]:
    return Pledge.objects.filter(side=None, security=None, released_on=None)


def cash_guarantees() -> dict[int, Decimal]:
    """Each member's cash in general guarantees."""
    return defaultdict(Decimal, _general_cash().order_by().values_list("member").annotate(Sum("quantity")))


def draw_cash_guarantees(member_id: int, amount: Decimal, day: date) -> None:
    """Pay so much of the member's cash guarantees into the day's balance, the oldest first."""
    if not amount:
        return
    left = amount
    for pledge in _general_cash().filter(member=member_id):
        if part := min(left, pledge.quantity):
            take(pledge, part, pledge.account)
            left -= part
    payment = Payment(
        key=f"guarantees:{day}:{member_id}",
        member_id=member_id,
        day=day,
        amount=amount,
        means=Means.SEBRA,
        reference=_("From its general guarantees"),
    )
    take_payments([payment])


def worth_of_other_guarantees(member_id: int) -> Decimal:
    """What staff could sell for the member's debt, at today's prices."""
    appraiser = Appraiser.today()
    pledges = held_from_defaulter(member_id).exclude(pk__in=_general_cash()).select_related("security")
    return sum((appraiser.worth(pledge).amount for pledge in pledges), ZERO)
