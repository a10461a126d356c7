"""Opening a public offer takes two people, and so does vouching for a large guarantee."""

from decimal import Decimal

from django.utils.translation import gettext_lazy

from exchange.controls import dated
from exchange.controls.acts import Act
from exchange.controls.kinds import Control, RecordControl, RegisterControl


class Announcement(RegisterControl):
    name = "offering"
    title = gettext_lazy("Announcement of a public offer")
    when = Control.when
    overwrites = False
    named_by = ("mnemonic", "quantity")
    watched = ("kind", "member", "day", "quantity", "price", "guarantee")


class OfferGuarantee(RecordControl):
    name = "offering-guarantee"
    title = gettext_lazy("Guarantee of a public offer")
    threshold = dated.MOVEMENTS
    watched = ("guarantee",)

    def stake(self, act: Act) -> Decimal:
        return abs(Decimal(act.data["guarantee"] or 0) - Decimal(act.record.guarantee or 0))

    def basis(self, act: Act) -> object:
        return act.record.guarantee
