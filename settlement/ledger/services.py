"""What comes into the books from outside, and leaves them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _

from brokers.clients.services import Clients
from exchange.core import batches, clock, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Outcome, check_figure
from exchange.core.money import plain
from exchange.core.refusals import Problems, Refusal, about
from exchange.listings.services import Securities
from exchange.members.services import Members
from settlement.ledger.journal import Transfer, balances, move, post
from settlement.ledger.models import HOLDINGS, PESOS, Account, Entry, Key, Pocket, Posting, cash_of
from settlement.liquidation import books

Kind = Entry.Kind
MOVEMENTS = (Kind.DEPOSIT, Kind.WITHDRAWAL, Kind.PLEDGE, Kind.UNPLEDGE)


@dataclass(frozen=True, kw_only=True)
class HoldingEntry(batches.Entry):
    member: str
    asset: str
    quantity: Decimal
    document_type: str | None = None
    document_number: str | None = None
    depository: str | None = None
    day: date | None = None


class Holders:
    def __init__(self, by: Actor, entries: Sequence[HoldingEntry]) -> None:
        self.members, self.securities = Members(), Securities({entry.asset for entry in entries})
        self.clients = Clients(by, ((e.document_type, e.document_number) for e in entries if e.document_number))

    def account(self, entry: HoldingEntry, *, least: int | None) -> Key:
        member = self.members.get(entry.member)
        own = entry.document_number in (None, "", member.nit)
        if entry.asset.upper() == PESOS:
            if not own:
                raise Refusal("client-cash", _("Only members hold cash at the central bank."), field="document_number")
            check_figure(entry.quantity, field="quantity", places=2, least=least)
            return cash_of(member.pk)
        with about("asset"):
            security = self.securities.get(entry.asset)
        check_figure(entry.quantity, field="quantity", places=security.quantity_places, least=least)
        if security.is_share and entry.depository not in (None, security.depository):
            raise Refusal("bad-terms", _("Shares are always held at Deceval."), article="CU 3.3.1", field="depository")
        client = None if own else self.clients.get(member.pk, entry.document_type, entry.document_number or "").pk
        return Key(member.pk, client, entry.depository or security.depository, security.pk)


@transaction.atomic
def load_holdings(*, by: Actor, entries: Sequence[HoldingEntry]) -> Outcome[HoldingEntry]:
    """Bring each holding to the stated quantity. A row counts once, so loading it again never undoes a settlement."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    holders, problems, today = Holders(by, entries), Problems(), clock.today()
    stated: dict[Key, HoldingEntry] = {}
    for entry in entries:
        with problems.at(entry.row):
            if entry.day and entry.day > today:
                raise Refusal(
                    "future-day", _("{day} has not come yet.").format(day=formats.day(entry.day)), field="day"
                )
            if (first := stated.setdefault(holders.account(entry, least=0), entry)) is not entry:
                raise Refusal("repeated", _("Row {row} has the same record with other data.").format(row=first.row))
    held = balances([key.of(pocket) for key in stated for pocket in HOLDINGS])
    keys = {
        key: ":".join(map(str, ("holding", *key[:4], e.day, plain(e.quantity.normalize()))))
        for key, e in stated.items()
    }
    seen = set(Entry.objects.filter(key__in=keys.values()).values_list("key", flat=True))
    outcome, transfers = Outcome[HoldingEntry](), []
    for key, entry in stated.items():
        total = sum(held[key.of(pocket)] for pocket in HOLDINGS)
        if keys[key] in seen or total == entry.quantity:
            outcome.unchanged.append(entry)
            continue
        with problems.at(entry.row):
            if entry.quantity < total - held[key]:
                cause = _("{amount} of this holding is blocked or pledged.").format(
                    amount=formats.number(total - held[key])
                )
                raise Refusal("overdrawn", cause, field="quantity")
        transfers.append(Transfer(Kind.STATEMENT, move(key.outside, key, entry.quantity - total), keys[key]))
        (outcome.changed if total else outcome.created).append(entry)
    problems.raise_if_any()
    post(transfers, day=today)
    return outcome


@transaction.atomic
def record_movement(*, by: Actor, kind: str, entry: HoldingEntry, key: str, memo: str = "") -> Account:
    """A deposit, a withdrawal, a pledge or its release, as the depository or the central bank reports it."""
    by.require(Faculty.OPERATIONS)
    account = Holders(by, [entry]).account(entry, least=None)
    other = account.outside if kind in (Kind.DEPOSIT, Kind.WITHDRAWAL) else account.of(Pocket.PLEDGED)
    ends = (other, account) if kind in (Kind.DEPOSIT, Kind.UNPLEDGE) else (account, other)
    identity = ":".join(map(str, ("reported", kind, key, *account[:4], plain(entry.quantity))))
    post([Transfer(Kind(kind), move(*ends, entry.quantity), identity, memo=memo)], day=clock.today())
    of_account = {f"account__{name}": value for name, value in account.of(Pocket.PLEDGED)._asdict().items()}
    reported = Posting.objects.filter(entry__key__startswith="reported:", **of_account)
    if reported.aggregate(left=Sum("amount", default=0))["left"] < 0:
        cause = _("That much is not pledged outside Rueda. Guarantees and repos release their own.")
        raise Refusal("overdrawn", cause, field="quantity")
    return Account.objects.get(**account._asdict())
