"""Deliveries, balances, payments, holdings and fails."""

import uuid
from typing import Any

from django.utils.translation import gettext
from rest_framework import serializers

from exchange.core.access import Actor, Faculty
from exchange.core.batches import Outcome
from exchange.core.refusals import Refusal
from exchange.members.services import Members
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from exchange.workflow.services import file_request
from rueda.api.endpoints.brokers import CLERKS, READERS
from rueda.api.endpoints.work import REQUESTS
from rueda.api.fields import Figure, Line, day, ids, of_columns, one_of, whole
from rueda.api.resources import Resource
from settlement.clearing.requests import Advance
from settlement.delivery.models import Delivery
from settlement.delivery.requests import NewDate, Special, ask_change
from settlement.delivery.services import confirm_receipt, mark_deliveries
from settlement.fails.models import Fail
from settlement.fails.services import choose
from settlement.guarantees.enforcement import choose_remedy
from settlement.ledger.files import HOLDINGS_FILE
from settlement.ledger.models import HOLDINGS, Account, Posting
from settlement.ledger.services import MOVEMENTS, HoldingEntry, record_movement
from settlement.netting.models import Charge, NetBalance, NetPosition
from settlement.payments.models import Means, Payment
from settlement.payments.requests import PaymentNotice
from settlement.payments.services import record_payment

DELIVERIES = Resource(
    "deliveries",
    "How far each trade has got towards settling.",
    Delivery,
    READERS,
    "trade number=trade__number buyer=buyer__code seller=seller__code due depository route state marked_at "
    "buyer_rejected seller_rejected settled_on",
    "trade number due state",
)


@DELIVERIES.write("mark", CLERKS, {"trades": [1]}, batch=True, trades=ids())
def mark(*, by: Actor, trades: list[int]) -> Outcome[Delivery]:
    """Mark purchases for the depository. It cannot be taken back."""
    visible_ids = Trade.visible_to(by).filter(pk__in=trades).values_list("pk", flat=True)
    if missing := set(trades) - set(visible_ids):
        raise Refusal("unknown", gettext("The firm has no trade {key}.").format(key=min(missing)), field="trades")
    return mark_deliveries(by=by, trade_ids=trades)


@DELIVERIES.write("confirm", CLERKS, {"transfer_number": "88213"}, transfer_number=Line(40, required=False))
def confirm(*, by: Actor, record: Delivery, transfer_number: str = "") -> None:
    """Confirm your due in a special settlement."""
    confirm_receipt(by=by, delivery=record, transfer_number=transfer_number)


@DELIVERIES.write(
    "new-date", CLERKS, {"day": "2026-07-15"}, gives=REQUESTS, day=day(), reason=Line(500, required=False)
)
def new_date(*, by: Actor, record: Delivery, **terms: Any) -> Request:
    """Ask the other firm to postpone or advance."""
    return ask_change(by=by, kind=NewDate, delivery=record, **terms)


_RECALCULATE = serializers.BooleanField(
    required=False, help_text="Work out a repurchase or a loan's fee for the new day."
)


@DELIVERIES.write("advance", CLERKS, {"day": "2026-07-10"}, gives=REQUESTS, day=day(), recalculate=_RECALCULATE)
def advance(*, by: Actor, record: Delivery, **terms: Any) -> Request:
    """Settle a cleared trade early. The other firm is asked where the rules need its consent."""
    return ask_change(by=by, kind=Advance, delivery=record, **terms)


@DELIVERIES.write("special", CLERKS, gives=REQUESTS, reason=Line(500, required=False))
def special(*, by: Actor, record: Delivery, reason: str = "") -> Request:
    """Ask the other firm for a special settlement."""
    return ask_change(by=by, kind=Special, delivery=record, reason=reason)


Resource(
    "net-balances",
    "Each day's cash. A positive net is received, and only the current one counts.",
    NetBalance,
    READERS,
    "day=netting__day member=member__code bought sold transfers withholding fees fee_vat charges claims net "
    "current=netting__current final=netting__final",
    "day member current",
)
Resource(
    "net-positions",
    "Each day's securities.",
    NetPosition,
    READERS,
    "day=netting__day member=member__code mnemonic=security__mnemonic depository bought sold",
    "day member mnemonic",
    narrow=lambda records: records.filter(netting__current=True),
)
Resource(
    "charges",
    "The lines of a net balance that are not liquidations.",
    Charge,
    READERS,
    "day member=member__code kind trade amount",
    "day member kind",
)

PAYMENTS = Resource(
    "payments",
    "Payments of the net balance. One from the exchange is negative.",
    Payment,
    READERS,
    "day member=member__code amount means reference at",
    "day member",
)
_PAID = {"day": "2026-07-14", "amount": "10005355.00", "means": "transfer", "payer_nit": "900123456-8"}
_PAYMENT: dict[str, Any] = {
    "day": day(),
    "amount": Figure(),
    "means": one_of(Means),
    "payer_nit": Line(20),
    "reference": Line(default=""),
}


@PAYMENTS.write("", [Faculty.OPERATIONS], {"member": "003", **_PAID}, member=Line(3), **_PAYMENT)
def record(*, by: Actor, member: str, **terms: Any) -> Payment:
    """Record money that has arrived."""
    return record_payment(by=by, member=Members().get(member), key=uuid.uuid4().hex, **terms)


@PAYMENTS.write("report", CLERKS, _PAID, gives=REQUESTS, **_PAYMENT)
def report(*, by: Actor, **terms: Any) -> Request:
    """Tell the exchange that you have paid."""
    return file_request(by=by, kind=PaymentNotice, summary=str(Members().acted_for(by, None)), data=terms)


HOLDINGS_NOW = Resource(
    "holdings",
    "The ledger's accounts. One without a mnemonic is in pesos, and one without a client is the firm's own.",
    Account,
    READERS,
    "member=member__code client document_number=client__document_number "
    "mnemonic=security__mnemonic place pocket balance",
    "member client mnemonic pocket",
    narrow=lambda records: records.filter(pocket__in=HOLDINGS),
)
HOLDINGS_NOW.loads(HOLDINGS_FILE, {"member": "003", "asset": "COP", "quantity": "500000000"})
_HOLDING: dict[str, Any] = of_columns(column for column in HOLDINGS_FILE.columns if column.attribute != "day")


@HOLDINGS_NOW.write(
    "move",
    [Faculty.OPERATIONS],
    {"kind": "deposit", "member": "003", "asset": "COP", "quantity": "1000000"},
    kind=one_of(MOVEMENTS),
    memo=Line(default=""),
    **_HOLDING,
)
def move(*, by: Actor, kind: str, memo: str, **holding: Any) -> Account:
    """Record a deposit, a withdrawal, or a pledge or release that the depository reports."""
    return record_movement(by=by, kind=kind, entry=HoldingEntry(**holding), key=uuid.uuid4().hex, memo=memo)


Resource(
    "postings",
    "The movements of the ledger's accounts.",
    Posting,
    READERS,
    "account entry day=entry__day kind=entry__kind trade=entry__trade amount memo=entry__memo",
    "account day trade",
)

FAILS = Resource(
    "fails",
    "Trades that missed their cut-off.",
    Fail,
    READERS,
    "trade=delivery__trade number=delivery__trade__number day buyer_cause seller_cause outcome choose_by extended_to "
    "sell_by interest penalty penalty_paid workings",
    "trade day outcome",
)


@FAILS.write("choose", CLERKS, {"days": 2, "signed_by": "Rosa Mejía"}, days=whole(99), signed_by=Line())
def extend_or_terminate(*, by: Actor, record: Fail, **choice: Any) -> None:
    """Grant so many more open days, or with zero terminate the trade."""
    choose(by=by, fail=record, **choice)


@FAILS.write(
    "remedy", CLERKS, {"sell": True, "signed_by": "Rosa Mejía"}, sell=serializers.BooleanField(), signed_by=Line()
)
def keep_or_sell(*, by: Actor, record: Fail, **choice: Any) -> None:
    """Keep or sell the securities of a repo that was not repaid."""
    choose_remedy(by=by, fail=record, **choice)
