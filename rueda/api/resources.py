"""How a resource and its writes are declared."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext
from rest_framework import serializers

from exchange.core import disclosure
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Outcome
from exchange.core.files import Loader
from exchange.core.refusals import Refusal
from exchange.core.scoping import visible
from rueda.api import fields
from rueda.api.fields import Field

MOST_ENTRIES = 10_000
RESOURCES: dict[str, "Resource"] = {}
UseCase = TypeVar("UseCase", bound=Callable[..., Any])


def _paths_by_name(text: str) -> dict[str, str]:
    """Reads `day member=member__code` as `{"day": "day", "member": "member__code"}`."""
    paths = {}
    for word in text.split():
        name, _equals, path = word.partition("=")
        paths[name] = path or name
    return paths


@dataclass(frozen=True)
class Write:
    """A POST. Its use case takes `by`, the body's fields and, if it is on one, the `record`."""

    verb: str
    about: str
    faculties: frozenset[Faculty]
    body: dict[str, Field]
    example: dict[str, Any]
    perform: Callable[..., Any]
    on_record: bool
    gives: "Resource"
    batch: bool  # it gives an outcome, not one record


@dataclass(frozen=True)
class Resource:
    """A collection under `/api/v1/{name}/`. Creating one registers it in `RESOURCES`.

    `columns` and `filters` are fields of the queryset, written `name` or `name=path`.
    """

    name: str
    about: str
    model: type[models.Model]
    readers: frozenset[Faculty]
    columns: str
    filters: str = ""
    narrow: Callable[[Any], Any] = lambda records: records
    source: Callable[[], Any] | None = None  # for what the whole market may see of records that belong to firms
    writes: list[Write] = field(default_factory=list)
    documents: list[Callable[..., bytes]] = field(default_factory=list)

    def __post_init__(self) -> None:
        RESOURCES[self.name] = self

    def records(self, actor: Actor) -> QuerySet[Any]:
        """Those that the actor may read."""
        records: QuerySet[Any] = self.source() if self.source else self.narrow(visible(self.model, actor))
        return records

    def get(self, actor: Actor, pk: int, field: str) -> Any:
        """A record that a body names."""
        record = self.records(actor).filter(pk=pk).first()
        if record is None:
            raise Refusal("unknown", gettext("There is no such record."), field=field)
        return record

    def shown(self, records: QuerySet[Any]) -> list[Any]:
        """The records as JSON objects, in one query however many they are."""
        paths = self._paths
        rows = [dict(zip(paths, row, strict=True)) for row in records.values_list(*paths.values())]
        if self.names_clients:
            disclosure.note_firms_of(self.model._default_manager.filter(pk__in=[row["id"] for row in rows]))
        return list(self.serializer(rows, many=True).data)

    @cached_property
    def names_clients(self) -> bool:
        return any(path.endswith(("document_number", "holder")) for path in self._paths.values())

    @cached_property
    def _shape(self) -> Any:
        """A queryset for its fields alone. Scoping may read the database, which routes are built without."""
        return self.source() if self.source else self.narrow(self.model._default_manager.none())

    @cached_property
    def _paths(self) -> dict[str, str]:
        return _paths_by_name(f"id {self.columns}")

    @cached_property
    def serializer(self) -> Any:
        declared = {name: fields.of_path(self._shape, path) for name, path in self._paths.items()}
        return fields.serializer(f"{self.name}-record", declared, serializers.Serializer)

    @cached_property
    def lookups(self) -> dict[str, tuple[str, Field]]:
        """By parameter. A filter's path is its column's unless it states one, and a date also takes a range."""
        lookups = {}
        for name, stated in _paths_by_name(self.filters).items():
            path = self._paths.get(name, name) if stated == name else stated
            asked = fields.of_path(self._shape, path, asked=True)
            lookups[name] = path, asked
            if isinstance(asked, serializers.DateField):
                lookups[f"{name}_from"] = f"{path}__gte", asked
                lookups[f"{name}_to"] = f"{path}__lte", asked
        return lookups

    def write(
        self,
        verb: str,
        faculties: Iterable[Faculty],
        example: dict[str, Any] | None = None,
        *,
        gives: "Resource | None" = None,
        batch: bool = False,
        **body: Any,
    ) -> Callable[[UseCase], UseCase]:
        """Declare the decorated function as a POST. Its docstring describes it in the schema.

        Without a verb it creates. A function that takes `record` acts on one, and gives it back by default.
        """

        def declare(perform: UseCase) -> UseCase:
            about = inspect.getdoc(perform) or ""
            on_record = "record" in inspect.signature(perform).parameters
            self.writes.append(
                Write(verb, about, frozenset(faculties), body, example or {}, perform, on_record, gives or self, batch)
            )
            return perform

        return declare

    def offers(
        self,
        verb: str,
        use_case: Callable[..., Any],
        about: str,
        faculties: Iterable[Faculty],
        example: dict[str, Any] | None = None,
        *,
        on: str = "",
        gives: "Resource | None" = None,
        **body: Any,
    ) -> None:
        """Declare a POST for a use case whose arguments are the body as it is. It takes the record as `on`."""

        def perform(*, record: Any = None, **arguments: Any) -> Any:
            if on:
                arguments[on] = record
            return use_case(**arguments)

        self.writes.append(
            Write(
                verb=verb,
                about=about,
                faculties=frozenset(faculties),
                body=body,
                example=example or {},
                perform=perform,
                on_record=bool(on),
                gives=gives or self,
                batch=False,
            )
        )

    def loads(
        self, loader: Loader, example: dict[str, Any], *, gives: "Resource | None" = None, also: Faculty | None = None
    ) -> None:
        """Declare a POST that takes a batch of the entries of a kind of file. `also` is a second faculty that may."""

        def save(*, by: Actor, entries: list[dict[str, Any]], dry_run: bool = False) -> Outcome[Any]:
            """Save a batch, whole or not at all. Saying the same again changes nothing."""
            numbered = [loader.entry(row=row, **entry) for row, entry in enumerate(entries, start=1)]
            return loader.use_case(by=by, entries=numbered)

        entry_serializer = fields.serializer(f"{loader.kind}-entry", fields.of_columns(loader.columns))
        body = {
            "entries": entry_serializer(many=True, min_length=1, max_length=MOST_ENTRIES),
            "dry_run": serializers.BooleanField(required=False, help_text="Check everything, and save nothing."),
        }
        faculties = {loader.faculty, also} if also else {loader.faculty}
        declare = self.write("", faculties, {"entries": [example]}, gives=gives, batch=True, **body)
        declare(save)

    def document(self, render: UseCase) -> UseCase:
        """Declare the decorated function as the PDF of one record."""
        self.documents.append(render)
        return render
