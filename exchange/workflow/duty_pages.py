from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db import models
from django.http import FileResponse, HttpRequest
from django.urls import NoReverseMatch, path
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import audit, disclosure
from exchange.core.access import EVERYONE, FIRM, STAFF, Access, Actor
from exchange.core.screens.display import Fact, badge
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import DateField, DocumentField, Form, LineField
from exchange.core.screens.tables import Key, Shown, State, Table
from exchange.core.screens.views import Action, DetailScreen, FormScreen, ListScreen, ModelScreen, Panel, url
from exchange.workflow.duties import duties_of, may_meet, meet_duty, queue_of
from exchange.workflow.kinds import DUTY_KINDS, KINDS
from exchange.workflow.models import Document, Duty, Request


def work_url(record: Duty) -> str:
    """The page on which a duty is met."""
    elsewhere = record.rules.work_url
    if not (elsewhere and record.is_open):
        return record.get_absolute_url()
    try:
        return url(elsewhere, record.subject_id)
    except NoReverseMatch:
        return url(elsewhere)


class DutyTable(Table):
    kind = Key(accessor="get_kind_display", verbose_name=_("Duty"), order_by="kind", linkify=work_url, attrs={"td": {}})
    label = tables.Column()
    period = Shown(accessor="occasion", verbose_name=_("period"), order_by="period")
    due = Shown()
    state = State(verbose_name=_("State"), orderable=False)
    document = tables.Column(linkify=True, orderable=False, attrs={"td": {"class": "clip"}})


def duties_panel(
    title: StrOrPromise, actor: Actor, *subjects: models.Model, hide: tuple[str, ...] = ()
) -> Iterable[Panel]:
    duties = (Duty.visible_to(actor) & duties_of(*subjects)).select_related("document")
    rows = sorted(duties.order_by("-id")[:60], key=lambda duty: (not duty.is_open, duty.pk))
    if not rows:
        return
    if len(subjects) == 1:  # the page already names it
        hide = ("label", *hide)
    yield Panel(title, table=DutyTable(rows, exclude=hide, orderable=False))


def _kind_choices() -> list[tuple[str, StrOrPromise]]:
    return sorted(((kind.name, kind.title) for kind in DUTY_KINDS.values()), key=str)


class Queue(ListScreen[Duty]):
    access = Access(FIRM | STAFF)
    title = _("Work queue")
    model = Duty
    table = DutyTable
    related = ("document",)
    filters = {
        "q": Search("label", "period"),
        "kind": Pick(label=_("Duty"), choices=_kind_choices),
    }
    empty = _("Nothing is waiting for you.")

    def records(self) -> models.QuerySet[Duty]:
        return queue_of(self.actor)

    def hidden(self) -> tuple[str, ...]:
        return ("document",)

    def context(self) -> dict[str, Any]:
        own = [(kind.name, kind.title) for kind in DUTY_KINDS.values() if self.actor.can(*kind.doers)]
        self.filterset.form.fields["kind"].choices = own
        return super().context()


class DutyForm(Form):
    file = DocumentField(required=False)
    document_date = DateField(label=_("Date of the document"), required=False)
    note = LineField(label=_("Note"), max_length=500, required=False, widget=forms.TextInput)


class DutyPage(DetailScreen[Duty], FormScreen):
    access = Access(EVERYONE, FIRM | STAFF)
    model = Duty
    form_class = DutyForm
    submit = _("Mark as met")

    def actions(self) -> Iterable[Action]:
        if self.record.rules.form_url:
            yield Action(_("The form to sign, filled in"), url(self.record.rules.form_url, self.record.pk))

    def panels(self) -> Iterable[Panel]:
        duty = self.record
        optional = ("due", "oldest", "done_on", "document", "document_date", "note")
        stated = [name for name in optional if getattr(duty, name)]
        facts: list[Fact] = [(_("Subject"), self.linked(duty.subject)), (_("State"), badge(duty.state, duty.tone))]
        facts += [*self.facts_of(duty, *stated), (_("Article"), duty.rules.article)]
        if duty.document:
            facts += self.facts_of(duty.document, "sha256")
        yield Panel("", facts=facts)
        if may_meet(self.actor, duty):
            yield Panel("", template="screens/fields.html")

    def history(self) -> list[audit.Change]:
        if self.record.rules.public and not self.actor.sees_every_firm:
            return []
        return super().history()

    def context(self) -> dict[str, Any]:
        return DetailScreen.context(self) | {"form": self.form, "back": self.back(self.subject_url())}

    def subject_url(self) -> str:
        return self.address_of(self.record.subject) or url("queue")

    def perform(self, data: dict[str, Any]) -> str:
        duty = meet_duty(by=self.actor, duty=self.record, **data)
        messages.success(self.request, f"{duty} · {duty.state}")
        return self.back(self.subject_url())


class DocumentFile(ModelScreen[Document]):
    access = Access(EVERYONE)
    model = Document

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        document = self.record
        _subject = document.subject  # loading a client or a form logs that its papers were read
        naming_clients = [name for name, kind in KINDS.items() if kind.names_clients]
        if Request.objects.filter(kind__in=naming_clients, data__document=document.pk).exists():
            disclosure.note(None)  # a file that was sent to be loaded
        return FileResponse(
            document.file.open("rb"), as_attachment=True, filename=document.name, content_type=document.content_type
        )


urlpatterns = [
    path("queue/", Queue.as_view(), name="queue"),
    path("queue/<int:key>/", DutyPage.as_view(), name="duty"),
    path("documents/<int:key>/", DocumentFile.as_view(), name="document"),
]
