from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.doubts import Doubt, raise_doubts
from exchange.core.refusals import Refusal
from exchange.trades.models import Trade
from exchange.workflow.figures import Figure, Reader, Reading, Subject
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.kinds import DutyKind, Item
from exchange.workflow.models import Request
from settlement.fails.models import Fail
from settlement.liquidation import books
from settlement.netting.bookings import book_charges, next_balance
from settlement.netting.figures import net_balance
from settlement.netting.models import Charge

DECISION = DutyKind("chamber-decision", _("The disciplinary chamber's decision"), "CU 3.6.2")


class Fine(AuditedKind):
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
        raise_doubts(self._doubts(request))
        fine = Charge(
            key=_key_of(request),
            kind=Charge.Kind.FINE,
            member_id=request.member_id,
            trade_id=fail.delivery.trade_id,
            day=next_balance(clock.today()),
            amount=-Decimal(request.data["amount"]),
        )
        book_charges([fine])
        return fail

    def _doubts(self, request: Request) -> Iterator[Doubt]:
        """The member's other fines for the same fail, approved or still waiting."""
        standing = (*Request.OPEN, Request.State.APPROVED)
        fines = Request.objects.filter(kind=self.name, member=request.member_id, state__in=standing)
        for other in fines.filter(data__fail=request.data["fail"]).exclude(pk=request.pk).order_by("id"):
            text = _(
                "Besides these ${amount}, {member} has a fine of ${earlier} for this fail: {state}, filed {moment}."
            )
            cause = text.format(
                amount=formats.money(request.data["amount"]),
                member=request.member,
                earlier=formats.money(other.data["amount"]),
                state=other.get_state_display().lower(),
                moment=formats.moment(other.filed_at),
            )
            yield Doubt("repeated-fine", cause, field="amount", firm=request.member_id)

    def concerns(self, request: Request) -> Trade:
        return self.fail(request).delivery.trade

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        trade = as_of.one(self.concerns(request))
        amount = Decimal(request.data["amount"])
        sentence = _("Fines {member} ${amount} for failing trade {trade}").format(
            member=request.member, amount=formats.money(amount), trade=trade
        )
        return Subject(sentence, amount, trade.security.mnemonic)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        fines = Charge.objects.filter(kind=Charge.Kind.FINE, member=request.member_id, trade=self.concerns(request))
        fined = -sum((fine.amount for fine in as_of.each(fines)), Decimal(0))
        yield Figure(_("Fines for this trade"), fined, firm=request.member_id, places=2)
        for fine in as_of.each(fines.filter(key=_key_of(request))):
            yield Figure(_("Charged in the net balance of"), fine.day, firm=request.member_id)
        if as_of.is_now and request.member:
            yield net_balance(request.member, next_balance(clock.today()))

    def watch(self, request: Request) -> Reader:
        books.hold()
        return super().watch(request)


def _key_of(request: Request) -> str:
    return f"fine:{request.pk}"
