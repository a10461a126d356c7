"""What a firm reports of each client's taxes, for a month or a year."""

from typing import Any

from django.db.models import Count, Q, QuerySet, Sum

from exchange.core.files import Query
from exchange.core.money import ZERO
from exchange.trades.models import Direction
from settlement.liquidation.models import Liquidation

_BUY, _SELL = Q(direction=Direction.BUY), Q(direction=Direction.SELL)


def _sum(field: str, condition: Q | None = None) -> Sum:
    return Sum(field, filter=condition, default=ZERO)


def taxable(query: Query) -> QuerySet[Liquidation]:
    """Tax falls due with the payment, so a liquidation belongs to the period in which it settles."""
    return query.narrow(Liquidation.standing(query.by), day="settlement_date", member=["member"])


def summed_by(liquidations: QuerySet[Liquidation], *keys: str) -> Any:
    # From buyer to seller, and from seller to buyer. A loan's fee is no tax.
    forward, back = Q(transfer__gt=0), Q(transfer__lt=0) & ~Q(trade__kind="return")
    return (
        liquidations.values(*keys)
        .annotate(
            trades=Count("trade", distinct=True),
            bought=_sum("gross", _BUY),
            sold=_sum("gross", _SELL),
            commissions=_sum("commission"),
            taxed_vat=_sum("vat") + _sum("fee_vat", Q(fee_passed=True)),
            base=_sum("tax_base"),
            withheld=_sum("withholding"),
            transfers_paid=_sum("transfer", _BUY & forward) - _sum("transfer", _SELL & back),
            transfers_received=_sum("transfer", _SELL & forward) - _sum("transfer", _BUY & back),
        )
        .order_by(*keys)
    )


def by_client(query: Query) -> Any:
    client = [f"fraction__client__{name}" for name in ("name", "document_type", "document_number")]
    return summed_by(taxable(query), "member__code", *client, "fraction__client")
