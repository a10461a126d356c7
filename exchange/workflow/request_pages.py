import secrets
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core.access import FIRM, OVERSEERS, STAFF, Access, may_open
from exchange.core.screens.display import NOTHING, badge
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Key, Shown, State, Table
from exchange.core.screens.views import (
    Action,
    Command,
    DetailScreen,
    FormScreen,
    ListScreen,
    ModelScreen,
    Panel,
    Screen,
    url,
)
from exchange.workflow import services
from exchange.workflow.duties import still_open
from exchange.workflow.duty_pages import duties_panel
from exchange.workflow.effects import effect_of
from exchange.workflow.kinds import KINDS
from exchange.workflow.models import Request
from exchange.workflow.steps import cautions

READING = Access(FIRM | OVERSEERS)
ACTING = Access(FIRM | STAFF, FIRM | STAFF)


class RequestForm(Form):
    """A form that files a request. Its key makes a second click harmless."""

    key = forms.CharField(widget=forms.HiddenInput, max_length=32, initial=lambda: secrets.token_hex(16))


class FilingScreen(FormScreen):
    submit = _("Send the request")
    cancel_url = "requests"

    def heading(self) -> str:
        """Without a title of its own, it takes that of its `kind` of request."""
        title = self.title or attrgetter("kind.title")(self)
        return f"{title}: {self.record}" if isinstance(self, ModelScreen) else str(title)

    def file(self, data: dict[str, Any], key: str) -> Request:
        raise NotImplementedError

    def perform(self, data: dict[str, Any]) -> str:
        key = data.pop("key")
        return show_outcome(self, self.file(data, key))


def show_outcome(screen: Screen, request: Request) -> str:
    """Tell the user where the request stands, and give the page to go to: its result, or else its own."""
    messages.success(screen.request, f"{request} · {request.get_state_display()}")
    if request.result_url and may_open(screen.actor, request.result_url):
        return request.result_url
    return request.get_absolute_url()


def _kind_choices() -> list[tuple[str, StrOrPromise]]:
    return sorted(((name, kind.title) for name, kind in KINDS.items()), key=str)


class RequestTable(Table):
    summary = Key()
    kind = tables.Column(accessor="get_kind_display", verbose_name=_("Request"), order_by="kind")
    firm = tables.Column(accessor="member__code", verbose_name=_("Member"))
    counterparty = tables.Column(accessor="counterparty__code", verbose_name=_("Counterparty"))
    filed_at = Shown()
    expires_at = Shown(accessor="deadline", verbose_name=_("Expires"), order_by="expires_at")
    state = State()


class RequestList(ListScreen[Request]):
    access = READING
    title = _("Requests")
    model = Request
    table = RequestTable
    related = ("member", "counterparty")
    filters = {
        "q": Search("summary"),
        "kind": Pick(label=_("Request"), choices=_kind_choices),
        "state": Pick(label=_("State"), choices=Request.State.choices),
    }
    empty = _("Nothing has been asked for yet.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Done by one person"), url("sole-acts"))


class RequestPage(DetailScreen[Request]):
    access = READING
    model = Request

    def actions(self) -> Iterable[Action]:
        request = self.record
        if request.result_url:
            yield Action(_("See the result"), request.result_url, primary=True)
        if request.rules.decided_at and request.waits_for(self.actor):
            yield Action(_("See its effects, and decide"), url(request.rules.decided_at, request.pk), primary=True)
        elif request.rules.decided_at:
            yield Action(_("Open in the admin"), url(request.rules.decided_at, request.pk))
        if request.may_be_withdrawn_by(self.actor):
            yield Action(_("Withdraw"), url("request-withdraw", request.pk), post={})

    def panels(self) -> Iterable[Panel]:
        request = self.record
        if request.waits_for(self.actor):
            for caution in cautions(request):
                yield Panel("", warning=caution)
        if request.rules.is_compared:
            yield Panel("", template="workflow/effect.html", data=effect_of(request, self.actor))
        yield Panel("", facts=[(label, self.linked(value)) for label, value in request.rules.facts(request)])
        yield from request.rules.panels(request)
        yield self._progress_panel()
        next_step = self.next_step() if request.state in Request.OPEN else ""
        if next_step:
            yield Panel("", text=next_step)
        yield from duties_panel(_("Checklist"), self.actor, request, hide=("period",))
        decided_elsewhere = request.rules.decided_at and request.state == Request.State.DECISION
        if request.waits_for(self.actor) and not decided_elsewhere:
            yield Panel("", template="workflow/decision.html", data=request)

    def _progress_panel(self) -> Panel:
        request = self.record
        filing = ("member", "counterparty", "reason", "filed_by", "filed_at", "expires_at")
        answers = ("consented_by", "consented_at", "closed_by", "closed_at", "note")
        stated = [name for name in filing + answers if getattr(request, name)]
        state = (_("State"), badge(request.get_state_display(), request.tone))
        article = (_("Article"), request.rules.article or NOTHING)
        return Panel("", facts=[state, *self.facts_of(request, *stated), article])

    def next_step(self) -> str:
        request = self.record
        obstacles: list[StrOrPromise] = []
        if still_open(request).exists():
            obstacles.append(_("It cannot be approved until its checklist is in."))
        if request.filed_by_id == self.actor.operator_id and self.actor.can(*request.rules.deciders):
            obstacles.append(_("You filed it, so a colleague must decide it."))
        if cause := request.disqualification_of(self.actor):
            obstacles.append(cause)
        return " ".join(map(str, obstacles))


class Decide(Command, ModelScreen[Request]):
    access = ACTING
    model = Request

    def perform(self) -> str:
        decide = services.accept_request if "accept" in self.request.POST else services.reject_request
        note = self.request.POST.get("note", "").replace("\x00", "")[: services.LONGEST_NOTE]
        return show_outcome(self, decide(by=self.actor, request=self.record, note=note))


class Withdraw(Command, ModelScreen[Request]):
    access = ACTING
    model = Request

    def perform(self) -> str:
        return show_outcome(self, services.withdraw_request(by=self.actor, request=self.record))


urlpatterns = [
    path("requests/", RequestList.as_view(), name="requests"),
    path("requests/<int:key>/", RequestPage.as_view(), name="request"),
    path("requests/<int:key>/decide/", Decide.as_view(), name="request-decide"),
    path("requests/<int:key>/withdraw/", Withdraw.as_view(), name="request-withdraw"),
]
