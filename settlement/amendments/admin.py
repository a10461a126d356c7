"""The queue in which staff decide corrections, annulments and reprints, and in which an auditor reads them later."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.helpers import ActionForm
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import STAFF, actor_of
from exchange.core.admin_site import ReadOnlyAdmin
from exchange.core.refusals import Refusal
from exchange.core.screens.display import NOTHING, badge, link
from exchange.core.screens.views import download
from exchange.core.tabular import writer
from exchange.workflow.models import Request
from exchange.workflow.services import LONGEST_NOTE, accept_request, reject_request
from settlement.amendments import deciding, queue
from settlement.amendments.models import Amendment
from settlement.amendments.queue import Waiting

MOST_IN_BULK = 50  # each is previewed, which holds up settlement for a moment
QUEUE = "admin:amendments_amendment_changelist"
Decision = Callable[..., Request]


class NoteForm(ActionForm):
    note = forms.CharField(
        label=_("Note (needed to reject)"),
        required=False,
        max_length=LONGEST_NOTE,
        widget=forms.Textarea({"rows": 2}),
    )


def _note_in(request: HttpRequest) -> str:
    return request.POST.get("note", "").replace("\x00", "")[:LONGEST_NOTE]


def _two_lines(first: object, second: object) -> str:
    return format_html("{}<small>{}</small>", first, second or "")


@admin.register(Amendment)
class AmendmentAdmin(ReadOnlyAdmin):
    list_filter = [Waiting, queue.Outcome, queue.Filed, queue.Kind, queue.Firm]
    date_hierarchy = "filed_at"
    search_fields = ["summary"]  # only to show the box; see `get_search_results`
    search_help_text = _("Trade, firm, security, receipt number, filer or reason")
    actions = ["approve", "reject"]
    list_per_page = MOST_IN_BULK
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    change_list_template = "admin/amendments/queue.html"

    def get_urls(self) -> list[URLPattern]:
        view = partial(self.export)
        vars(view)["model_admin"] = self  # as on the admin's own views, which take their access rule from it
        export = path("export/", view, name="amendments_export")
        standard = [route for route in super().get_urls() if str(route.name).endswith(("_changelist", "_change"))]
        return [export, *standard]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Amendment]:
        return queue.queued()

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        return queue.searched(queryset, search_term), False

    def _shows_only_open(self, request: HttpRequest) -> bool:
        return Waiting.chosen_in(request) not in ("closed", "all")

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        common = ["trade", "what", "firms", "shown_amount", "standing"]
        if self._shows_only_open(request):
            return [*common, "age", "deadline"]
        return [*common, "filed", "decided"]

    def get_list_display_links(self, request: HttpRequest, list_display: Sequence[Any]) -> Any:
        return None  # `trade` has the link, above the security

    def get_ordering(self, request: HttpRequest) -> list[Any]:
        """What has waited longest comes first, and so does what was decided last."""
        if self._shows_only_open(request):
            return ["id"]
        return [F("closed_at").desc(nulls_first=True), "-id"]

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        return {} if Waiting.chosen_in(request) == "closed" else super().get_actions(request)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {"title": _("Corrections, annulments and reprints"), "only_open": self._shows_only_open(request)}
        return super().changelist_view(request, context)

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        deadlines = queue.deadlines(changelist.result_list)
        for amendment in changelist.result_list:
            amendment.until = deadlines.get(amendment.pk)
        return changelist

    def export(self, request: HttpRequest) -> HttpResponse:
        """Every page of what the list shows, in its order."""
        try:
            listed = self.get_changelist_instance(request).get_queryset(request)
        except IncorrectLookupParameters:
            return redirect(QUEUE)
        return download(writer.xlsx(*queue.exported(listed)), "corrections.xlsx", writer.XLSX)

    def has_decide_permission(self, request: HttpRequest) -> bool:
        return actor_of(request).can(*STAFF)

    @admin.display(description=_("trade"), ordering="summary")
    def trade(self, amendment: Any) -> str:
        return _two_lines(link(amendment.get_absolute_url(), amendment.summary), amendment.security)

    @admin.display(description=_("request"), ordering="kind")
    def what(self, amendment: Amendment) -> str:
        return _two_lines(amendment.get_kind_display(), amendment.reason)

    @admin.display(description=_("asked by"), ordering="member__code")
    def firms(self, amendment: Amendment) -> str:
        return _two_lines(amendment.member or _("The exchange"), amendment.filed_by.name)

    @admin.display(description=_("amount"), ordering="amount")
    def shown_amount(self, amendment: Any) -> str:
        return NOTHING if amendment.amount is None else formats.money(amendment.amount)

    @admin.display(description=_("state"), ordering="state")
    def standing(self, amendment: Amendment) -> str:
        return badge(amendment.get_state_display(), amendment.tone)

    @admin.display(description=_("age"), ordering="filed_at")
    def age(self, amendment: Amendment) -> str:
        return formats.duration((amendment.closed_at or clock.now()) - amendment.filed_at)

    @admin.display(description=_("time left"), ordering="expires_at")
    def deadline(self, amendment: Any) -> str:
        until = amendment.until if hasattr(amendment, "until") else amendment.deadline
        return deciding.time_left(until) or NOTHING

    @admin.display(description=_("filed"), ordering="filed_at")
    def filed(self, amendment: Amendment) -> str:
        return _two_lines(formats.day(amendment.filed_at), formats.hour(amendment.filed_at))

    @admin.display(description=_("decided"), ordering="closed_at")
    def decided(self, amendment: Amendment) -> str:
        if amendment.closed_at is None:
            return NOTHING
        when = f"{formats.day(amendment.closed_at)} {formats.hour(amendment.closed_at)}"
        return _two_lines(when, amendment.closed_by and amendment.closed_by.name)

    @admin.action(description=_("Approve…"), permissions=["decide"])
    def approve(self, request: HttpRequest, queryset: QuerySet[Amendment]) -> HttpResponse | None:
        return self._in_bulk(request, queryset, approving=True)

    @admin.action(description=_("Reject…"), permissions=["decide"])
    def reject(self, request: HttpRequest, queryset: QuerySet[Amendment]) -> HttpResponse | None:
        return self._in_bulk(request, queryset, approving=False)

    def _in_bulk(self, request: HttpRequest, chosen: QuerySet[Amendment], *, approving: bool) -> HttpResponse | None:
        """A page of each request's effect, and then the decisions. With no response, the admin shows the list again."""
        if chosen.count() > MOST_IN_BULK:
            messages.error(request, _("Choose at most {count} requests at a time.").format(count=MOST_IN_BULK))
            return None
        confirmed = "confirmed" in request.POST
        lacks_reason = confirmed and not approving and not _note_in(request).strip()
        if confirmed and not lacks_reason:
            for amendment in chosen.order_by("id"):
                self._decide(request, amendment, accept_request if approving else reject_request)
            return None
        lines = deciding.selection(chosen, actor_of(request), approving=approving)
        ready = [line for line in lines if not line.obstacle]
        context = self.admin_site.each_context(request) | {
            "title": _("Approve these requests?") if approving else _("Reject these requests?"),
            "approving": approving,
            "ready": ready,
            "left_out": [line for line in lines if line.obstacle],
            "total": deciding.total_amount(ready),
            "gains": deciding.gains_by_firm(ready),
            "error": _("Say why it is rejected.") if lacks_reason else "",
            "form": NoteForm(),
        }
        return render(request, "admin/amendments/bulk.html", context, status=422 if lacks_reason else 200)

    def _decide(self, request: HttpRequest, amendment: Amendment, decide: Decision) -> bool:
        """In a transaction of its own, so that one refusal holds up no other. Gives whether it was decided."""
        its_page = link(amendment.get_absolute_url(), amendment)
        try:
            decided = decide(by=actor_of(request), request=amendment, note=_note_in(request))
        except Refusal as refusal:
            messages.error(request, format_html("{} · {}", its_page, refusal.problems[0].message))
            return False
        messages.success(request, format_html("{} · {}", its_page, decided.get_state_display()))
        return True

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        amendment = get_object_or_404(self.get_queryset(request), pk=object_id if object_id.isdecimal() else 0)
        actor = actor_of(request)
        if request.method == "POST":
            if self._decide(request, amendment, accept_request if "accept" in request.POST else reject_request):
                following = deciding.next_waiting(actor, after=amendment)
                return redirect(deciding.address_of(following) if following else QUEUE)
            amendment.refresh_from_db()
        context = self.admin_site.each_context(request) | {
            "title": str(amendment),
            "form": NoteForm(initial={"note": _note_in(request)}),
            **deciding.page_of(amendment, actor),
        }
        return render(request, "admin/amendments/request.html", context, status=422 if request.POST else 200)
