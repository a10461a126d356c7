"""What the engines share: orders, commands, an order book in memory, and price-time priority.

The fields of `Command` and `Order` are stored in each book's log, and `verify` replays old logs: do not change them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple, Self

from sortedcontainers import SortedKeyList

BUY = "buy"
SELL = "sell"
OPPOSITE = {BUY: SELL, SELL: BUY}
PRIORITY = attrgetter("rank", "id")


class Refused(Exception):
    """It carries a code, which the caller puts into words."""


@dataclass(slots=True)
class Order:
    """An offer as an engine sees it. `left` is its open quantity, and `visible` what an iceberg order shows of that."""

    id: int  # rises with time
    firm: int
    side: str
    level: Decimal  # a price, or a yield with its sign changed, so that a buyer always offers more by raising it
    left: Decimal
    visible: Decimal | None = None
    instruction: str = "leave"
    twin: int | None = None  # a two-sided quote's other side, or the offer that a bid is for
    lot: int | None = None  # of a bid in the serial auction: the first bid's id
    floor: Decimal | None = None  # and the level that the seller asked
    leading: Decimal | None = None  # on a lot's first bid: the level at which it would be awarded now
    due: datetime | None = None  # when it expires, or its auction closes
    binding_until: datetime | None = None  # before which it cannot be withdrawn
    matures: datetime | None = None
    state: str = "live"

    @property
    def rank(self) -> Decimal:
        """The lowest is the best of its side."""
        return -self.level if self.side == BUY else self.level

    def meets(self, other: "Order") -> bool:
        """Whether its price crosses that of an order on the other side."""
        return self.rank + other.rank <= 0

    def is_binding(self, moment: datetime) -> bool:
        return self.binding_until is not None and moment < self.binding_until

    @classmethod
    def of(cls, data: dict[str, Any]) -> Self:
        """From the log's JSON, in which figures and moments are text."""
        values = dict(data)
        for name in ("level", "left", "visible", "floor", "leading"):
            if data[name] is not None:
                values[name] = Decimal(data[name])
        for name in ("due", "binding_until", "matures"):
            if data[name]:
                values[name] = datetime.fromisoformat(data[name])
        return cls(**values)


class Fill(NamedTuple):
    """A match between two orders, which are named by their ids."""

    buy: int
    sell: int
    quantity: Decimal
    level: Decimal


@dataclass(frozen=True)
class Command:
    """One line of a book's log. It carries all that an engine may know of the rules and of the world outside."""

    kind: str  # enter, withdraw, cancel, tick or clear
    at: datetime
    orders: list[Order] = field(default_factory=list)
    target: int | None = None  # the order to withdraw or replace
    firm: int | None = None
    seconds: int = 0  # of an exposure or an auction
    step: Decimal = Decimal(0)  # the serial auction's tick, or the least of a two-sided quote
    matching: bool = True  # an inactive share's offers only stand
    barred: list[tuple[int, int]] = field(default_factory=list)  # buyers' and sellers' orders that may not trade

    def as_data(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def of(cls, data: dict[str, Any]) -> Self:
        """From the log's JSON."""
        values = dict(data)
        values["at"] = datetime.fromisoformat(data["at"])
        values["step"] = Decimal(data["step"])
        values["orders"] = [Order.of(order) for order in data["orders"]]
        values["barred"] = [tuple(order_ids) for order_ids in data["barred"]]
        return cls(**values)


class Desk:
    """An order book's live orders, wherever they are kept."""

    state: dict[str, Any]  # the JSON of a share's running auction (see `exposure`), or empty

    @property
    def in_auction(self) -> bool:
        return bool(self.state)

    def get(self, pk: int | None) -> Order | None:
        raise NotImplementedError

    def best(self, side: str) -> Iterator[Order]:
        """One side's orders in price-time priority, without serial-auction bids. Change nothing while it runs."""
        raise NotImplementedError

    def live(self) -> list[Order]:
        raise NotImplementedError

    def add(self, order: Order) -> None:
        raise NotImplementedError

    def end(self, order: Order, state: str) -> None:
        order.state = state

    def due(self, moment: datetime) -> list[Order]:
        return [order for order in self.live() if order.due and order.due <= moment]

    def bids(self, lot: int) -> list[Order]:
        return [order for order in self.live() if order.lot == lot]

    def withdraw(self, pk: int | None, state: str = "withdrawn") -> None:
        """End an order, and with it the other side of a two-sided quote."""
        if order := self.get(pk):
            self.end(order, state)
            if twin := self.get(order.twin):
                self.end(twin, state)

    def take(self, order: Order, quantity: Decimal) -> None:
        """Fill this much of an order."""
        order.left -= quantity
        if not order.left:
            self.end(order, "filled")


class MemoryDesk(Desk):
    def __init__(self) -> None:
        self.state = {}
        self._orders: dict[int | None, Order] = {}
        self._sides: dict[str, SortedKeyList] = defaultdict(lambda: SortedKeyList(key=PRIORITY))

    def get(self, pk: int | None) -> Order | None:
        return self._orders.get(pk)

    def best(self, side: str) -> Iterator[Order]:
        yield from self._sides[side]

    def live(self) -> list[Order]:
        return list(self._orders.values())

    def add(self, order: Order) -> None:
        self._orders[order.id] = order
        if order.lot is None:
            self._sides[order.side].add(order)

    def end(self, order: Order, state: str) -> None:
        order.state = state
        del self._orders[order.id]
        self._sides[order.side].discard(order)


def pair(one: Order, other: Order) -> tuple[int, int]:
    """Two orders' ids, with the buyer's first."""
    return (one.id, other.id) if one.side == BUY else (other.id, one.id)


def sweep(taker: Order, makers: Iterable[Order]) -> list[tuple[Order, Decimal]]:
    """What an incoming order takes from each resting one, given in priority. It changes none of them.

    Within a price level the visible quantities go first, in turn (MEC 2.2.3.2.5.4). A taker of 50 that meets an order
    of 100 showing 10, and then one of 30, takes 10, 30 and 10 more: 20 from the first and 30 from the second.
    """
    wanted = taker.left
    taken: dict[int, Decimal] = defaultdict(Decimal)
    reached: dict[int, Order] = {}
    for _rank, at_one_price in groupby(makers, attrgetter("rank")):
        turn: Iterable[Order] = at_one_price
        while turn:
            next_turn = []
            for maker in turn:
                reached[maker.id] = maker
                available = maker.left - taken[maker.id]
                part = min(wanted, available, maker.visible or available)
                taken[maker.id] += part
                wanted -= part
                if not wanted:
                    return [(reached[pk], quantity) for pk, quantity in taken.items()]
                if part < available:
                    next_turn.append(maker)
            turn = next_turn
    return [(reached[pk], quantity) for pk, quantity in taken.items()]
