"""Instructions (sese.023) and payments (pacs.009): stored with their cause, and written to the outbox later."""

import hashlib
import os
from collections.abc import Callable, Collection, Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from django.conf import settings
from django.db import transaction

from brokers.clients.models import Client
from exchange.core import clock, db
from exchange.core.models import Counter, Restoration
from exchange.core.money import ZERO, plain
from exchange.listings.models import Security
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.delivery.instructions import Instruction
from settlement.delivery.models import Delivery, State
from settlement.delivery.transit import record_settled
from settlement.iso20022 import dated, documents
from settlement.iso20022.documents import EXCHANGE, Tree
from settlement.iso20022.models import Message
from settlement.ledger.journal import Leg, Transfer, net_of, post
from settlement.ledger.models import CLEARING_BANK, Key
from settlement.payments.models import Means, Payment

INSTRUCTION = "sese.023.001.11"
TRANSFER = "pacs.009.001.11"


def _queue(kind: str, receiver: str, document: Callable[[str], Tree], **fields: object) -> Message:
    """Number a message and store it, to be sent. `document` builds its content from its identifier."""
    now = clock.now()
    (serial,) = Counter.take(f"messages:{now:%Y%m%d}")
    identifier = f"R{now:%Y%m%d}-{serial:08}"
    text = documents.write(
        kind, document(identifier), identifier=identifier, sender=EXCHANGE, receiver=receiver, at=now
    )
    return Message.objects.create(
        identifier=identifier, kind=kind, outgoing=True, at=now, text=text, state=Message.State.TO_SEND, **fields
    )


def account_name(member: Member, client: Client | None, place: str) -> str:
    """A safekeeping account: the member's code and, for a client, its account at that depository."""
    return f"{member.code}/{client.account_at(place)}"[:35] if client else member.code


def _party(member: Member) -> Tree:
    return {"Pty1/Id/PrtryId": {"Id": member.code, "Issr": EXCHANGE}}


def _moved(legs: Sequence[Leg]) -> dict[Key, Decimal]:
    """The net change of every securities account that changes."""
    return {account: change for account, change in net_of(legs).items() if account.security_id and change}


def terms_of(legs: Sequence[Leg], day: date, price: Decimal | None) -> str:
    """A digest of what is instructed, to tell whether a late confirmation is still about the same thing.

    It is stored with the instruction, so the text that is hashed must never change.
    """
    moved = sorted(
        str((account.member_id, account.client_id, account.place, account.security_id, plain(change)))
        for account, change in _moved(legs).items()
    )
    stated_price = plain(price) if price else price
    return hashlib.sha256(str((moved, day, stated_price)).encode()).hexdigest()


def _instruct(trade: Trade, legs: Sequence[Leg], day: date, price: Decimal | None = None) -> None:
    """Queue a settlement instruction: delivery versus payment if it has a price, and otherwise free of payment.

    There is one for the whole trade, so that it settles whole. Its supplement says which accounts give and take.
    """
    moved = _moved(legs)
    if not moved:
        return
    members = Member.objects.in_bulk()
    clients = Client.objects.in_bulk({account.client_id for account in moved} - {None})
    giver = min(moved, key=lambda account: moved[account])
    taker = max(moved, key=lambda account: moved[account])
    security = Security.objects.get(pk=giver.security_id or 0)
    seller = members[giver.member_id]
    quantity = sum((change for change in moved.values() if change > 0), ZERO)
    allocation = []
    for account, change in moved.items():
        name = account_name(members[account.member_id], clients.get(account.client_id), account.place)
        allocation.append({"@account": name, ".": change})
    body = {
        "SttlmTpAndAddtlParams": {"SctiesMvmntTp": "DELI", "Pmt": "FREE" if price is None else "APMT"},
        "TradDtls": {"TradId": trade.number, "TradDt/Dt/Dt": trade.trade_date, "SttlmDt/Dt/Dt": day},
        "FinInstrmId": documents.instrument(security),
        "QtyAndAcctDtls": {
            "SttlmQty/Qty": documents.units(security, quantity),
            "SfkpgAcct/Id": seller.code,
        },
        "SttlmParams": {"SctiesTxTp/Cd": "REPU" if trade.is_repo_leg else "TRAD", "PrtlSttlmInd": "NPAR"},
        "DlvrgSttlmPties": _party(seller),
        "RcvgSttlmPties": _party(members[taker.member_id]),
        "SttlmAmt": None if price is None else {"Amt": documents.amount(price), "CdtDbtInd": "CRDT"},
        "SplmtryData/Envlp/Allocation": {"@xmlns": "urn:rueda:allocation", "Change": allocation},
    }
    _queue(
        INSTRUCTION,
        giver.place,
        lambda identifier: {"SctiesSttlmTxInstr": {"TxId": identifier, **body}},
        trade=trade,
        against_payment=price is not None,
        terms=terms_of(legs, day, price),
    )


class ByMessages:
    """The depositories that are reached by ISO 20022 messages, as `delivery.depositories` calls on them."""

    def places(self, day: date) -> Collection[str]:
        return Rulebook().value(dated.DEPOSITORIES, day)

    def instruct(self, instructions: Sequence[Instruction], day: date) -> None:
        """Send trades for delivery versus payment. They settle when the depository confirms them."""
        for instruction in instructions:
            if not _moved(instruction.securities):  # a holder trading with itself gives it nothing to move
                post([instruction.transfer()], day=day)
                record_settled([instruction.delivery], day)
                continue
            _instruct(instruction.delivery.trade, instruction.securities, day, instruction.price)
            Delivery.objects.filter(pk=instruction.delivery.pk).update(state=State.SENT)

    def inform(self, transfers: Sequence[Transfer], day: date) -> None:
        """Have the depository repeat, free of payment, what the ledger has already moved."""
        trades = Trade.objects.in_bulk({transfer.trade_id for transfer in transfers})
        for transfer in transfers:
            _instruct(trades[transfer.trade_id], transfer.legs, day)


def _institution(code: str, name: str) -> Tree:
    return {"FinInstnId": {"Nm": name[:140], "Othr/Id": code}}


def _credit_transfer(payment: Payment, identifier: str) -> Tree:
    created = clock.now().isoformat(timespec="seconds")
    return {
        "FICdtTrf": {
            "GrpHdr": {"MsgId": identifier, "CreDtTm": created, "NbOfTxs": 1, "SttlmInf/SttlmMtd": "CLRG"},
            "CdtTrfTxInf": {
                "PmtId": {"EndToEndId": f"NET-{payment.day}-{payment.member.code}", "TxId": identifier},
                "IntrBkSttlmAmt": documents.amount(-payment.amount),
                "IntrBkSttlmDt": payment.day,
                "Dbtr": _institution(EXCHANGE, settings.EXCHANGE_NAME),
                "Cdtr": _institution(payment.member.code, payment.member.name),
            },
        }
    }


@transaction.atomic
def order_payments() -> None:
    """Queue a credit transfer for every creditor of a closed day, while the rule is on.

    Cheques and retained proceeds are paid by hand.
    """
    db.lock("payment-messages")
    ruling = Rulebook().ruling(dated.PAYMENTS, clock.today())
    if not ruling.value:
        return
    due = Payment.objects.filter(key__startswith="out:", amount__lt=0, means=Means.TRANSFER, day__gte=ruling.since)
    for payment in due.filter(message=None).order_by("id"):
        _queue(TRANSFER, CLEARING_BANK, partial(_credit_transfer, payment), payment=payment)


def write_outbox() -> None:
    """A file appears whole. After a crash it is written again under the same name, and so with the same identifier."""
    folder = settings.MESSAGES_ROOT / "outbox"
    folder.mkdir(parents=True, exist_ok=True)
    if Restoration.pausing().exists():
        return
    waiting = Message.objects.filter(state=Message.State.TO_SEND).order_by("id")
    for message in waiting.iterator(200):
        draft = folder / f".{message.identifier}"
        with draft.open("wb") as file:
            file.write(message.text)
            os.fsync(file.fileno())
        draft.replace(folder / f"{message.identifier}.xml")
        waiting.filter(pk=message.pk).update(state=Message.State.SENT)
