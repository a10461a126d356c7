from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from brokers.cash.models import CashTransaction
from exchange.core.invariants import firms_with_gaps, invariant


@invariant(_("Each firm's cash transactions are numbered consecutively."))
def cash_is_consecutive() -> Iterable[object]:
    return firms_with_gaps(CashTransaction)
