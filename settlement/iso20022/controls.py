"""An uploaded confirmation settles a trade, and resuming sends payments. Each takes two people."""

from collections.abc import Iterator
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls.acts import Act
from exchange.controls.kinds import Control, RegisterControl
from exchange.core.models import Restoration
from exchange.core.money import ZERO
from exchange.workflow.figures import Figure, figures_of
from settlement.delivery.models import Delivery
from settlement.iso20022.models import Message


class MessageLoad(RegisterControl):
    name = "depository-message"
    title = gettext_lazy("Load of a depository's message")
    when = Control.when
    overwrites = False

    def read_record(self, record: Message) -> Iterator[Figure]:
        yield from figures_of(record, "kind", "state", "trade", "note", section=_("Message"))
        for delivery in Delivery.objects.filter(trade=record.trade_id or 0):
            yield from figures_of(delivery, "state", section=str(delivery))
            yield from figures_of(delivery.trade, "security", "quantity", "gross", section=str(delivery))


class Resuming(Control):
    name = "sending-resumption"
    title = gettext_lazy("Resumption of sending after a restore")

    def payments(self) -> QuerySet[Message]:
        return Message.objects.filter(state=Message.State.TO_SEND).exclude(payment=None).order_by("id")

    def stake(self, act: Act) -> Decimal:
        return sum((message.amount_paid or ZERO for message in self.payments()), ZERO)

    def basis(self, act: Act) -> object:
        return list(self.payments().values_list("pk", flat=True))

    def read(self, act: Act) -> Iterator[Figure]:
        yield Figure(_("Sending is paused"), Restoration.pausing().exists())
        for message in self.payments().select_related("payment__member"):
            assert message.payment
            label = f"{message.payment.member} · {message.identifier}"
            yield Figure(label, message.amount_paid, _("Payments that go at once"), places=2)
