"""The register of securities, and the forms that list, halt and classify one."""

from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core import clock, pdf
from exchange.core.access import EVERYONE, OVERSEERS, STAFF, Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of, table_class
from exchange.core.screens.display import NOTHING, badge
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import DateField, Form, LineField
from exchange.core.screens.tables import Button, Column, Key, Shown, Table
from exchange.core.screens.views import Action, ListScreen, M, ModelScreen, RegisterForm, download, url
from exchange.listings import lifetime, requests
from exchange.listings.controls import Classifying, Lifting, SecurityRegister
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
    access = Access(EVERYONE)
    title = _("Securities")
    model = Security
    table = SecurityTable
    related = ("issuer",)
    file_kind = "securities"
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
    access = KEEPING
    title = requests.Listing.title
    form_class = ListingForm

    def initial(self) -> dict[str, Any]:
        return {"issuer_nit": self.request.GET.get("issuer_nit")}

    def file(self, data: dict[str, Any], key: str) -> Request:
        return file_request(by=self.actor, kind=requests.Listing, summary=data["mnemonic"].upper(), data=data, key=key)


class SecurityEditor(Controlled, RegisterForm[Security]):
    control = SecurityRegister
    access = Access.only(Faculty.OPERATIONS)
    model = Security
    lookup = "mnemonic"
    form_class = SecurityForm
    loader = SECURITIES
    fixed = ("mnemonic",)
    cancel_url = "securities"

    def initial(self) -> dict[str, Any]:
        return super().initial() | {"issuer_nit": self.record.issuer.nit}


class SecurityFiling(FilingScreen, ModelScreen[Security]):
    access = KEEPING
    model = Security
    lookup = "mnemonic"
    kind: type[requests.SecurityRequest]

    def file(self, data: dict[str, Any], key: str) -> Request:
        reason = data.pop("reason", "")
        mnemonic = self.record.mnemonic
        return file_request(
            by=self.actor, kind=self.kind, summary=mnemonic, data=data | {"mnemonic": mnemonic}, reason=reason, key=key
        )


class AskHalt(SecurityFiling):
    kind = requests.Halting
    form_class = form_of(Halt, "kind", "reason", base=RequestForm)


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
    access = KEEPING
    model = Security
    lookup = "mnemonic"
    argument = "security"


class Classify(Controlled, SecurityAction):
    control = Classifying
    title = _("Liquidity class or rating")
    use_case = lifetime.classify
    form_class = form_of(Classification, "since", "liquidity", "rating", "agency")


class ReportIncident(SecurityAction):
    title = _("Report a certificate")
    use_case = lifetime.report_incident
    form_class = form_of(Incident, "kind", "serial", "reason")


class LiftScreen(Controlled, RecordAction[M]):
    control = Lifting
    note_field = "reason"
    access = KEEPING
    title = _("Lift")
    use_case = lifetime.lift
    argument = "period"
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
    access = Access(EVERYONE)
    title = _("Lost and seized certificates")
    model = Incident
    related = ("security",)
    lead = _("Check here before offering a certificate for sale (CU 3.2.5).")
    table = table_class(
        Incident,
        "security",
        "serial",
        "kind",
        "starts_at",
        "ends_at",
        "reason",
        security=Column(linkify=True),
        lift=Button(_("Lift"), "incident-lift", when=lambda incident: not incident.is_over),
    )
    filters = {"q": Search("security__mnemonic", "serial")}
    empty = _("No certificate has been reported.")


class Annex(ModelScreen[Duty]):
    """The form behind a checklist's item, filled from the request and its issuer."""

    access = Access(OVERSEERS)
    model = Duty
    number = 0

    def records(self) -> QuerySet[Duty]:
        kinds = [kind.name for kind in DUTY_KINDS.values() if kind.form_url == f"annex-{self.number}"]
        return super().records().filter(kind__in=kinds)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        application = self.record.subject
        assert isinstance(application, Request)
        rules = application.rules
        context = {"data": application.data, "today": clock.today()}
        if isinstance(rules, requests.Liquidity):
            contract = rules.contract(application)
            context["contract"] = contract
            context["issuer"] = contract.security.issuer
        else:
            assert isinstance(rules, requests.Listing)
            context["issuer"] = rules.issuer(application)
            context["kind"] = Security.Kind(application.data["kind"]).label
        content = pdf.render(f"annexes/{self.number}.html", context)
        return download(content, f"anexo-{self.number}.pdf", "application/pdf")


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
    path("annexes/1/<int:key>/", Annex.as_view(number=1), name="annex-1"),
    path("annexes/18/<int:key>/", Annex.as_view(number=18), name="annex-18"),
    path("annexes/19/<int:key>/", Annex.as_view(number=19), name="annex-19"),
    path("annexes/20/<int:key>/", Annex.as_view(number=20), name="annex-20"),
]
