from collections.abc import Iterable

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.delivery.models import Delivery, State
from settlement.fails.models import Fail
from settlement.liquidation.models import Rebooking


@invariant(_("A trade is out of the net balance exactly when it has failed or is annulled."))
def failed_trades_are_out() -> Iterable[object]:
    out = Exists(Rebooking.objects.filter(trade=OuterRef("trade"), superseded=None, day=None))
    failed = Q(state__in=(State.FAILED, State.TERMINATED))
    recorded = Exists(Fail.objects.filter(delivery=OuterRef("pk"))) | ~Q(excuse="")
    annulled = Q(state=State.ANNULLED, trade__annulled_at__isnull=False)
    should_be_out = failed | annulled
    return Delivery.objects.filter((failed & ~recorded) | (should_be_out & ~out) | (~should_be_out & out))
