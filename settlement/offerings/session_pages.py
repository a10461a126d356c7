"""The actions on an offer's console: its notices and guarantee, its tenders, and each step of its session."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core.access import Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of, reason_form
from exchange.core.screens.display import shown
from exchange.core.screens.forms import Form, LineField, NumberField
from exchange.core.screens.views import Command, ModelScreen, Panel
from exchange.members.views import member_choices
from exchange.workflow.request_pages import RequestForm
from settlement.offerings import martillos, services, takeovers
from settlement.offerings.announcing_pages import OPERATIONS
from settlement.offerings.controls import OfferGuarantee
from settlement.offerings.models import Notice, Offering, Tender
from settlement.offerings.services import Role, Stage


class Step(RecordAction[Offering]):
    """A form with which staff act on an offer."""

    access = OPERATIONS
    model = Offering
    argument = "offering"


class Call(Step):
    """Enters a tender, as it is called out."""

    access = Access.only(Faculty.OPERATIONS, Faculty.TRADE)
    title = _("Enter a tender")
    use_case = services.tender
    form_class = form_of(
        Tender,
        "member",
        "holder",
        "quantity",
        "minimum",
        "price",
        "rival",
        "rival_price",
        "waives_cash",
        "excluded",
        base=RequestForm,
        member=forms.ChoiceField(label=_("Member"), choices=member_choices),
        seen=forms.CharField(widget=forms.HiddenInput, required=False),
        price=NumberField(label=_("Price, if it was bid up"), required=False),
        rival=LineField(label=_("Rival bidder's code"), max_length=3, required=False),
    )

    def initial(self) -> dict[str, Any]:
        return {"seen": services.step_of(self.record)}

    def panels(self) -> Iterable[Panel]:
        offering = self.record
        facts = [(_("State"), offering.get_stage_display()), (_("Price"), shown(offering.price_in(offering.round)))]
        title = _("Lot {lot}, round {round}").format(lot=offering.lot, round=offering.round)
        yield Panel(title if offering.stage == Stage.BIDDING else "", facts=facts)

    def adjust(self, form: Form) -> None:
        """Leave only the fields that apply to this stage and this user."""
        role = services.ROLES.get(Stage(self.record.stage))
        is_staff = self.actor.member_id is None
        accepting = role == Role.ACCEPTANCE
        bidding = role == Role.BID
        applies = {
            "member": is_staff,
            "minimum": bidding,
            "price": is_staff and (accepting or bidding),
            "waives_cash": self.record.paid_with_id is not None,
            "rival": is_staff and accepting,
            "rival_price": is_staff and accepting,
            "excluded": accepting or bidding,
        }
        for name, wanted in applies.items():
            if not wanted:
                del form.fields[name]


class RecordNotice(Step):
    title = _("Record a notice")
    use_case = services.record_notice
    form_class = form_of(Notice, "day", "medium")


class RecordGuarantee(Controlled, Step):
    control = OfferGuarantee
    title = _("Record the guarantee")
    use_case = services.record_guarantee
    form_class = form_of(Offering, "guarantee")
    lead = _("State the total received so far. It replaces the amount on record.")

    def initial(self) -> dict[str, Any]:
        return {"guarantee": self.record.guarantee}


class Revoke(Step):
    title = _("Revoke")
    submit = _("Revoke")
    use_case = services.revoke
    form_class = form_of(None)
    lead = _("The exchange's fee is still due.")


class AwardTakeover(Step):
    title = _("Close and award")
    submit = _("Close and award")
    use_case = takeovers.award
    form_class = form_of(
        None, below_minimum=forms.BooleanField(label=_("The bidder takes less than its minimum"), required=False)
    )


class Release(RecordAction[Tender]):
    access = OPERATIONS
    model = Tender
    title = _("Release the minimum")
    form_class = form_of(None)
    use_case = martillos.release_minimum
    argument = "tender"


class Strike(RecordAction[Tender]):
    access = OPERATIONS
    model = Tender
    title = _("Strike out")
    submit = _("Strike out")
    form_class = reason_form()
    use_case = services.strike_out
    argument = "tender"


class Next(Command, ModelScreen[Offering]):
    access = OPERATIONS
    model = Offering

    def perform(self) -> None:
        martillos.go_on(by=self.actor, offering=self.record, seen=self.request.POST.get("seen", ""))
