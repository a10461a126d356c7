"""The trading engine and an outside depository, as they would write to Rueda."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from exchange.core import clock
from exchange.keys.tokens import issue_token
from exchange.listings.models import Security
from exchange.trades.models import Direction
from exchange.trades.terms import TradeEntry
from rueda.simulator.market import Market
from settlement.fix import capture, wire
from settlement.iso20022 import documents, incoming
from settlement.iso20022.models import Message
from settlement.ledger.models import HOLDINGS, Account


def _utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y%m%d-%H:%M:%S}.000"


def fill(entry: TradeEntry, direction: str, *, action: str = "F", **tags: object) -> bytes:
    """An ExecutionReport for one side. `tags` replace its own, as in `_31="2010"`."""
    firm, contra = (entry.buyer, entry.seller) if direction == "buy" else (entry.seller, entry.buyer)
    order = f"{entry.reference}{direction[0].upper()}"
    fields: list[tuple[int, object]] = [
        *{35: 8, 49: "ENGINE", 56: "RUEDA", 34: 1, 52: _utc(entry.traded_at), 43: None}.items(),
        *{37: order, 17: f"{order}{action}", 150: action, 39: 2, 453: 2}.items(),
        *(
            (tag, value)
            for party, role in ((firm, 1), (contra, 17))
            for tag, value in ((448, party), (447, "D"), (452, role))
        ),
        *{55: entry.mnemonic, 54: 1 if direction == "buy" else 2, 38: entry.quantity, 32: entry.quantity}.items(),
        *{31: entry.price, 151: 0, 14: entry.quantity, 6: entry.price, 75: f"{entry.traded_at:%Y%m%d}"}.items(),
        *{60: _utc(entry.traded_at), 64: None, 1623: entry.yield_rate, 381: None, 880: entry.reference}.items(),
    ]
    return wire.encode([(tag, str(each)) for tag, value in fields if (each := tags.get(f"_{tag}", value)) is not None])


def _from(place: str, kind: str, document: documents.Tree) -> bytes:
    identifier = hashlib.sha256(f"{document}{clock.now()}".encode()).hexdigest()[:20]
    return documents.write(
        kind, document, identifier=identifier, sender=place, receiver=documents.EXCHANGE, at=clock.now()
    )


def advice(instruction: Message, status: str, reason: str) -> bytes:
    """`status` is a path, such as `SttlmSts/Pdg` or `PrcgSts/Rjctd`."""
    body = {"TxId/AcctOwnrTxId": instruction.identifier, f"{status}/Rsn/Cd/Cd": reason}
    return _from("DCV", "sese.024.001.12", {"SctiesSttlmTxStsAdvc": body})


def confirmation(instruction: Message) -> bytes:
    header, asked = documents.parse(bytes(instruction.text))
    trade: Any = instruction.trade
    body = {
        "TxIdDtls": {"AcctOwnrTxId": instruction.identifier, "SctiesMvmntTp": "DELI", "Pmt": asked.text(".//Pmt")},
        "TradDtls/FctvSttlmDt/Dt/Dt": clock.today(),
        "FinInstrmId": documents.instrument(trade.security),
        "QtyAndAcctDtls": {
            "SttldQty/Qty": documents.units(trade.security, trade.quantity),
            "SfkpgAcct/Id": trade.seller.code,
        },
        "SttlmParams/SctiesTxTp/Cd": "TRAD",
        "SttldAmt": {"Amt": documents.amount(Decimal(paid)), "CdtDbtInd": "CRDT"}
        if (paid := asked.text("SttlmAmt/Amt"))
        else None,
    }
    return _from(header.text("To/*//Id"), "sese.025.001.11", {"SctiesSttlmTxConf": body})


def statement(place: str, account: str, holdings: Mapping[Security, Decimal]) -> bytes:
    details = {"StmtDtTm/Dt": clock.today(), "Frqcy/Cd": "DAIL", "UpdTp/Cd": "COMP", "StmtBsis/Cd": "SETT"}
    body = {
        "Pgntn": {"PgNb": 1, "LastPgInd": "true"},
        "StmtGnlDtls": details | {"ActvtyInd": "true", "SubAcctInd": "false"},
        "SfkpgAcct/Id": account,
        "BalForAcct": [
            {
                "FinInstrmId": documents.instrument(each),
                "AggtBal": {"ShrtLngInd": "LONG", "Qty/Qty/Qty": documents.units(each, held)},
            }
            for each, held in holdings.items()
        ],
    }
    return _from(place, "semt.002.001.11", {"SctiesBalCtdyRpt": body})


def live(market: Market) -> None:
    """A trade captured from FIX, two messages left for staff, and a statement with one break."""
    buyer, seller = market.firms[2:4]
    entry = TradeEntry(
        reference="7001",
        traded_at=clock.now(),
        mnemonic="PETROANDE",
        buyer=buyer,
        seller=seller,
        quantity=Decimal(1200),
        price=Decimal(market.prices["PETROANDE"]),
    )
    spoilt = replace(entry, reference="7002")
    capture.receive(
        [*(fill(entry, way) for way in Direction.values), fill(spoilt, "buy"), fill(spoilt, "sell")[:-4] + b"999\x01"]
    )
    own = Account.objects.filter(member__code=market.firms[0], client=None, place="DECEVAL", pocket__in=HOLDINGS)
    holdings: dict[Any, Decimal] = defaultdict(Decimal)
    for account in own.exclude(balance=0):
        holdings[account.security] += account.balance
    holdings[Security.objects.get(mnemonic="PETROANDE")] += 250
    incoming.receive(statement("DECEVAL", market.firms[0], holdings))
    issue_token(
        by=market.people.clerks[market.firms[0]], name="Contabilidad", days=90, faculties=["consult"], read_only=True
    )
