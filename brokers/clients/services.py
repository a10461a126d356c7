"""Adding clients without an opening form, and finding clients by their documents or accounts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from brokers.clients.models import Client
from brokers.clients.rules import check_particulars
from brokers.clients.standing import follow_up
from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome, given, keep_register
from exchange.core.identifiers import DocumentType, clean_document, ungrouped
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.members.services import Members


@dataclass(frozen=True, kw_only=True)
class ClientEntry(Entry):
    document_type: str
    document_number: str
    name: str
    member: str | None = None
    country: str | None = None
    tax_status: str | None = None
    sector: str | None = None
    depository_account: str | None = None
    dcv_account: str | None = None
    authorised_investor: bool | None = None
    address: str | None = None
    city: str | None = None
    phone: str | None = None
    email: str | None = None
    monthly_income: Decimal | None = None
    equity: Decimal | None = None
    origin_of_funds: str | None = None
    politically_exposed: bool | None = None
    form_date: date | None = None


@transaction.atomic
def save_clients(*, by: Actor, entries: Sequence[ClientEntry], only_new: bool = False) -> Outcome[Client]:
    """The short way in, for clients whose form is kept elsewhere. What they lack goes to the compliance queue."""
    by.require(Faculty.COMPLEMENT)
    members = Members()
    today = clock.today()

    def values(entry: ClientEntry) -> dict[str, Any]:
        fields = entry.stated()
        member = members.acted_for(by, fields.pop("member"))
        require_third_parties(member)
        if entry.form_date and entry.form_date > today:
            raise Refusal("future-form", _("The form cannot be dated in the future."), field="form_date")
        fields["member_id"] = member.pk
        fields["document_number"] = clean_document(entry.document_type, entry.document_number)
        if entry.country:
            fields["country"] = entry.country.upper()
        for name in ("depository_account", "dcv_account"):
            if fields[name]:
                fields[name] = ungrouped(fields[name])
        return given(**fields)

    def check(client: Client, changed: dict[str, object]) -> None:
        if client.version:
            cause = _("{client} has a verified form, which only a new version changes.").format(client=client)
            raise Refusal("has-form", cause, article="CU 2.2.4", field=next(iter(changed)))
        check_particulars(client)

    identity = ("member_id", "document_type", "document_number")
    outcome = keep_register(Client.visible_to(by), entries, key=identity, values=values, check=check, only_new=only_new)
    follow_up(by=by, created=outcome.created, changed=outcome.changed)
    return outcome


def require_third_parties(member: Member) -> None:
    if not member.for_third_parties:
        cause = _("{member} may act only for its own account.").format(member=member)
        raise Refusal("own-account-only", cause, article="MEC 1.1.3.1", field="member")


class Clients:
    """The clients that a batch names, each by document type (which may be left out) and number, read in one query."""

    def __init__(self, actor: Actor, documents: Iterable[tuple[str | None, str]]) -> None:
        self._spellings = {(kind, number): _spellings(kind, number) for kind, number in set(documents)}
        numbers: set[str] = set()
        for spellings in self._spellings.values():
            numbers.update(number for _kind, number in spellings)
        self._by_firm_and_number = defaultdict(list)
        for client in Client.visible_to(actor).filter(document_number__in=numbers):
            self._by_firm_and_number[client.member_id, client.document_number].append(client)

    @property
    def all(self) -> list[Client]:
        return list(chain.from_iterable(self._by_firm_and_number.values()))

    def get(self, member_id: int, kind: str | None, number: str) -> Client:
        """The firm's one client with this document, which must be among those that the batch named."""
        spellings = self._spellings[kind, number]
        if kind and not spellings:
            clean_document(kind, number)  # raises: a wrong check digit says more than "unknown"
        matches = []
        for document_type, document_number in spellings:
            for client in self._by_firm_and_number.get((member_id, document_number), ()):
                if client.document_type == document_type:
                    matches.append(client)
        if len(matches) > 1:
            cause = _("Several clients have this number; give the type.")
            raise Refusal("unclear-client", cause, field="document_type")
        if not matches:
            # The same words whether or not another firm has this client.
            document = f"{kind or ''} {number}".strip()
            cause = _("The firm has no client with document {document}.").format(document=document)
            remedy = _("Check the number, or add the client first.")
            raise Refusal("unknown-client", cause, remedy=remedy, article="CU 3.5.1", field="document_number")
        return matches[0]


def account_owners(actor: Actor, accounts: set[str]) -> dict[tuple[int, str], set[int]]:
    """The clients who hold each of these depository accounts, by firm and account."""
    owners = defaultdict(set)
    for client in Client.visible_to(actor).filter(Q(depository_account__in=accounts) | Q(dcv_account__in=accounts)):
        for account in {client.depository_account, client.dcv_account} - {""}:
            owners[client.member_id, account].add(client.pk)
    return dict(owners)


def _spellings(kind: str | None, number: str) -> list[tuple[str, str]]:
    """Each document type that the number could be of, with the number as that type stores it."""
    candidates = [kind] if kind else DocumentType.values
    spellings = []
    for candidate in candidates:
        with suppress(Refusal):
            spellings.append((candidate, clean_document(candidate, number)))
    return spellings
