"""Instructions (sese.023) and payments (pacs.009): stored with their cause, and written to the outbox later."""

import hashlib
import os
from collections.abc import Callable, Collection, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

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

INSTRUCTION, TRANSFER = "sese.023.001.11", "pacs.009.001.11"


def _message(kind: str, receiver: str, document: Callable[[str], Tree], **about: Any) -> Message:
    now = clock.now()
    identifier = f"R{now:%Y%m%d}-{Counter.take(f'messages:{now:%Y%m%d}')[0]:08}"
    text = documents.write(
        kind, document(identifier), identifier=identifier, sender=EXCHANGE, receiver=receiver, at=now
    )
    return Message.objects.create(
        identifier=identifier, kind=kind, outgoing=True, at=now, text=text, state=Message.State.TO_SEND, **about
    )


def account_name(member: Member, client: Client | None, place: str) -> str:
    return f"{member.code}/{client.account_at(place)}"[:35] if client else member.code


def _party(member: Member) -> Tree:
    return {"Pty1/Id/PrtryId": {"Id": member.code, "Issr": EXCHANGE}}


def _moved(legs: Sequence[Leg]) -> dict[Key, Decimal]:
    return {key: change for key, change in net_of(legs).items() if key.security_id and change}


def terms_of(legs: Sequence[Leg], day: date, price: Decimal | None) -> str:
    """A digest of what is instructed, to tell whether a late confirmation is still about the same thing."""
    moved = sorted(str((*key[:4], plain(change))) for key, change in _moved(legs).items())
    return hashlib.sha256(str((moved, day, price and plain(price))).encode()).hexdigest()


def _instruct(trade: Trade, legs: Sequence[Leg], day: date, price: Decimal | None = None) -> None:
    """One for the whole trade, so that it settles whole. Which accounts give and take goes in its supplement."""
    if not (moved := _moved(legs)):
        return
    members, clients = Member.objects.in_bulk(), Client.objects.in_bulk({key.client_id for key in moved} - {None})
    giver, taker = min(moved, key=moved.__getitem__), max(moved, key=moved.__getitem__)
    security, seller = Security.objects.get(pk=giver.security_id or 0), members[giver.member_id]
    accounts = [
        {"@account": account_name(members[key.member_id], clients.get(key.client_id), key.place), ".": change}
        for key, change in moved.items()
    ]
    body = {
        "SttlmTpAndAddtlParams": {"SctiesMvmntTp": "DELI", "Pmt": "FREE" if price is None else "APMT"},
        "TradDtls": {"TradId": trade.number, "TradDt/Dt/Dt": trade.trade_date, "SttlmDt/Dt/Dt": day},
        "FinInstrmId": documents.instrument(security),
        "QtyAndAcctDtls": {
            "SttlmQty/Qty": documents.units(security, sum((each for each in moved.values() if each > 0), ZERO)),
            "SfkpgAcct/Id": seller.code,
        },
        "SttlmParams": {"SctiesTxTp/Cd": "REPU" if trade.is_repo_leg else "TRAD", "PrtlSttlmInd": "NPAR"},
        "DlvrgSttlmPties": _party(seller),
        "RcvgSttlmPties": _party(members[taker.member_id]),
        "SttlmAmt": None if price is None else {"Amt": documents.amount(price), "CdtDbtInd": "CRDT"},
        "SplmtryData/Envlp/Allocation": {"@xmlns": "urn:rueda:allocation", "Change": accounts},
    }
    _message(
        INSTRUCTION,
        giver.place,
        lambda identifier: {"SctiesSttlmTxInstr": {"TxId": identifier, **body}},
        trade=trade,
        against_payment=price is not None,
        terms=terms_of(legs, day, price),
    )


class ByMessages:
    def places(self, day: date) -> Collection[str]:
        return Rulebook().value(dated.DEPOSITORIES, day)

    def instruct(self, instructions: Sequence[Instruction], day: date) -> None:
        for each in instructions:
            if not _moved(each.securities):  # a holder trading with itself gives it nothing to move
                post([each.transfer()], day=day)
                record_settled([each.delivery], day)
                continue
            _instruct(each.delivery.trade, each.securities, day, each.price)
            Delivery.objects.filter(pk=each.delivery.pk).update(state=State.SENT)

    def inform(self, transfers: Sequence[Transfer], day: date) -> None:
        trades = Trade.objects.in_bulk({each.trade_id for each in transfers})
        for each in transfers:
            _instruct(trades[each.trade_id], each.legs, day)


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
    """One for each creditor of a closed day, while the rule is on. Cheques and retained proceeds are paid by hand."""
    db.lock("payment-messages")
    ruling = Rulebook().ruling(dated.PAYMENTS, clock.today())
    due = Payment.objects.filter(key__startswith="out:", amount__lt=0, means=Means.TRANSFER, day__gte=ruling.since)
    for payment in due.filter(message=None).order_by("id") if ruling.value else ():
        _message(TRANSFER, CLEARING_BANK, partial(_credit_transfer, payment), payment=payment)


def write_outbox() -> None:
    """A file appears whole. After a crash it is written again under the same name, and so with the same identifier."""
    folder = settings.MESSAGES_ROOT / "outbox"
    folder.mkdir(parents=True, exist_ok=True)
    if Restoration.pausing().exists():
        return
    waiting = Message.objects.filter(state=Message.State.TO_SEND).order_by("id")
    for message in waiting.iterator(200):
        with (draft := folder / f".{message.identifier}").open("wb") as file:
            file.write(message.text)
            os.fsync(file.fileno())
        draft.replace(folder / f"{message.identifier}.xml")
        waiting.filter(pk=message.pk).update(state=Message.State.SENT)
