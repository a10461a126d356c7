from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core.access import EVERYONE, Access, Faculty
from exchange.core.screens.display import NOTHING
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Key, Shown, Table
from exchange.core.screens.views import Action, DetailScreen, ListScreen, Panel, RegisterForm, url
from exchange.listings.files import ISSUERS, SECURITIES
from exchange.listings.models import PAPER_FIELDS, Issuer, Security
from exchange.listings.services import describe_tes
from exchange.listings.terms import TERM_FIELDS

COMMON_FIELDS = ("kind", "depository", "unit", "liquidity", "shares_outstanding")


class IssuerTable(Table):
    nit = Key()
    name = tables.Column()


class SecurityTable(Table):
    mnemonic = Key()
    isin = Shown()
    issuer = tables.Column(linkify=True, order_by="issuer__name")
    kind = tables.Column()
    depository = tables.Column()
    unit = tables.Column()
    maturity_date = Shown()
    coupon = tables.Column(accessor="coupon_summary", verbose_name=_("Coupon"), orderable=False)
    liquidity = tables.Column()

    def render_coupon(self, value: str, record: Security) -> str:
        return NOTHING if record.is_share else value


def security_choices() -> list[tuple[str, str]]:
    return list(Security.objects.values_list("mnemonic", "mnemonic"))


class IssuerForm(Form):
    model, borrowed = Issuer, ("nit", "name")


class SecurityForm(Form):
    model = Security
    borrowed = ("mnemonic", "isin", "issuer_nit", *COMMON_FIELDS, *TERM_FIELDS, *PAPER_FIELDS)
    headings = {"liquidity": _("Shares"), "issue_date": _("Fixed income"), "minimum": _("Trading")}
    issuer_nit = forms.ChoiceField(label=_("Issuer"))

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.offer("issuer_nit", Issuer.objects.values_list("nit", "name"))


class IssuerList(ListScreen[Issuer]):
    access = Access(EVERYONE)
    title = _("Issuers")
    model, table, file_kind, add_url = Issuer, IssuerTable, "issuers", "issuer-add"
    filters = {"q": Search("nit", "name")}
    empty = _("No issuers yet. Each security needs its issuer first.")


class IssuerPage(DetailScreen[Issuer]):
    access = Access(EVERYONE)
    model, lookup, facts, edit_url = Issuer, "nit", ("nit", "name"), "issuer-edit"

    def panels(self) -> Iterable[Panel]:
        yield from super().panels()
        securities = SecurityTable(self.record.securities.all(), exclude=["issuer"], orderable=False)
        yield Panel(_("Securities"), table=securities)


class IssuerEditor(RegisterForm[Issuer]):
    access = Access.only(Faculty.OPERATIONS)
    title = _("New issuer")
    model, lookup, form_class, loader, fixed, cancel_url = Issuer, "nit", IssuerForm, ISSUERS, ("nit",), "issuers"


class SecurityList(ListScreen[Security]):
    access = Access(EVERYONE)
    title = _("Securities")
    model, table, related, file_kind, add_url = Security, SecurityTable, ("issuer",), "securities", "security-add"
    filters = {
        "q": Search("mnemonic", "isin", "issuer__name"),
        "kind": Pick(label=_("Kind"), choices=Security.Kind.choices),
    }
    empty = _("No security is listed yet.")


class SecurityPage(DetailScreen[Security]):
    access = Access(EVERYONE)
    model, lookup, edit_url = Security, "mnemonic", "security-edit"

    def actions(self) -> Iterable[Action]:
        if self.record.terms:
            yield Action(_("Calculator"), url("calculator", security=self.record.mnemonic))
        yield from super().actions()

    def panels(self) -> Iterable[Panel]:
        security = self.record
        stated = [
            name for name in ("isin", "issuer", *COMMON_FIELDS, *TERM_FIELDS, *PAPER_FIELDS) if getattr(security, name)
        ]
        meaning = [(_("The mnemonic means"), text)] if (text := describe_tes(security)) else []
        yield Panel("", facts=self.facts_of(security, *stated) + meaning)


class SecurityEditor(RegisterForm[Security]):
    access = Access.only(Faculty.OPERATIONS)
    title = _("New security")
    model, lookup, form_class, loader = Security, "mnemonic", SecurityForm, SECURITIES
    fixed, cancel_url = ("mnemonic",), "securities"

    def initial(self) -> dict[str, Any]:
        return super().initial() | ({"issuer_nit": self.record.issuer.nit} if self.editing else {})


urlpatterns = [
    path("issuers/", IssuerList.as_view(), name="issuers"),
    path("issuers/add/", IssuerEditor.as_view(), name="issuer-add"),
    path("issuers/<key>/", IssuerPage.as_view(), name="issuer"),
    path("issuers/<key>/edit/", IssuerEditor.as_view(), name="issuer-edit"),
    path("securities/", SecurityList.as_view(), name="securities"),
    path("securities/add/", SecurityEditor.as_view(), name="security-add"),
    path("securities/<key>/", SecurityPage.as_view(), name="security"),
    path("securities/<key>/edit/", SecurityEditor.as_view(), name="security-edit"),
]
