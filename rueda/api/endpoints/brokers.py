"""A firm's day: clients, orders, cash, complementation, amendments and receipts."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from brokers.cash.models import CashTransaction
from brokers.cash.services import record_cash, void_cash
from brokers.clients.files import CLIENTS as CLIENTS_FILE
from brokers.clients.models import Client
from brokers.clients.standing import KEEPERS
from brokers.complementation.files import COMPLEMENTATIONS
from brokers.complementation.models import Fraction, Side
from brokers.complementation.services import MOST_FRACTIONS, FractionEntry
from brokers.orders.models import Order
from brokers.orders.services import TAKERS, cancel_order, take_order
from exchange.core import disclosure
from exchange.core.access import FIRM_DATA, STAFF, Actor, Faculty
from exchange.core.identifiers import DocumentType
from exchange.core.refusals import Refusal
from exchange.listings.services import Securities
from exchange.trades.models import Direction
from exchange.workflow.models import Request
from rueda.api.endpoints.work import REQUESTS
from rueda.api.fields import Figure, Line, Upload, day, ids, moment, of_columns, one_of, serializer, whole
from rueda.api.resources import Resource
from settlement.amendments.requests import AMENDMENTS
from settlement.amendments.services import ask_amendment
from settlement.liquidation.models import FIGURES, Liquidation
from settlement.receipts.models import Printout, Receipt
from settlement.receipts.rendering import single
from settlement.receipts.services import mail_printout, print_receipts

READERS = FIRM_DATA.read
CLERKS = [Faculty.COMPLEMENT]

CLIENTS = Resource(
    "clients",
    "The firm's clients.",
    Client,
    READERS,
    " ".join(column.name for column in CLIENTS_FILE.columns).replace("member", "member=member__code"),
    "member document_type document_number",
)
CLIENTS.loads(CLIENTS_FILE, {"document_type": "CC", "document_number": "1020304050", "name": "Sofía Suárez Muñoz"})

ORDERS = Resource(
    "orders",
    "The book of clients' orders.",
    Order,
    READERS,
    "member=member__code number client direction mnemonic=security__mnemonic quantity left limit_price limit_yield "
    "commission_percent channel orderer beneficiary received_at valid_until cancelled_at",
    "client mnemonic direction valid_until",
    narrow=Order.with_left,
)
_PEOPLE = {
    "orderer": Line(required=False),
    "orderer_type": one_of(DocumentType, required=False),
    "orderer_number": Line(20, required=False),
    "beneficiary": Line(required=False),
    "beneficiary_type": one_of(DocumentType, required=False),
    "beneficiary_number": Line(20, required=False),
}


@ORDERS.write(
    "",
    TAKERS,
    {"client": 1, "mnemonic": "PETROANDE", "direction": "buy", "quantity": "5000", "commission_percent": "0.3"},
    client=whole(),
    mnemonic=Line(20),
    direction=one_of(Direction),
    quantity=Figure(),
    commission_percent=Figure(),
    limit_price=Figure(required=False),
    limit_yield=Figure(required=False),
    channel=one_of(Order.Channel, default="electronic"),
    received_at=moment(required=False),
    valid_until=day(required=False),
    **_PEOPLE,  # type: ignore[arg-type]
)
def take(*, by: Actor, client: int, mnemonic: str, **terms: Any) -> Order:
    """Take a client's order."""
    security = Securities({mnemonic}).get(mnemonic)
    return take_order(by=by, client=CLIENTS.get(by, client, "client"), security=security, **terms)


@ORDERS.write("cancel", TAKERS, {"reason": "The client withdrew it"}, reason=Line())
def cancel(*, by: Actor, record: Order, reason: str) -> None:
    """Cancel what is left of an order."""
    cancel_order(by=by, order=record, reason=reason)


CASH = Resource(
    "cash",
    "Notes and coins taken from clients or paid to them. `control` says whether a signed form is due.",
    CashTransaction,
    READERS,
    "member=member__code number client flow amount purpose detail at place orderer beneficiary control void_because",
    "client control",
)


@CASH.write(
    "",
    KEEPERS,
    {"client": 1, "flow": "in", "amount": "2500000"},
    client=whole(),
    flow=one_of(CashTransaction.Flow),
    amount=Figure(),
    purpose=one_of(CashTransaction.Purpose, required=False),
    detail=Line(required=False),
    at=moment(required=False),
    place=Line(80, required=False),
    orderer_address=Line(required=False),
    orderer_phone=Line(40, required=False),
    **_PEOPLE,  # type: ignore[arg-type]
)
def take_cash(*, by: Actor, client: int, **details: Any) -> CashTransaction:
    """Record cash. From either threshold on, it needs the place and how to reach whoever brought it."""
    return record_cash(by=by, client=CLIENTS.get(by, client, "client"), **details)


CASH.offers(
    "void",
    void_cash,
    "Take it out of the reports.",
    [Faculty.COMPLIANCE],
    {"reason": "Typed twice"},
    on="cash",
    reason=Line(),
)

SIDES = Resource(
    "sides",
    "The blotter: the firm's half of each trade. Revision 0 is still to be complemented.",
    Side,
    READERS,
    "trade number=trade__number reference=trade__reference trade_date member=member__code direction "
    "mnemonic=trade__security__mnemonic quantity=trade__quantity price=trade__price gross=trade__gross revision "
    "complement_by=trade__complement_by complemented_at printed_at annulled_at=trade__annulled_at mark",
    "trade number reference trade_date member direction revision",
)
_FRACTION = {"document_number": "1020304050", "quantity": "5000", "commission_percent": "0.33"}
Resource(
    "complementations",
    "Who holds each part of a side.",
    Fraction,
    READERS,
    "side position client document_number=client__document_number name quantity commission_percent net_yield net_price "
    "depository_account",
    "side client trade_date=side__trade_date",
    narrow=lambda records: records.filter(current=True),
).loads(COMPLEMENTATIONS, {"trade": "T0001", "side": "buy", **_FRACTION}, gives=SIDES)

# The URL names the side, so a corrected fraction does without the columns that would.
_FRACTION_COLUMNS = [column for column in COMPLEMENTATIONS.columns if column.name not in ("trade", "side", "member")]
_Fractions = serializer("corrected-entry", of_columns(_FRACTION_COLUMNS))


@SIDES.write(
    "amend",
    [Faculty.COMPLEMENT, *STAFF],
    {"kind": "complementation", "reason": "The commission was another", "entries": [_FRACTION]},
    gives=REQUESTS,
    kind=one_of(AMENDMENTS),
    reason=Line(500),
    entries=_Fractions(many=True, required=False, min_length=1, max_length=MOST_FRACTIONS),
    mnemonic=Line(20, required=False),
    quantity=Figure(required=False),
    signed_by=Line(required=False),
    return_pledges=serializers.BooleanField(required=False),
    telephoned_by=Line(100, required=False),
    file=Upload(required=False),
)
def amend(*, by: Actor, record: Side, entries: Sequence[dict[str, Any]] = (), **terms: Any) -> Request:
    """Ask for a correction, an annulment or a reprint."""
    fractions = [FractionEntry(trade="", side="", row=row, **entry) for row, entry in enumerate(entries, start=1)]
    as_traded = {"mnemonic": record.trade.security.mnemonic, "quantity": record.trade.quantity}
    for name, value in as_traded.items():
        if name in AMENDMENTS[terms["kind"]].asks:
            terms.setdefault(name, value)
    return ask_amendment(by=by, side=record, entries=fractions, **terms)


Resource(
    "liquidations",
    "Each fraction's figures, and how they were worked out. A superseded one no longer counts.",
    Liquidation,
    READERS,
    "trade number=trade__number direction member=member__code client=fraction__client settlement_date quantity "
    f"{' '.join(FIGURES)} net_yield receipt=receipt__id superseded workings",
    "trade number member client settlement_date trade_date=trade__trade_date",
)

RECEIPTS = Resource(
    "receipts",
    "Receipts. The id is the control number.",
    Receipt,
    READERS,
    "liquidation side=liquidation__fraction__side number=liquidation__trade__number total=liquidation__total issued_at "
    "mailed_at superseded=liquidation__superseded",
    "side number trade_date=liquidation__trade__trade_date",
)


@RECEIPTS.document
def receipt_pdf(*, by: Actor, record: Receipt) -> bytes:
    """A receipt that has been printed and is in force."""
    if not record.issued_at or record.is_void:
        raise Refusal("not-printed", _("There is no printed receipt in force."), article="CU 3.5.2")
    disclosure.note(record.member_id)
    return single(record)


PRINTOUTS = Resource(
    "printouts", "Receipts printed together.", Printout, READERS, "receipts reprint job state=job__state", "state"
)


@PRINTOUTS.write("", CLERKS, {"sides": [1]}, sides=ids())
def print_them(*, by: Actor, sides: list[int]) -> Printout:
    """Print the receipts of some sides. Their trades can then change only by amendment."""
    return print_receipts(by=by, side_ids=sides)


@PRINTOUTS.write("mail", CLERKS)
def mail(*, by: Actor, record: Printout) -> None:
    """E-mail each client its receipts."""
    mail_printout(by=by, printout=record)


@PRINTOUTS.document
def printout_pdf(*, by: Actor, record: Printout) -> bytes:
    """The receipts in one PDF, once its state is `done`."""
    if not record.document:
        raise Refusal("not-ready", _("The PDF is not ready yet."))
    disclosure.note(record.member_id)
    with record.document.open("rb") as file:
        return bytes(file.read())
