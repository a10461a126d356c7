"""The board of packages, for a broker and for its custodians."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import FIRM_DATA, Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of, reason_form, table_class, table_of
from exchange.core.screens.display import badge
from exchange.core.screens.filters import Pick
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Column, Figure, Key, Shown, State
from exchange.core.screens.views import Action, Command, DetailScreen, FormScreen, ListScreen, ModelScreen, Panel, url
from settlement.clearing import packages
from settlement.clearing.models import Package, Packed

READERS = Access(FIRM_DATA.read | {Faculty.CUSTODY})
CLERKS = Access.only(Faculty.COMPLEMENT)
CUSTODIANS = Access.only(Faculty.CUSTODY)


class Packages(ListScreen[Package]):
    access = READERS
    title = _("Packages")
    model = Package
    related = ("member", "agent")
    add_url = "package-add"
    table = table_class(
        Package,
        "number",
        "broker",
        "agent",
        "reference",
        "state",
        "admit_by",
        "reason",
        number=Key(),
        state=State(),
        broker=Column(accessor="member", verbose_name=_("Member")),
    )
    filters = {"state": Pick(label=_("State"), choices=Package.State.choices)}
    empty = _("No package yet. A broker groups its clients' cleared trades here, for their custodian to admit.")

    def context(self) -> dict[str, Any]:
        return super().context() | {"refresh": 15}


class PackagePage(DetailScreen[Package]):
    access = READERS
    model = Package

    def actions(self) -> Iterable[Action]:
        package = self.record
        firm = self.actor.member_id
        if package.state == Package.State.DRAFT and firm == package.member_id:
            yield Action(_("Send to an agent"), url("package-transfer", package.pk), primary=True)
            yield Action(_("Dissolve"), url("package-dissolve", package.pk), post={})
        if package.state == Package.State.TRANSFERRED and firm == package.agent_id:
            yield Action(_("Admit"), url("package-admit", package.pk), primary=True, post={})
            yield Action(_("Reject"), url("package-reject", package.pk))
        if package.state == Package.State.ADMITTED and firm == package.agent_id and clock.now() <= package.admit_by:
            yield Action(_("Return"), url("package-reject", package.pk))

    def panels(self) -> Iterable[Panel]:
        package = self.record
        names = ("member", "agent", "reference", "fund_manager", "admit_by", "reason")
        stated = [name for name in names if getattr(package, name)]
        yield Panel(
            "", facts=[(_("State"), badge(package.get_state_display(), package.tone)), *self.facts_of(package, *stated)]
        )
        of_trade = "fraction__side__trade__"
        columns: dict[str, Column] = {
            "trade": Column(accessor=f"{of_trade}number", verbose_name=_("Trade")),
            "kind": Column(accessor=f"{of_trade}kind", verbose_name=_("Kind")),
            "side": Column(accessor="fraction__side__direction", verbose_name=_("Side")),
            "client": Column(accessor="fraction__client__label", verbose_name=_("Client")),
            "security": Column(accessor=f"{of_trade}security", verbose_name=_("Security")),
            "quantity": Figure(accessor="fraction__quantity", verbose_name=_("Quantity")),
            "price": Figure(accessor=f"{of_trade}price", verbose_name=_("Price")),
            "due": Shown(accessor=f"{of_trade}delivery__due", verbose_name=_("Due")),
            "state": Column(accessor=f"{of_trade}delivery__state", verbose_name=_("State")),
        }
        contents = packages.contents(package.contents.all()).select_related(
            f"{of_trade}security", f"{of_trade}delivery", "fraction__client"
        )
        yield Panel(_("Trades"), table=table_of(contents, Packed, **columns))


class Create(FormScreen):
    access = CLERKS
    title = _("New package")
    cancel_url = "packages"
    submit = _("Create")
    lead = _("Give the reference that the fractions were complemented with, or choose them.")
    chosen = forms.TypedMultipleChoiceField(
        label=_("Fractions"), coerce=int, required=False, widget=forms.CheckboxSelectMultiple
    )
    form_class = form_of(Package, "reference", fraction_ids=chosen)

    def adjust(self, form: Form) -> None:
        offered = packages.packable(self.actor).select_related("side__trade__security")[:500]
        labels = []
        for fraction in offered:
            shares = f"{formats.number(fraction.quantity)} {fraction.side.trade.security}"
            labels.append((fraction.pk, f"{fraction.summary} · {shares} {fraction.package}"))
        form.fields["fraction_ids"].choices = labels  # type: ignore[attr-defined]

    def perform(self, data: dict[str, Any]) -> str:
        return packages.create_package(by=self.actor, **data).get_absolute_url()


class Transfer(RecordAction[Package]):
    access = CLERKS
    model = Package
    title = _("Send to an agent")
    submit = _("Send to an agent")
    lead = _("If the client is an investment fund, give its manager's code (CRCC 4.4.6.4).")
    form_class = form_of(Package, "agent", "fund_manager", agent=forms.ChoiceField(label=_("Agent")))
    use_case = packages.transfer_package
    argument = "package"

    def adjust(self, form: Form) -> None:
        form.offer("agent", [(agent.member.code, str(agent)) for agent in packages.agents()])


class Reject(RecordAction[Package]):
    access = CUSTODIANS
    model = Package
    title = _("Reject or return")
    form_class = reason_form()
    use_case = packages.reject_package
    argument = "package"


class Admit(Command, ModelScreen[Package]):
    access = CUSTODIANS
    model = Package

    def perform(self) -> None:
        packages.admit_package(by=self.actor, package=self.record)


class Dissolve(Command, ModelScreen[Package]):
    access = CLERKS
    model = Package

    def perform(self) -> None:
        packages.dissolve_package(by=self.actor, package=self.record)


urlpatterns = [
    path("packages/", Packages.as_view(), name="packages"),
    path("packages/add/", Create.as_view(), name="package-add"),
    path("packages/<int:key>/", PackagePage.as_view(), name="package"),
    path("packages/<int:key>/transfer/", Transfer.as_view(), name="package-transfer"),
    path("packages/<int:key>/dissolve/", Dissolve.as_view(), name="package-dissolve"),
    path("packages/<int:key>/admit/", Admit.as_view(), name="package-admit"),
    path("packages/<int:key>/reject/", Reject.as_view(), name="package-reject"),
]
