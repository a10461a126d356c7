from collections.abc import Iterable

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.futures.models import Balance, Future, Position


@invariant(_("What one side of a future gains the other loses, and each futures balance is the sum of its positions."))
def futures_are_square() -> Iterable[object]:
    yield from Future.objects.exclude(final_price=None).annotate(sum=Sum("positions__result")).exclude(sum=0)
    settled = Position.objects.exclude(result=None).order_by()
    by_balance = settled.values_list("member", "future__maturity", "future__underlying")
    expected = set(by_balance.annotate(net=Sum("result") - Sum("withholding")))
    stored = set(Balance.objects.values_list("member", "day", "underlying", "net"))
    yield from expected.symmetric_difference(stored)
