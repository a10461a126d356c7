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
from brokers.complementation.services import complement_sides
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
from settlement.guarantees.models import Call
from settlement.guarantees.positions import ALIVE
from settlement.guarantees.revaluation import SELL_FOR_CLIENT

SUPERVISED_SECTORS = ("1.", "2.")  # the financial ones of CU annex 5


@dataclass(frozen=True)
class Usage:
    limit: str
    used: Decimal
    most: Decimal

    @property
    def left(self) -> Decimal:
        return self.most - self.used


def usage_of(member_id: int) -> Iterator[Usage]:
    """Third parties' term trades and repurchases that are still to settle."""
    book, today = Rulebook(), clock.today()
    equity = Equity.objects.filter(member=member_id).values_list("amount", flat=True).first() or ZERO
    owed = Q(side__trade__kind=Trade.Kind.TERM) | Q(
        side__trade__kind=Trade.Kind.REPURCHASE, side__direction=Direction.BUY
    )
    live = Fraction.objects.filter(
        owed, side__member=member_id, current=True, client__isnull=False, side__trade__delivery__state__in=ALIVE
    )
    on_shares = dict(
        live.filter(side__trade__security__kind="share").order_by().values_list("client").annotate(value=Sum(VALUE))
    )
    yield Usage(
        _("All third parties"),
        live.aggregate(value=Sum(VALUE))["value"] or ZERO,
        equity * book.value(dated.FIRM_LIMIT, today),
    )
    yield Usage(_("On shares"), sum(on_shares.values(), ZERO), equity * book.value(dated.SHARES_LIMIT, today))
    clients, related = Client.objects.in_bulk(on_shares), defaultdict(set)
    by_document = {client.document: pk for pk, client in clients.items()}
    for party in (
        Party.in_force().filter(form__client__in=clients, role=Party.Role.RELATED).annotate(of=F("form__client"))
    ):
        if other := by_document.get(party.document):
            related[party.of].add(other)
            related[other].add(party.of)
    for pk, client in clients.items():
        rule = dated.SUPERVISED_LIMIT if client.sector.startswith(SUPERVISED_SECTORS) else dated.CLIENT_LIMIT
        used = sum((on_shares[each] for each in {pk, *related[pk]}), Decimal(0))
        yield Usage(client.name, used, equity * book.value(rule, today))


def require_no_arrears(*, trades: Sequence[Trade], **_signal: Any) -> None:
    firms = {pk for each in trades if each.kind != Trade.Kind.SPOT for pk in (each.buyer_id, each.seller_id)}
    if late := Call.objects.filter(side__member__in=firms, missed=True, cleared_on=None).first():
        cause = _("{member} is late with its guarantees.").format(member=late.side.member)
        raise Refusal("late-guarantees", cause, article="CU 3.12.6", field="kind")


def mirror_repos(*, sides: Sequence[Side], **_signal: Any) -> None:
    """A repurchase has the holders of its repo, the other way round, and no commission (MEC 2.5.3.1.8)."""
    if not (own := [side for side in sides if side.trade.return_date]):
        return
    fractions, returns = fractions_of(own), sides_of(Trade.objects.filter(repo__in=[side.trade_id for side in own]))
    of_repo = {(side.trade.repo_id, side.other.direction): side for side in returns.values()}
    mirrored = []
    for side in own:
        back = of_repo[side.trade_id, side.direction]
        if duties_of(back, kind=SELL_FOR_CLIENT).exists():
            raise Refusal("taken-over", _("The firm has taken this repurchase over."), article=SELL_FOR_CLIENT.article)
        terms: Any = {"trade": back.trade.number, "side": back.direction, "commission_percent": ZERO, "pass_fee": None}
        mirrored += [replace(entry_of(each), **terms) for each in fractions[side.pk]]
    complement_sides(by=SYSTEM, entries=mirrored, authorised=True)


def require_within_limits(*, sides: Sequence[Side], **_signal: Any) -> None:
    binding = [
        side
        for side in sides
        if side.trade.kind == Trade.Kind.TERM or (side.trade.repo_id and side.direction == Direction.BUY)
    ]
    fractions = fractions_of(binding)
    for member in sorted({side.member_id for side in binding if any(each.client_id for each in fractions[side.pk])}):
        db.lock(f"limits:{member}")
        if over := next((each for each in usage_of(member) if each.left < 0), None):
            cause = _("This passes a limit on commitments by {amount}: {limit}.")
            raise Refusal(
                "over-limit", cause.format(amount=formats.money(-over.left), limit=over.limit), article="CU 3.11.4"
            )
