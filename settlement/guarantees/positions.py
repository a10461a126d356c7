"""The sides that owe guarantees, and reading them by the hundred thousand."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import F, FilteredRelation, Q, QuerySet

from brokers.complementation.models import Side
from exchange.core import db
from exchange.listings.models import Security
from exchange.members.models import Member
from exchange.trades.models import Direction, Trade
from settlement.delivery.models import State
from settlement.guarantees.models import Call, Extra, Leg, Pledge

ALIVE = (State.PENDING, State.MARKED, State.REJECTED, State.SENT, State.TRANSIT, State.NOVATED)
AT_ONCE = 10_000
_OF_SIDE = ("id", "direction", "member_id", "other_id", "trade_date")
_OF_TRADE = ("id", "number", "kind", "security_id", "quantity", "gross", "yield_rate", "settlement_date", "revision")


def open_positions() -> QuerySet[Side]:
    """Both sides of a term trade, a repo's seller, and the purchase behind a carousel's legs, until each ends."""
    term = Q(trade__kind=Trade.Kind.TERM, trade__delivery__state__in=ALIVE)
    repo = Q(trade__kind=Trade.Kind.REPO, direction=Direction.SELL, trade__repurchase__delivery__state__in=ALIVE)
    carousel = Q(pk__in=Leg.objects.filter(ended_on=None).exclude(guaranteed=[]).values("side"))
    return Side.objects.filter(term | repo | carousel)


@dataclass(slots=True)
class Position:
    side: Side  # it and its trade carry only the fields that a valuation reads
    delivery_state: str
    repurchase: Decimal | None
    margin: Decimal | None  # as it was fixed
    pledges: Sequence[Pledge]
    legs: Sequence[Leg]
    extras: Sequence[Extra]
    calls: Sequence[Call]  # the open one, if any


def positions_of(sides: QuerySet[Side]) -> Iterator[list[Position]]:
    """In parts, each of a fixed number of queries."""
    members, securities = Member.objects.in_bulk(), dict[int, Security]()
    for ids in db.batches(list(sides.order_by("id").values_list("id", flat=True)), AT_ONCE):
        these = db.among(ids)
        related = [
            _by_side(records.filter(side__in=these))
            for records in (
                Pledge.objects.filter(Q(released_on=None) | Q(delivered=True)),
                Leg.objects.filter(ended_on=None),
                Extra.objects.all(),
                Call.objects.filter(cleared_on=None),
            )
        ]
        margin = FilteredRelation("trade__margins", condition=Q(trade__margins__revision=F("trade__revision")))
        names = (*_OF_SIDE, *(f"trade__{name}" for name in _OF_TRADE))
        found = Side.objects.filter(id__in=these).alias(margin=margin).order_by("id")
        rows = list(found.values_list("trade__delivery__state", "trade__repurchase__gross", "margin__points", *names))
        wanted = {row[3 + names.index("trade__security_id")] for row in rows}
        wanted |= {each.security_id for pledges in related[0].values() for each in pledges}
        missing = Security.objects.filter(pk__in=wanted - securities.keys() - {None})
        securities |= missing.prefetch_related("halts", "issuer__distresses").in_bulk()
        part, trade = [], Trade()
        for state, repurchase, points, *values in rows:
            side = db.unsaved(Side, **dict(zip(_OF_SIDE, values, strict=False)))
            if trade.id != values[len(_OF_SIDE)]:
                terms = dict(zip(_OF_TRADE, values[len(_OF_SIDE) :], strict=True))
                trade = db.unsaved(
                    Trade, security=securities[terms["security_id"]], trade_date=side.trade_date, **terms
                )
            side.trade_id = trade.id
            db.relate(side, trade=trade, member=members[side.member_id])
            part.append(
                position := Position(side, state, repurchase, points, *[each.get(side.id, ()) for each in related])
            )
            for pledge in position.pledges:
                db.relate(pledge, side=side, security=securities.get(pledge.security_id or 0))
        yield part


def _by_side(records: QuerySet[Any]) -> dict[int, Any]:
    found = defaultdict(list)
    for record in db.fetched(records):
        found[record.side_id].append(record)
    return found
