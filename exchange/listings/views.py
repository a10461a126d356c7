from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, pdf
from exchange.core.access import EVERYONE, OVERSEERS, STAFF, Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of, table_class
from exchange.core.screens.display import NOTHING, badge
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import DateField, Form, LineField
from exchange.core.screens.tables import Button, Column, Key, Shown, Table
from exchange.core.screens.views import Action, ListScreen, M, ModelScreen, RegisterForm, download, url
from exchange.listings import lifetime, requests
from exchange.listings.files import SECURITIES
from exchange.listings.models import PAPER_FIELDS, Classification, Halt, Incident, Issuer, Security
from exchange.listings.terms import TERM_FIELDS
from exchange.members.views import member_choices
from exchange.workflow.kinds import DUTY_KINDS
from exchange.workflow.models import Duty, Request
from exchange.workflow.request_pages import FilingScreen, RequestForm
from exchange.workflow.services import file_request

KEEPING = Access.only(*STAFF)
COMMON_FIELDS = ("kind", "depository", "unit", "liquidity", "shares_outstanding")


def security_choices() -> list[tuple[str, str]]:
    return list(Security.objects.values_list("mnemonic", "mnemonic"))


def state_of(security: Security) -> str:
    halt = security.halt_at(clock.now())
    return badge(halt.get_kind_display(), "bad") if halt else badge(_("Listed"), "good")


class SecurityTable(Table):
    mnemonic = Key()
    issuer = tables.Column(linkify=True, order_by="issuer__name")
    kind = tables.Column()
    depository = tables.Column()
    unit = tables.Column()
    maturity_date = Shown()
    coupon = tables.Column(accessor="coupon_summary", verbose_name=_("Coupon"), orderable=False)
    liquidity = tables.Column()
    state = tables.Column(accessor="pk", verbose_name=_("State"), orderable=False)

    def render_coupon(self, value: str, record: Security) -> str:
        return NOTHING if record.is_share else value

    def render_state(self, record: Security) -> str:
        return state_of(record)


class SecurityForm(Form):
    model = Security
    borrowed = ("mnemonic", "isin", "issuer_nit", *COMMON_FIELDS, *TERM_FIELDS, *PAPER_FIELDS)
    headings = {
        "liquidity": _("Shares"),
        "issue_date": _("Fixed income"),
        "minimum": _("Trading"),
        "coordinator": _("Application"),
    }
    issuer_nit = forms.ChoiceField(label=_("Issuer"))

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.offer("issuer_nit", Issuer.objects.values_list("nit", "name"))


class ListingForm(SecurityForm, RequestForm):
    coordinator = LineField(label=_("Who coordinates with the exchange"), max_length=200)
    physical = forms.BooleanField(label=_("It has paper certificates"), required=False)
    state_guaranteed = forms.BooleanField(label=_("The government guarantees it"), required=False)
    pension_bond = forms.BooleanField(label=_("It is a pension bond"), required=False)


class SecurityList(ListScreen[Security]):
    access, title = Access(EVERYONE), _("Securities")
    model, table, related, file_kind = Security, SecurityTable, ("issuer",), "securities"
    filters = {
        "q": Search("mnemonic", "isin", "issuer__name"),
        "kind": Pick(label=_("Kind"), choices=Security.Kind.choices),
    }
    empty = _("No security is listed yet.")

    def records(self) -> QuerySet[Security]:
        return super().records().prefetch_related("halts")

    def actions(self) -> Iterable[Action]:
        yield Action(_("New application"), url("security-apply"), primary=True)
        yield from super().actions()
        yield Action(_("Lost and seized certificates"), url("incidents"))


class Apply(FilingScreen):
    access, title, form_class = KEEPING, requests.Listing.title, ListingForm

    def initial(self) -> dict[str, Any]:
        return {"issuer_nit": self.request.GET.get("issuer_nit")}

    def file(self, data: dict[str, Any], key: str) -> Request:
        return file_request(by=self.actor, kind=requests.Listing, summary=data["mnemonic"].upper(), data=data, key=key)


class SecurityEditor(RegisterForm[Security]):
    access = Access.only(Faculty.OPERATIONS)
    model, lookup, form_class, loader = Security, "mnemonic", SecurityForm, SECURITIES
    fixed, cancel_url = ("mnemonic",), "securities"

    def initial(self) -> dict[str, Any]:
        return super().initial() | {"issuer_nit": self.record.issuer.nit}


class SecurityFiling(FilingScreen, ModelScreen[Security]):
    access, model, lookup = KEEPING, Security, "mnemonic"
    kind: type[requests.SecurityRequest]

    def file(self, data: dict[str, Any], key: str) -> Request:
        reason, mnemonic = data.pop("reason", ""), self.record.mnemonic
        return file_request(
            by=self.actor, kind=self.kind, summary=mnemonic, data=data | {"mnemonic": mnemonic}, reason=reason, key=key
        )


class AskHalt(SecurityFiling):
    kind, form_class = requests.Halting, form_of(Halt, "kind", "reason", base=RequestForm)


class AskLiquidity(SecurityFiling):
    kind = requests.Liquidity
    form_class = form_of(
        None,
        base=RequestForm,
        member=forms.ChoiceField(label=_("Member"), choices=member_choices),
        signed_on=DateField(label=_("Signed")),
        ends_on=DateField(label=_("To")),
    )


class SecurityAction(RecordAction[Security]):
    access, model, lookup, argument = KEEPING, Security, "mnemonic", "security"


class Classify(SecurityAction):
    title, use_case = _("Liquidity class or rating"), lifetime.classify
    form_class = form_of(Classification, "since", "liquidity", "rating", "agency")


class ReportIncident(SecurityAction):
    title, use_case = _("Report a certificate"), lifetime.report_incident
    form_class = form_of(Incident, "kind", "serial", "reason")


class LiftScreen(RecordAction[M]):
    access, title, use_case, argument = KEEPING, _("Lift"), lifetime.lift, "period"
    form_class = form_of(None, reason=LineField(label=_("Reason"), max_length=500))


class LiftHalt(LiftScreen[Halt]):
    model = Halt

    def home_url(self) -> str:
        return self.record.security.get_absolute_url()


class LiftIncident(LiftScreen[Incident]):
    model = Incident

    def home_url(self) -> str:
        return url("incidents")


class Incidents(ListScreen[Incident]):
    access, title, model, related = Access(EVERYONE), _("Lost and seized certificates"), Incident, ("security",)
    lead = _("Check here before offering a certificate for sale (CU 3.2.5).")
    table = table_class(
        Incident,
        *("security", "serial", "kind", "starts_at", "ends_at", "reason"),
        security=Column(linkify=True),
        lift=Button(_("Lift"), "incident-lift", when=lambda each: not each.is_over),
    )
    filters = {"q": Search("security__mnemonic", "serial")}
    empty = _("No certificate has been reported.")


class Annex(ModelScreen[Duty]):
    """The form behind a checklist's item, filled from the request and its issuer."""

    access, model = Access(OVERSEERS), Duty
    number = 0

    def records(self) -> QuerySet[Duty]:
        return (
            super()
            .records()
            .filter(kind__in=[k.name for k in DUTY_KINDS.values() if k.form_url == f"annex-{self.number}"])
        )

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        asked: Any = self.record.subject
        context = {"data": asked.data, "today": clock.today()}
        if isinstance(asked.rules, requests.Liquidity):
            contract = asked.rules.contract(asked)
            context |= {"contract": contract, "issuer": contract.security.issuer}
        else:
            context |= {"issuer": asked.rules.issuer(asked), "kind": Security.Kind(asked.data["kind"]).label}
        return download(
            pdf.render(f"annexes/{self.number}.html", context), f"anexo-{self.number}.pdf", "application/pdf"
        )


urlpatterns = [
    path("securities/", SecurityList.as_view(), name="securities"),
    path("securities/apply/", Apply.as_view(), name="security-apply"),
    path("securities/incidents/", Incidents.as_view(), name="incidents"),
    path("securities/<key>/edit/", SecurityEditor.as_view(), name="security-edit"),
    path("securities/<key>/halt/", AskHalt.as_view(), name="security-halt"),
    path("securities/<key>/liquidity/", AskLiquidity.as_view(), name="security-liquidity"),
    path("securities/<key>/classify/", Classify.as_view(), name="security-classify"),
    path("securities/<key>/incident/", ReportIncident.as_view(), name="security-incident"),
    path("halts/<int:key>/lift/", LiftHalt.as_view(), name="halt-lift"),
    path("incidents/<int:key>/lift/", LiftIncident.as_view(), name="incident-lift"),
    *(path(f"annexes/{n}/<int:key>/", Annex.as_view(number=n), name=f"annex-{n}") for n in (1, 18, 19, 20)),
]
