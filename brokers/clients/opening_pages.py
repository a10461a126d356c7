"""The screens of an opening form: begin it, fill it in step by step, print it and send it for verification."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.clients import opening
from brokers.clients.models import BankAccount, Client, OpeningForm, Party
from brokers.clients.models.opening import Line
from brokers.clients.requests import faults_of, submit_form
from brokers.clients.rules import LINE_FIELDS, STEPS, Step
from brokers.clients.sectors import Sector
from brokers.clients.standing import KEEPERS
from exchange.core import pdf
from exchange.core.access import FIRM_DATA, Access
from exchange.core.identifiers import DocumentType
from exchange.core.screens.declare import RecordAction, form_of, table_class, table_of
from exchange.core.screens.display import badge, facts_of
from exchange.core.screens.filters import Search
from exchange.core.screens.forms import DocumentField, Form
from exchange.core.screens.tables import Column, Key, State
from exchange.core.screens.views import (
    Action,
    Command,
    DetailScreen,
    FormScreen,
    ListScreen,
    ModelScreen,
    Panel,
    download,
    url,
)
from exchange.workflow.duty_pages import duties_panel
from exchange.workflow.request_pages import show_outcome

KEEPING = Access.only(*KEEPERS)
LISTED: dict[type[Line], tuple[str, ...]] = {
    Party: ("role", "name", "document_type", "document_number", "address", "share", "politically_exposed"),
    BankAccount: LINE_FIELDS[BankAccount],
}
FormTable = table_class(
    OpeningForm,
    "number",
    "name",
    "document_number",
    "kind",
    "version",
    "started_on",
    "verified_on",
    number=Key(verbose_name=_("Number")),
    state=State(verbose_name=_("State"), orderable=False),
)


class Section(NamedTuple):
    """A step of the printed form. It has a group of facts for each of its lines, or else just one."""

    title: StrOrPromise
    groups: list[list[tuple[StrOrPromise, object]]]


def lines_of(form: OpeningForm, model: Any) -> list[Party | BankAccount]:
    """The form's people or bank accounts, but for those struck out. Django gives the abstract `Line` no manager."""
    return list(model.objects.filter(form=form, struck=False))


class FormList(ListScreen[OpeningForm]):
    access = FIRM_DATA
    title = _("Opening forms")
    model = OpeningForm
    table = FormTable
    related = ("request",)
    filters = {"q": Search("name", "document_number")}
    empty = _("No form has been filled in yet.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Open an account"), url("opening-start"), primary=True)


class Start(FormScreen):
    access = KEEPING
    title = _("Open an account")
    submit = _("Begin the form")
    cancel_url = "openings"
    form_class = form_of(OpeningForm, "kind", "name", "document_type", "document_number")

    def perform(self, data: dict[str, Any]) -> str:
        return url("opening-step", opening.start_form(by=self.actor, **data).pk)


class Update(Command, ModelScreen[Client]):
    """Begins the next version of a client's form."""

    access = KEEPING
    model = Client

    def perform(self) -> str:
        client = self.record
        is_company = client.sector != Sector.NATURAL if client.sector else client.document_type == DocumentType.NIT
        form = opening.start_form(
            by=self.actor,
            kind="legal" if is_company else "natural",
            name=client.name,
            document_type=client.document_type,
            document_number=client.document_number,
        )
        return url("opening-step", form.pk)


class Strike(Column):
    def render(self, value: int) -> str:
        return format_html(
            '<button class="quiet" form="strike" name="strike" value="{}">{}</button>', value, _("Strike out")
        )


class StepScreen(FormScreen, ModelScreen[OpeningForm]):
    """Each step is saved as it is left, so the form can be taken up later."""

    access = KEEPING
    model = OpeningForm
    template_name = "clients/step.html"

    @cached_property
    def step_name(self) -> str:
        name = self.request.GET.get("step", "identity")
        if name not in STEPS:
            raise Http404
        return name

    @property
    def step(self) -> Step:
        return STEPS[self.step_name]

    @property
    def following(self) -> str:
        """The URL of the next step or, after the last one, of the form's own page."""
        next_steps = dict(pairwise(STEPS))
        if self.step_name in next_steps:
            return url("opening-step", self.record.pk, step=next_steps[self.step_name])
        return self.record.get_absolute_url()

    @property
    def form_class(self) -> type[Form]:  # type: ignore[override]
        if model := self.step.lines:
            return form_of(model, *LINE_FIELDS[model])
        return form_of(OpeningForm, *self.step.fields(self.record))

    def heading(self) -> str:
        return _("Opening form {form}").format(form=self.record)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.record.is_draft:
            return redirect(self.record)
        return super().get(request, *args, **kwargs)

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if not (self.step.lines and "strike" in request.POST):
            return super().post(request, **kwargs)
        for line in lines_of(self.record, self.step.lines):
            if str(line.pk) == request.POST["strike"] and self.record.is_draft:
                opening.strike_line(by=self.actor, line=line)
        return redirect(request.get_full_path())

    def initial(self) -> dict[str, Any]:
        return {name: getattr(self.record, name) for name in self.step.fields(self.record)}

    def actions(self) -> Iterable[Action]:
        if self.step.lines:
            yield Action(_("Continue"), self.following, primary=True)

    def panels(self) -> Iterable[Panel]:
        if model := self.step.lines:
            strike = Strike(accessor="pk", verbose_name="")
            yield Panel("", table=table_of(lines_of(self.record, model), model, *LISTED[model], strike=strike))

    def context(self) -> dict[str, Any]:
        return super().context() | {
            "steps": STEPS,
            "back": self.record.get_absolute_url(),
            "buttons": [("save", _("Add") if self.step.lines else _("Save and continue"))],
        }

    def perform(self, data: dict[str, Any]) -> str:
        if self.step.lines:
            opening.add_line(by=self.actor, form=self.record, line=self.step.lines(**data))
            return self.request.get_full_path()
        opening.save_step(by=self.actor, form=self.record, step=self.step_name, values=data)
        return self.following


class FormPage(DetailScreen[OpeningForm]):
    access = FIRM_DATA
    model = OpeningForm

    def actions(self) -> Iterable[Action]:
        form = self.record
        if form.is_draft:
            yield Action(_("Send for verification"), url("opening-submit", form.pk), primary=True, post={})
            yield Action(_("Edit"), url("opening-step", form.pk))
            yield Action(_("Void the form"), url("opening-void", form.pk), post={})
        elif form.is_submitted and self.actor.can(*KEEPERS):
            yield Action(_("Documents and verification"), url("request", form.request_id), primary=True)
        yield Action(_("Print for signature"), url("opening-pdf", form.pk))

    def panels(self) -> Iterable[Panel]:
        form = self.record
        if form.is_draft:
            faults_with_steps = [(STEPS[fault.field], fault) for fault in faults_of(form)]
            yield Panel("", template="clients/faults.html", data=faults_with_steps)
        stated = self.facts_of(form, "kind", "version", "client", "started_on", "verified_on", "verified_by")
        yield Panel("", facts=[(_("State"), badge(form.state, form.tone)), *stated])
        for step in STEPS.values():
            table = table_of(lines_of(form, step.lines), step.lines, *LISTED[step.lines]) if step.lines else None
            yield Panel(step.title, facts=self.facts_of(form, *step.fields(form)), table=table)
        if form.request:
            yield from duties_panel(_("Supporting documents"), self.actor, form.request, hide=("period", "due"))


class Submit(Command, ModelScreen[OpeningForm]):
    access = KEEPING
    model = OpeningForm

    def perform(self) -> str:
        return show_outcome(self, submit_form(by=self.actor, form=self.record))


class Void(Command, ModelScreen[OpeningForm]):
    access = KEEPING
    model = OpeningForm

    def perform(self) -> None:
        opening.void_form(by=self.actor, form=self.record)
        messages.success(self.request, _("The form is void, and keeps its number."))


class FormFile(ModelScreen[OpeningForm]):
    access = FIRM_DATA
    model = OpeningForm

    def sections(self) -> list[Section]:
        form = self.record
        sections = []
        for step in STEPS.values():
            if step.lines:
                groups = [facts_of(line, *LINE_FIELDS[step.lines]) for line in lines_of(form, step.lines)]
            else:
                groups = [facts_of(form, *step.fields(form))]
            sections.append(Section(step.title, groups))
        return sections

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = self.record
        signers = form.parties.filter(struck=False, role__in=Party.MAY_ORDER)
        document = pdf.render("annexes/opening.html", {"form": form, "sections": self.sections, "signers": signers})
        return download(document, f"apertura-{form.number}.pdf", "application/pdf")


class AddDocument(RecordAction[Client]):
    access = KEEPING
    model = Client
    title = _("Add a document")
    form_class = form_of(None, file=DocumentField())
    use_case = opening.add_document
    argument = "client"


urlpatterns = [
    path("openings/", FormList.as_view(), name="openings"),
    path("openings/start/", Start.as_view(), name="opening-start"),
    path("openings/<int:key>/", FormPage.as_view(), name="opening"),
    path("openings/<int:key>/edit/", StepScreen.as_view(), name="opening-step"),
    path("openings/<int:key>/submit/", Submit.as_view(), name="opening-submit"),
    path("openings/<int:key>/void/", Void.as_view(), name="opening-void"),
    path("openings/<int:key>/pdf/", FormFile.as_view(), name="opening-pdf"),
    path("clients/<int:key>/update/", Update.as_view(), name="client-update"),
    path("clients/<int:key>/document/", AddDocument.as_view(), name="client-document"),
]
