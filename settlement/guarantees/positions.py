"""The sides that owe guarantees, and reading them by the hundred thousand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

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
_COLUMNS = (
    "id",
    "direction",
    "member_id",
    "other_id",
    "trade_date",
    "trade_id",
    "trade__number",
    "trade__kind",
    "trade__security_id",
    "trade__quantity",
    "trade__gross",
    "trade__yield_rate",
    "trade__settlement_date",
    "trade__revision",
    "trade__delivery__state",
    "trade__repurchase__gross",
    "margin__points",
)
_Record = TypeVar("_Record", Pledge, Leg, Extra, Call)


def open_positions() -> QuerySet[Side]:
    """Both sides of a term trade, a repo's seller, and the purchase behind a carousel's legs, until each ends."""
    term = Q(trade__kind=Trade.Kind.TERM, trade__delivery__state__in=ALIVE)
    repo = Q(trade__kind=Trade.Kind.REPO, direction=Direction.SELL, trade__repurchase__delivery__state__in=ALIVE)
    carousel = Q(pk__in=Leg.objects.filter(ended_on=None).exclude(guaranteed=[]).values("side"))
    return Side.objects.filter(term | repo | carousel)


@dataclass(slots=True)
class Position:
    """A side that owes guarantees, with all that its valuation reads."""

    side: Side  # it and its trade carry only the fields that a valuation reads
    delivery_state: str
    repurchase: Decimal | None
    margin: Decimal | None  # as it was fixed
    pledges: Sequence[Pledge]
    legs: Sequence[Leg]
    extras: Sequence[Extra]
    calls: Sequence[Call]  # the open one, if any


def positions_of(sides: QuerySet[Side]) -> Iterator[list[Position]]:
    """The sides' positions in batches. A batch takes a fixed number of queries."""
    members = Member.objects.in_bulk()
    securities: dict[int, Security] = {}
    side_ids = list(sides.order_by("id").values_list("id", flat=True))
    for batch in db.batches(side_ids, AT_ONCE):
        yield _read_batch(batch, members, securities)


def _read_batch(side_ids: Iterable[int], members: dict[int, Member], securities: dict[int, Security]) -> list[Position]:
    """It adds to `securities` those that no earlier batch had read."""
    batch = db.among(side_ids)
    pledges = _by_side(Pledge.objects.filter(Q(released_on=None) | Q(delivered=True), side__in=batch))
    legs = _by_side(Leg.objects.filter(ended_on=None, side__in=batch))
    extras = _by_side(Extra.objects.filter(side__in=batch))
    calls = _by_side(Call.objects.filter(cleared_on=None, side__in=batch))
    margin = FilteredRelation("trade__margins", condition=Q(trade__margins__revision=F("trade__revision")))
    rows = list(Side.objects.filter(id__in=batch).alias(margin=margin).order_by("id").values(*_COLUMNS))

    wanted = {row["trade__security_id"] for row in rows}
    for of_side in pledges.values():
        wanted.update(pledge.security_id for pledge in of_side if pledge.security_id)
    missing = Security.objects.filter(pk__in=wanted - securities.keys())
    securities.update(missing.prefetch_related("halts", "issuer__distresses").in_bulk())

    positions = []
    trade = Trade()
    for row in rows:
        if trade.id != row["trade_id"]:  # a trade's two sides come one after the other, and share it
            trade = _trade_of(row, securities[row["trade__security_id"]])
        side = _side_of(row)
        db.relate(side, trade=trade, member=members[side.member_id])
        position = Position(
            side=side,
            delivery_state=row["trade__delivery__state"],
            repurchase=row["trade__repurchase__gross"],
            margin=row["margin__points"],
            pledges=pledges.get(side.id, ()),
            legs=legs.get(side.id, ()),
            extras=extras.get(side.id, ()),
            calls=calls.get(side.id, ()),
        )
        for pledge in position.pledges:
            db.relate(pledge, side=side, security=securities.get(pledge.security_id or 0))
        positions.append(position)
    return positions


def _side_of(row: dict[str, Any]) -> Side:
    return db.unsaved(
        Side,
        id=row["id"],
        trade_id=row["trade_id"],
        direction=row["direction"],
        member_id=row["member_id"],
        other_id=row["other_id"],
        trade_date=row["trade_date"],
    )


def _trade_of(row: dict[str, Any], security: Security) -> Trade:
    return db.unsaved(
        Trade,
        id=row["trade_id"],
        number=row["trade__number"],
        kind=row["trade__kind"],
        security=security,
        quantity=row["trade__quantity"],
        gross=row["trade__gross"],
        yield_rate=row["trade__yield_rate"],
        trade_date=row["trade_date"],
        settlement_date=row["trade__settlement_date"],
        revision=row["trade__revision"],
    )


def _by_side(records: QuerySet[_Record]) -> dict[int | None, list[_Record]]:
    by_side: dict[int | None, list[_Record]] = defaultdict(list)
    for record in db.fetched(records):
        by_side[record.side_id].append(record)
    return by_side
