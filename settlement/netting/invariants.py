from collections.abc import Iterable

from django.db.models import F, Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.netting.models import CASH, CHARGED, NetBalance, NetPosition, Netting
from settlement.netting.services import nets_of


@invariant(_("Members' nets, fees and taxes sum to zero."))
def cash_sums_to_zero() -> Iterable[object]:
    days = NetBalance.objects.order_by().values("netting", "netting__day")
    totals = days.annotate(total=Sum(F("net") + F("fees") + F("fee_vat") + F("withholding") + F("charges")))
    return totals.exclude(total=0).values_list("netting__day", flat=True)


@invariant(_("Each security's net quantities sum to zero."))
def quantities_sum_to_zero() -> Iterable[object]:
    securities = NetPosition.objects.order_by().values("netting", "netting__day", "security__mnemonic")
    totals = securities.annotate(total=Sum(F("bought") - F("sold")))
    return (f"{row['netting__day']} {row['security__mnemonic']}" for row in totals.exclude(total=0))


@invariant(_("A net balance is the sum of its liquidations."))
def balances_follow() -> Iterable[object]:
    for netting in Netting.objects.filter(current=True):
        stored = {}
        for figures in netting.balances.values("member_id", "net", *CASH, *CHARGED):
            member_id = figures.pop("member_id")
            stored[member_id] = figures
        if stored != nets_of(netting, netting.liquidations()):
            yield netting
