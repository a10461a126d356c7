"""Orders meet trades, oldest order first: as a proposal to the clerk, and as the record of what filled each."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from brokers.clients.standing import Standing
from brokers.complementation.models import Fraction, Side, Stage
from brokers.complementation.services import FractionEntry, complement_sides
from brokers.complementation.sides import locked
from brokers.orders.models import Execution, Order
from exchange.core import clock, db
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Outcome
from exchange.core.money import plain
from exchange.core.refusals import Refusal
from exchange.trades.models import Direction, Trade


class Book:
    """The orders that some sides could fill."""

    def __init__(self, members: Collection[int], since: date) -> None:
        orders = Order.with_left(Order.objects.filter(member__in=members, valid_until__gte=since))
        self.orders = list(orders.filter(left__gt=0).select_related("client").order_by("received_at", "number"))
        self._queues = defaultdict(list)
        for order in self.orders:
            self._queues[order.member_id, order.security_id, order.direction].append(order)

    def waiting(self, side: Side) -> list[Order]:
        queue = self._queues.get((side.member_id, side.trade.security_id, side.direction), ())
        return [order for order in queue if order.left and order.allows(side.trade)]


def _fill(orders: Iterable[Order], quantity: Decimal) -> list[tuple[Order, Decimal]]:
    parts = []
    for order in orders:
        if part := min(order.left, quantity):
            parts.append((order, part))
            quantity -= part
    return parts


@dataclass(frozen=True)
class Proposal:
    side: Side
    parts: list[tuple[Order, Decimal]]

    @property
    def token(self) -> str:
        """Names exactly what the clerk saw."""
        return ":".join([str(self.side.pk), *(f"{order.pk}x{plain(part)}" for order, part in self.parts)])

    def entries(self) -> list[FractionEntry]:
        return [
            FractionEntry(
                trade=self.side.trade.number,
                side=self.side.direction,
                document_type=order.client.document_type,
                document_number=order.client.document_number,
                quantity=part,
                commission_percent=order.commission_percent,
                revision=0,
            )
            for order, part in self.parts
        ]


def propose(actor: Actor) -> dict[int, Proposal]:
    """For each pending side that open orders cover in full, by the side's id. Earlier trades choose first."""
    pending = Side.visible_to(actor).filter(Side.at_stage(Stage.PENDING, clock.now()))
    first_day = pending.order_by("trade_date").values_list("trade_date", flat=True).first()
    if not (actor.member_id and first_day):
        return {}
    book, proposals = Book([actor.member_id], first_day), {}
    barred = Standing({order.client for order in book.orders}).barred
    wanted = pending.filter(trade__security__in={order.security_id for order in book.orders})
    for side in wanted.select_related("trade__security").order_by("trade__traded_at", "id"):
        parts = _split(side, [order for order in book.waiting(side) if order.client_id not in barred])
        if sum(part for _order, part in parts) == side.trade.quantity:
            proposals[side.pk] = Proposal(side, parts)
            for order, part in parts:
                order.left -= part
    return proposals


def _split(side: Side, orders: list[Order]) -> list[tuple[Order, Decimal]]:
    security, quantity = side.trade.security, side.trade.quantity
    if security.second_market and side.direction == Direction.BUY:
        orders = [order for order in orders if order.client.authorised_investor]
    parts = _fill(orders, quantity)
    fit = all(part >= (security.minimum or 0) and not part % (security.multiple or part) for _order, part in parts)
    if security.is_share or (fit and side.direction == Direction.BUY):
        return parts
    return [(order, quantity) for order in orders if order.left >= quantity][:1]


@transaction.atomic
def accept_proposals(*, by: Actor, tokens: Collection[str]) -> Outcome[Side]:
    by.require(Faculty.COMPLEMENT)
    seen = [each.side.trade_id for each in propose(by).values() if each.token in tokens]
    locked(Trade.objects.filter(pk__in=seen))  # trades before orders, as in any complementation
    db.lock(f"orders:{by.member_id}")
    current = {each.token: each for each in propose(by).values()}
    if not tokens or not current.keys() >= set(tokens):
        raise Refusal("stale", _("The orders or the trades have changed since this was proposed. Look again."))
    return complement_sides(by=by, entries=[entry for token in set(tokens) for entry in current[token].entries()])


def link_executions(*, trades: Sequence[Trade], **_signal: Any) -> None:
    """However a side was complemented, each of its clients' parts fills that client's own orders."""
    if not trades:
        return
    since, by_id = min(trade.trade_date for trade in trades), {trade.pk: trade for trade in trades}
    firms = {pk for trade in trades for pk in (trade.buyer_id, trade.seller_id)}
    members = set(Order.objects.filter(member__in=firms, valid_until__gte=since).values_list("member", flat=True))
    if not members:
        return
    for member in sorted(members):
        db.lock(f"orders:{member}")
    book, executions = Book(members, since), []
    clients = {order.client_id for order in book.orders}
    fractions = Fraction.objects.filter(side__trade__in=by_id, current=True, client__in=clients, executions=None)
    for fraction in fractions.select_related("side").order_by("side__trade__traded_at", "side_id", "position"):
        side = fraction.side
        side.trade = by_id[side.trade_id]
        own = [order for order in book.waiting(side) if order.client_id == fraction.client_id]
        own.sort(key=lambda order: order.commission_percent != fraction.commission_percent)  # its own terms first
        for order, part in _fill(own, fraction.quantity):
            order.left -= part
            executions.append(Execution(order=order, fraction=fraction, quantity=part, executed_by=side.officer))
    db.copy_in(executions)
