"""Trades that end undelivered: after a fail, or with nobody at fault, as when their paper has matured."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Q, QuerySet

from exchange.core import clock
from exchange.core.access import Faculty
from exchange.rulebook.book import Rulebook
from exchange.trades.redemption import has_matured
from exchange.trading import limits
from exchange.workflow.notices import tell
from settlement.delivery.instructions import instructions_for
from settlement.delivery.models import UNDELIVERED, Delivery, Excuse, Route, State
from settlement.delivery.services import drop_repurchase
from settlement.netting.bookings import book_charges, next_balance, rebook
from settlement.netting.models import Charge


def terminate(deliveries: QuerySet[Delivery], *, excuse: str = "") -> None:
    """Every undelivered trade ends here. A price that was paid directly comes back in the next net balance."""
    for instruction in instructions_for(deliveries.filter(route=Route.SPECIAL, cash_received_at__isnull=False)):
        delivery = instruction.delivery
        refund = Charge.between(
            Charge.Kind.PAID_DIRECTLY,
            delivery.trade,
            instruction.price,
            day=next_balance(clock.today()),
            payer=delivery.seller_id,
            payee=delivery.buyer_id,
            of="terminated",
        )
        book_charges(refund)
    deliveries.update(state=State.TERMINATED, excuse=excuse, cash_short=None, securities_short=None)


def end_without_fault(deliveries: Sequence[Delivery], excuse: Excuse) -> None:
    """Terminate the trades, and take them out of the net balance. There is no fail, and so no breach or penalty.

    Unlike an annulled trade, each still stands as it was made, so a claim can be raised on it. The books are held.
    """
    if not deliveries:
        return
    rebook([delivery.trade for delivery in deliveries], day=None)
    terminate(Delivery.objects.filter(pk__in=[delivery.pk for delivery in deliveries]), excuse=excuse)
    limits.restore(delivery.trade_id for delivery in deliveries)
    for delivery in deliveries:
        drop_repurchase(delivery.trade)
        clerks = Q(member__in=(delivery.buyer_id, delivery.seller_id), faculties__contains=[Faculty.COMPLEMENT])
        tell(clerks, f"{delivery} · {excuse.label}", delivery.get_absolute_url())


def end_matured(day: date) -> None:
    """End the open trades whose paper has matured by this day, unless due before it did. The books are held."""
    calendar = Rulebook().calendar
    open_trades = Delivery.objects.filter(state__in=UNDELIVERED, trade__security__maturity_date__lte=day)
    # First legs come first, since a repo that never opens takes its repurchase with it.
    for legs in (open_trades.filter(trade__repo=None), open_trades.exclude(trade__repo=None)):
        too_late = [
            delivery
            for delivery in legs.select_related("trade__security")
            if has_matured(delivery.trade.security, calendar.following(delivery.due))
        ]
        end_without_fault(too_late, Excuse.MATURED)
