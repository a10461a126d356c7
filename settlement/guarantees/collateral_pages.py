"""Pledging and withdrawing, for a position or in general."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.controls.screens import Controlled
from exchange.core.access import FIRM_DATA, STAFF, Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of, table_class
from exchange.core.screens.forms import Form, LineField, NumberField
from exchange.core.screens.tables import Button, Column
from exchange.core.screens.views import Command, FormScreen, ListScreen, ModelScreen, url
from exchange.listings.views import security_choices
from exchange.members.views import member_choices
from exchange.workflow.request_pages import RequestForm
from settlement.guarantees import collateral
from settlement.guarantees.controls import GeneralRelease, LowerDemand, OutsideGuarantee, PledgeWithdrawal
from settlement.guarantees.models import Call, Extra, Pledge
from settlement.ledger.models import PESOS

CLERKS = Access.only(Faculty.COMPLEMENT)


class PledgeForm(RequestForm):
    asset = forms.ChoiceField(label=_("Asset"))
    quantity = NumberField(label=_("Quantity"))

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.offer("asset", [(PESOS, _("Pesos at the central bank")), *security_choices()])


class AtPosition(RecordAction[Side]):
    model = Side

    def home_url(self) -> str:
        return url("position", self.record.pk)


class AddPledge(AtPosition):
    access = CLERKS
    title = _("Pledge an asset")
    lead = _("To substitute, pledge the new asset and then withdraw the old.")
    owner_help = _("A client's document, or empty for the firm. Anyone but the side's own holder must authorise it.")
    form_class = form_of(None, base=PledgeForm, owner=LineField(label=_("Owner"), required=False, help_text=owner_help))

    def initial(self) -> dict[str, Any]:
        call = Call.objects.filter(side=self.record, cleared_on=None).first()
        return {"asset": PESOS, "quantity": call.amount if call else None}

    def perform(self, data: dict[str, Any]) -> str:
        side = self.record
        entry = collateral.PledgeEntry(trade=side.trade.number, side=side.direction, reference=data.pop("key"), **data)
        collateral.pledge(by=self.actor, entries=[entry])
        return self.home_url()


class OfferLetter(Command, ModelScreen[Side]):
    access = CLERKS
    model = Side

    def perform(self) -> str:
        return collateral.offer_letter(by=self.actor, side=self.record).get_absolute_url()


class Withdraw(Controlled, RecordAction[Pledge]):
    control = PledgeWithdrawal
    access = CLERKS
    model = Pledge
    title = _("Withdraw")
    submit = _("Withdraw")
    form_class = form_of(None)
    use_case = collateral.withdraw
    argument = "pledge"


class DemandExtra(Controlled, AtPosition):
    control = LowerDemand
    note_field = "reason"
    access = Access.only(*STAFF)
    title = _("Demand more")
    form_class = form_of(Extra, "amount", "reason")
    use_case = collateral.demand_extra
    argument = "side"


class General(ListScreen[Pledge]):
    access = FIRM_DATA
    title = _("General guarantees")
    model = Pledge
    related = ("member", "security")
    lead = _(
        "They back the clearing house's margin, cover what a defaulted repo leaves "
        "unpaid, and only the exchange releases them."
    )
    add_url = "general-add"
    empty = _("No general guarantee has been given.")
    table = table_class(
        Pledge,
        "member",
        "asset",
        "quantity",
        "pledged_on",
        "released_on",
        asset=Column(verbose_name=_("Asset"), order_by="security__mnemonic"),
        release=Button(_("Release"), "general-release", when=lambda pledge: not pledge.released_on),
    )

    def records(self) -> QuerySet[Pledge]:
        return super().records().filter(side=None)


class AddGeneral(Controlled, FormScreen):
    """The control is for staff, whose pledge draws on no holding."""

    control = OutsideGuarantee
    access = Access.only(Faculty.COMPLEMENT, Faculty.OPERATIONS)
    title = _("Give a general guarantee")
    form_class = form_of(None, "member", base=PledgeForm, member=forms.ChoiceField(label=_("Member")))
    cancel_url = "general-guarantees"

    def adjust(self, form: Form) -> None:
        form.offer("member", member_choices())
        if self.actor.member_id:
            del form.fields["member"]

    def is_under_control(self) -> bool:
        return self.actor.member_id is None

    def perform(self, data: dict[str, Any]) -> str:
        return collateral.pledge_in_general(by=self.actor, **data).get_absolute_url()


class ReleaseGeneral(Controlled, RecordAction[Pledge]):
    control = GeneralRelease
    access = Access.only(Faculty.OPERATIONS)
    model = Pledge
    title = _("Release")
    submit = _("Release")
    form_class = form_of(None)
    use_case = collateral.release_general
    argument = "pledge"


urlpatterns = [
    path("guarantees/<int:key>/pledge/", AddPledge.as_view(), name="pledge-add"),
    path("guarantees/<int:key>/letter/", OfferLetter.as_view(), name="pledge-letter"),
    path("guarantees/<int:key>/extra/", DemandExtra.as_view(), name="extra-add"),
    path("guarantees/pledges/<int:key>/withdraw/", Withdraw.as_view(), name="pledge-withdraw"),
    path("guarantees/general/", General.as_view(), name="general-guarantees"),
    path("guarantees/general/add/", AddGeneral.as_view(), name="general-add"),
    path("guarantees/general/<int:key>/release/", ReleaseGeneral.as_view(), name="general-release"),
]
