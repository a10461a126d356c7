"""What a firm reports of each client's taxes, for a month or a year."""

from typing import Any

from django.db.models import Count, Q, QuerySet, Sum

from exchange.core.files import Query
from exchange.core.money import ZERO
from exchange.trades.models import Direction
from settlement.liquidation.models import Liquidation

_BUY = Q(direction=Direction.BUY)
_SELL = Q(direction=Direction.SELL)


def _sum(field: str, condition: Q | None = None) -> Sum:
    return Sum(field, filter=condition, default=ZERO)


def taxable(query: Query) -> QuerySet[Liquidation]:
    """Tax falls due with the payment, so a liquidation belongs to the period in which it settles."""
    return query.narrow(Liquidation.standing(query.by), day="settlement_date", member=["member"])


def summed_by(liquidations: QuerySet[Liquidation], *keys: str) -> QuerySet[Any, dict[str, Any]]:
    """The tax figures, in a row for each value of the fields named in `keys`."""
    to_seller = Q(transfer__gt=0)
    to_buyer = Q(transfer__lt=0) & ~Q(trade__kind="return")  # a loan's fee is no tax
    sums: QuerySet[Any, dict[str, Any]] = (
        liquidations.values(*keys)
        .annotate(
            trades=Count("trade", distinct=True),
            bought=_sum("gross", _BUY),
            sold=_sum("gross", _SELL),
            commissions=_sum("commission"),
            taxed_vat=_sum("vat") + _sum("fee_vat", Q(fee_passed=True)),
            base=_sum("tax_base"),
            withheld=_sum("withholding"),
            transfers_paid=_sum("transfer", _BUY & to_seller) - _sum("transfer", _SELL & to_buyer),
            transfers_received=_sum("transfer", _SELL & to_seller) - _sum("transfer", _BUY & to_buyer),
        )
        .order_by(*keys)
    )
    return sums


def by_client(query: Query) -> QuerySet[Any, dict[str, Any]]:
    client = [f"fraction__client__{name}" for name in ("name", "document_type", "document_number")]
    return summed_by(taxable(query), "member__code", *client, "fraction__client")
