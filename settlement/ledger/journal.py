"""Posting to the ledger, and reading it."""

import uuid
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

from django.db import transaction
from django.db.models import F, Max, Min, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.dry_runs import is_dry_run
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from settlement.ledger.models import HOLDINGS, Account, AccountKey, Entry, Posting
from settlement.liquidation import books

Leg = tuple[AccountKey, Decimal]  # an account, and what is added to it


@dataclass(frozen=True)
class Transfer:
    """An entry before it is posted."""

    kind: Entry.Kind
    legs: Sequence[Leg]
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    trade_id: int | None = None
    memo: str = ""


def move(source: AccountKey, target: AccountKey, amount: Decimal) -> list[Leg]:
    """The two legs that take an amount from one account to another. Zero needs none."""
    return [(source, -amount), (target, amount)] if amount else []


def net_of(legs: Iterable[Leg]) -> dict[AccountKey, Decimal]:
    """What the legs add to each account, in all."""
    sums: dict[AccountKey, Decimal] = defaultdict(Decimal)
    for account, amount in legs:
        sums[account] += amount
    return sums


def _stored_accounts(accounts: Collection[AccountKey]) -> tuple[dict[AccountKey, int], dict[AccountKey, Decimal]]:
    """The ids and the balances of those accounts that exist, among others of the same members and securities."""
    of_members = Q(member_id__in={account.member_id for account in accounts}) | Q(member_id=None)
    of_securities = Q(security_id__in={account.security_id for account in accounts}) | Q(security_id=None)
    rows = Account.objects.order_by().filter(of_members, of_securities)
    ids = {}
    stored_balances = {}
    for pk, balance, *key_fields in rows.values_list("id", "balance", *AccountKey._fields):
        account = AccountKey(*key_fields)
        ids[account] = pk
        stored_balances[account] = balance
    return ids, stored_balances


def balances(keys: Collection[AccountKey]) -> dict[AccountKey, Decimal]:
    """What each account holds now. One that does not exist holds zero."""
    _ids, stored_balances = _stored_accounts(keys)
    return {account: stored_balances.get(account, ZERO) for account in keys}


@transaction.atomic
def post(transfers: Sequence[Transfer], *, day: date) -> list[Entry]:
    """Post all the transfers, or none. One whose idempotency key is known is passed over.

    For example, A holds 100 shares and B none. A delivers 70 to B, and B delivers 50 of them to C:

        post([Transfer(DELIVERY, move(a, b, 70)), Transfer(DELIVERY, move(b, c, 50))], day=today)

                          A      B      C
        before          100      0      0
        first entry     −70    +70
        second entry           −50    +50
        after            30     20     50

    Each entry adds up to zero. Only the balances after the whole batch must not be negative, so the order of its
    transfers does not matter. Had B delivered 80, both would be refused, since B would be short by 10.
    """
    books.hold()
    idempotency_keys = [transfer.key for transfer in transfers]
    already_posted = set(Entry.objects.filter(key__in=idempotency_keys).values_list("key", flat=True))
    transfers = [transfer for transfer in transfers if transfer.legs and transfer.key not in already_posted]
    if not transfers:
        return []
    changes = net_of(chain.from_iterable(transfer.legs for transfer in transfers))
    account_ids, stored_balances = _stored_accounts(changes)
    _require_covered(changes, stored_balances)
    account_ids.update(_open_accounts([account for account in changes if account not in account_ids]))

    entries = _write_entries(transfers, day)
    postings = []
    for entry, transfer in zip(entries, transfers, strict=True):
        for account, amount in transfer.legs:
            postings.append(Posting(entry_id=entry.pk, account_id=account_ids[account], amount=amount))
    db.copy_in(postings, at_once=True)  # one statement, so that the trigger that moves the balances sees them all
    return entries


def _require_covered(changes: dict[AccountKey, Decimal], stored_balances: dict[AccountKey, Decimal]) -> None:
    for account, change in changes.items():
        balance_after = stored_balances.get(account, ZERO) + change
        if account.pocket in HOLDINGS and balance_after < 0:
            cause = _("The account is short by {amount}.").format(amount=formats.number(-balance_after))
            raise Refusal("overdrawn", cause, article="CU 3.6.1", field="quantity")


def _open_accounts(accounts: list[AccountKey]) -> dict[AccountKey, int]:
    """Create the accounts, empty, and return their ids."""
    opened = {account: Account(**account._asdict()) for account in accounts}
    db.copy_in(list(opened.values()))
    return {account: record.pk for account, record in opened.items()}


def _write_entries(transfers: Sequence[Transfer], day: date) -> list[Entry]:
    # Dates never run backwards, so the holdings of a past day were all really held at once.
    last_day = Entry.objects.aggregate(last=Max("day", default=day))["last"]
    day = max(day, last_day)
    now = clock.now()
    entries = [
        Entry(key=transfer.key, day=day, at=now, kind=transfer.kind, trade_id=transfer.trade_id, memo=transfer.memo)
        for transfer in transfers
    ]
    if is_dry_run():  # so that a preview leaves no gap in the journal's numbers
        lowest = min(Entry.objects.aggregate(lowest=Min("id", default=0))["lowest"], 0)
        for offset, entry in enumerate(entries, start=1):
            entry.pk = lowest - offset
    db.copy_in(entries)
    return entries


def as_of(accounts: QuerySet[Account], day: date) -> QuerySet[Any]:
    """The accounts, each with what it `held` at the end of the day."""
    later = Posting.objects.filter(account=OuterRef("pk"), entry__day__gt=day).order_by().values("account")
    posted_since = Subquery(later.annotate(sum=Sum("amount")).values("sum"))
    return accounts.annotate(held=F("balance") - Coalesce(posted_since, ZERO))
