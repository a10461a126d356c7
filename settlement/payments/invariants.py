from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.delivery.models import UNDELIVERED, Delivery, State
from settlement.ledger.models import Account, Pocket
from settlement.netting.models import NetBalance, Netting
from settlement.payments.models import Default, Payment


@invariant(_("On a closed day each net is paid, carried or retained, and no trade is undecided."))
def closed_days_are_square() -> Iterable[object]:
    for netting in Netting.objects.filter(final=True):
        left = defaultdict(Decimal, netting.balances.values_list("member", "net"))
        for member, amount in Payment.objects.filter(day__range=(netting.since, netting.day)).values_list(
            "member", "amount"
        ):
            left[member] += amount
        for default in Default.objects.filter(day=netting.day):
            left[default.member_id] += default.carried or 0
            if not default.released_on:  # once released, it is among the payments
                left[default.member_id] -= default.retained or 0
        undecided = Delivery.objects.filter(
            due__range=(netting.since, netting.day), state__in=(*UNDELIVERED, State.TRANSIT)
        )
        if any(left.values()) or undecided.exists():
            yield netting


@invariant(_("A member's clearing account agrees with its balances and payments."))
def clearing_agrees() -> Iterable[object]:
    nets = NetBalance.objects.filter(netting__final=True).order_by().values_list("member").annotate(Sum("net"))
    payments = Payment.objects.order_by().values_list("member").annotate(Sum("amount"))
    carried = Default.objects.filter(carried__gt=0).order_by().values_list("member").annotate(Sum("carried"))
    expected: dict[int | None, Decimal] = defaultdict(Decimal)
    for member_id, amount in [*nets, *payments, *carried]:
        expected[member_id] += amount
    accounts = Account.objects.filter(pocket=Pocket.CLEARING, member__isnull=False)
    held: dict[int | None, Decimal] = dict(accounts.values_list("member", "balance"))
    return [member_id for member_id in held.keys() | expected.keys() if held.get(member_id, 0) != expected[member_id]]
