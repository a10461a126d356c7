from collections.abc import Iterable

from django.db.models import BigIntegerField, Count, F, Max
from django.db.models.functions import Cast, Round, Substr
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from exchange.core.money import PERCENT
from exchange.trades.models import Trade


@invariant(_("Each day's trades are numbered from one, without gaps."))
def numbered_without_gaps() -> Iterable[object]:
    days = Trade.objects.order_by().values("trade_date")
    sequence = Cast(Substr("number", 10), BigIntegerField())  # what follows "YYYYMMDD-"
    counted = days.annotate(count=Count("id"), last=Max(sequence))
    return counted.exclude(count=F("last")).values_list("trade_date", flat=True)


@invariant(_("A trade's gross follows from its quantity and price."))
def gross_follows_from_price() -> Iterable[object]:
    value = F("quantity") * F("price") * F("unit_value")
    priced = Trade.objects.filter(repo_rate=None)  # a repo's price follows from its amount
    yield from priced.filter(security__kind="share").exclude(gross=Round(value, 2))
    yield from priced.exclude(security__kind="share").exclude(gross=Round(value * PERCENT, 2))
