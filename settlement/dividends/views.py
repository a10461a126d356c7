from collections.abc import Iterable
from typing import Any

from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django_tables2 import RequestConfig

from exchange.controls.screens import Controlled
from exchange.core import clock
from exchange.core.access import EVERYONE, FIRM_DATA, Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of, table_class
from exchange.core.screens.filters import Search
from exchange.core.screens.tables import Column, Figure, Key, Table, TotalledMoney
from exchange.core.screens.views import Action, DetailScreen, ListScreen, Panel, url
from exchange.listings.models import Security
from settlement.dividends import services
from settlement.dividends.controls import DividendDeclaration, DividendWithdrawal
from settlement.dividends.models import Dividend

OPERATIONS = Access.only(Faculty.OPERATIONS)
TERMS = ("security", "per_share", "ex_from", "paid_on")


class Dividends(ListScreen[Dividend]):
    access = Access(EVERYONE)
    title = _("Dividends")
    add_url = "dividend-add"
    model = Dividend
    related = ("security",)
    filters = {"q": Search("security__mnemonic")}
    table = table_class(Dividend, *TERMS, "withdrawn", security=Key(verbose_name=_("Security")))
    empty = _("No dividend has been declared.")


class Declare(Controlled):
    control = DividendDeclaration
    access = OPERATIONS
    title = _("Declare a dividend")
    cancel_url = "dividends"
    shares = forms.ModelChoiceField(
        Security.objects.filter(kind=Security.Kind.SHARE), to_field_name="mnemonic", label=_("Security")
    )
    form_class = form_of(Dividend, *TERMS, security=shares)

    def perform(self, data: dict[str, Any]) -> str:
        return services.declare_dividend(by=self.actor, **data).get_absolute_url()


class EntitlementTable(Table):
    member = Column(verbose_name=_("Member"))
    holder = Column(verbose_name=_("Holder"), footer=_("Total"))
    held = Figure(verbose_name=_("Shares held"))
    claimed = Figure(verbose_name=_("Claims (+) or owes (−)"))
    entitled = Figure(verbose_name=_("Entitled on"))
    amount = TotalledMoney(verbose_name=_("Dividend"))


class DividendPage(DetailScreen[Dividend]):
    access = Access(EVERYONE)
    model = Dividend
    facts = (*TERMS, "withdrawn")

    def actions(self) -> Iterable[Action]:
        if not self.record.withdrawn and clock.today() < self.record.paid_on:
            yield Action(_("Withdraw"), url("dividend-withdraw", self.record.pk))

    def panels(self) -> Iterable[Panel]:
        yield from super().panels()
        if FIRM_DATA.allows(self.actor) and not self.record.withdrawn:
            table = EntitlementTable(services.entitlements(self.actor, self.record), orderable=False)
            RequestConfig(self.request, paginate={"per_page": 100}).configure(table)
            yield Panel(_("Who is entitled"), table=table)


class Withdraw(Controlled, RecordAction[Dividend]):
    control = DividendWithdrawal
    access = OPERATIONS
    model = Dividend
    title = _("Withdraw")
    submit = _("Withdraw")
    form_class = form_of(None)
    use_case = services.withdraw_dividend
    argument = "dividend"

    def perform(self, data: dict[str, Any] | None = None) -> str:
        """It was released as a button's command, which takes no data."""
        return super().perform(data or {})


urlpatterns = [
    path("dividends/", Dividends.as_view(), name="dividends"),
    path("dividends/add/", Declare.as_view(), name="dividend-add"),
    path("dividends/<int:key>/", DividendPage.as_view(), name="dividend"),
    path("dividends/<int:key>/withdraw/", Withdraw.as_view(), name="dividend-withdraw"),
]
