"""A payment that only staff vouch for, and a payout of retained proceeds, take two people above a threshold."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls import dated
from exchange.controls.acts import Act
from exchange.controls.kinds import Control, RecordControl, pesos
from exchange.core import formats
from exchange.core.money import ZERO
from exchange.workflow.figures import Figure
from exchange.workflow.models import Request
from settlement.netting.figures import balance_section, net_of
from settlement.payments.positions import payments_of
from settlement.payments.requests import PaymentNotice


class PaymentRecord(Control):
    name = "payment-record"
    title = gettext_lazy("Payment recorded by the exchange")
    threshold = dated.PAYMENTS

    def sentence(self, act: Act) -> str:
        return _("Records that {member} has paid ${amount} of its net balance of {day}").format(
            member=act.record, amount=formats.money(act.data["amount"]), day=formats.day(act.day)
        )

    def stake(self, act: Act) -> Decimal:
        return Decimal(act.data["amount"])

    def read(self, act: Act) -> Iterator[Figure]:
        member = act.record
        payments = payments_of(act.day).filter(member=member, amount__gt=0)
        paid = sum((payment.amount for payment in payments), ZERO)
        left = max(-net_of(member, act.day) - paid, ZERO)
        yield Figure(_("Paid so far"), paid, balance_section(act.day), places=2)
        yield Figure(_("Left to pay"), left, balance_section(act.day), places=2)


class RetainedPayout(RecordControl):
    name = "retained-payout"
    title = gettext_lazy("Payout of retained proceeds")
    threshold = dated.MOVEMENTS
    watched = ("retained", "released_on")

    def sentence(self, act: Act) -> str:
        if act.data["file"]:
            sentence = _("Pays {member} the {amount} retained, against its clients' letters")
        else:
            sentence = _("Pays the clients of {member} the {amount} retained")
        return sentence.format(member=act.record.member, amount=pesos(self.stake(act)))

    def stake(self, act: Act) -> Decimal:
        return act.record.retained or ZERO

    def basis(self, act: Act) -> object:
        return self.stake(act)


def unconfirmed_payments(day: date) -> QuerySet[Request]:
    """Those that firms reported, and those that staff recorded. Closing the day would put their payers in default."""
    kinds = (PaymentNotice.name, PaymentRecord.name)
    return Request.objects.filter(kind__in=kinds, data__day=str(day), state__in=Request.OPEN)
