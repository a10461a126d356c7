"""The forms that file a request about a member."""

from typing import Any, ClassVar

from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core.access import STAFF, Access
from exchange.core.batches import check_figure
from exchange.core.screens.declare import form_of
from exchange.core.screens.forms import DateField, Form, LineField, NumberField
from exchange.keys import people
from exchange.keys.views import document_types
from exchange.members.models import Member
from exchange.membership import requests
from exchange.membership.models import Cause, Measure
from exchange.membership.officials import FIRM_OR_STAFF, REPRESENTATIVES
from exchange.membership.views import MemberScreen
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm
from exchange.workflow.services import file_request


def _reason_field(label: StrOrPromise | None = None) -> LineField:
    return LineField(label=label or _("Reason"), max_length=500, widget=forms.Textarea({"rows": 2}))


def _causes_under(number: str) -> list[tuple[str, StrOrPromise]]:
    """The choices under one number of MEC 1.1.7.1."""
    return [(cause.value, cause.label) for cause in Cause if cause.startswith(number)]


class ApplicationForm(RequestForm):
    model = Member
    borrowed = ("name", "nit", "kind", "tax_status", "code", "for_third_parties", "administrator", "document_type")
    headings = {"administrator": _("Who will receive and administer its key")}
    administrator = LineField(label=_("Full name"), max_length=30)
    document_type = document_types()
    document_number = LineField(label=_("Document number"), max_length=20)
    email = forms.EmailField(label=_("E-mail"), required=False)


class Apply(FilingScreen):
    access = Access.only(*STAFF)
    title = requests.Admission.title
    form_class = ApplicationForm

    def file(self, data: dict[str, Any], key: str) -> Request:
        person = {name: data.pop(name) for name in ("document_type", "document_number", "email")}
        data["administrator"] = person | {"name": data["administrator"]}
        people.require_not_the_filer(data["administrator"], filer=people.key_of(self.actor))
        return file_request(by=self.actor, kind=requests.Admission, summary=data["name"], data=data, key=key)


class MemberFiling(FilingScreen, MemberScreen):
    access = Access.only(*FIRM_OR_STAFF)
    kind: ClassVar[type[RequestKind]]

    def kind_for(self, data: dict[str, Any]) -> type[RequestKind]:
        return self.kind

    def file(self, data: dict[str, Any], key: str) -> Request:
        member = self.record
        reason = data.pop("reason", "")
        return file_request(
            by=self.actor,
            kind=self.kind_for(data),
            summary=str(member),
            data=data,
            member=member,
            reason=reason,
            key=key,
        )


class Sanction(MemberFiling):
    access = Access.only(*STAFF)
    kind = requests.Sanction
    form_class = form_of(
        None,
        base=RequestForm,
        cause=forms.ChoiceField(
            label=_("Cause"),
            choices=[(_("Suspension"), _causes_under("1")), (_("Exclusion"), _causes_under("2"))],
        ),
        starts=DateField(label=_("From"), required=False, help_text=_("Empty: as soon as it is approved.")),
        until=DateField(label=_("To"), required=False, help_text=_("Only where an authority sets the length.")),
        reason=_reason_field(),
    )


class Leave(MemberFiling):
    kind = requests.Leave
    form_class = form_of(
        None,
        base=RequestForm,
        kind=forms.ChoiceField(
            label=_("Kind"),
            choices=[(Measure.Kind.INACTIVITY, _("Inactivity")), (Measure.Kind.WITHDRAWAL, _("Withdrawal"))],
        ),
        starts=DateField(label=_("From"), required=False, help_text=_("Empty: as soon as it is approved.")),
        reason=_reason_field(),
    )


class Reform(MemberFiling):
    kind = requests.ReformNotice
    title = _("Bylaw reform")
    lead = _("The first five need the board's prior approval; any other needs only this notice.")
    form_class = form_of(
        None,
        base=RequestForm,
        reform=forms.ChoiceField(label=_("Reform"), choices=requests.Reform.choices),
        adopted_on=DateField(label=_("Adopted")),
        reason=_reason_field(_("Description")),
    )

    def kind_for(self, data: dict[str, Any]) -> type[RequestKind]:
        return requests.ReformNotice if data["reform"] == requests.Reform.OTHER else requests.ReformApproval


class OwnAccount(MemberFiling):
    kind = requests.OwnAccount
    form_class = form_of(
        None, base=RequestForm, representative=forms.TypedChoiceField(label=_("Legal representative"), coerce=int)
    )

    def adjust(self, form: Form) -> None:
        representatives = self.record.officials.filter(role__in=REPRESENTATIVES)
        form.offer("representative", [(person.pk, person.name) for person in representatives if person.may_act])


class Underwriting(MemberFiling):
    kind = requests.Underwriting
    form_class = form_of(
        None,
        base=RequestForm,
        entity=LineField(label=_("Agreed with"), max_length=200),
        securities=LineField(label=_("Class of securities, and issuer"), max_length=200),
        amount=NumberField(label=_("Amount")),
        until=DateField(label=_("Last day of the placement")),
        guaranteed=forms.BooleanField(label=_("Guaranteed"), required=False),
    )

    def file(self, data: dict[str, Any], key: str) -> Request:
        check_figure(data["amount"], field="amount", places=2)
        return super().file(data, key)


urlpatterns = [
    path("members/apply/", Apply.as_view(), name="member-apply"),
    path("members/<key>/sanction/", Sanction.as_view(), name="member-sanction"),
    path("members/<key>/leave/", Leave.as_view(), name="member-leave"),
    path("members/<key>/reform/", Reform.as_view(), name="member-reform"),
    path("members/<key>/own-account/", OwnAccount.as_view(), name="member-own-account"),
    path("members/<key>/underwriting/", Underwriting.as_view(), name="member-underwriting"),
]
