"""The admin's calendar, whose two forms are under a control. The rulebook's own admin stands below this app."""

from functools import cached_property
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.controls.controls import Closing, Reopening
from exchange.controls.screens import Controlled
from exchange.core.screens.declare import RecordAction, UseCaseForm, form_of
from exchange.core.screens.forms import DateField
from exchange.rulebook import services
from exchange.rulebook.admin import ClosureAdmin
from exchange.rulebook.models import Closure

CLOSURES = "admin:rulebook_closure_changelist"


class CloseDay(Controlled, UseCaseForm):
    control = Closing
    note_field = "reason"
    title = _("Close a day")
    cancel_url = CLOSURES
    use_case = services.close_market
    date = DateField(label=_("Date"), help_text=_("What is due on that day falls due on the next open one."))
    form_class = form_of(Closure, "day", "reason", day=date)


class ReopenDay(Controlled, RecordAction[Closure]):
    control = Reopening
    title = _("Open the day again")
    model = Closure
    use_case = services.lift_closure
    argument = "closure"
    form_class = form_of(None)

    @cached_property
    def record(self) -> Closure:
        return get_object_or_404(Closure, pk=self.kwargs["object_id"])

    def home_url(self) -> str:
        return reverse(CLOSURES)


admin.site.unregister(Closure)


@admin.register(Closure)
class ControlledClosureAdmin(ClosureAdmin):
    """Whoever may not use a form gets the admin's own refusal."""

    screens = {"admin:rulebook_closure_add": CloseDay, "admin:rulebook_closure_delete": ReopenDay}

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        if not self.has_add_permission(request):
            return super().add_view(request, form_url, extra_context)
        return CloseDay.as_view()(request)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        if not self.has_delete_permission(request, self.get_object(request, object_id)):
            return super().delete_view(request, object_id, extra_context)
        return ReopenDay.as_view()(request, object_id=object_id)
