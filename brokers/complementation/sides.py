"""Opening, locking and reading the sides of a batch of trades."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from django.db import models

from brokers.complementation.models import Fraction, Side
from exchange.core import db
from exchange.trades.models import Direction, Trade


def open_sides(*, trades: Sequence[Trade], **_signal: Any) -> None:
    ids = iter(db.next_ids(Side, 2 * len(trades)))
    sides = []
    for trade, buy, sell in zip(trades, ids, ids, strict=True):
        for direction, own, other in ((Direction.BUY, buy, sell), (Direction.SELL, sell, buy)):
            member = trade.member_id_on(direction)
            sides.append(
                Side(
                    id=own,
                    other_id=other,
                    trade_id=trade.pk,
                    direction=direction,
                    member_id=member,
                    trade_date=trade.trade_date,
                )
            )
    db.copy_in(sides)


def locked(trades: models.QuerySet[Trade]) -> list[Trade]:
    """Lock in key order, so that two batches never wait for each other."""
    return list(trades.select_for_update(no_key=True, of=["self"]).order_by("id"))


def sides_of(trades: Iterable[Trade]) -> dict[tuple[int, str], Side]:
    """Both sides of each trade, by trade and direction. Read them after locking the trades."""
    by_id = {trade.pk: trade for trade in trades}
    sides = Side.objects.filter(trade__in=by_id).in_bulk()
    for side in sides.values():
        side.trade, side.other = by_id[side.trade_id], sides[side.other_id]
    return {(side.trade_id, side.direction): side for side in sides.values()}


def fractions_of(sides: Collection[Side]) -> dict[int, list[Fraction]]:
    """The current fractions, by side."""
    by_id, fractions = {side.pk: side for side in sides if side.revision}, defaultdict(list)
    for fraction in Fraction.objects.filter(side__in=by_id, current=True).prefetch_related("client"):
        fraction.side = by_id[fraction.side_id]
        fractions[fraction.side_id].append(fraction)
    return fractions
