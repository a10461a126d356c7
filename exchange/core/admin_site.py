"""The Django admin, under Rueda's own sign-in and faculties."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, URLResolver, re_path, reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import audit
from exchange.core.access import OVERSEERS, STAFF, Access, Faculty, actor_of

RELEASED_APP_PAGES = r"^(?P<app_label>rulebook|amendments)/$"  # they now lead to the index


class Page(NamedTuple):
    """A list, as the index and the tabs offer it."""

    title: StrOrPromise
    name: str  # the URL's
    about: StrOrPromise
    waiting: Callable[[HttpRequest], int] | None = None  # how many of its records await a decision

    @property
    def url(self) -> str:
        return reverse(self.name)


class Task(NamedTuple):
    """What staff come to the admin to do, and the lists for it. The menu leads to the first."""

    title: StrOrPromise
    pages: tuple[Page, ...]

    def page_at(self, path: str) -> Page | None:
        return next((page for page in self.pages if path.startswith(page.url)), None)


class Site(admin.AdminSite):
    access = Access(OVERSEERS, STAFF)
    site_header = "Rueda"
    site_title = "Rueda"
    index_title = _("Administration")
    empty_value_display = "—"
    enable_nav_sidebar = False
    final_catch_all_view = False
    tasks: Sequence[Task] = ()  # the project sets them, since they span every package

    def has_permission(self, request: HttpRequest) -> bool:
        return self.access.allows(actor_of(request))

    def get_urls(self) -> list[URLResolver | URLPattern]:
        unused = {"login", "logout", "password_change", "password_change_done", "view_on_site", "autocomplete"}
        routes = [route for route in super().get_urls() if getattr(route, "name", "") not in unused]
        for position, route in enumerate(routes):
            if isinstance(route, URLPattern) and route.name == "app_list":
                routes[position] = re_path(RELEASED_APP_PAGES, route.callback, name=route.name)
        return routes

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        """The middleware has already applied `access`; the admin has no sign-in of its own to send anyone to."""
        return view

    def task_at(self, path: str) -> Task | None:
        return next((task for task in self.tasks if task.page_at(path)), None)

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        task = self.task_at(request.path)
        return super().each_context(request) | {"task": task, "task_page": task and task.page_at(request.path)}

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        """Grouped by task, in place of Django's grouping by app."""
        tasks = []
        for task in self.tasks:
            pages = [(page, page.waiting(request) if page.waiting else None) for page in task.pages]
            tasks.append((task.title, pages))
        return super().index(request, {"tasks": tasks, **(extra_context or {})})

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """No page lists the apps, and most have no page to link to."""
        return []

    def app_index(self, request: HttpRequest, app_label: str, extra_context: dict[str, Any] | None = None) -> Any:
        return redirect("admin:index")


class ReadOnlyAdmin(admin.ModelAdmin[Any]):
    """Overseers read; nothing is added, edited or deleted unless a subclass says so."""

    access = Site.access
    actions: Sequence[str] | None = None

    def get_urls(self) -> list[URLPattern]:
        return [route for route in super().get_urls() if route.name]  # without the redirect from old addresses

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        context = {"title": capfirst(self.opts.verbose_name_plural), **(extra_context or {})}
        return super().changelist_view(request, context)

    def history(self, request: HttpRequest, record: Any) -> list[audit.Change]:
        """What the history page lists, newest first."""
        return audit.history(record)

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        """The audit trail. Django's own log would know only of what was done in the admin."""
        record = self.get_object(request, unquote(object_id))
        if record is None:
            raise Http404
        context = self.admin_site.each_context(request) | {
            "title": self.heading(record),
            "opts": self.opts,
            "original": record,
            "changes": self.history(request, record),
        }
        return TemplateResponse(request, "admin/history.html", context | (extra_context or {}))

    def heading(self, record: Any) -> str:
        return str(record)

    def render_change_form(
        self,
        request: HttpRequest,
        context: dict[str, Any],
        add: bool = False,
        change: bool = False,
        form_url: str = "",
        obj: Any = None,
    ) -> HttpResponse:
        if obj is not None:
            context |= {"title": self.heading(obj), "subtitle": None}
        return super().render_change_form(request, context, add, change, form_url, obj)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.admin_site.has_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return self.admin_site.has_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return False


class ExtendableAdmin(ReadOnlyAdmin):
    """Exchange operations may also add records."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return actor_of(request).can(Faculty.OPERATIONS)
