from collections.abc import Iterable

from django.db.models import F, Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.billing.models import Bill


@invariant(_("A statement is the sum of its lines, less its payments and credit notes."))
def bills_add_up() -> Iterable[object]:
    yield from Bill.objects.annotate(sum=Sum(F("lines__amount") + F("lines__vat"))).exclude(total=F("sum"))
    yield from Bill.objects.annotate(sum=Sum("credits__amount", default=0)).exclude(owed=F("total") - F("sum"))
