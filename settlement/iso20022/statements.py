"""Reconciliation: comparing a depository's statement of holdings with the ledger."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from brokers.clients.models import Client
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Outcome, check_figure
from exchange.core.money import ZERO, plain
from exchange.core.refusals import Problems, Refusal
from exchange.listings.models import LOCAL_DEPOSITORIES, Security
from exchange.members.models import Member
from exchange.members.services import Members
from settlement.iso20022.documents import Node, figure
from settlement.iso20022.models import Break, Reconciliation
from settlement.ledger.journal import as_of
from settlement.ledger.models import HOLDINGS, PESOS, Account, Key
from settlement.ledger.services import Holders, HoldingEntry
from settlement.liquidation import books

_NO_ACCOUNT = Q(pk=0)


@dataclass
class Statement:
    day: date
    source: str
    covers: Q  # the accounts of which it lists every holding
    stated: dict[Key, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    strange: list[Break] = field(default_factory=list)  # lines for a holder or an asset that Rueda does not know


def _compare(statement: Statement) -> Outcome[Break]:
    """Record a reconciliation and its breaks, unless the same statement has already given the same result."""
    if statement.day > clock.today():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(statement.day)), field="day")
    ours = _ledger_holdings(statement)
    accounts = sorted({*ours, *statement.stated}, key=str)
    differing = [account for account in accounts if ours[account] != statement.stated[account]]
    breaks = statement.strange + _breaks(differing, ours, statement.stated)
    details = {
        "day": statement.day,
        "at": clock.now(),
        "source": statement.source,
        "compared": len(accounts) + len(statement.strange),
    }
    digest = _digest(statement, accounts, breaks)
    reconciliation, is_new = Reconciliation.objects.get_or_create(key=digest, defaults=details)
    for break_ in breaks:
        break_.reconciliation = reconciliation
    if not is_new:
        return Outcome(unchanged=breaks)
    db.copy_in(breaks)
    return Outcome(created=breaks)


def _ledger_holdings(statement: Statement) -> dict[Key, Decimal]:
    """What the ledger had on the statement's day, in the accounts that it lists or should have listed."""
    of_named_members = Q(member__in={account.member_id for account in statement.stated})
    candidates = as_of(Account.objects.filter(statement.covers | of_named_members, pocket__in=HOLDINGS), statement.day)
    covered = set(Account.objects.filter(statement.covers).values_list("pk", flat=True))
    rows = candidates.values_list("pk", "held", "member_id", "client_id", "place", "security_id")
    holdings: dict[Key, Decimal] = defaultdict(Decimal)
    for pk, held, member_id, client_id, place, security_id in rows:
        account = Key(member_id, client_id, place, security_id)  # its pockets count together
        if account in statement.stated or (pk in covered and held):
            holdings[account] += held
    return holdings


def _breaks(accounts: Sequence[Key], ours: dict[Key, Decimal], theirs: dict[Key, Decimal]) -> list[Break]:
    members = Member.objects.in_bulk()
    securities = Security.objects.in_bulk({account.security_id for account in accounts} - {None})
    clients = Client.objects.in_bulk({account.client_id for account in accounts} - {None})
    breaks = []
    for account in accounts:
        member = members[account.member_id]
        holder = f"{member.code} · {clients[account.client_id].label}" if account.client_id else str(member)
        asset = f"{securities.get(account.security_id, PESOS)} · {account.place}"
        breaks.append(Break(holder=holder, asset=asset, ours=ours[account], theirs=theirs[account]))
    return breaks


def _digest(statement: Statement, accounts: Sequence[Key], breaks: Sequence[Break]) -> str:
    """It is stored as the reconciliation's idempotency key, so the text that is hashed must never change."""
    stated = [(account, plain(statement.stated[account])) for account in accounts]
    differences = [(str(break_), plain(break_.ours), plain(break_.theirs)) for break_ in breaks]
    return hashlib.sha256(repr([statement.day, stated, differences]).encode()).hexdigest()


@transaction.atomic
def reconcile_rows(*, by: Actor, entries: Sequence[HoldingEntry]) -> Outcome[Break]:
    """A spreadsheet lists all that its members hold at each depository that it names. The outcome counts breaks."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    days = {entry.day or clock.today() for entry in entries}
    if len(days) > 1:
        raise Refusal("rows-disagree", _("A statement is of one day."), field="day")
    statement = Statement(days.pop(), _("Spreadsheet"), covers=_NO_ACCOUNT)
    holders = Holders(by, entries)
    problems = Problems()
    for entry in entries:
        with problems.at(entry.row):
            try:
                statement.stated[holders.account(entry, least=0)] += entry.quantity
            except Refusal as refusal:
                if refusal.code not in ("unknown", "unknown-client"):
                    raise
                holder = " · ".join(filter(None, (entry.member, entry.document_number)))
                quantity = check_figure(entry.quantity, field="quantity", places=2, least=0)
                statement.strange.append(Break(holder=holder, asset=entry.asset[:40], ours=ZERO, theirs=quantity))
    problems.raise_if_any()
    places = {(account.member_id, account.place) for account in statement.stated}
    for member_id, place in places:
        statement.covers |= Q(member=member_id, place=place)
    return _compare(statement)


def reconcile_report(header: Node, report: Node) -> None:
    """A custody report (semt.002) of one account. What it omits is a break only if it is complete, and on one page."""
    place = header.text("Fr/*//Id", "Fr/*//Nm")
    account = report.text("SfkpgAcct/Id")
    if place not in LOCAL_DEPOSITORIES:
        raise Refusal("bad-message", _("The sender is not a local depository."))
    member_code, _slash, client_number = account.partition("/")
    member = Members().get(member_code)
    client = _client_with_account(member, place, client_number) if client_number else None
    holder_is_known = client is not None or not client_number
    day = report.read(lambda text: date.fromisoformat(text[:10]), "StmtGnlDtls/StmtDtTm/*")
    statement = Statement(day, f"semt.002 {place} {account}"[:100], covers=_NO_ACCOUNT)
    if holder_is_known and _is_complete(report):
        statement.covers = Q(member=member, client=client, place=place)
    security_ids = _security_ids_by_name()
    for line in report.all("BalForAcct"):
        name = line.text("FinInstrmId/ISIN", "FinInstrmId/OthrId/Id")
        quantity = line.read(figure, "AggtBal/Qty//Unit", "AggtBal/Qty//FaceAmt")
        if line.text("AggtBal/ShrtLngInd") == "SHOR":
            quantity *= -1
        if holder_is_known and name in security_ids:
            statement.stated[Key(member.pk, client.pk if client else None, place, security_ids[name])] += quantity
        else:
            statement.strange.append(Break(holder=account, asset=name[:40], ours=ZERO, theirs=quantity))
    _compare(statement)


def _client_with_account(member: Member, place: str, number: str) -> Client | None:
    for client in Client.objects.filter(Q(depository_account=number) | Q(dcv_account=number), member=member):
        if client.account_at(place) == number:
            return client
    return None


def _is_complete(report: Node) -> bool:
    is_first_page = report.text("Pgntn/PgNb").lstrip("0") == "1"
    is_last_page = report.text("Pgntn/LastPgInd") in ("true", "1")
    return is_first_page and is_last_page and report.text("StmtGnlDtls/UpdTp/Cd") == "COMP"


def _security_ids_by_name() -> dict[str, int]:
    """By ISIN and by mnemonic."""
    ids = {}
    for security in Security.objects.all():
        for name in (security.isin, security.mnemonic):
            if name:
                ids[name] = security.pk
    return ids


def explain_break(*, by: Actor, found: Break, explanation: str) -> None:
    """Record why the statement and the ledger differ on a holding."""
    by.require(Faculty.OPERATIONS)
    Break.objects.filter(pk=found.pk).update(explanation=explanation)
