"""What enters and leaves the ledger from outside: opening balances, deposits, withdrawals and pledges."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import product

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
from settlement.ledger.models import HOLDINGS, PESOS, Account, AccountKey, Entry, Pocket, Posting, cash_of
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
    """Finds the ledger account that each entry of a batch names."""

    def __init__(self, by: Actor, entries: Sequence[HoldingEntry]) -> None:
        self.members = Members()
        self.securities = Securities({entry.asset for entry in entries})
        documents = ((entry.document_type, entry.document_number) for entry in entries if entry.document_number)
        self.clients = Clients(by, documents)

    def account(self, entry: HoldingEntry, *, least: int | None) -> AccountKey:
        """The entry's available account. Its quantity must be at least `least`, or positive if that is None."""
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
        return AccountKey(member.pk, client, entry.depository or security.depository, security.pk)


@transaction.atomic
def load_holdings(*, by: Actor, entries: Sequence[HoldingEntry]) -> Outcome[HoldingEntry]:
    """Bring each holding to the stated quantity. A row counts once, so loading it again never undoes a settlement."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    problems = Problems()
    today = clock.today()
    stated = _by_account(by, entries, today, problems)
    held = balances([account.of(pocket) for account, pocket in product(stated, HOLDINGS)])
    row_keys = {account: _row_key(account, entry) for account, entry in stated.items()}
    already_loaded = set(Entry.objects.filter(key__in=row_keys.values()).values_list("key", flat=True))

    outcome = Outcome[HoldingEntry]()
    transfers = []
    for account, entry in stated.items():
        total = sum(held[account.of(pocket)] for pocket in HOLDINGS)
        if row_keys[account] in already_loaded or total == entry.quantity:
            outcome.unchanged.append(entry)
            continue
        unavailable = total - held[account]
        with problems.at(entry.row):
            if entry.quantity < unavailable:
                cause = _("{amount} of this holding is blocked or pledged.").format(amount=formats.number(unavailable))
                raise Refusal("overdrawn", cause, field="quantity")
        legs = move(account.outside, account, entry.quantity - total)
        transfers.append(Transfer(Kind.STATEMENT, legs, row_keys[account]))
        if total:
            outcome.changed.append(entry)
        else:
            outcome.created.append(entry)
    problems.raise_if_any()
    post(transfers, day=today)
    return outcome


def _by_account(
    by: Actor, entries: Sequence[HoldingEntry], today: date, problems: Problems
) -> dict[AccountKey, HoldingEntry]:
    """Each good entry under its account. What is wrong with the others is added to `problems`."""
    holders = Holders(by, entries)
    stated: dict[AccountKey, HoldingEntry] = {}
    for entry in entries:
        with problems.at(entry.row):
            if entry.day and entry.day > today:
                cause = _("{day} has not come yet.").format(day=formats.day(entry.day))
                raise Refusal("future-day", cause, field="day")
            account = holders.account(entry, least=0)
            first = stated.setdefault(account, entry)
            if first is not entry:
                raise Refusal("repeated", _("Row {row} has the same record with other data.").format(row=first.row))
    return stated


def _row_key(account: AccountKey, entry: HoldingEntry) -> str:
    """The idempotency key of a row of a file of holdings."""
    return f"holding:{_holding_name(account)}:{entry.day}:{plain(entry.quantity.normalize())}"


def _holding_name(account: AccountKey) -> str:
    """How an idempotency key names a holding, whatever its state."""
    return f"{account.member_id}:{account.client_id}:{account.place}:{account.security_id}"


@transaction.atomic
def record_movement(*, by: Actor, kind: str, entry: HoldingEntry, key: str, memo: str = "") -> Account:
    """A deposit, a withdrawal, a pledge or its release, as the depository or the central bank reports it."""
    by.require(Faculty.OPERATIONS)
    account = Holders(by, [entry]).account(entry, least=None)
    pledged = account.of(Pocket.PLEDGED)
    if kind == Kind.DEPOSIT:
        legs = move(account.outside, account, entry.quantity)
    elif kind == Kind.WITHDRAWAL:
        legs = move(account, account.outside, entry.quantity)
    elif kind == Kind.UNPLEDGE:
        legs = move(pledged, account, entry.quantity)
    else:
        legs = move(account, pledged, entry.quantity)
    idempotency_key = f"reported:{kind}:{key}:{_holding_name(account)}:{plain(entry.quantity)}"
    post([Transfer(Kind(kind), legs, idempotency_key, memo=memo)], day=clock.today())
    _require_reported_pledge(pledged)
    return Account.objects.get(**account._asdict())


def _require_reported_pledge(pledged: AccountKey) -> None:
    """A reported release frees only what was reported as pledged, and never collateral that Rueda itself holds."""
    of_account = {f"account__{name}": value for name, value in pledged._asdict().items()}
    reported = Posting.objects.filter(entry__key__startswith="reported:", **of_account)
    if reported.aggregate(left=Sum("amount", default=0))["left"] < 0:
        cause = _("That much is not pledged outside Rueda. Guarantees and repos release their own.")
        raise Refusal("overdrawn", cause, field="quantity")
