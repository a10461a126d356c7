"""The trading engine and an outside depository, as they would write to Rueda."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from typing import cast

from exchange.core import clock
from exchange.keys.tokens import issue_token
from exchange.listings.models import Security
from exchange.trades.models import Trade
from exchange.trades.terms import TradeEntry
from rueda.simulator.market import Market
from settlement.fix import capture, wire
from settlement.iso20022 import documents, incoming
from settlement.iso20022.models import Message
from settlement.ledger.models import HOLDINGS, Account


def _utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y%m%d-%H:%M:%S}.000"


def fill(entry: TradeEntry, direction: str, *, action: str = "F", **tags: object) -> bytes:
    """An ExecutionReport for one side. `tags` replace its own, as in `_31="2010"`; None leaves a tag out."""
    is_buy = direction == "buy"
    order = f"{entry.reference}{direction[0].upper()}"
    fields: list[tuple[int, object]] = [
        (35, 8),  # MsgType
        (49, "ENGINE"),  # SenderCompID
        (56, "RUEDA"),  # TargetCompID
        (34, 1),  # MsgSeqNum
        (52, _utc(entry.traded_at)),  # SendingTime
        (43, None),  # PossDupFlag
        (37, order),  # OrderID
        (17, f"{order}{action}"),  # ExecID
        (150, action),  # ExecType
        (39, 2),  # OrdStatus: filled
        (453, 2),  # NoPartyIDs
        *_party(entry.buyer if is_buy else entry.seller, role=1),  # the firm
        *_party(entry.seller if is_buy else entry.buyer, role=17),  # its counterparty
        (55, entry.mnemonic),  # Symbol
        (54, 1 if is_buy else 2),  # Side
        (38, entry.quantity),  # OrderQty
        (32, entry.quantity),  # LastQty
        (31, entry.price),  # LastPx
        (151, 0),  # LeavesQty
        (14, entry.quantity),  # CumQty
        (6, entry.price),  # AvgPx
        (75, f"{entry.traded_at:%Y%m%d}"),  # TradeDate
        (60, _utc(entry.traded_at)),  # TransactTime
        (64, None),  # SettlDate
        (1623, entry.yield_rate),  # FillYield
        (381, None),  # GrossTradeAmt
        (880, entry.reference),  # TrdMatchID
    ]
    replaced = [(tag, tags.get(f"_{tag}", value)) for tag, value in fields]
    return wire.encode([(tag, str(value)) for tag, value in replaced if value is not None])


def _party(code: str, *, role: int) -> list[tuple[int, object]]:
    return [(448, code), (447, "D"), (452, role)]  # PartyID, PartyIDSource, PartyRole


def _message_from(place: str, kind: str, document: documents.Tree) -> bytes:
    identifier = hashlib.sha256(f"{document}{clock.now()}".encode()).hexdigest()[:20]
    return documents.write(
        kind, document, identifier=identifier, sender=place, receiver=documents.EXCHANGE, at=clock.now()
    )


def advice(instruction: Message, status: str, reason: str) -> bytes:
    """`status` is a path, such as `SttlmSts/Pdg` or `PrcgSts/Rjctd`."""
    body = {"TxId/AcctOwnrTxId": instruction.identifier, f"{status}/Rsn/Cd/Cd": reason}
    return _message_from("DCV", "sese.024.001.12", {"SctiesSttlmTxStsAdvc": body})


def confirmation(instruction: Message) -> bytes:
    header, asked = documents.parse(bytes(instruction.text))
    trade = cast("Trade", instruction.trade)  # an instruction always has one
    paid = asked.text("SttlmAmt/Amt")
    body = {
        "TxIdDtls": {"AcctOwnrTxId": instruction.identifier, "SctiesMvmntTp": "DELI", "Pmt": asked.text(".//Pmt")},
        "TradDtls/FctvSttlmDt/Dt/Dt": clock.today(),
        "FinInstrmId": documents.instrument(trade.security),
        "QtyAndAcctDtls": {
            "SttldQty/Qty": documents.units(trade.security, trade.quantity),
            "SfkpgAcct/Id": trade.seller.code,
        },
        "SttlmParams/SctiesTxTp/Cd": "TRAD",
        "SttldAmt": {"Amt": documents.amount(Decimal(paid)), "CdtDbtInd": "CRDT"} if paid else None,
    }
    return _message_from(header.text("To/*//Id"), "sese.025.001.11", {"SctiesSttlmTxConf": body})


def statement(place: str, account: str, holdings: Mapping[Security, Decimal]) -> bytes:
    details = {"StmtDtTm/Dt": clock.today(), "Frqcy/Cd": "DAIL", "UpdTp/Cd": "COMP", "StmtBsis/Cd": "SETT"}
    body = {
        "Pgntn": {"PgNb": 1, "LastPgInd": "true"},
        "StmtGnlDtls": details | {"ActvtyInd": "true", "SubAcctInd": "false"},
        "SfkpgAcct/Id": account,
        "BalForAcct": [
            {
                "FinInstrmId": documents.instrument(security),
                "AggtBal": {"ShrtLngInd": "LONG", "Qty/Qty/Qty": documents.units(security, held)},
            }
            for security, held in holdings.items()
        ],
    }
    return _message_from(place, "semt.002.001.11", {"SctiesBalCtdyRpt": body})


def live(market: Market) -> None:
    """A trade captured from FIX, two messages left for staff, and a statement with one break."""
    _send_fills(market)
    _send_statement(market.firms[0])
    clerk = market.people.clerks[market.firms[0]]
    issue_token(by=clerk, name="Contabilidad", days=90, faculties=["consult"], read_only=True)


def _send_fills(market: Market) -> None:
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
    bad_checksum = fill(spoilt, "sell")[:-4] + b"999\x01"
    capture.receive([fill(entry, "buy"), fill(entry, "sell"), fill(spoilt, "buy"), bad_checksum])


def _send_statement(firm: str) -> None:
    """The depository agrees with the ledger on the firm's own account, but for 250 shares."""
    own = Account.objects.filter(member__code=firm, client=None, place="DECEVAL", pocket__in=HOLDINGS)
    holdings: dict[Security, Decimal] = defaultdict(Decimal)
    for account in own.exclude(balance=0):
        holdings[cast("Security", account.security)] += account.balance
    holdings[Security.objects.get(mnemonic="PETROANDE")] += 250
    incoming.receive(statement("DECEVAL", firm, holdings))
