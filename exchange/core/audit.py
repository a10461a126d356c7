"""The audit trail. PostgreSQL writes it, so bulk updates and hand-typed SQL are in it too."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, TypeVar, cast

import pghistory
import pgtrigger
from django.apps import apps
from django.db import models

from exchange.core.access import Actor
from exchange.core.scoping import visible

M = TypeVar("M", bound=type[models.Model])

_NAMES = ("number", "code", "mnemonic", "summary", "name")  # the first that a record has says which it is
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
    events = list(_events(type(record)).filter(pgh_obj_id=record.pk).order_by("pgh_id"))
    return [_change(type(record), event, before) for before, event in zip([None, *events], events, strict=False)][::-1]


def _events(model: Any) -> Any:
    return model.pgh_event_model.objects.select_related("pgh_context")


def _change(model: type[models.Model], event: Any, before: Any) -> Change:
    kept = {field.name for field in event._meta.fields}
    edits = [
        (str(field.verbose_name), _shown(before, field.name), _shown(event, field.name))
        for field in model._meta.fields
        if before and field.name in kept and getattr(before, field.attname) != getattr(event, field.attname)
    ]
    source = event.pgh_context.metadata if event.pgh_context else {}
    who, address, via = (source.get(key, "") for key in ("who", "address", "via"))
    known_as = next((getattr(event, name) for name in _NAMES if name in kept), event.pgh_obj_id)
    return Change(
        event.pgh_created_at, event.pgh_label, who, address, via, f"{model._meta.verbose_name} {known_as}", edits
    )


def _shown(event: Any, name: str) -> Any:
    display = getattr(event, f"get_{name}_display", None)
    return display() if display else getattr(event, name)


def open_to(actor: Actor) -> list[type[models.Model]]:
    """The audited models of which this actor could see anything."""
    tracked = (getattr(model, "pgh_tracked_model", None) for model in apps.get_models())
    return [model for model in tracked if model and not visible(model, actor).query.is_empty()]


def search(
    actor: Actor,
    among: Iterable[type[models.Model]],
    *,
    who: str = "",
    where: str = "",
    start: date | None = None,
    end: date | None = None,
    most: int = 100,
) -> list[Change]:
    """The latest changes to records that the actor may see."""
    stated = {
        "pgh_context__metadata__who__icontains": who,
        "pgh_created_at__date__gte": start,
        "pgh_created_at__date__lte": end,
    }
    wanted = models.Q(**{lookup: value for lookup, value in stated.items() if value})
    if where:
        wanted &= models.Q(pgh_context__metadata__address__icontains=where) | models.Q(
            pgh_context__metadata__via__icontains=where
        )
    found = []
    for model in among:
        events = _events(model).filter(wanted)
        if (allowed := visible(model, actor)).query.where:
            events = events.filter(pgh_obj_id__in=allowed.values("pk"))
        found += [(model, event) for event in events.order_by("-pgh_id")[:most]]
    found.sort(key=lambda pair: pair[1].pgh_created_at, reverse=True)
    return [_change(model, event, _before(model, event)) for model, event in found[:most]]


def _before(model: type[models.Model], event: Any) -> Any:
    earlier = _events(model).filter(pgh_obj_id=event.pgh_obj_id, pgh_id__lt=event.pgh_id)
    return earlier.order_by("-pgh_id").first() if event.pgh_label == "update" else None
