"""The admin and the inline of records that are only read."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, cast

from django import forms
from django.contrib import admin
from django.contrib.admin.checks import BaseModelAdminChecks
from django.core.paginator import Paginator
from django.db import models
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.text import capfirst
from django_stubs_ext import StrOrPromise

from exchange.core import audit
from exchange.core.access import actor_of, may_open
from exchange.core.admin_site import ReadOnlyAdmin
from exchange.core.scoping import visible
from exchange.core.screens.views import Action
from rueda.admin.columns import Column
from rueda.admin.lists import RecordList
from rueda.admin.search import Paths

INLINE_ROWS = 100


class RecordAdmin(ReadOnlyAdmin):
    title: ClassVar[StrOrPromise]
    columns: ClassVar[Sequence[Column]]  # of the list; one is a `columns.day`
    facts: ClassVar[Sequence[Column]]  # of a record's page
    related: ClassVar[Sequence[str]] = ()  # what either shows of other tables
    dated_by: ClassVar[str]  # an indexed date, by which the list is bounded and sorted
    then_by: ClassVar[Sequence[str]] = ("pk",)
    found_by: ClassVar[Paths]

    change_list_template = "admin/records/list.html"
    change_form_template = "admin/records/record.html"
    list_per_page = 50
    show_facets = admin.ShowFacets.NEVER
    view_on_site = False

    def links(self, record: Any) -> Iterable[Action]:
        """The record's pages in the product."""
        return ()

    def page_context(self, request: HttpRequest, record: Any) -> dict[str, object]:
        """What the record's own template needs."""
        return {}

    def heading(self, record: Any) -> str:
        return f"{capfirst(self.opts.verbose_name)} {record}"

    def get_urls(self) -> list[URLPattern]:
        return [route for route in super().get_urls() if not str(route.name).endswith(("_add", "_delete"))]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return visible(self.model, actor_of(request)).select_related(*self.related).order_by()

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[RecordList]:
        return RecordList

    def get_list_display(self, request: HttpRequest) -> Any:
        return self.columns

    def get_sortable_by(self, request: HttpRequest) -> Any:
        return [column for column in self.columns if column.admin_order_field]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.facts

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.facts

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        return super().changelist_view(request, {"title": self.title, **(extra_context or {})})

    def render_change_form(
        self,
        request: HttpRequest,
        context: dict[str, Any],
        add: bool = False,
        change: bool = False,
        form_url: str = "",
        obj: Any = None,
    ) -> HttpResponse:
        links = [action for action in self.links(obj) if may_open(actor_of(request), action.url)]
        context |= {"links": links, **self.page_context(request, obj)}
        return super().render_change_form(request, context, add, change, form_url, obj)


class RecordInline(admin.TabularInline[Any, Any]):
    """Related records, a page at a time. `of` selects them, so they need no foreign key to the page's record."""

    columns: ClassVar[Sequence[Column]]
    related: ClassVar[Sequence[str]] = ()
    template = "admin/records/inline.html"
    view_on_site = False
    checks_class = BaseModelAdminChecks  # an inline's own would demand that foreign key

    def of(self, record: Any, candidates: QuerySet[Any]) -> QuerySet[Any]:
        raise NotImplementedError

    def headers(self) -> list[tuple[str, StrOrPromise]]:
        return [(column.__name__, column.short_description) for column in self.columns]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return visible(self.model, actor_of(request)).select_related(*self.related)

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        inline = self

        class Rows(forms.BaseModelFormSet[Any, Any]):
            def __init__(self, instance: models.Model, prefix: str, queryset: QuerySet[Any]) -> None:
                self.page = Paginator(inline.of(instance, queryset), INLINE_ROWS).get_page(request.GET.get(prefix))
                super().__init__(prefix=prefix, queryset=cast("QuerySet[Any]", self.page.object_list))

            @classmethod
            def get_default_prefix(cls) -> str:
                return str(inline.opts.model_name)

        return forms.modelformset_factory(self.model, formset=Rows, fields=(), extra=0)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.columns

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.columns

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.admin_site.has_permission(request)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


def reworded(changes: Iterable[audit.Change], label: str, edit: audit.FieldEdit) -> list[audit.Change]:
    """The changes, with `edit` in place of an internal field's."""
    return [
        replace(change, fields=[edit if stored.label == label else stored for stored in change.fields])
        for change in changes
    ]


def newest_first(changes: Iterable[audit.Change]) -> list[audit.Change]:
    return sorted(changes, key=lambda change: change.at, reverse=True)
