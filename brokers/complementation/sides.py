"""Opening, locking and reading the sides of a batch of trades, and keeping them in step with those trades."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from django.db import models

from brokers.complementation.models import Fraction, Side
from exchange.core import db
from exchange.listings.models import Security
from exchange.trades.models import Trade


def open_sides(*, trades: Sequence[Trade], **_signal: object) -> None:
    """Open the buyer's side and the seller's. Their ids follow from the trade's: trade 7 has sides 14 and 15."""
    # `selling` is 0 for the buyer's side and 1 for the seller's. PostgreSQL counts an array's elements from 1.
    rows = "trades_trade, (VALUES (0), (1)) AS side(selling) WHERE id = ANY(%s) ORDER BY id, selling"
    db.insert_from(
        Side,
        rows,
        [db.array([trade.id for trade in trades])],
        id="2 * id + selling",
        other_id="2 * id + 1 - selling",
        trade_id="id",
        direction="(ARRAY['buy', 'sell'])[1 + selling]",
        member_id="(ARRAY[buyer_id, seller_id])[1 + selling]",
        trade_date="trade_date",
    )


def with_securities(trades: list[Trade]) -> list[Trade]:
    """The same trades, with their securities and issuers loaded in one query."""
    securities = Security.objects.select_related("issuer").in_bulk({trade.security_id for trade in trades})
    for trade in trades:
        db.relate(trade, security=securities[trade.security_id])
    return trades


def locked(trades: models.QuerySet[Trade]) -> list[Trade]:
    """Lock the trades in the order of their ids, so that two batches never wait for each other."""
    return db.fetched(trades.select_for_update(no_key=True, of=["self"]).order_by("id"))


def sides_of(trades: Iterable[Trade]) -> dict[tuple[int, str], Side]:
    """Both sides of each trade, by trade and direction. Read them after locking the trades."""
    by_id = {trade.pk: trade for trade in trades}
    sides = {side.id: side for side in db.fetched(Side.objects.filter(trade__in=db.among(by_id)))}
    for side in sides.values():
        db.relate(side, trade=by_id[side.trade_id], other=sides[side.other_id])
    return {(side.trade_id, side.direction): side for side in sides.values()}


def fractions_of(sides: Collection[Side]) -> dict[int, list[Fraction]]:
    """The current fractions, by the side's id."""
    by_id = {side.pk: side for side in sides if side.is_complemented}
    fractions = defaultdict(list)
    for fraction in Fraction.objects.filter(side__in=by_id, current=True).prefetch_related("client"):
        db.relate(fraction, side=by_id[fraction.side_id])
        fractions[fraction.side_id].append(fraction)
    return fractions


def move_accounts(trade: Trade, *, former_depository: str) -> None:
    """Give each client its account at the trade's new depository. One that the clerk stated by hand stays."""
    moved = []
    for fraction in Fraction.objects.filter(side__trade=trade, current=True).select_related("client"):
        client = fraction.client
        if client and fraction.depository_account == client.account_at(former_depository):
            fraction.depository_account = client.account_at(trade.depository)
            moved.append(fraction)
    db.update_all(moved, "depository_account")
