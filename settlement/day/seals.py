"""Sealing a closed day. Whoever can rewrite rows can rewrite seals too, so keep each day's digest somewhere else."""

import hashlib
from collections.abc import Iterator, Sequence
from datetime import date
from types import SimpleNamespace

from django.db import connection
from django.db.models import Max

from exchange.auditlog.sealing import Extent, write_rows
from settlement.day.models import Seal
from settlement.ledger.models import Entry
from settlement.receipts.models import Receipt

# What is hashed, column by column. Changing this breaks every stored seal.
_LEDGER = """
SELECT e.id, e.key, e.day - '2000-01-01', extract(epoch FROM e.at), e.kind, e.trade_id, e.memo, p.id, p.amount,
    a.member_id, a.client_id, a.place, a.security_id, a.pocket
FROM ledger_entry e LEFT JOIN ledger_posting p ON p.entry_id = e.id LEFT JOIN ledger_account a ON a.id = p.account_id
WHERE e.id > {:d} AND e.id <= {:d} ORDER BY e.id, p.id
"""
_RECEIPTS = """
SELECT r.id, r.member_id, r.token, r.data, l.id, l.trade_id, l.fraction_id, l.direction, l.quantity, l.gross,
    l.commission, l.vat, l.fee, l.fee_vat, l.withholding, l.transfer, l.total
FROM receipts_receipt r LEFT JOIN liquidation_liquidation l ON l.id = r.liquidation_id
WHERE r.id > {:d} AND r.id <= {:d} ORDER BY r.id
"""
_START = Seal(last_entry=0, last_receipt=0, digest="")


def _digest(seal: Seal, earlier: Sequence[Seal]) -> str:
    """The SHA-256 of the seal before, and of what the ledger, the receipts and the audit gained between the two."""
    before = earlier[-1] if earlier else _START
    digest = hashlib.sha256(f"{before.digest} {seal.day} {seal.last_entry} {seal.last_receipt}\n".encode())
    ledger_query = _LEDGER.format(before.last_entry, seal.last_entry)
    receipts_query = _RECEIPTS.format(before.last_receipt, seal.last_receipt)
    into_digest = SimpleNamespace(write=digest.update)  # COPY writes to it as to a file
    with connection.cursor() as cursor, connection.wrap_database_errors:
        for query in (ledger_query, receipts_query):
            cursor.copy_expert(f"COPY ({query}) TO STDOUT", into_digest)
    if seal.audit:
        earlier_extents = [Extent.restored(other.audit) for other in earlier if other.audit]
        write_rows(Extent.restored(seal.audit), earlier_extents, digest.update)
    return digest.hexdigest()


def seal_day(day: date) -> Seal:
    """Seal all that is new since the last seal. The caller holds the books, so no lower id is still to commit."""
    last_entry = Entry.objects.aggregate(last=Max("id", default=0))["last"]
    last_receipt = Receipt.objects.aggregate(last=Max("id", default=0))["last"]
    seal = Seal(day=day, last_entry=last_entry, last_receipt=last_receipt, audit=Extent.now().stored())
    seal.digest = _digest(seal, list(Seal.objects.all()))
    seal.save()
    return seal


def broken_seals() -> Iterator[Seal]:
    """The seals whose rows no longer give the stored digest."""
    seals = list(Seal.objects.all())
    return (seal for position, seal in enumerate(seals) if _digest(seal, seals[:position]) != seal.digest)
