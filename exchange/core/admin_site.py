"""The Django admin, under Rueda's own sign-in and faculties."""

from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, URLResolver
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from exchange.core.access import OVERSEERS, STAFF, Access, Faculty, actor_of


class Site(admin.AdminSite):
    access = Access(OVERSEERS, STAFF)
    site_header = "Rueda"
    site_title = "Rueda"
    index_title = _("Rules and calendar")
    enable_nav_sidebar = False
    final_catch_all_view = False

    def has_permission(self, request: HttpRequest) -> bool:
        return self.access.allows(actor_of(request))

    def get_urls(self) -> list[URLResolver | URLPattern]:
        unused = {"login", "logout", "password_change", "password_change_done", "view_on_site", "autocomplete"}
        return [route for route in super().get_urls() if getattr(route, "name", "") not in unused]

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        """The middleware has already applied `access`; the admin has no sign-in of its own to send anyone to."""
        return view


class ReadOnlyAdmin(admin.ModelAdmin[Any]):
    """Overseers read; nothing is added, edited or deleted unless a subclass says so."""

    access = Site.access
    actions: Sequence[str] | None = None

    def get_urls(self) -> list[URLPattern]:
        return [route for route in super().get_urls() if route.name]  # without the redirect from old addresses

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        context = {"title": capfirst(self.opts.verbose_name_plural), **(extra_context or {})}
        return super().changelist_view(request, context)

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
