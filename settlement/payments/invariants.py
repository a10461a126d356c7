from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.delivery.models import UNDELIVERED, Delivery, State
from settlement.ledger.journal import net_of
from settlement.ledger.models import Account, Pocket, clearing_of
from settlement.netting.models import NetBalance, Netting
from settlement.payments.models import Default, Payment


@invariant(_("On a closed day each net is paid, carried or retained, and no trade is undecided."))
def closed_days_are_square() -> Iterable[object]:
    for netting in Netting.objects.filter(final=True):
        left = defaultdict(Decimal, netting.balances.values_list("member", "net"))
        for member, amount in Payment.objects.filter(day=netting.day).values_list("member", "amount"):
            left[member] += amount
        for each in Default.objects.filter(day=netting.day):
            left[each.member_id] += (each.carried or 0) - (0 if each.released_on else each.retained or 0)
        undecided = Delivery.objects.filter(
            due__range=(netting.since, netting.day), state__in=(*UNDELIVERED, State.TRANSIT)
        )
        if any(left.values()) or undecided.exists():
            yield netting


@invariant(_("A member's clearing account agrees with its balances and payments."))
def clearing_agrees() -> Iterable[object]:
    sums = (
        NetBalance.objects.filter(netting__final=True).order_by().values_list("member").annotate(Sum("net")),
        Payment.objects.order_by().values_list("member").annotate(Sum("amount")),
        Default.objects.filter(carried__gt=0).order_by().values_list("member").annotate(Sum("carried")),
    )
    expected = net_of((clearing_of(member), amount) for each in sums for member, amount in each)
    held: dict[int | None, Decimal] = dict(
        Account.objects.filter(pocket=Pocket.CLEARING, member__isnull=False).values_list("member", "balance")
    )
    return [
        pk for pk in held.keys() | {key.member_id for key in expected} if held.get(pk, 0) != expected[clearing_of(pk)]
    ]
