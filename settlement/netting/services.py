"""The day's net balance (CU 3.6.2)."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet, Sum

from brokers.complementation.models import Side
from exchange.core import clock, db
from exchange.core.access import Actor
from exchange.core.money import ZERO
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation, Rebooking
from settlement.netting.models import CASH, CHARGED, Charge, NetBalance, NetPosition, Netting

_BUY, _SELL, _NETTED = Q(direction=Direction.BUY), Q(direction=Direction.SELL), Q(nets=True)


def _sum(field: str, condition: Q | None = None) -> Sum:
    return Sum(field, filter=condition, default=ZERO)


def summed(liquidations: QuerySet[Liquidation], *keys: str) -> Any:
    """What the liquidations bring to the net balance, for each value of the keys.

    Fees and withholding always count; gross and transfers only where the depository nets. Commission stays
    between broker and client.
    """
    return (
        liquidations.order_by()
        .values(*keys)
        .annotate(
            cash_bought=_sum("gross", _BUY & _NETTED),
            cash_sold=_sum("gross", _SELL & _NETTED),
            cash_transfers=_sum("transfer", _SELL & _NETTED) - _sum("transfer", _BUY & _NETTED),
            cash_withholding=_sum("withholding"),
            cash_fees=_sum("fee"),
            cash_fee_vat=_sum("fee_vat"),
            units_bought=_sum("quantity", _BUY),
            units_sold=_sum("quantity", _SELL),
        )
    )


def with_net(cash: dict[str, Decimal]) -> dict[str, Decimal]:
    charges = cash["withholding"] + cash["fees"] + cash["fee_vat"]
    cash = dict.fromkeys(CHARGED, ZERO) | cash
    return cash | {
        "net": cash["sold"] - cash["bought"] + cash["transfers"] - charges - cash["charges"] + cash["claims"]
    }


def cash_of(row: dict[str, Any]) -> dict[str, Decimal]:
    return with_net({name: row[f"cash_{name}"] for name in CASH})


def _balances(netting: Netting, rows: Iterable[dict[str, Any]]) -> dict[int, dict[str, Decimal]]:
    cash: dict[int, dict[str, Decimal]] = defaultdict(lambda: dict.fromkeys(CASH + CHARGED, ZERO))
    for row in rows:
        for name in CASH:
            cash[row["member_id"]][name] += row[f"cash_{name}"]
    for member, kind, amount in netting.charges().values_list("member", "kind", "amount"):
        name, sign = ("charges", -1) if kind in Charge.TO_THE_EXCHANGE else ("claims", 1)
        cash[member][name] += sign * amount
    return {member: with_net(sums) for member, sums in cash.items()}


def nets_of(netting: Netting, liquidations: QuerySet[Liquidation]) -> dict[int, dict[str, Decimal]]:
    """Each member's balance from these of the netting's liquidations, and all of its charges."""
    return _balances(netting, summed(liquidations, "member_id"))


def as_it_stands(day: date) -> Netting:
    """The day's netting as it would be now, unsaved."""
    since, _day = Rulebook().calendar.rolled_into(day)
    return Netting.objects.filter(day=day, final=True).first() or Netting(day=day, since=since, mark=2**63 - 1)


@transaction.atomic
def net_day(*, day: date) -> Netting:
    """Net every liquidated trade due on the day. If nothing changed since the last time, that netting stands."""
    book = Rulebook()
    book.require_open(day, "date")
    books.hold()
    since, _day = book.calendar.rolled_into(day)
    if (same := Netting.objects.filter(day=day, current=True).first()) and not is_stale(same):
        return same
    (mark,) = db.next_ids(Liquidation, 1)
    Netting.objects.filter(day__range=(since, day), current=True).update(current=False)
    netting = Netting.objects.create(day=day, since=since, mark=mark, computed_at=clock.now())
    rows, positions = (
        list(summed(netting.liquidations().annotate(place=F("held_at")), "member_id", "security_id", "place")),
        [],
    )
    for row in rows:
        keys = {"member_id": row["member_id"], "security_id": row["security_id"], "depository": row["place"]}
        positions.append(NetPosition(netting=netting, bought=row["units_bought"], sold=row["units_sold"], **keys))
    db.copy_in(positions)
    db.copy_in(
        [NetBalance(netting=netting, member_id=member, **sums) for member, sums in _balances(netting, rows).items()]
    )
    return netting


def is_stale(netting: Netting) -> bool:
    if netting.final:
        return False
    period, mark = Rulebook().calendar.rolled_into(netting.day), netting.mark
    moved = netting.rebookings()
    due = Liquidation.objects.filter(
        Q(settlement_date__range=period) | Q(trade__in=list(moved.values_list("trade", flat=True)))
    )
    later = (records.filter(**{name: mark}) for records in (due, moved) for name in ("id__gt", "superseded__gt"))
    charged = Charge.objects.filter(day__range=period, id__gt=mark)
    return period[0] != netting.since or any(each.exists() for each in (*later, charged))


def needs_netting(day: date) -> bool:
    """Whether something is due that the day's balance, if it has one, does not include."""
    since, _day = Rulebook().calendar.rolled_into(day)
    return is_stale(Netting.objects.filter(day=day, current=True).first() or Netting(day=day, since=since, mark=0))


def left_out(actor: Actor, netting: Netting) -> int:
    """How many trades are due but not liquidated, and so in nobody's balance (MEC 2.4.2.2)."""
    due = Side.visible_to(actor).filter(trade__settlement_date__range=(netting.since, netting.day))
    due = due.exclude(trade__in=Rebooking.objects.values("trade"))
    return due.filter(Q(revision=0) | Q(other__revision=0)).values("trade").distinct().count()
