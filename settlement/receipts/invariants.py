from collections.abc import Iterable

from django.db.models import DecimalField, F, Q
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.liquidation.models import Liquidation
from settlement.receipts.models import Receipt


@invariant(_("Each liquidation has a receipt for its total."))
def receipts_match() -> Iterable[object]:
    stated = Cast(KT("data__total"), DecimalField(max_digits=22, decimal_places=2))
    yield from Liquidation.objects.filter(receipt=None)
    yield from Receipt.objects.annotate(stated=stated).exclude(stated=F("liquidation__total"))


@invariant(_("A receipt is printed exactly when its side is."))
def printing_locks() -> Iterable[object]:
    printed = Q(liquidation__fraction__side__printed_at__isnull=False)
    return Receipt.objects.filter(Q(issued_at__isnull=False) ^ printed, liquidation__superseded=None)
