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

_BUY = Q(direction=Direction.BUY)
_SELL = Q(direction=Direction.SELL)
_NETTED = Q(nets=True)  # an alias that `Netting.liquidations` adds
_BEYOND_ANY_ID = 2**63 - 1


def _sum(field: str, condition: Q | None = None) -> Sum:
    return Sum(field, filter=condition, default=ZERO)


def summed(liquidations: QuerySet[Liquidation], *keys: str) -> QuerySet[Any, dict[str, Any]]:
    """What the liquidations bring to the net balance, in a row for each value of the fields named in `keys`.

    Fees and withholding always count; gross and transfers only where the depository nets. Commission stays
    between broker and client.
    """
    sums: QuerySet[Any, dict[str, Any]] = (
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
    return sums


def with_net(cash: dict[str, Decimal]) -> dict[str, Decimal]:
    """The same figures and their `net`, which is positive if received. Charges and claims may be left out."""
    figures = dict.fromkeys(CHARGED, ZERO) | cash
    for_trades = figures["sold"] - figures["bought"] + figures["transfers"]
    fees_and_taxes = figures["withholding"] + figures["fees"] + figures["fee_vat"]
    figures["net"] = for_trades - fees_and_taxes - figures["charges"] + figures["claims"]
    return figures


def cash_of(row: dict[str, Any]) -> dict[str, Decimal]:
    """The cash figures of one row of `summed`, with their net."""
    return with_net({name: row[f"cash_{name}"] for name in CASH})


def _balances(rows: Iterable[dict[str, Any]], charges: QuerySet[Charge]) -> dict[int, dict[str, Decimal]]:
    cash: dict[int, dict[str, Decimal]] = defaultdict(lambda: dict.fromkeys(CASH + CHARGED, ZERO))
    for row in rows:
        for name in CASH:
            cash[row["member_id"]][name] += row[f"cash_{name}"]
    for member, kind, amount in charges.values_list("member", "kind", "amount"):
        if kind in Charge.TO_THE_EXCHANGE:
            cash[member]["charges"] -= amount  # what is paid is negative in a charge, and positive in this column
        else:
            cash[member]["claims"] += amount
    return {member: with_net(sums) for member, sums in cash.items()}


def nets_of(netting: Netting, liquidations: QuerySet[Liquidation]) -> dict[int, dict[str, Decimal]]:
    """Each member's balance from these of the netting's liquidations, and its charges.

    A trade that is left out takes along the line that offsets its late change, as it would if it failed.
    """
    charges = netting.charges()
    offsets = charges.filter(kind=Charge.Kind.LATE_CHANGE)
    if changed_late := set(offsets.values_list("trade", flat=True)):
        due = netting.liquidations().filter(trade__in=changed_late).values_list("trade", flat=True)
        kept = liquidations.filter(trade__in=changed_late).values_list("trade", flat=True)
        charges = charges.exclude(kind=Charge.Kind.LATE_CHANGE, trade__in=set(due) - set(kept))
    return _balances(summed(liquidations, "member_id"), charges)


def as_it_stands(day: date) -> Netting:
    """The day's netting as it would be now, unsaved. For a closed day it is the final one."""
    since, _day = Rulebook().calendar.rolled_into(day)
    return Netting.objects.filter(day=day, final=True).first() or Netting(day=day, since=since, mark=_BEYOND_ANY_ID)


@transaction.atomic
def net_day(*, day: date) -> Netting:
    """Net every liquidated trade due on the day. If nothing changed since the last time, that netting stands.

    For example, A buys 5,000 shares at 2,000 from B, and sells 2,000 of them at the same price to C. With its VAT,
    the exchange's fee for each side is 5,355 on the first trade and 3,570 on the second.

               sold        bought    fees and VAT      net cash    net shares
        A    4,000,000   10,000,000         8,925    −6,008,925        +3,000
        B   10,000,000            0         5,355    +9,994,645        −5,000
        C            0    4,000,000         3,570    −4,003,570        +2,000

    A and C pay, and B is paid. The nets add up to −17,850, which is what the exchange collects. Commission stays
    between each broker and its client.
    """
    rulebook = Rulebook()
    rulebook.require_open(day, "date")
    books.hold()
    since, _day = rulebook.calendar.rolled_into(day)
    current = Netting.objects.filter(day=day, current=True).first()
    if current and not is_stale(current):
        return current

    (high_water_mark,) = db.next_ids(Liquidation, 1)
    Netting.objects.filter(day__range=(since, day), current=True).update(current=False)
    netting = Netting.objects.create(day=day, since=since, mark=high_water_mark, computed_at=clock.now())
    liquidations = netting.liquidations().annotate(place=F("held_at"))
    rows = list(summed(liquidations, "member_id", "security_id", "place"))
    db.copy_in([_position(netting, row) for row in rows])
    balances = _balances(rows, netting.charges())
    db.copy_in([NetBalance(netting=netting, member_id=member, **figures) for member, figures in balances.items()])
    return netting


def _position(netting: Netting, row: dict[str, Any]) -> NetPosition:
    return NetPosition(
        netting=netting,
        member_id=row["member_id"],
        security_id=row["security_id"],
        depository=row["place"],
        bought=row["units_bought"],
        sold=row["units_sold"],
    )


def is_stale(netting: Netting) -> bool:
    """Whether the calendar, or any liquidation, rebooking or charge of its days, has changed since it was computed."""
    if netting.final:
        return False
    since, day = Rulebook().calendar.rolled_into(netting.day)
    if since != netting.since:
        return True
    rebookings = netting.rebookings()
    rebooked_trade_ids = list(rebookings.values_list("trade", flat=True))
    due = Liquidation.objects.filter(Q(settlement_date__range=(since, day)) | Q(trade__in=rebooked_trade_ids))
    return (
        due.filter(id__gt=netting.mark).exists()
        or due.filter(superseded__gt=netting.mark).exists()
        or rebookings.filter(id__gt=netting.mark).exists()
        or rebookings.filter(superseded__gt=netting.mark).exists()
        or Charge.objects.filter(day__range=(since, day), id__gt=netting.mark).exists()
    )


def needs_netting(day: date) -> bool:
    """Whether something is due that the day's balance, if it has one, does not include."""
    since, _day = Rulebook().calendar.rolled_into(day)
    netting = Netting.objects.filter(day=day, current=True).first()
    if netting is None:
        netting = Netting(day=day, since=since, mark=0)  # one that includes nothing
    return is_stale(netting)


def left_out(actor: Actor, netting: Netting) -> int:
    """How many trades are due but not liquidated, and so in nobody's balance (MEC 2.4.2.2)."""
    due = Side.visible_to(actor).filter(trade__settlement_date__range=(netting.since, netting.day))
    due = due.exclude(trade__in=Rebooking.objects.values("trade"))
    return due.filter(Q(revision=0) | Q(other__revision=0)).values("trade").distinct().count()
