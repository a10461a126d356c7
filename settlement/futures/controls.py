"""What staff enter about futures takes two people above a threshold, or far from the last price."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls import dated
from exchange.controls.acts import Act
from exchange.controls.kinds import Control, RecordControl, Registration, moves_too_far
from exchange.core import clock
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.workflow.figures import Figure, figures_of
from settlement.futures.files import FUTURES
from settlement.futures.models import Close, Future
from settlement.futures.risk import account_of
from settlement.futures.services import maturity_of
from settlement.ledger.journal import balances


class FutureRegistration(Registration):
    name = "futures"
    title = gettext_lazy("Registration of futures")
    loads = (FUTURES,)
    named_by = ("underlying", "code", "contracts")
    watched = ("buyer", "seller", "contracts", "price")

    def why_two(self, act: Act) -> str:
        """A day's close is the mean of its trades, so on a quiet day a single contract sets it."""
        assert act.outcome
        if cause := super().why_two(act):
            return cause
        anchors: dict[tuple[str, date], Decimal] = {}
        for future in act.outcome.created:
            contract = (future.underlying, future.maturity)
            if contract not in anchors:
                anchors[contract] = _last_price(*contract) or future.price
            if cause := moves_too_far(future.price, anchors[contract], f"{future.underlying} {future.code}"):
                return cause
        return ""


def _last_price(underlying: str, maturity: date) -> Decimal | None:
    """The contract's last close before today or, on its first day, its first trade."""
    contract = {"underlying": underlying, "maturity": maturity}
    closes = Close.objects.filter(**contract, day__lt=clock.today()).order_by("-day")
    trades = Future.objects.filter(**contract, annulled_because="").order_by("id")
    anchor = closes.first() or trades.first()
    return anchor.price if anchor else None


class ClosingPrice(Control):
    name = "futures-close"
    title = gettext_lazy("Closing price of a future")
    when = gettext_lazy("A first value, or one far from the last, takes a second person.")
    named_by = ("underlying", "code", "price")
    lapses_tonight = True

    def contract(self, act: Act) -> dict[str, Any]:
        underlying = act.data["underlying"]
        maturity = maturity_of(underlying, act.data["code"], clock.today(), Rulebook())
        return {"underlying": underlying, "maturity": maturity.day}

    def why_two(self, act: Act) -> str:
        subject = f"{act.data['underlying']} {act.data['code']}"
        return moves_too_far(act.data["price"], _last_price(**self.contract(act)), subject)

    def read(self, act: Act) -> Iterator[Figure]:
        closes = Close.objects.filter(**self.contract(act), day__lte=clock.today()).order_by("-day")
        for close in closes[:1]:
            yield from figures_of(close, "price", "day", "by_hand")


class GuaranteeMovement(Control):
    name = "futures-guarantee"
    title = gettext_lazy("Futures guarantee, received or given back")
    threshold = dated.MOVEMENTS
    named_by = ("member", "amount")

    def stake(self, act: Act) -> Decimal:
        return abs(Decimal(act.data["amount"]))

    def read(self, act: Act) -> Iterator[Figure]:
        account = account_of(Members().get(act.data["member"]).pk)
        yield Figure(_("Guarantees"), balances([account])[account], places=2)


class BalancePayment(RecordControl):
    name = "futures-payment"
    title = gettext_lazy("Payment of a futures balance")
    threshold = dated.PAYMENTS
    watched = ("paid_at", "net")

    def stake(self, act: Act) -> Decimal:
        return abs(Decimal(act.record.net))

    def basis(self, act: Act) -> object:
        return act.record.net
