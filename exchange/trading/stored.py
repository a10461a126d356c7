"""A book in the database. It reads only the offers that a command reaches, so its cost does not grow with the book."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import fields
from datetime import datetime
from typing import Any

from django.db.models import Min, Q

from exchange.core import db
from exchange.trading.engines.book import PRIORITY, Desk, Order
from exchange.trading.models import Book, Offer

PAGE = 20
SHARED = tuple(each.name for each in fields(Order) if each.name not in ("firm", "level"))


class StoredDesk(Desk):
    def __init__(self, book: Book) -> None:
        self.book, self.state = book, dict(book.state)
        self._rows = Offer.objects.filter(book=book, state=Offer.State.LIVE)
        self._read: dict[int, tuple[Offer, Order]] = {}
        self.added: list[Order] = []

    def _orders(self, rows: Iterable[Offer]) -> Iterator[Order]:
        for row in rows:
            if row.pk not in self._read:
                same = {name: getattr(row, name) for name in SHARED}
                self._read[row.pk] = row, Order(firm=row.member_id, level=self.book.level(row.quote), **same)
            yield self._read[row.pk][1]

    def _found(self, rows: Iterable[Offer], new: Iterable[Order]) -> list[Order]:
        return [each for each in (*self._orders(rows), *new) if each.state == "live"]

    def get(self, pk: int | None) -> Order | None:
        found = self._found(self._rows.filter(pk=pk) if pk else (), (each for each in self.added if each.id == pk))
        return found[0] if found else None

    def live(self) -> list[Order]:
        return self._found(self._rows.order_by("id"), self.added)

    def due(self, moment: datetime) -> list[Order]:
        return self._found(self._rows.filter(due__lte=moment).order_by("id"), ())

    def bids(self, lot: int) -> list[Order]:
        return self._found(self._rows.filter(lot=lot).order_by("id"), ())

    def best(self, side: str) -> Iterator[Order]:
        new = sorted((each for each in self.added if each.side == side and each.lot is None), key=PRIORITY)
        merged = heapq.merge(self._orders(self._pages(side)), new, key=PRIORITY)
        return (each for each in merged if each.state == "live")

    def _pages(self, side: str) -> Iterator[Offer]:
        rows, after = self._rows.filter(side=side, lot=None).order_by("rank", "id"), Q()
        while page := list(rows.filter(after)[:PAGE]):
            yield from page
            after = Q(rank__gte=(last := page[-1]).rank) & ~Q(rank=last.rank, id__lte=last.pk)

    def add(self, order: Order) -> None:
        self.added.append(order)

    def save(self, particulars: dict[int, dict[str, Any]]) -> None:
        """`particulars` are what each new offer has besides its order."""
        changed = []
        for row, order in self._read.values():
            if (row.left, row.leading, row.state) != (now := (order.left, order.leading, order.state)):
                row.left, row.leading, row.state = now
                changed.append(row)
        db.update_all(changed, "left", "leading", "state")
        Offer.objects.bulk_create(
            Offer(
                book=self.book,
                member_id=each.firm,
                quote=self.book.level(each.level),
                rank=each.rank,
                **{name: getattr(each, name) for name in SHARED},
                **particulars[each.id],
            )
            for each in self.added
        )
        wakes = datetime.fromisoformat(self.state["ends"]) if self.state else self._rows.aggregate(at=Min("due"))["at"]
        Book.objects.filter(pk=self.book.pk).update(state=self.state, wakes_at=wakes)
