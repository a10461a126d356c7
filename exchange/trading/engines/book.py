"""What the engines share: orders, commands, a book in memory, and price-time priority."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple, Self

from sortedcontainers import SortedKeyList

BUY, SELL = "buy", "sell"
OPPOSITE = {BUY: SELL, SELL: BUY}
PRIORITY = attrgetter("rank", "id")


class Refused(Exception):
    """It carries a code, which the caller puts into words."""


@dataclass(slots=True)
class Order:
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
        return self.rank + other.rank <= 0

    @classmethod
    def of(cls, data: dict[str, Any]) -> Self:
        figures: Any = {
            name: Decimal(data[name])
            for name in ("level", "left", "visible", "floor", "leading")
            if data[name] is not None
        }
        moments: Any = {
            name: datetime.fromisoformat(data[name]) for name in ("due", "binding_until", "matures") if data[name]
        }
        return cls(**data | figures | moments)


class Fill(NamedTuple):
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
        read: Any = {"at": datetime.fromisoformat(data["at"]), "step": Decimal(data["step"])}
        return cls(
            **data | read | {"orders": list(map(Order.of, data["orders"])), "barred": list(map(tuple, data["barred"]))}
        )


class Desk:
    """A book's live orders, wherever they are kept. `state` is that of a share's running auction, if it has one."""

    state: dict[str, Any]

    def get(self, pk: int | None) -> Order | None:
        raise NotImplementedError

    def best(self, side: str) -> Iterator[Order]:
        """In priority, without bids. Change nothing while it runs."""
        raise NotImplementedError

    def live(self) -> list[Order]:
        raise NotImplementedError

    def add(self, order: Order) -> None:
        raise NotImplementedError

    def end(self, order: Order, state: str) -> None:
        order.state = state

    def due(self, moment: datetime) -> list[Order]:
        return [each for each in self.live() if each.due and each.due <= moment]

    def bids(self, lot: int) -> list[Order]:
        return [each for each in self.live() if each.lot == lot]

    def withdraw(self, pk: int | None, state: str = "withdrawn") -> None:
        """With a two-sided quote's other side."""
        if order := self.get(pk):
            self.end(order, state)
            if twin := self.get(order.twin):
                self.end(twin, state)

    def take(self, order: Order, quantity: Decimal) -> None:
        order.left -= quantity
        if not order.left:
            self.end(order, "filled")


class MemoryDesk(Desk):
    def __init__(self) -> None:
        self.state, self._orders = {}, dict[int | None, Order]()
        self._sides: dict[str, Any] = defaultdict(lambda: SortedKeyList(key=PRIORITY))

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
    return (one.id, other.id) if one.side == BUY else (other.id, one.id)


def sweep(taker: Order, makers: Iterable[Order]) -> list[tuple[Order, Decimal]]:
    """What the taker gets of each. Within a level the visible quantities go first, in turn (MEC 2.2.3.2.5.4)."""
    wanted, taken, orders = taker.left, defaultdict[int, Decimal](Decimal), {}
    for _rank, level in groupby(makers, attrgetter("rank")):
        turn: Iterable[Order] = level
        while turn:
            hiding = []
            for maker in turn:
                orders[maker.id], rest = maker, maker.left - taken[maker.id]
                taken[maker.id] += (part := min(wanted, rest, maker.visible or rest))
                if not (wanted := wanted - part):
                    return [(orders[pk], quantity) for pk, quantity in taken.items()]
                hiding += [maker] * (part < rest)
            turn = hiding
    return [(orders[pk], quantity) for pk, quantity in taken.items()]
