"""Posting to the ledger, and reading it."""

import uuid
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, Max, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from settlement.ledger.models import HOLDINGS, Account, Entry, Key, Posting
from settlement.liquidation import books

Leg = tuple[Key, Decimal]


@dataclass(frozen=True)
class Transfer:
    """An entry before it is posted."""

    kind: Entry.Kind
    legs: Sequence[Leg]
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    trade_id: int | None = None
    memo: str = ""


def move(source: Key, target: Key, amount: Decimal) -> list[Leg]:
    return [(source, -amount), (target, amount)] if amount else []


def net_of(legs: Iterable[Leg]) -> dict[Key, Decimal]:
    sums: dict[Key, Decimal] = defaultdict(Decimal)
    for key, amount in legs:
        sums[key] += amount
    return sums


def _accounts(keys: Collection[Key]) -> dict[Key, tuple[int, Decimal]]:
    found = Account.objects.order_by()
    for name in ("member_id", "security_id"):
        found = found.filter(Q(**{f"{name}__in": {getattr(key, name) for key in keys}}) | Q(**{name: None}))
    return {Key(*key): (pk, balance) for pk, balance, *key in found.values_list("id", "balance", *Key._fields)}


def balances(keys: Collection[Key]) -> dict[Key, Decimal]:
    known = _accounts(keys)
    return {key: known[key][1] if key in known else ZERO for key in keys}


@transaction.atomic
def post(transfers: Sequence[Transfer], *, day: date) -> list[Entry]:
    """Post all of them at one stroke, or none. One whose key is known is passed over."""
    books.hold()
    known = set(Entry.objects.filter(key__in=[each.key for each in transfers]).values_list("key", flat=True))
    if not (transfers := [each for each in transfers if each.legs and each.key not in known]):
        return []
    changes = net_of(leg for each in transfers for leg in each.legs)
    accounts = _accounts(changes)
    for key, change in changes.items():
        if key.pocket in HOLDINGS and (short := -(accounts.get(key, (0, ZERO))[1] + change)) > 0:
            cause = _("The account is short by {amount}.").format(amount=formats.number(short))
            raise Refusal("overdrawn", cause, article="CU 3.6.1", field="quantity")
    opened = {key: Account(**key._asdict()) for key in changes if key not in accounts}
    db.copy_in(list(opened.values()))
    ids = {key: opened[key].pk if key in opened else accounts[key][0] for key in changes}
    # Dates never run backwards, so the holdings of a past day were all really held at once.
    day, now = max(day, Entry.objects.aggregate(last=Max("day", default=day))["last"]), clock.now()
    entries = [Entry(key=t.key, day=day, at=now, kind=t.kind, trade_id=t.trade_id, memo=t.memo) for t in transfers]
    db.copy_in(entries)
    postings = [
        Posting(entry_id=entry.pk, account_id=ids[key], amount=amount)
        for entry, transfer in zip(entries, transfers, strict=True)
        for key, amount in transfer.legs
    ]
    db.copy_in(postings, at_once=True)
    return entries


def as_of(accounts: QuerySet[Account], day: date) -> Any:
    """The accounts, each with what it `held` at the end of the day."""
    later = Posting.objects.filter(account=OuterRef("pk"), entry__day__gt=day).order_by().values("account")
    return accounts.annotate(
        held=F("balance") - Coalesce(Subquery(later.annotate(sum=Sum("amount")).values("sum")), ZERO)
    )
