"""The audit log as one list, newest first, read a page at a time."""

import heapq
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from django.db.models import Value

from exchange.auditlog.sources import Criteria, Source
from exchange.core.audit import Change
from exchange.members.models import Operator

PAGE = 100
_EXPORTED_AT_ONCE = 2000

# The last id given from each source, by the source's position. A time would not do: a long transaction's rows bear
# the time at which it began, and a million of them may share it.
Cursor = dict[int, int]


class _Entry(NamedTuple):
    at: datetime
    source: int
    id: int


@dataclass(frozen=True)
class Page:
    changes: list[Change]
    following: Cursor | None  # where the next page starts, if there is one


def spelled(cursor: Cursor) -> str:
    return ".".join(f"{source}-{last_id}" for source, last_id in sorted(cursor.items()))


def cursor_in(text: str) -> Cursor:
    return {int(source): int(last_id) for source, last_id in re.findall(r"([0-9]{1,4})-([0-9]{1,18})", text)}


class Trail:
    def __init__(self, sources: Sequence[Source], criteria: Criteria) -> None:
        self.sources = sources
        matching = {position: source.matching(criteria) for position, source in enumerate(sources)}
        self.rows = {position: rows for position, rows in matching.items() if rows is not None}
        self.names = dict(Operator.objects.values_list("code", "name"))

    def page(self, cursor: Cursor, size: int = PAGE) -> Page:
        entries = list(islice(heapq.merge(*self._newest(cursor, size + 1), reverse=True), size + 1))
        shown = entries[:size]
        following = cursor | {entry.source: entry.id for entry in shown}
        return Page(self._in_words(shown), following if len(entries) > size else None)

    def whole(self) -> Iterator[Change]:
        cursor: Cursor | None = {}
        while cursor is not None:
            page = self.page(cursor, _EXPORTED_AT_ONCE)
            yield from page.changes
            cursor = page.following

    def _newest(self, cursor: Cursor, count: int) -> list[list[_Entry]]:
        """Each source's next entries by falling id, in one query."""
        queries = []
        for position, rows in self.rows.items():
            source = self.sources[position]
            if position in cursor:
                rows = rows.filter(**{f"{source.id_field}__lt": cursor[position]})
            newest_first = rows.order_by(f"-{source.id_field}")
            queries.append(newest_first.values_list(source.time_field, Value(position), source.id_field)[:count])
        if not queries:
            return []
        first, *others = queries
        by_source = defaultdict(list)
        for row in first.union(*others, all=True) if others else first:
            entry = _Entry(*row)
            by_source[entry.source].append(entry)
        return [sorted(entries, key=lambda entry: -entry.id) for entries in by_source.values()]

    def _in_words(self, entries: Sequence[_Entry]) -> list[Change]:
        ids = defaultdict(list)
        for entry in entries:
            ids[entry.source].append(entry.id)
        changes = {}
        for position, own_ids in ids.items():
            source = self.sources[position]
            changes[position] = source.changes(self.rows[position].filter(**{f"{source.id_field}__in": own_ids}))
        in_order = (changes[entry.source][entry.id] for entry in entries)
        return [replace(change, name=self.names.get(change.who, "")) for change in in_order]
