"""What a firm may take on: limits and arrears (CU 3.11.4, 3.12.6)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.db.models import F, Q, Sum
from django.utils.translation import gettext as _

from brokers.aml.volumes import VALUE
from brokers.clients.models import Client, Party
from brokers.complementation.models import Fraction, Side
from brokers.complementation.services import FractionEntry, complement_sides
from brokers.complementation.sides import fractions_of, sides_of
from exchange.core import clock, db, formats
from exchange.core.access import SYSTEM
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.members.models import Equity
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from exchange.workflow.duties import duties_of
from settlement.amendments.changes import entry_of
from settlement.guarantees import dated
from settlement.guarantees.duties import SELL_FOR_CLIENT
from settlement.guarantees.models import Call
from settlement.guarantees.positions import ALIVE

SUPERVISED_SECTORS = ("1.", "2.")  # the financial ones of CU annex 5


@dataclass(frozen=True)
class Usage:
    """How much of one limit is used."""

    limit: str
    used: Decimal
    most: Decimal

    @property
    def left(self) -> Decimal:
        return self.most - self.used


def usage_of(member_id: int) -> Iterator[Usage]:
    """Each of a firm's limits, against its third parties' term trades and repurchases that are still to settle."""
    rulebook = Rulebook()
    today = clock.today()
    equity = Equity.objects.filter(member=member_id).values_list("amount", flat=True).first() or ZERO
    term = Q(side__trade__kind=Trade.Kind.TERM)
    buying_back = Q(side__trade__kind=Trade.Kind.REPURCHASE, side__direction=Direction.BUY)
    live = Fraction.objects.filter(
        term | buying_back,
        side__member=member_id,
        current=True,
        client__isnull=False,
        side__trade__delivery__state__in=ALIVE,
    )
    in_shares = live.filter(side__trade__security__kind="share").order_by()
    on_shares = dict(in_shares.values_list("client").annotate(value=Sum(VALUE)))
    total = live.aggregate(value=Sum(VALUE))["value"] or ZERO
    yield Usage(_("All third parties"), total, equity * rulebook.value(dated.FIRM_LIMIT, today))
    yield Usage(_("On shares"), sum(on_shares.values(), ZERO), equity * rulebook.value(dated.SHARES_LIMIT, today))
    clients = Client.objects.in_bulk(on_shares)
    related = _related_parties(clients)
    for client_id, client in clients.items():
        rule = dated.SUPERVISED_LIMIT if client.sector.startswith(SUPERVISED_SECTORS) else dated.CLIENT_LIMIT
        group = {client_id, *related[client_id]}
        used = sum((on_shares[party_id] for party_id in group), Decimal(0))
        yield Usage(client.name, used, equity * rulebook.value(rule, today))


def _related_parties(clients: dict[int, Client]) -> defaultdict[int, set[int]]:
    """For each of these clients, the others among them that either's opening form names as related."""
    related = defaultdict(set)
    by_document = {client.document: client_id for client_id, client in clients.items()}
    parties = Party.in_force().filter(form__client__in=clients, role=Party.Role.RELATED)
    for party in parties.annotate(named_by=F("form__client")):
        if other := by_document.get(party.document):
            related[party.named_by].add(other)
            related[other].add(party.named_by)
    return related


def require_no_arrears(*, trades: Sequence[Trade], **_signal: Any) -> None:
    """A firm that has missed a margin call can make only spot trades, until it meets the call."""
    firms: set[int] = set()
    for trade in trades:
        if trade.kind != Trade.Kind.SPOT:
            firms.update((trade.buyer_id, trade.seller_id))
    if late := Call.objects.filter(side__member__in=firms, missed=True, cleared_on=None).first():
        cause = _("{member} is late with its guarantees.").format(member=late.side.member)
        raise Refusal("late-guarantees", cause, article="CU 3.12.6", field="kind")


def mirror_repos(*, sides: Sequence[Side], **_signal: Any) -> None:
    """A repurchase has the holders of its repo, the other way round, and no commission (MEC 2.5.3.1.8)."""
    first_legs = [side for side in sides if side.trade.return_date]
    if not first_legs:
        return
    fractions = fractions_of(first_legs)
    second_legs = sides_of(Trade.objects.filter(repo__in=[side.trade_id for side in first_legs]))
    mirror_of = {(side.trade.repo_id, side.other.direction): side for side in second_legs.values()}
    entries: list[FractionEntry] = []
    for side in first_legs:
        mirror = mirror_of[side.trade_id, side.direction]
        if duties_of(mirror, kind=SELL_FOR_CLIENT).exists():
            raise Refusal("taken-over", _("The firm has taken this repurchase over."), article=SELL_FOR_CLIENT.article)
        for fraction in fractions[side.pk]:
            entry = replace(
                entry_of(fraction),
                trade=mirror.trade.number,
                side=mirror.direction,
                commission_percent=ZERO,
                pass_fee=None,
            )
            entries.append(entry)
    complement_sides(by=SYSTEM, entries=entries, authorised=True)


def is_commitment(side: Side) -> bool:
    """Either side of a term trade, or the side that buys back in a second leg."""
    if side.trade.kind == Trade.Kind.TERM:
        return True
    return side.trade.repo_id is not None and side.direction == Direction.BUY


def require_within_limits(*, sides: Sequence[Side], **_signal: Any) -> None:
    """Refuse an allocation to clients that takes their firm past one of its limits."""
    committed = [side for side in sides if is_commitment(side)]
    fractions = fractions_of(committed)
    for_clients = [side for side in committed if any(fraction.client_id for fraction in fractions[side.pk])]
    for member_id in sorted({side.member_id for side in for_clients}):
        db.lock(f"limits:{member_id}")
        for usage in usage_of(member_id):
            if usage.left < 0:
                cause = _("This passes a limit on commitments by {amount}: {limit}.")
                raise Refusal(
                    "over-limit",
                    cause.format(amount=formats.money(-usage.left), limit=usage.limit),
                    article="CU 3.11.4",
                )
