"""The register of operators, and the pages that issue, change, suspend and correct their keys."""

from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core.access import OVERSEERS, STAFF, Access, Faculty
from exchange.core.identifiers import DocumentType
from exchange.core.refusals import Refusal
from exchange.core.screens.declare import RecordAction, form_of
from exchange.core.screens.display import badge
from exchange.core.screens.filters import Search
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Key, State, Table
from exchange.core.screens.views import Action, Command, DetailScreen, FormScreen, ListScreen, ModelScreen, Panel, url
from exchange.keys import services
from exchange.keys.requests import PERSON, AdministratorKey, KeyCorrection
from exchange.members.models import Member, Operator
from exchange.members.views import member_filter
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm
from exchange.workflow.services import file_request

READING = Access(OVERSEERS | {Faculty.ADMINISTER})
KEEPING = Access.only(*STAFF, Faculty.ADMINISTER)


def document_types() -> forms.ChoiceField:
    choices = [(kind, DocumentType(kind).label) for kind in services.KEY_DOCUMENTS]
    return forms.ChoiceField(label=_("Document type"), choices=choices)


def _faculties_field() -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(label=_("Faculties"), widget=forms.CheckboxSelectMultiple)


def _offer_faculties(form: Form, faculties: frozenset[Faculty]) -> None:
    field = form.fields["faculties"]
    assert isinstance(field, forms.ChoiceField)
    field.choices = [(faculty.value, faculty.label) for faculty in Faculty if faculty in faculties]


class OperatorTable(Table):
    code = Key()
    name = tables.Column()
    member = tables.Column()
    faculties = tables.Column(accessor="get_faculties_display", verbose_name=_("Faculties"), orderable=False)
    state = State(verbose_name=_("State"), orderable=False)


class OperatorList(ListScreen[Operator]):
    access = READING
    title = _("Operators")
    model = Operator
    table = OperatorTable
    related = ("member",)
    add_url = "operator-add"
    filters = {"q": Search("code", "name", "document_number"), "member": member_filter()}


class OperatorPage(DetailScreen[Operator]):
    access = READING
    model = Operator
    lookup = "code"

    def actions(self) -> Iterable[Action]:
        operator = self.record
        code = operator.code
        if services.may_keep(self.actor, operator):
            handed_over = operator.has_usable_password()
            label = _("Reset the password") if handed_over else _("Hand the key over")
            yield Action(label, url("operator-hand-over", code), primary=not handed_over, post={})
            yield Action(_("Edit"), url("operator-edit", code))
        if services.may_keep(self.actor, operator, to_stop=True):
            if operator.is_active:
                yield Action(_("Suspend"), url("operator-state", code), post={"change": "suspend"})
            else:
                if services.may_restore(self.actor, operator):
                    yield Action(_("Restore"), url("operator-state", code), post={"change": "restore"})
                yield Action(_("Retire for good"), url("operator-state", code), post={"change": "retire"})
        yield Action(_("Ask for a correction"), url("operator-correct", code))

    def panels(self) -> Iterable[Panel]:
        operator = self.record
        details = self.facts_of(
            operator, "member", "document_type", "document_number", "email", "faculties", "allowed_addresses"
        )
        sign_in_details = self.facts_of(operator, "has_second_factor", "password_set_at", "last_login")
        facts = [
            (_("State"), badge(operator.state, operator.tone)),
            (_("User type"), Operator.Type(services.key_type(operator)).label),
            *details,
            *sign_in_details,
        ]
        yield Panel("", facts=facts)


class IssueKey(FormScreen):
    access = KEEPING
    title = _("New access key")
    cancel_url = "operators"
    lead = _("The name and the document cannot be changed afterwards.")
    form_class = form_of(
        Operator,
        *PERSON,
        "email",
        "person_code",
        "allowed_addresses",
        "faculties",
        document_type=document_types(),
        faculties=_faculties_field(),
        person_code=forms.IntegerField(
            label=_("Last three digits"), help_text=_("Empty takes the next."), required=False
        ),
    )

    def adjust(self, form: Form) -> None:
        _offer_faculties(form, services.grantable_by(self.actor))

    def perform(self, data: dict[str, Any]) -> str:
        return services.issue_key(by=self.actor, **data).get_absolute_url()


class ChangeKey(RecordAction[Operator]):
    access = KEEPING
    title = _("Edit")
    model = Operator
    lookup = "code"
    use_case = services.change_key
    argument = "operator"
    form_class = form_of(Operator, "email", "allowed_addresses", "faculties", faculties=_faculties_field())

    def initial(self) -> dict[str, Any]:
        return {name: getattr(self.record, name) for name in self.form_class.borrowed}

    def adjust(self, form: Form) -> None:
        _offer_faculties(form, services.GRANTABLE[services.key_type(self.record)])


class ChangeState(Command, ModelScreen[Operator]):
    access = KEEPING
    model = Operator
    lookup = "code"

    def perform(self) -> str:
        change = self.request.POST.get("change")
        if change == "restore":
            services.restore_key(by=self.actor, operator=self.record)
        elif change in ("suspend", "retire"):
            services.suspend_key(by=self.actor, operator=self.record, retire=change == "retire")
        return self.record.get_absolute_url()


class HandOver(Command, ModelScreen[Operator]):
    """The password is shown in this one response, and kept nowhere."""

    access = KEEPING
    model = Operator
    lookup = "code"

    def post(self, request: HttpRequest, **_kwargs: Any) -> HttpResponse:
        back = self.record.get_absolute_url()
        try:
            password = services.hand_over(by=self.actor, operator=self.record)
        except Refusal as refusal:
            self.say(refusal)
            return redirect(back)
        lead = _(
            "Give this code and first password to their holder, who must change it at once. It is not shown again."
        )
        context = {"heading": self.record.name, "lead": lead, "secrets": [self.record.code, password], "back": back}
        return render(request, "keys/secrets.html", context)


class CorrectKey(FilingScreen, ModelScreen[Operator]):
    access = KEEPING
    title = KeyCorrection.title
    model = Operator
    lookup = "code"
    form_class = form_of(Operator, *PERSON, base=RequestForm, document_type=document_types())

    def initial(self) -> dict[str, Any]:
        return {name: getattr(self.record, name) for name in PERSON}

    def file(self, data: dict[str, Any], key: str) -> Request:
        operator = self.record
        data |= {
            "code": operator.code,
            "before": f"{operator.name}, {operator.document_type} {operator.document_number}",
        }
        return file_request(
            by=self.actor, kind=KeyCorrection, summary=str(operator), data=data, member=operator.member, key=key
        )


class NameAdministrator(FilingScreen, ModelScreen[Member]):
    access = Access.only(*STAFF)
    title = AdministratorKey.title
    model = Member
    lookup = "code"
    lead = _("Next, upload this person's acceptance. A colleague then approves, and the key can be handed over.")
    form_class = form_of(Operator, *PERSON, "email", base=RequestForm, document_type=document_types())

    def file(self, data: dict[str, Any], key: str) -> Request:
        summary = f"{self.record}: {data['name']}"
        return file_request(
            by=self.actor, kind=AdministratorKey, summary=summary, data=data, member=self.record, key=key
        )


urlpatterns = [
    path("operators/", OperatorList.as_view(), name="operators"),
    path("operators/add/", IssueKey.as_view(), name="operator-add"),
    path("operators/<key>/", OperatorPage.as_view(), name="operator"),
    path("operators/<key>/edit/", ChangeKey.as_view(), name="operator-edit"),
    path("operators/<key>/state/", ChangeState.as_view(), name="operator-state"),
    path("operators/<key>/hand-over/", HandOver.as_view(), name="operator-hand-over"),
    path("operators/<key>/correct/", CorrectKey.as_view(), name="operator-correct"),
    path("members/<key>/administrator/", NameAdministrator.as_view(), name="member-administrator"),
]
