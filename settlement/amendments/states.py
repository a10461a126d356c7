"""A trade with its allocations and liquidations: as it stands, or as it stood around a past approval."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from brokers.complementation.models import Fraction, Side
from exchange.core import audit
from exchange.trades.models import Trade
from settlement.delivery.models import Delivery
from settlement.liquidation.models import Liquidation


@dataclass(frozen=True)
class TradeState:
    trade: Trade
    delivery: Delivery
    sides: Sequence[Side]
    all_fractions: Sequence[Fraction]  # it may include replaced ones
    all_liquidations: Sequence[Liquidation]  # likewise

    @classmethod
    def now(cls, trade_id: int) -> Self:
        return cls(
            trade=Trade.objects.select_related("security", "buyer", "seller").get(pk=trade_id),
            delivery=Delivery.objects.get(trade=trade_id),
            sides=list(Side.objects.filter(trade=trade_id).select_related("member")),
            all_fractions=list(Fraction.objects.filter(side__trade=trade_id, current=True).select_related("client")),
            all_liquidations=list(
                Liquidation.objects.filter(trade=trade_id, superseded=None).select_related("receipt")
            ),
        )

    @classmethod
    def around(cls, trade: Trade, moment: datetime) -> tuple[Self, Self]:
        """Just before the transaction of that moment, and just after it."""
        trades = audit.around(trade, moment)
        deliveries = audit.around(trade.delivery, moment)
        sides = audit.all_around(Side, moment, trade=trade)
        fractions = audit.all_around(Fraction, moment, side__trade=trade)
        liquidations = audit.all_around(Liquidation, moment, trade=trade)
        before, after = map(cls, trades, deliveries, sides, fractions, liquidations)
        return before, after

    def side(self, direction: str) -> Side:
        return next(side for side in self.sides if side.direction == direction)

    def fractions(self, side: Side) -> list[Fraction]:
        current = [fraction for fraction in self.all_fractions if fraction.side_id == side.pk and fraction.current]
        return sorted(current, key=lambda fraction: fraction.position)

    @property
    def liquidations(self) -> dict[int, Liquidation]:
        """Those that count, by their fraction's id. An annulled trade has none."""
        if self.trade.annulled_at:
            return {}
        return {row.fraction_id: row for row in self.all_liquidations if row.superseded is None}
