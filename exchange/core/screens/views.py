"""The base classes of every screen: a page, a list, a record's detail, a form, and a button's command."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import django_filters
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import models
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme, urlencode
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise
from django_tables2 import LazyPaginator, RequestConfig

from exchange.core import audit, clock, doubts
from exchange.core.access import Access, Actor, OperatorCode, actor_of, may_open
from exchange.core.batches import Outcome
from exchange.core.calendar import YEARS
from exchange.core.files import Loader
from exchange.core.refusals import Refusal
from exchange.core.scoping import visible
from exchange.core.screens import uploads
from exchange.core.screens.display import Fact, address_of, facts_of, linked
from exchange.core.screens.forms import DateField, Form, add_refusal
from exchange.core.screens.tables import Table

M = TypeVar("M", bound=models.Model)
ALL_TIME = {"start": f"{YEARS[0]}-01-01", "end": f"{YEARS[-1]}-12-31"}


@dataclass(frozen=True)
class Action:
    """A button. It is shown only to those whom its URL admits."""

    label: StrOrPromise
    url: str
    primary: bool = False
    more: bool = False  # a rarer one, kept under a menu
    post: dict[str, Any] | None = None  # the fields to post; without them it is a link


@dataclass(frozen=True)
class Panel:
    """A titled part of a page: facts, a chart, a table, or a template of its own."""

    title: StrOrPromise
    text: StrOrPromise = ""
    warning: StrOrPromise = ""
    facts: Sequence[Fact] = field(default_factory=list)
    chart: str = ""
    legend: tuple[StrOrPromise, ...] = ()
    table: Table | None = None
    template: str = ""
    data: object = None  # for the template


def url(name: str, *args: object, **query: Any) -> str:
    """The address of a named route, with those of the query's parameters that have a value."""
    path = reverse(name, args=args)
    parameters = urlencode({parameter: value for parameter, value in query.items() if value}, doseq=True)
    return f"{path}?{parameters}" if parameters else path


class Screen(TemplateView):
    """A page of a heading, buttons and panels. `access` says who may open it and who may post to it."""

    access: ClassVar[Access]
    template_name = "screens/page.html"
    title: StrOrPromise = ""
    lead: StrOrPromise = ""

    @property
    def actor(self) -> Actor:
        return actor_of(self.request)

    @cached_property
    def day(self) -> date:
        """The day that the URL asks for, or today."""
        with suppress(ValidationError):
            return DateField().clean(self.request.GET.get("date"))  # type: ignore[no-any-return]
        return clock.today()

    def heading(self) -> StrOrPromise:
        return self.title

    def actions(self) -> Iterable[Action]:
        return ()

    def panels(self) -> Iterable[Panel]:
        return ()

    def offered_actions(self) -> list[Action]:
        """The buttons that this user has permission to press."""
        offered = []
        for action in self.actions():
            method = "GET" if action.post is None else "POST"
            if may_open(self.actor, action.url, method):
                offered.append(action)
        return offered

    def context(self) -> dict[str, Any]:
        return {}

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        offered = self.offered_actions()
        return {
            "view": self,
            "heading": self.heading(),
            "panels": list(self.panels()),
            "actions": [action for action in offered if not action.more],
            "more": [action for action in offered if action.more],
            **self.context(),
            **extra,
        }

    def address_of(self, record: object) -> str:
        return address_of(record, self.actor)

    def back(self, default: str = "home", *, field: str = "back") -> str:
        """Where the user came from, if that is one of our pages."""
        for candidate in (self.request.POST.get(field), self.request.GET.get(field)):
            if candidate and candidate.startswith("/") and url_has_allowed_host_and_scheme(candidate, None):
                return candidate
        return default if default.startswith("/") else reverse(default)

    def asking(self) -> AbstractContextManager[None]:
        """Around a use case. It is undone by a doubt that this very post does not confirm."""
        return doubts.asking(self.actor, self.request.POST.get("confirmed_doubts", "").split())

    def ask(self, unconfirmed: doubts.Unconfirmed) -> HttpResponse:
        """The form again, as it was typed. Its template includes `screens/doubts.html`."""
        kept_files = uploads.keep_files(self.actor, uploads.files_of(self.request))
        context = self.get_context_data(doubts=unconfirmed.doubts, asking=True, kept_files=kept_files)
        return self.render_to_response(context, status=422)

    def say(self, refusal: Refusal) -> None:
        """Show a refusal's first ten distinct messages."""
        distinct = list(dict.fromkeys(problem.message for problem in refusal.problems))
        for message in distinct[:10]:
            messages.error(self.request, message)


class ModelScreen(Screen, Generic[M]):
    """A screen about one model, which reaches only the records that the user may see."""

    model: type[M]
    lookup = "pk"  # the field that the URL's `key` names

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if "key" in kwargs:
            _record = self.record  # or 404, even on a screen that would show nothing of it
        return super().dispatch(request, *args, **kwargs)

    def records(self) -> models.QuerySet[M]:
        return visible(self.model, self.actor)

    @cached_property
    def record(self) -> M:
        return get_object_or_404(self.records(), **{self.lookup: self.kwargs["key"]})


class ListScreen(ModelScreen[M]):
    """A table of records, with filters and pages."""

    template_name = "screens/list.html"
    table: ClassVar[type[Table]]
    filters: ClassVar[dict[str, django_filters.Filter]] = {}
    related: ClassVar[tuple[str, ...]] = ()
    empty: StrOrPromise = _("Nothing here yet.")
    file_kind = ""  # the loader and the export that go with this list
    add_url = ""

    def defaults(self) -> dict[str, str]:
        """The filters that apply until the URL says otherwise."""
        return {}

    def hidden(self) -> tuple[str, ...]:
        """A firm has no use for a column or a filter that always names itself."""
        return () if self.actor.sees_every_firm else ("member",)

    def actions(self) -> Iterable[Action]:
        if self.add_url:
            yield Action(_("Add"), reverse(self.add_url), primary=True)
        if self.file_kind:
            yield Action(_("Load a file"), url(f"load-{self.file_kind}"))
            yield Action(_("Export"), url(f"report-{self.file_kind}", format="xlsx", **self._export_period()))

    def _export_period(self) -> dict[str, str | None]:
        """The export covers the dates that the list is filtered by."""
        if "start" in self.filters:
            return {name: self.request.GET.get(name) or day for name, day in ALL_TIME.items()}
        return {"date": self.request.GET.get("date")}

    @cached_property
    def filterset(self) -> Any:
        offered = {name: list_filter for name, list_filter in self.filters.items() if name not in self.hidden()}
        filterset_class = type("Filters", (django_filters.FilterSet,), offered)
        records = self.records()
        if self.related:
            records = records.select_related(*self.related)
        chosen = self.defaults() | self.request.GET.dict()
        return filterset_class(chosen, records)

    def context(self) -> dict[str, Any]:
        filterset = self.filterset
        without_default = filterset.filters.keys() - self.defaults().keys()
        narrowed = any(self.request.GET.get(name) for name in without_default)
        table = self.table(
            filterset.qs if filterset.is_valid() else filterset.queryset.none(),
            exclude=self.hidden(),
            empty_text=_("Nothing matches these filters.") if narrowed else self.empty,
        )
        # The lazy paginator counts nothing, so a page costs the same however long the list is.
        RequestConfig(self.request, paginate={"paginator_class": LazyPaginator, "per_page": 100}).configure(table)
        return {"table": table, "filters": filterset.form if filterset.filters else None}


class DetailScreen(ModelScreen[M]):
    """One record's page, with its audit trail on a second tab."""

    template_name = "screens/detail.html"
    facts: ClassVar[tuple[str, ...]] = ()
    edit_url = ""

    def heading(self) -> StrOrPromise:
        return str(self.record)

    def actions(self) -> Iterable[Action]:
        if self.edit_url:
            yield Action(_("Edit"), url(self.edit_url, self.kwargs["key"]))

    def panels(self) -> Iterable[Panel]:
        yield Panel("", facts=self.facts_of(self.record, *self.facts))

    def facts_of(self, record: models.Model, *names: str) -> list[Fact]:
        return [(label, self.linked(value)) for label, value in facts_of(record, *names)]

    def linked(self, value: object) -> object:
        return linked(value, self.actor)

    def changes(self) -> list[audit.Change]:
        """The record's audit trail."""
        return audit.history(self.record)

    def history(self) -> list[audit.Change]:
        """A firm is told where a change came from only if one of its operators made it."""
        changes = self.changes()
        if self.actor.sees_every_firm:
            return changes
        own_firm = OperatorCode.parse(self.request.user.get_username()).firm
        shown = []
        for change in changes:
            if OperatorCode.parse(change.who).firm == own_firm:
                shown.append(change)
            else:
                shown.append(replace(change, address="", via=""))
        return shown

    def context(self) -> dict[str, Any]:
        on_history = self.request.GET.get("tab") == "history"
        return {"kind": self.model._meta.verbose_name, "history": self.history() if on_history else None}


class FormScreen(Screen):
    """A form that calls a use case. A refusal comes back on the form, beside its fields, and a doubt above them."""

    template_name = "screens/form.html"
    form_class: ClassVar[type[Form]]
    submit: StrOrPromise = _("Save")
    cancel_url = "home"
    outcome: Outcome[Any] | None = None  # what `perform` did, if its use case takes a batch

    def initial(self) -> dict[str, Any]:
        return {}

    def perform(self, data: dict[str, Any]) -> str | HttpResponseBase:
        """Call the use case, and say where to go next."""
        raise NotImplementedError

    def send(self, data: dict[str, Any]) -> str | HttpResponseBase:
        """What becomes of a valid form. One that needs a second person files a request instead."""
        return self.perform(data)

    @cached_property
    def form(self) -> Form:
        if self.request.method == "POST":
            form = self.form_class(
                self.request.POST, uploads.files_of(self.request), actor=self.actor, initial=self.initial()
            )
        else:
            form = self.form_class(actor=self.actor, initial=self.initial())
        self.adjust(form)
        return form

    def adjust(self, form: Form) -> None:
        """Fit the form to the record or the user, before it is validated."""

    def context(self) -> dict[str, Any]:
        return {"form": self.form, "back": self.back(self.cancel_url)}

    def post(self, request: HttpRequest, **_kwargs: Any) -> HttpResponseBase:
        if self.form.is_valid():
            try:
                with self.asking():
                    result = self.send(self.form.cleaned_data)
            except Refusal as refusal:
                add_refusal(self.form, refusal)
            except doubts.Unconfirmed as unconfirmed:
                return self.ask(unconfirmed)
            else:
                return redirect(result) if isinstance(result, str) else result
        return self.render_to_response(self.get_context_data(), status=422)


class RegisterForm(FormScreen, ModelScreen[M]):
    """Adds or edits one record of a register, through the use case that loads its file."""

    loader: ClassVar[Loader]
    fixed: ClassVar[tuple[str, ...]] = ()  # what identifies the record

    @property
    def editing(self) -> bool:
        return "key" in self.kwargs

    def heading(self) -> StrOrPromise:
        return _("Edit {record}").format(record=self.record) if self.editing else self.title

    def initial(self) -> dict[str, Any]:
        if not self.editing:
            return {}
        return {name: getattr(self.record, name, None) for name in self.form_class.borrowed}

    def adjust(self, form: Form) -> None:
        if self.editing:
            for name in self.fixed:
                form.fields[name].disabled = True

    def perform(self, data: dict[str, Any]) -> str:
        emptied = frozenset(name for name, value in data.items() if value is None and self.editing)
        entry = self.loader.entry(**data, emptied=emptied)
        outcome = self.loader.use_case(by=self.actor, entries=[entry], only_new=not self.editing)
        self.outcome = outcome
        saved = outcome.all[0]
        messages.success(self.request, _("{record} was saved.").format(record=saved))
        for warning in outcome.warnings:
            messages.warning(self.request, warning.message)
        return str(saved.get_absolute_url())


class Command(Screen):
    """A button's target: does one thing, and goes back."""

    http_method_names = ["post"]

    def perform(self) -> str | None:
        raise NotImplementedError

    def post(self, request: HttpRequest, **_kwargs: Any) -> HttpResponse:
        try:
            return redirect(self.perform() or self.back())
        except Refusal as refusal:
            self.say(refusal)
            return redirect(self.back())


def download(content: bytes, name: str, content_type: str, *, inline: bool = False) -> HttpResponse:
    manner = "inline" if inline else "attachment"
    disposition = f'{manner}; filename="{name}"'
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})
