"""Who may clear, with what limit, and at what margin takes two people. A bar takes effect at once."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls import dated
from exchange.controls.acts import Act
from exchange.controls.kinds import FirmControl, RegisterControl
from exchange.core.access import Faculty
from exchange.core.money import ZERO
from exchange.workflow.figures import Figure
from settlement.clearing.files import ASSETS, PARTICIPANTS
from settlement.clearing.models import Allocation

ANY_BUT_A_BAR = gettext_lazy("Any change takes a second person, but for taking a right away.")


class ParticipantRegister(RegisterControl):
    name = "participants"
    title = gettext_lazy("Change to the clearing house's participants")
    when = ANY_BUT_A_BAR
    loads = (PARTICIPANTS,)
    named_by = ("member",)
    watched = ("kind", "general", "active", "limit")
    rights = ("active",)


class AssetRegister(RegisterControl):
    name = "cleared-assets"
    title = gettext_lazy("Change to the cleared assets")
    when = ANY_BUT_A_BAR
    loads = (ASSETS,)
    named_by = ("mnemonic",)
    watched = ("fluctuation", "authorised")
    rights = ("authorised",)


class CapAllocation(FirmControl):
    name = "cap-allocation"
    title = gettext_lazy("Assignment of intraday cap")
    askers = frozenset({Faculty.COMPLEMENT, Faculty.LIMITS})
    deciders = askers | {Faculty.ADMINISTER}
    threshold = dated.MOVEMENTS
    lapses_tonight = True

    def assigned(self, act: Act) -> Decimal:
        allocations = Allocation.objects.filter(member=act.record.member_id, general=act.by.member_id or 0)
        return allocations.order_by("-id").values_list("amount", flat=True).first() or ZERO

    def stake(self, act: Act) -> Decimal:
        """Only an increase counts."""
        return max(Decimal(act.data["amount"]) - self.assigned(act), ZERO)

    def read(self, act: Act) -> Iterator[Figure]:
        yield Figure(_("Amount"), self.assigned(act), places=2)
