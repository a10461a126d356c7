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
        limit = entry.limit
        if limit:
            limit = check_figure(limit, field="limit", places=2)
        stated = given(member_id=members.get(entry.member).pk, kind=entry.kind, active=entry.active, limit=limit)
        if entry.general or entry.kind not in (None, Kind.NON_CLEARING):
            stated["general_id"] = members.get(entry.general, "general").pk if entry.general else None
        return stated

    outcome = keep_register(Participant.objects.all(), entries, key=("member_id",), values=values, only_new=only_new)
    _require_sound_generals()
    return outcome


def _require_sound_generals() -> None:
    """The whole register is checked, since a change to a general clearing member affects those that it clears for."""
    participants = list(Participant.objects.all())
    generals = {participant.member_id for participant in participants if participant.kind == Kind.GENERAL}
    for participant in participants:
        if participant.kind == Kind.NON_CLEARING:
            sound = participant.general_id in generals
        else:
            sound = participant.general_id is None
        if not sound:
            cause = _("{member}: a non-clearing member, and no other, clears through a general clearing member.")
            raise Refusal("no-general", cause.format(member=participant), article="CRCC 4.2.1.1", field="general")


@transaction.atomic
def save_assets(*, by: Actor, entries: Sequence[AssetEntry], only_new: bool = False) -> Outcome[Asset]:
    by.require(Faculty.OPERATIONS)
    securities = Securities({entry.mnemonic for entry in entries})

    def values(entry: AssetEntry) -> dict[str, Any]:
        security = securities.get(entry.mnemonic)
        if not security.is_share:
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
    """Those who may trade, by member. A non-clearing member may only while its general clearing member is active."""
    active = Participant.objects.filter(active=True).exclude(kind=Kind.AGENT).in_bulk(field_name="member_id")
    return {
        member_id: participant
        for member_id, participant in active.items()
        if participant.general_id is None or participant.general_id in active
    }


def intraday_cap(member_id: int, day: date, book: Rulebook) -> tuple[Decimal, Working]:
    """MIML, before what the day has used."""
    clears_through = payers()
    in_force = Allocation.objects.filter(since__lte=day, general=clears_through.get(member_id, member_id))
    shares = {
        share.member_id: share.amount for share in in_force if clears_through.get(share.member_id) == share.general_id
    }
    if member_id in clears_through:
        return shares.get(member_id, ZERO), rules.MIML_SHARE()
    equity = Equity.objects.filter(member=member_id, month__lte=day).values_list("amount", flat=True).first() or ZERO
    percent = book.value(dated.DAY_CAP_PERCENT, day)
    most = book.value(dated.DAY_CAP, day)
    return rules.intraday_cap(equity, percent, most, sum(shares.values(), ZERO))


def cap_used(member_id: int, day: date) -> Decimal:
    """Accepted, less paid. A first leg settles only once its buyer has paid."""
    accepted = Acceptance.objects.filter(day=day, within_caps=True, trade__buyer=member_id)
    unpaid = accepted.filter(trade__delivery__state__in=(State.MARKED, State.NOVATED))
    return Decimal(unpaid.aggregate(sum=Sum("trade__gross", default=ZERO))["sum"])


@transaction.atomic
def allocate_cap(*, by: Actor, participant: Participant, amount: Decimal) -> Allocation:
    """A general clearing member assigns part of its intraday cap to one that it clears for, from the next open day."""
    by.require(Faculty.COMPLEMENT, Faculty.LIMITS)
    db.lock(f"allocation:{by.member_id}")
    rulebook = Rulebook()
    now = clock.now()
    if participant.general_id != by.member_id or not by.member_id:
        raise Refusal("not-general", _("Only its general clearing member can assign this."), article="CRCC 4.2.1.1")
    end = rulebook.value(dated.ACCEPTANCE_END, now.date())
    if now.time() > end:
        raise Refusal(
            "too-late", _("This can be done until {hour}.").format(hour=f"{end:%H:%M}"), article="CRCC 4.2.1.1"
        )
    since = rulebook.calendar.add(now.date(), 1)
    unassigned, _working = intraday_cap(by.member_id, since, rulebook)
    already_assigned, _working = intraday_cap(participant.member_id, since, rulebook)
    check_figure(amount, field="amount", places=2, least=0, most=unassigned + already_assigned, article="CRCC 4.2.1.1")
    return Allocation.objects.create(member=participant.member, general_id=by.member_id, amount=amount, since=since)
