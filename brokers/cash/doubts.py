"""Doubts about a cash transaction: one far above the client's own, or one entered twice."""

from collections.abc import Iterator

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from brokers.cash import dated
from brokers.cash.models import CashTransaction
from exchange.core import clock, formats
from exchange.core.doubts import Doubt, Stated, unusual
from exchange.core.money import ZERO
from exchange.market.usual import Limits, Usual
from exchange.rulebook.book import Rulebook


def doubts_of_cash(cash: CashTransaction) -> Iterator[Doubt]:
    """Call it before the transaction is saved."""
    rulebook = Rulebook()
    client = cash.client
    earlier = client.cash.filter(void_because="")
    largest = earlier.aggregate(amount=Max("amount", default=ZERO))["amount"]
    usual = max(
        Usual(largest, _("the client's largest so far")),
        Usual(client.monthly_income or ZERO, _("the client's monthly income")),
        Usual(rulebook.value(dated.SINGLE, clock.today()), _("the amount that is reported")),
    )
    if Limits(rulebook).doubts_amount(cash.amount, usual.value):
        yield unusual(
            "doubtful-amount",
            _("Cash of {client}").format(client=client),
            Stated.of(cash.amount),
            Stated.of(usual.value),
            usual.source,
            field="amount",
            firm=cash.member_id,
        )
    if same := earlier.filter(flow=cash.flow, amount=cash.amount, at__date=timezone.localdate(cash.at)).first():
        cause = _("Transaction {number}, of the same day, is also for ${amount} of {client}.")
        cause = cause.format(number=same.number, amount=formats.money(same.amount), client=client)
        yield Doubt("repeated-amount", cause, field="amount", firm=cash.member_id)
