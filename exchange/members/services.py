"""Keeping the register of members and their technical equity, and looking members up for a batch."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.core import clock, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.batches import Entry, Outcome, check_figure, given, keep_register, look_up, one_owner
from exchange.core.identifiers import clean_nit
from exchange.core.refusals import Refusal
from exchange.members.models import EXCHANGE_CODE, Equity, Member

NO_MEMBER = gettext_lazy("No member has the code {key}.")
BROKERS = {Member.Kind.BROKER, Member.Kind.INDEPENDENT_BROKER}


@dataclass(frozen=True, kw_only=True)
class MemberEntry(Entry):
    code: str
    name: str
    nit: str
    kind: str | None = None
    tax_status: str | None = None
    technical_equity: Decimal | None = None
    for_third_parties: bool | None = None
    for_own_account: bool | None = None


@transaction.atomic
def save_members(*, by: Actor, entries: Sequence[MemberEntry], only_new: bool = False) -> Outcome[Member]:
    by.require(Faculty.OPERATIONS)
    owners: dict[str, str] = {}

    def values(entry: MemberEntry) -> dict[str, Any]:
        if not re.fullmatch(r"[0-9]{3}", entry.code) or entry.code == EXCHANGE_CODE:
            cause = _("A member's code is three digits, from 001.")
            raise Refusal("bad-code", cause, article="CU 3.1.10", field="code")
        if entry.technical_equity is not None:
            check_figure(entry.technical_equity, field="technical_equity", places=2, least=0)
        stated = entry.stated() | {"nit": clean_nit(entry.nit)}
        stated.pop("technical_equity", None)  # it is stored by month, apart from the member
        return given(**stated)

    def check(member: Member, changed: dict[str, Any]) -> None:
        if not owners:  # read here, under the register's lock
            owners.update(Member.objects.values_list("nit", "code"))
        one_owner(owners, member.nit, member.code, field="nit")
        if not member.pk and "for_third_parties" not in changed:
            member.for_third_parties = member.kind in BROKERS
        member.admitted_on = member.admitted_on or clock.today()

    outcome = keep_register(Member.objects.all(), entries, key=("code",), values=values, check=check, only_new=only_new)
    _record_new_equities(by, entries, outcome)
    return outcome


def _record_new_equities(by: Actor, entries: Sequence[MemberEntry], outcome: Outcome[Member]) -> None:
    """A member whose equity alone is new counts as changed."""
    stated = {entry.code: entry.technical_equity for entry in entries}
    latest = dict(with_equity(Member.objects.all()).values_list("code", "technical_equity"))
    for member in outcome.all:
        amount = stated[member.code]
        if amount is None or amount == latest[member.code]:
            continue
        record_equity(by=by, member=member, month=clock.today(), amount=amount)
        if member in outcome.unchanged:
            outcome.unchanged.remove(member)
            outcome.changed.append(member)


@transaction.atomic
def record_equity(*, by: Actor, member: Member, month: date, amount: Decimal) -> None:
    by.require(*STAFF)
    check_figure(amount, field="amount", places=2, least=0)
    if month.replace(day=1) > clock.today():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(month)), field="month")
    Equity.objects.update_or_create(member=member, month=month.replace(day=1), defaults={"amount": amount})


def with_equity(members: QuerySet[Member]) -> QuerySet[Any]:
    """Each with its latest `technical_equity`."""
    latest = Equity.objects.filter(member=OuterRef("pk")).values("amount")[:1]
    return members.annotate(technical_equity=Subquery(latest))


class Members:
    """The members by code, for a batch to look up."""

    def __init__(self) -> None:
        self.by_code = Member.objects.in_bulk(field_name="code")
        self._by_id = {member.pk: member for member in self.by_code.values()}

    def get(self, code: str, field: str = "member") -> Member:
        return look_up(self.by_code, code, NO_MEMBER, field=field)

    def acted_for(self, actor: Actor, code: str | None) -> Member:
        """The firm that an entry is for. An operator acts for their own, and need not name it."""
        own = self._by_id.get(actor.member_id or 0)
        if own:
            if code and code != own.code:
                raise Refusal("other-firm", _("You can act only for your own firm."), field="member")
            return own
        if not code:
            raise Refusal("empty-cell", _("Say which member this is for."), field="member")
        return self.get(code)
