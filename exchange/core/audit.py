"""The audit trail. PostgreSQL writes it, so bulk updates and hand-typed SQL are in it too."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Generic, NamedTuple, TypeVar, cast

import pghistory
import pgtrigger
from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist
from django.db import models

from exchange.core.access import Actor
from exchange.core.scoping import visible

M = TypeVar("M", bound=type[models.Model])
R = TypeVar("R", bound=models.Model)

_Event = Any  # a row of a history table, whose model pghistory builds at run time

NAMING_FIELDS = ("number", "code", "mnemonic", "summary", "name")  # the first that a record has names it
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


class FieldEdit(NamedTuple):
    label: str
    before: object
    after: object


@dataclass(frozen=True)
class Change:
    """One entry of the audit trail, as it is shown."""

    at: datetime
    action: str  # insert, update or delete
    who: str
    address: str
    via: str
    record: str
    fields: list[FieldEdit]
    under: str = ""  # the request that made it, where a page can tell
    name: str = ""  # of the holder of the key in `who`
    values: Sequence[tuple[str, object]] = ()  # of a record that was created or removed; only the audit log has them


def history(record: models.Model) -> list[Change]:
    """The record's changes, newest first."""
    model = type(record)
    changes = []
    previous = None
    for event in _events(model).filter(pgh_obj_id=record.pk).order_by("pgh_id"):
        changes.append(change_of(model, event, previous))
        previous = event
    changes.reverse()
    return changes


def created_before(record: models.Model, moment: datetime) -> bool:
    """By the real clock, and not the market's."""
    return _events(type(record)).filter(pgh_obj_id=record.pk, pgh_created_at__lt=moment).exists()


def moments_of(record: models.Model, field: str) -> dict[object, datetime]:
    """When the field first took each of its values, by the real clock."""
    events = _events(type(record)).filter(pgh_obj_id=record.pk).order_by("-pgh_id")
    return dict(events.values_list(field, "pgh_created_at"))


class Versions(NamedTuple, Generic[R]):
    """A record just before a transaction and just after it, as unsaved copies without their unaudited fields."""

    before: R | None  # none if the transaction created it
    after: R


def written_at(model: type[R], moment: datetime, **lookups: object) -> list[Versions[R]]:
    """What one transaction wrote of the records that meet the lookups. All of its rows share its starting time."""
    records = model._default_manager.filter(**lookups).values("pk")
    events = _events(model).filter(pgh_obj_id__in=records, pgh_created_at=moment).order_by("pgh_id")
    by_record: dict[int, list[_Event]] = {}
    for event in events:
        by_record.setdefault(event.pgh_obj_id, []).append(event)
    written = []
    for own_events in by_record.values():
        previous = previous_of(model, own_events[0])
        before = as_record(model, previous) if previous else None
        written.append(Versions(before, as_record(model, own_events[-1])))
    return written


def around(record: R, moment: datetime) -> tuple[R, R]:
    """The record just before the transaction of that moment, and just after it, whether or not that changed it."""
    before, after = all_around(type(record), moment, pk=record.pk)
    if not after:
        raise ObjectDoesNotExist(f"{record!r} was created after {moment}")
    return (before or after)[0], after[0]


def all_around(model: type[R], moment: datetime, **lookups: object) -> tuple[list[R], list[R]]:
    """As `around`, for all the records that meet the lookups. Each list has those that existed by then."""
    written = written_at(model, moment, **lookups)
    others = model._default_manager.filter(**lookups).exclude(pk__in=[versions.after.pk for versions in written])
    earlier = _events(model).filter(pgh_obj_id__in=others.values("pk"), pgh_created_at__lt=moment)
    latest = list(earlier.order_by("pgh_obj_id", "-pgh_id").distinct("pgh_obj_id"))
    before = [as_record(model, event) for event in latest]
    before += [versions.before for versions in written if versions.before]
    after = [as_record(model, event) for event in latest]
    after += [versions.after for versions in written]
    return before, after


def first_version(record: R, **values: object) -> R:
    """The record as it was when its fields first had these values."""
    return as_record(type(record), _events(type(record)).filter(pgh_obj_id=record.pk, **values).earliest("pgh_id"))


def as_record(model: type[R], event: _Event) -> R:
    """A version as an unsaved record, without its unaudited fields."""
    tracked = {field.attname for field in event._meta.fields}
    names = [field.attname for field in model._meta.concrete_fields if field.attname in tracked]
    return model(**{name: getattr(event, name) for name in names})


def _events(model: Any) -> models.QuerySet[_Event]:
    events: models.QuerySet[_Event] = model.pgh_event_model.objects.select_related("pgh_context")
    return events


def change_of(model: type[models.Model], event: _Event, previous: _Event | None = None) -> Change:
    """With the `previous` version, it lists the fields that differ."""
    tracked = {field.name for field in event._meta.fields}
    edits = []
    if previous:
        for field in model._meta.fields:
            if field.name in tracked and getattr(previous, field.attname) != getattr(event, field.attname):
                before = _shown(previous, field.name)
                after = _shown(event, field.name)
                edits.append(FieldEdit(str(field.verbose_name), before, after))
    source = event.pgh_context.metadata if event.pgh_context else {}
    return Change(
        at=event.pgh_created_at,
        action=event.pgh_label,
        who=source.get("who", ""),
        address=source.get("address", ""),
        via=source.get("via", ""),
        record=f"{model._meta.verbose_name} {_known_as(event, tracked)}",
        fields=edits,
    )


def _known_as(event: _Event, tracked: set[str]) -> object:
    for name in NAMING_FIELDS:
        if name in tracked:
            return getattr(event, name)
    return event.pgh_obj_id


def _shown(event: _Event, name: str) -> object:
    display = getattr(event, f"get_{name}_display", None)
    return display() if display else getattr(event, name)


def open_to(actor: Actor) -> list[type[models.Model]]:
    """The audited models of which this actor could see anything."""
    tracked = (events.pgh_tracked_model for events in event_models())
    return [model for model in tracked if not visible(model, actor).query.is_empty()]


def event_models() -> list[Any]:
    """The history tables."""
    return [model for model in apps.get_models() if getattr(model, "pgh_tracked_model", None)]


def events_open_to(model: type[models.Model], actor: Actor) -> models.QuerySet[_Event]:
    """The versions of the records that the actor may see."""
    allowed = visible(model, actor)
    if not allowed.query.where:  # an actor who sees every record needs no subquery
        return _events(model)
    return _events(model).filter(pgh_obj_id__in=allowed.values("pk"))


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
    wanted = criteria(who=who, where=where, start=start, end=end)
    matches = []
    for model in among:
        events = events_open_to(model, actor).filter(wanted)
        matches += [(event, model) for event in events.order_by("-pgh_id")[:most]]
    matches.sort(key=lambda match: match[0].pgh_created_at, reverse=True)
    return [change_of(model, event, previous_of(model, event)) for event, model in matches[:most]]


def criteria(*, who: str = "", where: str = "", start: date | None = None, end: date | None = None) -> models.Q:
    """A filter for any history table."""
    wanted = models.Q()
    if who:
        wanted &= models.Q(pgh_context__metadata__who__icontains=who)
    if start:
        wanted &= models.Q(pgh_created_at__date__gte=start)
    if end:
        wanted &= models.Q(pgh_created_at__date__lte=end)
    if where:
        from_address = models.Q(pgh_context__metadata__address__icontains=where)
        by_way_of = models.Q(pgh_context__metadata__via__icontains=where)
        wanted &= from_address | by_way_of
    return wanted


def previous_of(model: type[models.Model], event: _Event) -> _Event | None:
    """The version that an update replaced."""
    if event.pgh_label != "update":
        return None
    earlier = _events(model).filter(pgh_obj_id=event.pgh_obj_id, pgh_id__lt=event.pgh_id)
    return earlier.order_by("-pgh_id").first()
