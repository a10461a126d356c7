from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.invariants import new_invariant
from exchange.trades.models import Trade
from settlement.dividends.models import Dividend
from settlement.dividends.services import claims_after_annulment
from settlement.netting.models import Charge


@new_invariant(_("An annulled trade leaves each dividend with its seller."))
def dividends_follow_annulments() -> Iterable[Trade]:
    paying = Dividend.objects.values("security")
    annulled = Trade.objects.filter(~Q(delivery__settled_on=None), annulled_at__isnull=False, security__in=paying)
    excess = defaultdict[tuple[int | None, int], Decimal](Decimal)  # by trade and member
    for charge in Charge.objects.filter(kind=Charge.Kind.DIVIDEND, trade__in=annulled):
        excess[charge.trade_id, charge.member_id] += charge.amount
    for charge in claims_after_annulment(annulled, clock.today()):
        excess[charge.trade_id, charge.member_id] -= charge.amount
    return Trade.objects.filter(pk__in={trade_id for (trade_id, _member_id), amount in excess.items() if amount})
