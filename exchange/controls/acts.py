"""What someone sent on a screen, in a form that can be carried out now, in a dry run, or days later."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, Protocol

from django.contrib import messages
from django.core.files import File
from django.db import models
from django.http import Http404, HttpRequest, QueryDict
from django.shortcuts import resolve_url
from django.urls import resolve, reverse

from exchange.controls import storing
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Outcome
from exchange.core.dry_runs import dry_run
from exchange.workflow.models import Document, Request


@dataclass(frozen=True)
class Sheet:
    """The first rows of a file as they were understood, under the file's own headers."""

    headers: list[str]
    rows: list[tuple[int, list[object]]]
    count: int  # of the whole file


class Performer(Protocol):
    """What an act needs of its screen."""

    outcome: Outcome[Any] | None
    sheet: Sheet | None

    @property
    def record(self) -> models.Model: ...

    def heading(self) -> object: ...

    def carry_out(self, data: dict[str, Any]) -> str: ...


@dataclass(frozen=True)
class _Filer:
    """In place of the signed-in user."""

    actor: Actor


class _Replay(HttpRequest):
    """In place of the browser's request. It collects the warnings that the screen would have shown."""

    def __init__(self, actor: Actor, day: date) -> None:
        super().__init__()
        self.method = "POST"
        self.warnings: list[str] = []
        vars(self).update(user=_Filer(actor), _messages=self, GET=QueryDict(f"date={day}"))

    def add(self, level: int, message: object, _tags: str = "") -> None:
        if level >= messages.WARNING:
            self.warnings.append(str(message))


@dataclass
class Act:
    by: Actor  # whoever sent the form, with the faculties that they had then
    route: str
    keys: dict[str, Any]  # the URL's
    day: date  # the one that the screen was showing
    data: dict[str, Any]  # the form's validated input

    # What the latest run gave, even a dry one.
    outcome: Outcome[Any] | None = None
    sheet: Sheet | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, request: Request) -> "Act":
        filed = request.data
        faculties = frozenset(map(Faculty, filed["faculties"]))
        return cls(
            by=Actor(faculties, request.filed_by_id, request.member_id),
            route=filed["route"],
            keys=filed["keys"],
            day=date.fromisoformat(filed["day"]),
            data=storing.restored(filed["input"], document_of(request)),
        )

    def stored(self) -> dict[str, storing.Json]:
        return {
            "faculties": sorted(self.by.faculties),
            "route": self.route,
            "keys": self.keys,
            "day": self.day.isoformat(),
            "input": storing.stored(self.data),
        }

    def screen(self, request: HttpRequest | None = None) -> Performer:
        """A new one each time, since a screen caches its record."""
        screen = screen_of(resolve(reverse(self.route, kwargs=self.keys)).func, self.route)()
        screen.setup(request or _Replay(self.by, self.day), **self.keys)
        performer: Performer = screen
        return performer

    @property
    def record(self) -> Any:
        """The record that the URL names, as it stands now. Its type is the screen's model."""
        try:
            return self.screen().record
        except Http404:
            raise storing.record_is_gone() from None

    def fresh_data(self) -> dict[str, Any]:
        """A screen may take values out of its data, and reads a file to its end."""
        for value in self.data.values():
            if isinstance(value, File):
                value.seek(0)
        return dict(self.data)

    def carry_out(self) -> str:
        """Do what the screen does, and give the page that shows the result."""
        request = _Replay(self.by, self.day)
        screen = self.screen(request)
        try:
            page = screen.carry_out(self.fresh_data())
        except Http404:
            raise storing.record_is_gone() from None
        self.outcome = screen.outcome
        self.sheet = screen.sheet
        self.warnings = request.warnings
        return resolve_url(page)

    def rehearse(self) -> None:
        """Refuse whatever the act would, and keep its outcome. Nothing is saved."""
        with dry_run():
            self.carry_out()


def screen_of(view: object, route: str) -> Any:
    """The class behind a URL, if it has one. An admin names the screens that it hands its forms to."""
    in_admin = getattr(getattr(view, "model_admin", None), "screens", {})
    return in_admin.get(route) or getattr(view, "view_class", None)


def document_of(request: Request) -> Document | None:
    return Document.objects.filter(pk=request.data["document"]).first() if request.data["document"] else None
