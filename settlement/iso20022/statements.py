"""Comparing a depository's statement with the ledger."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import reduce
from operator import or_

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


@dataclass
class Statement:
    day: date
    source: str
    covers: Q  # the accounts of which it lists every holding
    stated: dict[Key, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    strange: list[Break] = field(default_factory=list)  # lines for a holder or an asset that Rueda does not know


def _compare(statement: Statement) -> Outcome[Break]:
    if statement.day > clock.today():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(statement.day)), field="day")
    ours: dict[Key, Decimal] = defaultdict(Decimal)
    named = Q(member__in={key.member_id for key in statement.stated})
    accounts = as_of(Account.objects.filter(statement.covers | named, pocket__in=HOLDINGS), statement.day)
    covered = set(Account.objects.filter(statement.covers).values_list("pk", flat=True))
    for pk, held, *names in accounts.values_list("pk", "held", *Key._fields[:4]):
        if (key := Key(*names)) in statement.stated or (pk in covered and held):
            ours[key] += held
    keys = sorted(ours.keys() | statement.stated.keys(), key=str)
    differing = [key for key in keys if ours[key] != statement.stated[key]]
    members, securities = (
        Member.objects.in_bulk(),
        Security.objects.in_bulk({key.security_id for key in differing} - {None}),
    )
    clients = Client.objects.in_bulk({key.client_id for key in differing} - {None})
    breaks = statement.strange + [
        Break(
            holder=f"{members[key.member_id].code} · {clients[key.client_id].label}"
            if key.client_id
            else str(members[key.member_id]),
            asset=f"{securities.get(key.security_id, PESOS)} · {key.place}",
            ours=ours[key],
            theirs=statement.stated[key],
        )
        for key in differing
    ]
    result = [
        statement.day,
        [(key, plain(statement.stated[key])) for key in keys],
        [(str(b), plain(b.ours), plain(b.theirs)) for b in breaks],
    ]
    found = {
        "day": statement.day,
        "at": clock.now(),
        "source": statement.source,
        "compared": len(keys) + len(statement.strange),
    }
    done, new = Reconciliation.objects.get_or_create(
        key=hashlib.sha256(repr(result).encode()).hexdigest(), defaults=found
    )
    for each in breaks:
        each.reconciliation = done
    db.copy_in(breaks if new else [])
    return Outcome(created=breaks) if new else Outcome(unchanged=breaks)


@transaction.atomic
def reconcile_rows(*, by: Actor, entries: Sequence[HoldingEntry]) -> Outcome[Break]:
    """A spreadsheet lists all that its members hold at each depository that it names. The outcome counts breaks."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    if len(days := {entry.day or clock.today() for entry in entries}) > 1:
        raise Refusal("rows-disagree", _("A statement is of one day."), field="day")
    statement, holders, problems = Statement(days.pop(), _("Spreadsheet"), Q()), Holders(by, entries), Problems()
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
    places = {(key.member_id, key.place) for key in statement.stated}
    statement.covers = reduce(or_, (Q(member=member, place=place) for member, place in places), Q(pk=0))
    return _compare(statement)


def reconcile_report(header: Node, report: Node) -> None:
    """A semt.002 for one account. What it omits is a break only if it is complete, and on one page."""
    place, account = header.text("Fr/*//Id", "Fr/*//Nm"), report.text("SfkpgAcct/Id")
    if place not in LOCAL_DEPOSITORIES:
        raise Refusal("bad-message", _("The sender is not a local depository."))
    code, _slash, number = account.partition("/")
    member = Members().get(code)
    own = Client.objects.filter(Q(depository_account=number) | Q(dcv_account=number), member=member) if number else ()
    client = next((each for each in own if each.account_at(place) == number), None)
    known = bool(client or not number)
    whole = (report.text("Pgntn/PgNb").lstrip("0"), report.text("StmtGnlDtls/UpdTp/Cd")) == ("1", "COMP")
    whole &= known and report.text("Pgntn/LastPgInd") in ("true", "1")
    day = report.read(lambda text: date.fromisoformat(text[:10]), "StmtGnlDtls/StmtDtTm/*")
    covers = Q(member=member, client=client, place=place) if whole else Q(pk=0)
    statement = Statement(day, f"semt.002 {place} {account}"[:100], covers)
    securities = {name: each.pk for each in Security.objects.all() for name in (each.isin, each.mnemonic) if name}
    for line in report.all("BalForAcct"):
        name = line.text("FinInstrmId/ISIN", "FinInstrmId/OthrId/Id")
        quantity = line.read(figure, "AggtBal/Qty//Unit", "AggtBal/Qty//FaceAmt")
        quantity *= -1 if line.text("AggtBal/ShrtLngInd") == "SHOR" else 1
        if known and name in securities:
            statement.stated[Key(member.pk, client.pk if client else None, place, securities[name])] += quantity
        else:
            statement.strange.append(Break(holder=account, asset=name[:40], ours=ZERO, theirs=quantity))
    _compare(statement)


def explain_break(*, by: Actor, found: Break, explanation: str) -> None:
    by.require(Faculty.OPERATIONS)
    Break.objects.filter(pk=found.pk).update(explanation=explanation)
