"""The forms that announce a takeover bid or a martillo."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core.access import Access, Faculty
from exchange.core.batches import Outcome
from exchange.core.screens.declare import UseCaseForm, form_of
from exchange.core.screens.forms import Form, LineField
from exchange.members.views import member_choices
from settlement.offerings.announcing import announce_offering
from settlement.offerings.controls import Announcement
from settlement.offerings.models import Offering

OPERATIONS = Access.only(Faculty.OPERATIONS)
# The terms that every offer states, and those of either kind.
COMMON = ("mnemonic", "member", "principal", "president", "day", "quantity", "price")
TAKEOVER = ("minimum", "paid_with", "paid_at", "cash_percent", "paid_on", "guarantee")
MARTILLO = (
    "purpose",
    "step",
    "lots",
    "retail",
    "retail_cap",
    "retail_on",
    "admission",
    "least_private",
    "most_private",
)


class LotsField(LineField):
    """Reads `600000*; 400000` as two lots, of which the first is all or none."""

    def to_python(self, value: Any) -> Any:
        lots = []
        for text in super().to_python(value).split(";"):
            if not text.strip():
                continue
            lot = re.fullmatch(r"(?P<shares>[0-9]{1,13})(?P<star>\*?)", text.strip())
            if lot is None:
                raise forms.ValidationError(self.help_text)
            lots.append((int(lot["shares"]), bool(lot["star"])))
        return lots


class AnnounceForm(Form):
    mnemonic = LineField(label=_("Security"), max_length=20)
    member = forms.ChoiceField(label=_("Through member"), choices=member_choices)


class AnnounceTakeover(Controlled, UseCaseForm):
    control = Announcement
    access = OPERATIONS
    title = _("Announce a takeover bid")
    cancel_url = "offerings"
    paid_with = LineField(
        label=_("Paid with"), max_length=20, required=False, help_text=_("A listed share. Empty for cash.")
    )
    form_class = form_of(Offering, *COMMON, *TAKEOVER, base=AnnounceForm, paid_with=paid_with)

    def perform(self, data: dict[str, Any]) -> str:
        kind = Offering.Kind.OPI if data["paid_with"] else Offering.Kind.OPA
        offering = announce_offering(by=self.actor, kind=kind, **data)
        self.outcome = Outcome(created=[offering])
        return offering.get_absolute_url()


class AnnounceMartillo(Controlled, UseCaseForm):
    control = Announcement
    access = OPERATIONS
    title = _("Announce a martillo")
    cancel_url = "offerings"
    lots = LotsField(
        label=_("Lots"), required=False, help_text=_("Shares, with * for all or none: 600000*; 400000. Empty for one.")
    )
    form_class = form_of(Offering, *COMMON, *MARTILLO, base=AnnounceForm, lots=lots)

    def perform(self, data: dict[str, Any]) -> str:
        offering = announce_offering(by=self.actor, kind=Offering.Kind.MARTILLO, **data)
        self.outcome = Outcome(created=[offering])
        return offering.get_absolute_url()
