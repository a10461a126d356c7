"""An order book in the database. It reads only the offers that a command reaches, so a deep book costs no more."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import fields
from datetime import datetime
from decimal import Decimal
from typing import NotRequired, TypedDict

from django.db.models import Min, Q

from exchange.core import db
from exchange.trading.engines.book import PRIORITY, Desk, Order
from exchange.trading.models import Agreement, Book, Offer

PAGE = 20
# The fields that an engine's `Order` and a stored `Offer` have under the same name.
SHARED = tuple(field.name for field in fields(Order) if field.name not in ("firm", "level"))


class Particulars(TypedDict):
    """What a new offer stores besides its order. The engines never see it."""

    operator_id: int | None
    key: str
    entered_at: datetime
    declared: str
    quantity: Decimal
    value: Decimal
    agreement: NotRequired[Agreement | None]


class StoredDesk(Desk):
    """An engine changes its orders in memory, and `save` then writes them."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.state = dict(book.state)
        self._rows = Offer.objects.filter(book=book, state=Offer.State.LIVE)
        self._read: dict[int, tuple[Offer, Order]] = {}
        self.added: list[Order] = []

    def _orders(self, rows: Iterable[Offer]) -> Iterator[Order]:
        """A row always gives the same object, so reading it again keeps what the engine did to it."""
        for row in rows:
            if row.pk not in self._read:
                shared = {name: getattr(row, name) for name in SHARED}
                self._read[row.pk] = row, Order(firm=row.member_id, level=self.book.level(row.quote), **shared)
            _row, order = self._read[row.pk]
            yield order

    def _still_live(self, rows: Iterable[Offer], added: Iterable[Order] = ()) -> list[Order]:
        orders = [*self._orders(rows), *added]
        return [order for order in orders if order.state == "live"]

    def get(self, pk: int | None) -> Order | None:
        rows = self._rows.filter(pk=pk) if pk else ()
        added = [order for order in self.added if order.id == pk]
        orders = self._still_live(rows, added)
        return orders[0] if orders else None

    def live(self) -> list[Order]:
        return self._still_live(self._rows.order_by("id"), self.added)

    def due(self, moment: datetime) -> list[Order]:
        return self._still_live(self._rows.filter(due__lte=moment).order_by("id"))

    def bids(self, lot: int) -> list[Order]:
        return self._still_live(self._rows.filter(lot=lot).order_by("id"))

    def best(self, side: str) -> Iterator[Order]:
        added = [order for order in self.added if order.side == side and order.lot is None]
        added.sort(key=PRIORITY)
        merged = heapq.merge(self._orders(self._pages(side)), added, key=PRIORITY)
        return (order for order in merged if order.state == "live")

    def _pages(self, side: str) -> Iterator[Offer]:
        """One side's rows in priority, read a page at a time."""
        rows = self._rows.filter(side=side, lot=None).order_by("rank", "id")
        after = Q()
        while page := list(rows.filter(after)[:PAGE]):
            yield from page
            last = page[-1]
            after = Q(rank__gte=last.rank) & ~Q(rank=last.rank, id__lte=last.pk)

    def add(self, order: Order) -> None:
        self.added.append(order)

    def save(self, particulars: dict[int, Particulars]) -> None:
        """Write what the engine did. `particulars` are those of the new offers, by id."""
        self._update_changed()
        Offer.objects.bulk_create(self._new_row(order, particulars[order.id]) for order in self.added)
        Book.objects.filter(pk=self.book.pk).update(state=self.state, wakes_at=self._next_timer())

    def _update_changed(self) -> None:
        changed = []
        for row, order in self._read.values():
            if (row.left, row.leading, row.state) != (order.left, order.leading, order.state):
                row.left = order.left
                row.leading = order.leading
                row.state = order.state
                changed.append(row)
        db.update_all(changed, "left", "leading", "state")

    def _new_row(self, order: Order, particulars: Particulars) -> Offer:
        shared = {name: getattr(order, name) for name in SHARED}
        quote = self.book.level(order.level)
        return Offer(book=self.book, member_id=order.firm, quote=quote, rank=order.rank, **shared, **particulars)

    def _next_timer(self) -> datetime | None:
        """When a share's auction ends, or else when the first offer or lot falls due."""
        if self.in_auction:
            return datetime.fromisoformat(self.state["ends"])
        first_due: datetime | None = self._rows.aggregate(at=Min("due"))["at"]
        return first_due
