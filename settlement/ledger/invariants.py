from collections.abc import Iterable

from django.db.models import F, Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.ledger.models import HOLDINGS, PESOS, Account, Posting


@invariant(_("Each ledger entry balances in each asset."))
def entries_balance() -> Iterable[object]:
    totals = Posting.objects.order_by().values("entry__key", "account__security").annotate(total=Sum("amount"))
    return totals.exclude(total=0).values_list("entry__key", flat=True)


@invariant(_("An account's balance is the sum of its postings."))
def balances_follow() -> Iterable[object]:
    return Account.objects.annotate(total=Sum("postings__amount", default=0)).exclude(balance=F("total"))


@invariant(_("Cash and every security are conserved."))
def conserved() -> Iterable[object]:
    totals = Account.objects.order_by().values_list("security__mnemonic").annotate(total=Sum("balance"))
    return [mnemonic or PESOS for mnemonic, total in totals if total]


@invariant(_("No holding is negative."))
def never_negative() -> Iterable[object]:
    return Account.objects.filter(pocket__in=HOLDINGS).annotate(total=Sum("postings__amount")).filter(total__lt=0)
