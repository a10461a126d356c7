"""Suspensions, halts and pre-agreed trades."""

from collections.abc import Iterable

from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core.access import EVERYONE, FIRM_DATA, Access, Faculty
from exchange.core.screens.declare import RecordAction, UseCaseForm, form_of, reason_form, table_class
from exchange.core.screens.forms import LineField
from exchange.core.screens.tables import Button, Column
from exchange.core.screens.views import Action, ListScreen, url
from exchange.members.views import member_choices
from exchange.trading import control
from exchange.trading.control import lift
from exchange.trading.controls import Resumption
from exchange.trading.models import Agreement, Suspension

TRADERS = Access.only(Faculty.TRADE)
OPERATIONS = Access.only(Faculty.OPERATIONS)


class Suspensions(ListScreen[Suspension]):
    access = Access(EVERYONE)
    title = _("Suspensions")
    model = Suspension
    related = ("security", "offer__member")
    table = table_class(
        Suspension,
        *("starts_at", "ends_at", "kind", "security", "price", "quantity", "low", "high", "reason", "lifted_because"),
        security=Column(verbose_name=_("Security"), default=_("All")),
        member=Column(accessor="offer__member__code", verbose_name=_("Member")),
        client=Column(accessor="offer__declared", verbose_name=_("Client")),
        lift=Button(_("Lift"), "suspension-lift", when=control.is_liftable),
    )

    def hidden(self) -> tuple[str, ...]:
        return () if self.actor.sees_every_firm else ("member", "client")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Clear a firm's offers"), url("offers-clear"))
        yield Action(_("Halt trading"), url("trading-halt"), primary=True)


class Halt(UseCaseForm):
    access = OPERATIONS
    title = _("Halt trading")
    cancel_url = "suspensions"
    use_case = control.halt
    lead = _("Every offer is removed. What has been matched stands.")
    security = LineField(
        label=_("Security"), max_length=20, required=False, help_text=_("Empty halts the whole market.")
    )
    form_class = form_of(None, base=reason_form(), mnemonic=security)


class ClearFirm(UseCaseForm):
    access = OPERATIONS
    title = _("Clear a firm's offers")
    cancel_url = "suspensions"
    use_case = control.clear_firm
    lead = _("Only at the firm's own request. Its bids, and whatever is being auctioned, stay.")
    form_class = form_of(None, member=forms.ChoiceField(label=_("Member"), choices=member_choices))


class Lift(Controlled, RecordAction[Suspension]):
    control = Resumption
    note_field = "reason"
    access = OPERATIONS
    model = Suspension
    title = _("Lift")
    form_class = reason_form()
    use_case = lift
    argument = "suspension"

    def home_url(self) -> str:
        return url("suspensions")


class Agreements(ListScreen[Agreement]):
    access = FIRM_DATA
    title = _("Pre-agreed trades")
    model = Agreement
    add_url = "agreement-add"
    related = ("member", "counterparty", "security")
    table = table_class(
        Agreement,
        "id",
        "day",
        "security",
        "price",
        "member",
        "counterparty",
        "buyer",
        "seller",
        "same_owner",
        id=Column(verbose_name=_("Number")),
    )
    empty = _("A pre-agreed trade in shares is filed here beforehand. It is then left out of the prices.")


class FileAgreement(UseCaseForm):
    access = TRADERS
    title = _("File a pre-agreed trade")
    cancel_url = "agreements"
    use_case = control.file_agreement
    form_class = form_of(
        Agreement,
        *("mnemonic", "day", "price", "buyer", "seller", "counterparty", "conditions", "same_owner"),
        mnemonic=LineField(label=_("Security"), max_length=20),
        counterparty=LineField(
            label=_("The other firm's code"), max_length=3, required=False, help_text=_("Empty for a cross.")
        ),
        same_owner=forms.BooleanField(label=_("Same beneficial owner"), required=False),
    )


urlpatterns = [
    path("trading/suspensions/", Suspensions.as_view(), name="suspensions"),
    path("trading/suspensions/<int:key>/lift/", Lift.as_view(), name="suspension-lift"),
    path("trading/halt/", Halt.as_view(), name="trading-halt"),
    path("trading/clear/", ClearFirm.as_view(), name="offers-clear"),
    path("trading/agreed/", Agreements.as_view(), name="agreements"),
    path("trading/agreed/add/", FileAgreement.as_view(), name="agreement-add"),
]
