"""The audit trail. PostgreSQL writes it, so bulk updates and hand-typed SQL are in it too."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar, cast

import pghistory
import pgtrigger
from django.db import models

M = TypeVar("M", bound=type[models.Model])

_acting = ContextVar("acting", default=False)


def audited(*, exclude: tuple[str, ...] = ()) -> Callable[[M], M]:
    """Keep every version of the model's rows."""
    events = (pghistory.InsertEvent(), pghistory.UpdateEvent(), pghistory.DeleteEvent())
    return cast("Callable[[M], M]", pghistory.track(*events, exclude=list(exclude) or None))


def append_only(*, may_change: tuple[str, ...] = ()) -> list[pgtrigger.Trigger]:
    """Triggers under which a row is never deleted, and only the named fields are ever edited."""
    edits = pgtrigger.AnyChange(exclude=list(may_change))
    return [never_deleted(), pgtrigger.Protect(name="never_edited", operation=pgtrigger.Update, condition=edits)]


def never_deleted() -> pgtrigger.Trigger:
    return pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete)


@contextmanager
def acting(*, who: str, via: str, address: str = "") -> Iterator[None]:
    """Name who is behind the changes made inside the block, and from where. The outermost block has the say."""
    if _acting.get():
        yield
        return
    token = _acting.set(True)
    try:
        with pghistory.context(who=who, via=via, address=address):
            yield
    finally:
        _acting.reset(token)


@dataclass(frozen=True)
class Change:
    at: datetime
    action: str  # insert, update or delete
    who: str
    address: str
    via: str
    record: str
    fields: list[tuple[str, Any, Any]]  # label, before, after


def history(record: models.Model) -> list[Change]:
    """The record's changes, newest first."""
    event_model = record.pgh_event_model  # type: ignore[attr-defined]
    kept = {field.name for field in event_model._meta.fields}
    fields = [field for field in record._meta.fields if field.name in kept and not field.primary_key]
    changes, previous = [], None
    for event in event_model.objects.filter(pgh_obj_id=record.pk).select_related("pgh_context").order_by("pgh_id"):
        source = event.pgh_context.metadata if event.pgh_context else {}
        edits = [
            (str(field.verbose_name), _shown(previous, field.name), _shown(event, field.name))
            for field in fields
            if previous and getattr(previous, field.attname) != getattr(event, field.attname)
        ]
        who, address, via = (source.get(key, "") for key in ("who", "address", "via"))
        kind = str(record._meta.verbose_name)
        changes.append(Change(event.pgh_created_at, event.pgh_label, who, address, via, kind, edits))
        previous = event
    return changes[::-1]


def _shown(event: Any, name: str) -> Any:
    display = getattr(event, f"get_{name}_display", None)
    return display() if display else getattr(event, name)
