"""Noting whose clients a page or a file shows. `exchange.auditlog` stores the notes, with who was reading."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

from django.db import models

from exchange.core.scoping import FirmOwned

# The clients' ids by their firm's id. No firm stands for all of them, and no ids for clients that were not told apart.
Disclosed = dict[int | None, set[int]]
_disclosed: ContextVar[Disclosed | None] = ContextVar("disclosed", default=None)


@contextmanager
def watching() -> Iterator[Disclosed]:
    """Collect what is noted inside the block. Outside one, as in a job, a note is dropped."""
    disclosed: Disclosed = {}
    token = _disclosed.set(disclosed)
    try:
        yield disclosed
    finally:
        _disclosed.reset(token)


def note(member_id: int | None, client_id: int | None = None) -> None:
    """Data of this firm's clients is about to be shown. Call it where no `PersonalData` record is loaded to show it."""
    disclosed = _disclosed.get()
    if disclosed is None:
        return
    clients = disclosed.setdefault(member_id, set())
    if client_id:
        clients.add(client_id)


def note_firms_of(records: models.QuerySet[Any]) -> None:
    """As `note`, for each firm that owns one of these records."""
    if _disclosed.get() is not None and issubclass(records.model, FirmOwned):
        owners = records.order_by().values_list(records.model.firm_paths[0], flat=True).distinct()
        for member_id in filter(None, owners):
            note(member_id)


class PersonalData(FirmOwned):
    """A record that identifies a firm's client. Loading one for a page counts as showing it."""

    class Meta:
        abstract = True

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[Any], **options: Any) -> Self:
        record = super().from_db(db, field_names, values, **options)
        if _disclosed.get() is not None:
            note(vars(record).get("member_id"), record.client_shown)
        return record

    @property
    def client_shown(self) -> int | None:
        """The client's id, if the person is already a client."""
        return vars(self).get("client_id")
