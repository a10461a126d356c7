"""The queue in which staff decide corrections, annulments and reprints."""

from collections.abc import Callable, Iterable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.helpers import ActionForm
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock, formats
from exchange.core.access import STAFF, actor_of
from exchange.core.admin_site import ReadOnlyAdmin
from exchange.core.refusals import Refusal
from exchange.core.screens.display import NOTHING, badge, facts_of
from exchange.workflow.models import Duty, Request
from exchange.workflow.services import accept_request, reject_request
from settlement.amendments.models import Amendment
from settlement.amendments.preview import before_and_after
from settlement.amendments.requests import AMENDMENTS


class NoteForm(ActionForm):
    note = forms.CharField(label=_("Note (needed to reject)"), required=False, max_length=2000)


class Waiting(admin.SimpleListFilter):
    """Shows the open requests, unless the closed ones are asked for."""

    title = _("state")
    parameter_name = "shown"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, StrOrPromise]]:
        return [("closed", _("Decided or expired"))]

    def choices(self, changelist: Any) -> Any:
        default, *others = super().choices(changelist)
        return [default | {"display": _("Waiting")}, *others]  # Django would call the default "All"

    def queryset(self, request: HttpRequest, queryset: QuerySet[Amendment]) -> QuerySet[Amendment]:
        if self.value():
            return queryset.exclude(state__in=Request.OPEN)
        return queryset.filter(state__in=Request.OPEN)


@admin.register(Amendment)
class AmendmentAdmin(ReadOnlyAdmin):
    list_display = ["summary", "what", "member", "standing", "age", "deadline", "reason"]
    list_filter = [Waiting]
    search_fields = ["summary", "member__code"]
    ordering = ["id"]
    actions = ["approve", "reject"]
    action_form = NoteForm

    def get_urls(self) -> list[URLPattern]:
        return [route for route in super().get_urls() if str(route.name).endswith(("_changelist", "_change"))]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Amendment]:
        return Amendment.objects.filter(kind__in=AMENDMENTS).select_related("member")

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": _("Corrections, annulments and reprints")})

    def has_decide_permission(self, request: HttpRequest) -> bool:
        return actor_of(request).can(*STAFF)

    @admin.display(description=_("request"), ordering="kind")
    def what(self, amendment: Amendment) -> str:
        return amendment.get_kind_display()

    @admin.display(description=_("state"), ordering="state")
    def standing(self, amendment: Amendment) -> str:
        return badge(amendment.get_state_display(), amendment.tone)

    @admin.display(description=_("age"), ordering="filed_at")
    def age(self, amendment: Amendment) -> str:
        return formats.duration((amendment.closed_at or clock.now()) - amendment.filed_at)

    @admin.display(description=_("expires"), ordering="expires_at")
    def deadline(self, amendment: Amendment) -> str:
        return formats.moment(amendment.deadline) if amendment.deadline else NOTHING

    @admin.action(description=_("Approve"), permissions=["decide"])
    def approve(self, request: HttpRequest, queryset: QuerySet[Amendment]) -> None:
        self._decide(request, queryset, accept_request)

    @admin.action(description=_("Reject"), permissions=["decide"])
    def reject(self, request: HttpRequest, queryset: QuerySet[Amendment]) -> None:
        self._decide(request, queryset, reject_request)

    def _decide(self, request: HttpRequest, amendments: Iterable[Amendment], decide: Callable[..., Request]) -> None:
        """Each in a transaction of its own, so that one refusal holds up no other."""
        note = request.POST.get("note", "").replace("\x00", "")[:2000]
        for amendment in amendments:
            try:
                decided = decide(by=actor_of(request), request=amendment, note=note)
            except Refusal as refusal:
                messages.error(request, f"{amendment} · {refusal.problems[0].message}")
            else:
                messages.success(request, f"{decided} · {decided.get_state_display()}")

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        amendment = get_object_or_404(self.get_queryset(request), pk=object_id if object_id.isdecimal() else 0)
        if request.method == "POST":
            self._decide(request, [amendment], accept_request if "accept" in request.POST else reject_request)
            return redirect(request.path)
        rules = AMENDMENTS[amendment.kind]
        steps = ("member", "reason", "filed_by", "filed_at", "consented_by", "closed_by", "note")
        context = self.admin_site.each_context(request) | {
            "title": str(amendment),
            "facts": [(_("State"), self.standing(amendment)), *rules.facts(amendment), *facts_of(amendment, *steps)],
            "checklist": Duty.objects.filter(**Duty.about(amendment)),
            "may_decide": amendment.waits_for(actor_of(request)),
        }
        if amendment.state in Request.OPEN:
            try:
                context["sections"] = before_and_after(
                    amendment.data["trade"], lambda trade: rules.carry_out(trade, amendment)
                )
            except Refusal as refusal:
                context["problems"] = refusal.problems
        return render(request, "admin/amendment.html", context)
