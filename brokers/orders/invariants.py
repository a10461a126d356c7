from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from brokers.orders.models import Order
from exchange.core.invariants import firms_with_gaps, invariant


@invariant(_("Each firm's orders are numbered consecutively."))
def orders_are_consecutive() -> Iterable[object]:
    return firms_with_gaps(Order)


@invariant(_("No order is executed beyond its quantity."))
def never_overfilled() -> Iterable[object]:
    return list(Order.with_left(Order.objects.all()).filter(left__lt=0))
