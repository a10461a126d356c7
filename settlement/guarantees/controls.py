"""A firm pledges what it holds at once. Collateral that staff record from outside, taking any back, and deciding what
it pays, take two people.
"""

from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls import dated
from exchange.controls.acts import Act
from exchange.controls.kinds import Control, FirmControl, Registration
from exchange.core import clock, formats
from exchange.core.access import STAFF
from exchange.core.money import ZERO
from exchange.listings.models import Security
from exchange.market.marks import rough_value
from exchange.workflow.figures import Figure, figures_of
from exchange.workflow.history import NOW
from settlement.guarantees.figures import of_pledges
from settlement.guarantees.files import PLEDGES
from settlement.guarantees.models import Extra, Pledge, Recovery
from settlement.netting.models import Charge


class OutsideGuarantee(Control):
    name = "general-guarantee"
    title = gettext_lazy("General guarantee received from outside")
    threshold = dated.MOVEMENTS
    named_by = ("member", "quantity", "asset")

    def stake(self, act: Act) -> Decimal | None:
        security = Security.objects.filter(mnemonic=act.data["asset"]).first()  # none for pesos
        return rough_value(security, act.data["quantity"], clock.today())

    def read(self, act: Act) -> Iterator[Figure]:
        return of_pledges(Pledge.objects.filter(member__code=act.data["member"], side=None), NOW)


class PledgeLoad(Registration):
    name = "pledges"
    title = gettext_lazy("Load of pledges")
    threshold = dated.MOVEMENTS
    loads = (PLEDGES,)
    names_clients = True
    watched = ("member", "security", "quantity")

    def worth(self, created: list[Pledge]) -> Decimal | None:
        values = [rough_value(pledge.security, pledge.quantity, clock.today()) for pledge in created]
        return None if None in values else sum(filter(None, values), ZERO)


class LowerDemand(Control):
    name = "extra-guarantee"
    title = gettext_lazy("Demand for more guarantee")
    askers = STAFF
    when = gettext_lazy("Lowering an earlier demand takes a second person.")

    def demanded(self, act: Act) -> Decimal:
        standing = Extra.objects.filter(side=act.record).last()
        return standing.amount if standing else ZERO

    def why_two(self, act: Act) -> str:
        return str(self.when) if act.data["amount"] < self.demanded(act) else ""

    def basis(self, act: Act) -> object:
        return self.demanded(act)

    def read(self, act: Act) -> Iterator[Figure]:
        yield Figure(_("Amount"), self.demanded(act), places=2)


class Releasing(Control):
    threshold = dated.MOVEMENTS

    def sentence(self, act: Act) -> str:
        pledge = act.record
        return _("Releases {quantity} {asset} pledged by {member}").format(
            quantity=formats.number(pledge.quantity), asset=pledge.asset, member=pledge.member
        )

    def stake(self, act: Act) -> Decimal | None:
        pledge = act.record
        return rough_value(pledge.security, pledge.quantity, clock.today())

    def basis(self, act: Act) -> object:
        return act.record.released_on

    def read(self, act: Act) -> Iterator[Figure]:
        pledge = act.record
        yield from figures_of(pledge, "released_on")
        yield from of_pledges(Pledge.objects.filter(member=pledge.member_id, side=pledge.side_id), NOW)


class GeneralRelease(Releasing):
    name = "general-release"
    title = gettext_lazy("Release of a general guarantee")


class PledgeWithdrawal(FirmControl, Releasing):
    name = "pledge-withdrawal"
    title = gettext_lazy("Withdrawal of a pledge")


class SaleAccount(FirmControl):
    name = "sale-account"
    title = gettext_lazy("Account of a sale in a client's place")
    threshold = dated.MOVEMENTS

    def stake(self, act: Act) -> Decimal:
        """The repurchase, since it is a low figure for the sale that takes the client's collateral."""
        return max(Decimal(act.record.trade.gross), Decimal(act.data["dealt"]))

    def read(self, act: Act) -> Iterator[Figure]:
        recovery = Recovery.objects.filter(side=act.record).first()
        yield Figure(_("Surplus for the client"), recovery and recovery.surplus, places=2)


class FailCloseOut(Control):
    name = "fail-close-out"
    title = gettext_lazy("Close-out of a failed trade")

    def read(self, act: Act) -> Iterator[Figure]:
        fail = act.record
        trade = fail.delivery.trade
        yield from figures_of(fail, "outcome", "interest")
        for member in fail.at_fault:
            yield from of_pledges(Pledge.objects.filter(member=member), NOW)
            charges = Charge.objects.filter(trade=trade, member=member).aggregate(sum=Sum("amount", default=ZERO))
            yield Figure(_("Enters the net balance"), charges["sum"], str(member), places=2)
