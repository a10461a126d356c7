"""Orders meet trades, oldest order first: as a proposal to the clerk, and as the record of what filled each."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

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
from exchange.listings.models import Security
from exchange.trades.models import Direction, Trade


class OrderBook:
    """Some firms' client orders that have a quantity left to fill, oldest first."""

    def __init__(self, members: Collection[int], since: date) -> None:
        orders = Order.with_left(Order.objects.filter(member__in=members, valid_until__gte=since))
        self.orders = list(orders.filter(left__gt=0).select_related("client").order_by("received_at", "number"))
        self._queues = defaultdict(list)
        for order in self.orders:
            self._queues[order.member_id, order.security_id, order.direction].append(order)

    def waiting(self, side: Side) -> list[Order]:
        """The orders that this side could fill."""
        queue = self._queues.get((side.member_id, side.trade.security_id, side.direction), ())
        return [order for order in queue if order.left and order.allows(side.trade)]


Book = OrderBook  # its released name


class Fill(NamedTuple):
    """How much of a side goes to one order."""

    order: Order
    quantity: Decimal


def _fill(orders: Iterable[Order], quantity: Decimal) -> list[Fill]:
    """Give the quantity to the orders in turn, each up to what it has left."""
    fills = []
    for order in orders:
        if part := min(order.left, quantity):
            fills.append(Fill(order, part))
            quantity -= part
    return fills


@dataclass(frozen=True)
class Proposal:
    """An allocation of a pending side to open orders, for the clerk to accept."""

    side: Side
    parts: list[Fill]

    @property
    def token(self) -> str:
        """Names exactly what the clerk saw. "14:7x3000:9x2000" is side 14, with 3,000 for order 7 and 2,000 for 9."""
        fills = [f"{order.pk}x{plain(part)}" for order, part in self.parts]
        return ":".join([str(self.side.pk), *fills])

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
    order_book = OrderBook([actor.member_id], first_day)
    proposals = {}
    barred = Standing({order.client for order in order_book.orders}).barred
    wanted = pending.filter(trade__security__in={order.security_id for order in order_book.orders})
    for side in wanted.select_related("trade__security").order_by("trade__traded_at", "id"):
        parts = _split(side, [order for order in order_book.waiting(side) if order.client_id not in barred])
        if sum(part for _order, part in parts) == side.trade.quantity:
            proposals[side.pk] = Proposal(side, parts)
            for order, part in parts:
                order.left -= part
    return proposals


def _split(side: Side, orders: list[Order]) -> list[Fill]:
    """Share the side among the orders, as far as the rules of complementation let it be split."""
    security = side.trade.security
    quantity = side.trade.quantity
    buying = side.direction == Direction.BUY
    if security.second_market and buying:
        orders = [order for order in orders if order.client.authorised_investor]
    fills = _fill(orders, quantity)
    if security.is_share:
        return fills
    if buying and all(_is_a_denomination(fill.quantity, security) for fill in fills):
        return fills
    # Fixed income that cannot be split goes whole to the oldest order that is large enough.
    for order in orders:
        if order.left >= quantity:
            return [Fill(order, quantity)]
    return []


def _is_a_denomination(quantity: Decimal, security: Security) -> bool:
    if security.minimum and quantity < security.minimum:
        return False
    return not security.multiple or quantity % security.multiple == 0


@transaction.atomic
def accept_proposals(*, by: Actor, tokens: Collection[str]) -> Outcome[Side]:
    """Complement the sides as they were proposed, provided that every proposal still stands."""
    by.require(Faculty.COMPLEMENT)
    trade_ids = [proposal.side.trade_id for proposal in propose(by).values() if proposal.token in tokens]
    locked(Trade.objects.filter(pk__in=trade_ids))  # trades before orders, as in any complementation
    db.lock(f"orders:{by.member_id}")
    current = {proposal.token: proposal for proposal in propose(by).values()}  # again, now under the locks
    if not tokens or any(token not in current for token in tokens):
        raise Refusal("stale", _("The orders or the trades have changed since this was proposed. Look again."))
    entries = []
    for token in set(tokens):
        entries += current[token].entries()
    return complement_sides(by=by, entries=entries)


def link_executions(*, trades: Sequence[Trade], **_signal: object) -> None:
    """However a side was complemented, each of its clients' parts fills that client's own orders."""
    if not trades:
        return
    since = min(trade.trade_date for trade in trades)
    by_id = {trade.pk: trade for trade in trades}
    firms = {trade.buyer_id for trade in trades} | {trade.seller_id for trade in trades}
    members = set(Order.objects.filter(member__in=firms, valid_until__gte=since).values_list("member", flat=True))
    if not members:
        return
    for member in sorted(members):
        db.lock(f"orders:{member}")
    order_book = OrderBook(members, since)
    executions = []
    clients = {order.client_id for order in order_book.orders}
    fractions = Fraction.objects.filter(side__trade__in=by_id, current=True, client__in=clients, executions=None)
    for fraction in fractions.select_related("side").order_by("side__trade__traded_at", "side_id", "position"):
        side = fraction.side
        side.trade = by_id[side.trade_id]
        clients_orders = [order for order in order_book.waiting(side) if order.client_id == fraction.client_id]
        # Those with the fraction's own commission are filled first.
        same_commission = [order for order in clients_orders if order.commission_percent == fraction.commission_percent]
        other_commission = [
            order for order in clients_orders if order.commission_percent != fraction.commission_percent
        ]
        for order, part in _fill(same_commission + other_commission, fraction.quantity):
            order.left -= part
            executions.append(Execution(order=order, fraction=fraction, quantity=part, executed_by=side.officer))
    db.copy_in(executions)
