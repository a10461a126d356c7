from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request
from settlement.netting.bookings import pay_by, require_not_closed
from settlement.payments import dated
from settlement.payments.models import Means
from settlement.payments.services import check_payment, record_payment


class OfADay(RequestKind):
    """A firm's request about one day's net balance."""

    askers = frozenset({Faculty.COMPLEMENT})
    article = "CU 3.6.9"

    @classmethod
    def filed_for(cls, day: date) -> QuerySet[Request]:
        return Request.objects.filter(kind=cls.name, data__day=str(day))


class PaymentNotice(OfADay):
    """A firm says that it has paid. It counts once staff have seen the money."""

    name = "payment"
    title = _("Payment of the net balance")
    deciders = frozenset({Faculty.OPERATIONS})

    @classmethod
    def unconfirmed(cls, day: date) -> QuerySet[Request]:
        return cls.filed_for(day).filter(state__in=Request.OPEN)

    def terms(self, request: Request) -> dict[str, Any]:
        """The stored request, as the arguments of `check_payment`."""
        data = request.data
        return {
            "member": request.member,
            "means": data["means"],
            "payer_nit": data["payer_nit"],
            "day": date.fromisoformat(data["day"]),
            "amount": Decimal(data["amount"]),
        }

    def check(self, request: Request) -> None:
        check_payment(**self.terms(request))

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        terms = self.terms(request)
        return [
            (_("Date"), formats.day(terms["day"])),
            (_("Amount"), formats.money(terms["amount"])),
            (_("Means"), Means(terms["means"]).label),
            (_("The bank's reference"), request.data["reference"]),
            (_("Pay by"), formats.moment(pay_by(terms["day"]))),
        ]

    def apply(self, request: Request, by: Actor) -> None:
        record_payment(by=by, key=f"request:{request.pk}", reference=request.data["reference"], **self.terms(request))


class ChequePayout(OfADay):
    name = "cheque"
    title = _("Payment to the firm by cheque")

    def check(self, request: Request) -> None:
        day = date.fromisoformat(request.data["day"])
        require_not_closed(day)
        deadline = clock.at(day, Rulebook().value(dated.ASK_CHEQUE_BY, day))
        if clock.now() >= deadline:
            cause = _("A cheque must be asked for before {deadline}.").format(deadline=formats.moment(deadline))
            raise Refusal("too-late", cause, article=self.article)

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return [(_("Date"), formats.day(request.data["day"]))]

    def apply(self, request: Request, by: Actor) -> None:
        """The close reads the approved request itself."""
