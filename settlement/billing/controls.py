"""What lowers a bill, or the figures that bills and limits rest on, takes two people."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls import dated
from exchange.controls.acts import Act
from exchange.controls.kinds import Control, RecordControl, RegisterControl
from exchange.core.access import STAFF
from exchange.members.financials import FINANCIALS
from exchange.members.models import Financials
from exchange.workflow.figures import Figure, figures_of
from settlement.billing.models import Credit, IssueSize


class BillCredit(RecordControl):
    name = "bill-credit"
    title = gettext_lazy("Payment or credit note on a bill")
    askers = STAFF
    threshold = dated.MOVEMENTS
    watched = ("owed",)

    def stake(self, act: Act) -> Decimal:
        return Decimal(act.data["amount"])

    def why_two(self, act: Act) -> str:
        if act.data["kind"] == Credit.Kind.NOTE:
            return _("A credit note always takes a second person.")
        return super().why_two(act)


class MembersFigures(RegisterControl):
    name = "financials"
    title = gettext_lazy("Members' figures")
    loads = (FINANCIALS,)
    named_by = ("member", "month")
    watched = Financials.FIGURES


class IssueSizing(Control):
    name = "issue-size"
    title = gettext_lazy("Size of an issue")
    named_by = ("mnemonic",)

    def read(self, act: Act) -> Iterator[Figure]:
        for size in IssueSize.objects.filter(security__mnemonic__iexact=act.data["mnemonic"]):
            yield from figures_of(size, "offered", "outstanding")
