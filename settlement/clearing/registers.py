"""Who takes part, in what, and with how much of the intraday cap."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _

from brokers.clients.models import Client
from exchange.core import clock, db
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome, check_figure, given, keep_register
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.core.workings import Working
from exchange.listings.services import Securities
from exchange.members.models import Equity
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from settlement.clearing import dated, rules
from settlement.clearing.models import Acceptance, Allocation, Asset, Omnibus, Participant
from settlement.delivery.models import State

Kind = Participant.Kind


@dataclass(frozen=True, kw_only=True)
class ParticipantEntry(Entry):
    member: str
    kind: str | None = None
    general: str | None = None
    active: bool | None = None
    limit: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class AssetEntry(Entry):
    mnemonic: str
    fluctuation: Decimal
    authorised: bool | None = None


@transaction.atomic
def save_participants(
    *, by: Actor, entries: Sequence[ParticipantEntry], only_new: bool = False
) -> Outcome[Participant]:
    by.require(Faculty.OPERATIONS)
    members = Members()

    def values(entry: ParticipantEntry) -> dict[str, Any]:
        limit = entry.limit and check_figure(entry.limit, field="limit", places=2)
        stated = given(member_id=members.get(entry.member).pk, kind=entry.kind, active=entry.active, limit=limit)
        if entry.general or entry.kind not in (None, Kind.NON_CLEARING):
            stated["general_id"] = members.get(entry.general, "general").pk if entry.general else None
        return stated

    outcome = keep_register(Participant.objects.all(), entries, key=("member_id",), values=values, only_new=only_new)
    everyone = Participant.objects.in_bulk(field_name="member_id")
    for each in everyone.values():
        through = everyone[each.general_id].kind if each.general_id in everyone else each.general_id
        if through != (Kind.GENERAL if each.kind == Kind.NON_CLEARING else None):
            cause = _("{member}: a non-clearing member, and no other, clears through a general clearing member.")
            raise Refusal("no-general", cause.format(member=each), article="CRCC 4.2.1.1", field="general")
    return outcome


@transaction.atomic
def save_assets(*, by: Actor, entries: Sequence[AssetEntry], only_new: bool = False) -> Outcome[Asset]:
    by.require(Faculty.OPERATIONS)
    securities = Securities({each.mnemonic for each in entries})

    def values(entry: AssetEntry) -> dict[str, Any]:
        if not (security := securities.get(entry.mnemonic)).is_share:
            raise Refusal("not-a-share", _("The clearing house takes only shares."), field="mnemonic")
        fluctuation = check_figure(entry.fluctuation, field="fluctuation", places=6, most=100)
        return given(security_id=security.pk, fluctuation=fluctuation, authorised=entry.authorised)

    return keep_register(Asset.objects.all(), entries, key=("security_id",), values=values)


def open_omnibus(*, by: Actor, client: Client) -> None:
    by.require(Faculty.COMPLEMENT)
    Omnibus.objects.get_or_create(member_id=by.member_id or 0, client=Client.visible_to(by).get(pk=client.pk))


def payers() -> dict[int, int]:
    """For each non-clearing member, who settles its cash."""
    return dict(Participant.objects.exclude(general=None).values_list("member", "general"))


def active_members() -> dict[int, Participant]:
    active = Participant.objects.filter(active=True).exclude(kind=Kind.AGENT).in_bulk(field_name="member_id")
    return {pk: each for pk, each in active.items() if each.general_id in (None, *active)}


def intraday_cap(member_id: int, day: date, book: Rulebook) -> tuple[Decimal, Working]:
    """MIML, before what the day has used."""
    through = payers()
    in_force = Allocation.objects.filter(since__lte=day, general=through.get(member_id, member_id))
    shares = {each.member_id: each.amount for each in in_force if through.get(each.member_id) == each.general_id}
    if member_id in through:
        return shares.get(member_id, ZERO), rules.MIML_SHARE()
    equity = Equity.objects.filter(member=member_id, month__lte=day).values_list("amount", flat=True).first() or ZERO
    percent, most = book.value(dated.DAY_CAP_PERCENT, day), book.value(dated.DAY_CAP, day)
    return rules.intraday_cap(equity, percent, most, sum(shares.values(), ZERO))


def cap_used(member_id: int, day: date) -> Decimal:
    """Accepted, less paid. A first leg settles only once its buyer has paid."""
    accepted = Acceptance.objects.filter(day=day, within_caps=True, trade__buyer=member_id)
    unpaid = accepted.filter(trade__delivery__state__in=(State.MARKED, State.NOVATED))
    return Decimal(unpaid.aggregate(sum=Sum("trade__gross", default=ZERO))["sum"])


@transaction.atomic
def allocate_cap(*, by: Actor, participant: Participant, amount: Decimal) -> Allocation:
    """It holds from the next open day."""
    by.require(Faculty.COMPLEMENT, Faculty.LIMITS)
    db.lock(f"allocation:{by.member_id}")
    book, now = Rulebook(), clock.now()
    if participant.general_id != by.member_id or not by.member_id:
        raise Refusal("not-general", _("Only its general clearing member can assign this."), article="CRCC 4.2.1.1")
    if now.time() > (end := book.value(dated.ACCEPTANCE_END, now.date())):
        raise Refusal(
            "too-late", _("This can be done until {hour}.").format(hour=f"{end:%H:%M}"), article="CRCC 4.2.1.1"
        )
    since = book.calendar.add(now.date(), 1)
    left = intraday_cap(by.member_id, since, book)[0] + intraday_cap(participant.member_id, since, book)[0]
    check_figure(amount, field="amount", places=2, least=0, most=left, article="CRCC 4.2.1.1")
    return Allocation.objects.create(member=participant.member, general_id=by.member_id, amount=amount, since=since)
