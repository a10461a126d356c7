from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import Actor, Faculty
from exchange.core.doubts import raise_doubts
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.workflow.figures import Figure, Reader, Reading, Subject
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.models import Request
from settlement.liquidation import books
from settlement.netting.bookings import pay_by, require_not_closed
from settlement.netting.figures import balance_section, net_of
from settlement.payments import dated
from settlement.payments.doubts import NOTICE, doubts_of_payment
from settlement.payments.models import Means, Payment
from settlement.payments.positions import payments_of
from settlement.payments.services import check_payment, record_payment


class OfADay(AuditedKind):
    """A firm's request about one day's net balance."""

    askers = frozenset({Faculty.COMPLEMENT})
    article = "CU 3.6.9"

    @classmethod
    def filed_for(cls, day: date) -> QuerySet[Request]:
        return Request.objects.filter(kind=cls.name, data__day=str(day))

    def concerns(self, request: Request) -> Member | None:
        return request.member


class PaymentNotice(OfADay):
    """A firm says that it has paid. It counts once staff have seen the money."""

    name = NOTICE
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

    def rehearse(self, request: Request) -> None:
        """Only the payment itself: the deliveries that it frees would draw the numbers of entries and messages."""
        terms = self.terms(request)
        check_payment(**terms)
        del terms["payer_nit"]
        key = f"request:{request.pk}"
        raise_doubts(doubts_of_payment(terms["member"], request.data["reference"], terms["amount"], key=key))
        Payment.objects.create(key=key, at=clock.now(), **terms)

    def watch(self, request: Request) -> Reader:
        books.hold()
        return super().watch(request)

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        terms = self.terms(request)
        sentence = _("Records that {member} has paid ${amount} of its net balance of {day}").format(
            member=request.member, amount=formats.money(terms["amount"]), day=formats.day(terms["day"])
        )
        return Subject(sentence, terms["amount"])

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        day = date.fromisoformat(request.data["day"])
        section = balance_section(day)
        payments = as_of.each(payments_of(day).filter(member=request.member_id, amount__gt=0))
        paid = sum((payment.amount for payment in payments), ZERO)
        yield Figure(_("Paid so far"), paid, section, firm=request.member_id, places=2)
        if as_of.is_now and request.member:
            left = max(-net_of(request.member, day) - paid, ZERO)
            yield Figure(_("Left to pay"), left, section, firm=request.member_id, places=2)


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

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        sentence = _("Pays {member} its net balance of {day} by cheque")
        return Subject(sentence.format(member=request.member, day=formats.day(request.data["day"])))

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        day = date.fromisoformat(request.data["day"])
        earlier = self.filed_for(day).filter(member=request.member_id, state=Request.State.APPROVED, id__lt=request.pk)
        was = Means.CHEQUE if earlier.exists() else Means.TRANSFER
        yield Figure(_("Means"), Means.CHEQUE.label, balance_section(day), request.member_id, instead_of=was.label)
