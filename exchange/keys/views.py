"""The register of operators, and the pages that issue, change, suspend and correct their keys."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core.access import OVERSEERS, STAFF, Access, Faculty
from exchange.core.identifiers import DocumentType
from exchange.core.refusals import Refusal
from exchange.core.screens.declare import RecordAction, form_of
from exchange.core.screens.display import Fact, badge, shown
from exchange.core.screens.filters import Search
from exchange.core.screens.forms import Form, LineField
from exchange.core.screens.tables import Key, State, Table
from exchange.core.screens.views import Action, Command, DetailScreen, ListScreen, ModelScreen, Panel, url
from exchange.keys import changes, exclusion, handovers, mailboxes, people, services
from exchange.keys.changes import Lost
from exchange.keys.models import Handover
from exchange.keys.people import PERSON
from exchange.keys.requests import AdministratorKey, KeyCorrection
from exchange.members.models import Member, Operator
from exchange.members.views import member_filter
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm, show_outcome
from exchange.workflow.services import file_request

READING = Access(OVERSEERS | {Faculty.ADMINISTER})
KEEPING = Access.only(*STAFF, Faculty.ADMINISTER)
BY_LINK = "link"


def document_types() -> forms.ChoiceField:
    choices = [(kind, DocumentType(kind).label) for kind in services.KEY_DOCUMENTS]
    return forms.ChoiceField(label=_("Document type"), choices=choices)


def _faculties_field() -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(label=_("Faculties"), widget=forms.CheckboxSelectMultiple)


def _offer_faculties(form: Form, faculties: frozenset[Faculty]) -> None:
    field = form.fields["faculties"]
    assert isinstance(field, forms.ChoiceField)
    field.choices = [(faculty.value, faculty.label) for faculty in Faculty if faculty in faculties]


class KeyForm(RequestForm):
    """These forms once acted at once, and a program that posts to them sends no key."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["key"].required = False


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

    @cached_property
    def handover(self) -> Handover | None:
        return Handover.live().filter(operator=self.record).first()

    def actions(self) -> Iterable[Action]:
        operator = self.record
        code = operator.code
        if handovers.halves_to_give(self.actor).filter(operator=operator).exists():
            yield Action(_("Show my half of the code"), url("operator-hand-over", code), primary=True, post={})
        if services.may_keep(self.actor, operator) and not people.is_engine(operator):
            is_stranded = not operator.has_usable_password() and not self.handover
            label = _("Hand the key over") if is_stranded else _("Reset")
            yield Action(label, url("operator-reset", code), primary=is_stranded)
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
            (_("E-mail confirmed"), shown(mailboxes.is_confirmed(operator))),
            *sign_in_details,
        ]
        warning = _("An excluded firm's keys may only settle.") if exclusion.is_excluded(operator.member_id) else ""
        yield Panel("", warning=warning, facts=facts)
        if self.handover:
            yield Panel(_("Waiting for its holder to set a password"), facts=self._handover_facts(self.handover))
        if waiting := changes.open_requests_about(operator, self.actor):
            facts = [(request.get_state_display(), self.linked(request)) for request in waiting]
            yield Panel(_("Requests"), facts=facts)

    def _handover_facts(self, handover: Handover) -> list[Fact]:
        if handover.sent_to:
            return self.facts_of(handover, "sent_to", "expires_at")
        return self.facts_of(handover, "first_holder", "first_shown", "second_holder", "second_shown", "expires_at")


class IssueKey(FilingScreen):
    access = KEEPING
    title = changes.KeyIssue.title
    cancel_url = "operators"
    lead = _(
        "A second person approves it, and each of you then gives its holder half of a code. "
        "The name and the document cannot be changed afterwards."
    )
    form_class = form_of(
        Operator,
        *PERSON,
        "email",
        "person_code",
        "allowed_addresses",
        "faculties",
        base=KeyForm,
        document_type=document_types(),
        faculties=_faculties_field(),
        person_code=forms.IntegerField(
            label=_("Last three digits"), help_text=_("Empty takes the next."), required=False
        ),
    )

    def adjust(self, form: Form) -> None:
        _offer_faculties(form, services.grantable_by(self.actor))

    def file(self, data: dict[str, Any], key: str) -> Request:
        return changes.ask_for_key(by=self.actor, key=key, **data)


class KeyAction(RecordAction[Operator]):
    """A form that acts at once where one person may, and otherwise files a request."""

    access = KEEPING
    model = Operator
    lookup = "code"


class ChangeKey(KeyAction):
    title = _("Edit")
    lead = _("Taking away a faculty or an allowed address is done at once. Any other change waits for a second person.")
    form_class = form_of(
        Operator, "email", "allowed_addresses", "faculties", base=KeyForm, faculties=_faculties_field()
    )

    def initial(self) -> dict[str, Any]:
        return changes.settings_of(self.record)

    def adjust(self, form: Form) -> None:
        _offer_faculties(form, services.GRANTABLE[services.key_type(self.record)])

    def perform(self, data: dict[str, Any]) -> str:
        if request := changes.change_or_ask(by=self.actor, operator=self.record, **data):
            return show_outcome(self, request)
        messages.success(self.request, _("Saved."))
        return self.back(self.home_url())


class ResetKey(KeyAction):
    title = _("Reset")
    submit = _("Send")
    lead = _("A link goes at once. Anything else waits for a second person. Each ends the key's sign-ins and tokens.")
    form_class = form_of(
        None,
        base=RequestForm,
        lost=forms.ChoiceField(label=_("What is reset"), widget=forms.RadioSelect),
        reason=LineField(label=_("Reason"), max_length=200, required=False),
    )

    def choices(self) -> list[tuple[str, StrOrPromise]]:
        choices: list[tuple[str, StrOrPromise]] = []
        if mailboxes.takes_links(self.record):
            choices.append((BY_LINK, _("The password, with a link to {email}").format(email=self.record.email)))
        offered = list(Lost) if self.record.has_second_factor else [Lost.PASSWORD]
        return choices + [(lost.value, lost.label) for lost in offered]

    def initial(self) -> dict[str, Any]:
        first, _label = self.choices()[0]
        return {"lost": first}

    def adjust(self, form: Form) -> None:
        field = form.fields["lost"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = self.choices()

    def perform(self, data: dict[str, Any]) -> str:
        if data["lost"] != BY_LINK:
            return show_outcome(self, changes.ask_to_reset(by=self.actor, operator=self.record, **data))
        handovers.send_link(by=self.actor, operator=self.record)
        messages.success(self.request, _("The link has been sent."))
        return self.home_url()


class ChangeState(Command, ModelScreen[Operator]):
    """One person stops a key, since that cannot wait. Two bring it back."""

    access = KEEPING
    model = Operator
    lookup = "code"

    def perform(self) -> str:
        change = self.request.POST.get("change")
        if change == "restore":
            return show_outcome(self, changes.ask_to_restore(by=self.actor, operator=self.record))
        if change in ("suspend", "retire"):
            services.suspend_key(by=self.actor, operator=self.record, retire=change == "retire")
        return self.record.get_absolute_url()


class HandOver(Command, ModelScreen[Operator]):
    """A half is shown in this one response, and kept nowhere."""

    access = KEEPING
    model = Operator
    lookup = "code"

    def post(self, request: HttpRequest, **_kwargs: Any) -> HttpResponse:
        back = self.record.get_absolute_url()
        try:
            half = handovers.show_half(by=self.actor, operator=self.record)
        except Refusal as refusal:
            self.say(refusal)
            return redirect(back)
        lead = _(
            "Give this key's code and your half to its holder, and to nobody else. "
            "With the other half, they set their password at {address}. It is not shown again."
        ).format(address=handovers.address())
        context = {"heading": self.record.name, "lead": lead, "secrets": [self.record.code, half], "back": back}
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
        people.require_someone_new(data, filer=people.key_of(self.actor), own_key=operator)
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
    lead = _("Next, upload this person's acceptance. A colleague then approves, and you each hold half of a code.")
    form_class = form_of(Operator, *PERSON, "email", base=RequestForm, document_type=document_types())

    def file(self, data: dict[str, Any], key: str) -> Request:
        people.require_someone_new(data, filer=people.key_of(self.actor))
        people.require_own_mailbox(data["email"])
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
    path("operators/<key>/reset/", ResetKey.as_view(), name="operator-reset"),
    path("operators/<key>/correct/", CorrectKey.as_view(), name="operator-correct"),
    path("members/<key>/administrator/", NameAdministrator.as_view(), name="member-administrator"),
]
