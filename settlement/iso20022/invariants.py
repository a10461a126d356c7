from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.delivery.models import Delivery, State
from settlement.iso20022.models import Message


@invariant(_("A trade is with the depository exactly while an instruction for it is unanswered."))
def sent_trades_are_awaited() -> Iterable[object]:
    awaited = Message.objects.filter(against_payment=True, state__in=Message.AWAITED)
    yield from Delivery.objects.filter(state=State.SENT).exclude(trade__in=awaited.values("trade"))
    yield from awaited.exclude(trade__delivery__state=State.SENT)
