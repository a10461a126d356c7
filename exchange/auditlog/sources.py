"""Where the audit log's entries come from: one history table for each audited model, and the two logs."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.db import models
from django.db.models import Q, QuerySet
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from exchange.auditlog.labels import label_of
from exchange.auditlog.models import Disclosure, SignIn
from exchange.core import audit, disclosure
from exchange.core.access import Actor
from exchange.core.audit import Change, FieldEdit
from exchange.core.scoping import FirmOwned, any_of, visible
from exchange.core.screens.display import field_shown
from exchange.members.models import Member, Operator

_Field = models.Field[Any, Any]
_UNSHOWN = ("id", "key", "digest", "working", "workings")  # of a created record; they tell a reader nothing
_LONGEST_JSON = 300


@dataclass(frozen=True)
class Criteria:
    who: str = ""  # part of a key's code or of its holder's name
    where: str = ""  # part of an address or of a page
    number: str = ""  # what names the record, or the trade that it belongs to
    firm: Member | None = None  # its records, and what its people did
    start: date | None = None
    end: date | None = None

    def people(self) -> QuerySet[Operator]:
        return Operator.objects.filter(Q(code__contains=self.who) | Q(name__unaccent__icontains=self.who))


class Source:
    """One table of entries."""

    id_field = "id"
    time_field = "at"

    def __init__(self, model: type[models.Model], actor: Actor) -> None:
        self.model = model
        self.actor = actor

    def matching(self, criteria: Criteria) -> QuerySet[Any] | None:
        """The rows that the actor may see and that meet the criteria. None if none could."""
        raise NotImplementedError

    def changes(self, rows: QuerySet[Any]) -> dict[int, Change]:
        """Those rows in words, by their ids."""
        raise NotImplementedError


class Log(Source):
    def matching(self, criteria: Criteria) -> QuerySet[Any] | None:
        if criteria.number:
            return None
        rows = visible(self.model, self.actor)
        if criteria.who:
            rows = rows.filter(operator__in=criteria.people())
        if criteria.where:
            places = ["address", "page"] if self.model is Disclosure else ["address"]
            rows = rows.filter(any_of((f"{place}__icontains", criteria.where) for place in places))
        if criteria.firm:
            rows = rows.filter(Q(member=criteria.firm) | Q(operator__member=criteria.firm))
        if criteria.start:
            rows = rows.filter(at__date__gte=criteria.start)
        if criteria.end:
            rows = rows.filter(at__date__lte=criteria.end)
        return rows

    def changes(self, rows: QuerySet[Any]) -> dict[int, Change]:
        return {row.pk: self._change(row) for row in rows.select_related("operator", "member")}

    def _change(self, row: SignIn | Disclosure) -> Change:
        change = Change(
            at=row.at,
            action="log",
            who=row.operator.code if row.operator else _("An unknown code"),
            address=row.address,
            via="",
            record=str(row._meta.verbose_name),
            fields=[],
        )
        if isinstance(row, SignIn):
            return replace(change, values=[(_("outcome"), row.get_outcome_display())])
        values = [(_("how"), row.get_manner_display()), (_("clients of"), row.member or _("Every firm"))]
        return replace(change, via=row.page, values=values)


class History(Source):
    """The versions of one model's records."""

    id_field = "pgh_id"
    time_field = "pgh_created_at"

    def matching(self, criteria: Criteria) -> QuerySet[Any] | None:
        events = audit.events_open_to(self.model, self.actor)
        events = events.filter(audit.criteria(where=criteria.where, start=criteria.start, end=criteria.end))
        if criteria.who:
            by_name = Q(pgh_context__metadata__who__in=list(criteria.people().values_list("code", flat=True)))
            events = events.filter(audit.criteria(who=criteria.who) | by_name)
        if criteria.firm:
            events = events.filter(self._of_firm(criteria.firm))
        if criteria.number:
            named = self._named(criteria.number)
            return events.filter(pgh_obj_id__in=named.values("pk")) if named is not None else None
        return events

    def _of_firm(self, firm: Member) -> Q:
        by_its_people = Q(pgh_context__metadata__who__regex=rf"^[0-9]{firm.code}[0-9]{{3}}$")
        if self.model is Member:
            return by_its_people | Q(pgh_obj_id=firm.pk)
        if not issubclass(self.model, FirmOwned):
            return by_its_people
        fields = {field.name for field in self.model._meta.fields}
        paths = [path for path in self.model.firm_paths if path.partition("__")[0] in fields]
        if not paths:
            return by_its_people
        its_records = self.model._default_manager.filter(any_of((path, firm) for path in paths))
        return by_its_people | Q(pgh_obj_id__in=its_records.values("pk"))

    def _named(self, number: str) -> QuerySet[Any] | None:
        """The records that go by that number, code or name, or that belong to the trade that does."""
        lookups: list[tuple[str, object]] = []
        for field in self.model._meta.fields:
            is_a_name = field.name in (*audit.NAMING_FIELDS, "reference", "document_number")
            if is_a_name and isinstance(field, models.CharField):
                lookups.append((field.name, number))
            elif field.name == "trade" and field.is_relation:
                lookups.append(("trade__number", number))
            elif field.name in ("id", "number") and number.isascii() and number.isdecimal():
                lookups.append((field.name, int(number)))
        return self.model._default_manager.filter(any_of(lookups)) if lookups else None

    def changes(self, rows: QuerySet[Any]) -> dict[int, Change]:
        events = list(rows)
        stored = {field.name for field in rows.model._meta.fields}
        fields = [field for field in self.model._meta.fields if field.name in stored]
        previous = {event.pgh_id: audit.previous_of(self.model, event) for event in events}
        versions = [*events, *filter(None, previous.values())]
        related = _Related(self.actor, fields, versions)
        models_shown = [self.model, *(field.related_model for field in fields if isinstance(field, models.ForeignKey))]
        if any(isinstance(model, type) and issubclass(model, disclosure.PersonalData) for model in models_shown):
            ids = [event.pgh_obj_id for event in events]
            records = self.model._default_manager.filter(pk__in=ids)
            disclosure.note_firms_of(records)
            if issubclass(self.model, disclosure.PersonalData):
                list(records)  # loading them notes which clients they are
        return {event.pgh_id: self._change(event, previous[event.pgh_id], fields, related) for event in events}

    def _change(self, event: Any, previous: Any, fields: Sequence[_Field], related: "_Related") -> Change:
        change = audit.change_of(self.model, event)
        if previous:
            edited = [field for field in fields if getattr(previous, field.attname) != getattr(event, field.attname)]
            edits = [
                FieldEdit(label_of(field), related.shown(previous, field), related.shown(event, field))
                for field in edited
            ]
            return replace(change, fields=edits)
        stated = [field for field in fields if field.name not in _UNSHOWN and _is_stated(getattr(event, field.attname))]
        return replace(change, values=[(label_of(field), related.shown(event, field)) for field in stated])


def _is_stated(value: object) -> bool:
    return value is not None and value is not False and value not in ("", [], {})


class _Related:
    """The records that some versions point to, fetched together. One that the actor may not see has no name."""

    def __init__(self, actor: Actor, fields: Iterable[_Field], versions: Sequence[Any]) -> None:
        wanted = defaultdict[Any, set[object]](set)
        for field in fields:
            if field.related_model:
                wanted[field.related_model].update(getattr(version, field.attname) for version in versions)
        self.names = {}
        for model, ids in wanted.items():
            for record in visible(model, actor).filter(pk__in=ids - {None}):
                name = str(record)
                if name != getattr(record, "key", None):  # an idempotency key names nothing to a reader
                    self.names[model, record.pk] = name

    def shown(self, version: Any, field: _Field) -> object:
        value = getattr(version, field.attname)
        if field.related_model and value is not None:
            return self.names.get((field.related_model, value), f"#{value}")
        if isinstance(field, models.JSONField):
            return Truncator(json.dumps(value, ensure_ascii=False)).chars(_LONGEST_JSON)
        # Only the model itself can put a kind of request, or a list of faculties, into words.
        return None if value is None else field_shown(audit.as_record(field.model, version), field.name)


def sources_open_to(actor: Actor) -> dict[str, Source]:
    """By the label of their model, in alphabetical order."""
    audited = [model for model in audit.open_to(actor) if getattr(model, "in_audit_log", True)]
    sources = [*(History(model, actor) for model in audited), Log(SignIn, actor), Log(Disclosure, actor)]
    by_label = {source.model._meta.label_lower: source for source in sources}
    return dict(sorted(by_label.items()))
