from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.refusals import Refusal
from exchange.workflow.kinds import DutyKind, Item, RequestKind
from exchange.workflow.models import Request
from settlement.fails.models import Fail
from settlement.netting.bookings import book_charges, next_balance
from settlement.netting.models import Charge

DECISION = DutyKind("chamber-decision", _("The disciplinary chamber's decision"), "CU 3.6.2")


class Fine(RequestKind):
    """The chamber's fine for a fail enters the member's next net balance."""

    name = "fine"
    title = _("Fine")
    article = "CU 3.6.2"
    askers = STAFF
    deciders = frozenset({Faculty.LEGAL})

    def fail(self, request: Request) -> Fail:
        return Fail.objects.get(pk=request.data["fail"])

    def check(self, request: Request) -> None:
        check_figure(Decimal(request.data["amount"]), field="amount", places=2)
        if request.member not in self.fail(request).at_fault:
            raise Refusal("not-at-fault", _("This member was not at fault."), field="member")

    def checklist(self, request: Request) -> list[Item]:
        return [Item(DECISION)]

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return [(_("Trade"), self.fail(request)), (_("Amount"), formats.money(request.data["amount"]))]

    def apply(self, request: Request, by: Actor) -> Fail:
        fail = self.fail(request)
        fine = Charge(
            key=f"fine:{request.pk}",
            kind=Charge.Kind.FINE,
            member_id=request.member_id,
            trade_id=fail.delivery.trade_id,
            day=next_balance(clock.today()),
            amount=-Decimal(request.data["amount"]),
        )
        book_charges([fine])
        return fail
