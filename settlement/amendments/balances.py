"""Which net balance takes a change to a trade, and the charges that carry it there.

The trade's day is                      The change
still to be paid                        is simply netted with it
past its payment deadline               is offset in that balance, and charged in the next (`netting.deferrals`)
closed                                  is charged in the first balance that can take it

Cash that the firms paid each other directly is in no balance, so its change is always charged.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import BooleanField, ExpressionWrapper, F, Q, QuerySet, Sum

from exchange.core import clock, db
from exchange.core.money import ZERO
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from settlement.delivery.models import DELIVERED, Delivery, Route, State
from settlement.liquidation.models import Liquidation
from settlement.netting.bookings import book_charges, defer, is_closed, open_balance, pay_by, rebook
from settlement.netting.deferrals import Part, deferred
from settlement.netting.models import Charge, Netting
from settlement.netting.services import cash_of, summed
from settlement.payments.models import Payment
from settlement.payments.positions import debts

Cash = dict[Part, Decimal]  # positive if received

_IS_NETTED = ExpressionWrapper(Q(trade__delivery__route__in=(Route.NETTED, Route.CLEARED)), BooleanField())
_PAID_DIRECTLY = Q(trade__delivery__route=Route.SPECIAL, trade__delivery__cash_received_at__isnull=False)


def awaits_close(day: date) -> bool:
    """Whether the day's balance has fallen due, and is not yet final.

    A past day that was not netted in its time, and that nobody has paid, is only being loaded: nothing fell due.
    """
    if clock.now() < pay_by(day) or is_closed(day):
        return False
    netted_in_time = Netting.objects.filter(day=day, computed_at__date__lte=day)
    return netted_in_time.exists() or Payment.objects.filter(day=day).exists()


def netted_cash(liquidations: QuerySet[Liquidation]) -> Cash:
    """What they bring to the net balance: one figure from the other member, and one from the exchange."""
    cash = {}
    for row in summed(liquidations.alias(nets=_IS_NETTED), "trade_id", "member_id"):
        sums = cash_of(row)
        from_counterparty = sums["sold"] - sums["bought"] + sums["transfers"]
        cash[Part(row["trade_id"], row["member_id"], Charge.Kind.CORRECTION)] = from_counterparty
        cash[Part(row["trade_id"], row["member_id"], Charge.Kind.CORRECTED_FEES)] = sums["net"] - from_counterparty
    return cash


def direct_cash(liquidations: QuerySet[Liquidation]) -> Cash:
    """Their price, in special settlements whose seller has confirmed that it was paid."""
    cash = defaultdict[Part, Decimal](Decimal)
    sides = liquidations.filter(_PAID_DIRECTLY).order_by().values_list("trade", "member", "direction")
    for trade_id, member_id, direction, price in sides.annotate(price=Sum(F("gross") + F("transfer"))):
        cash[Part(trade_id, member_id, Charge.Kind.PAID_DIRECTLY)] += price if direction == Direction.SELL else -price
    return cash


def _less(cash: Mapping[Part, Decimal], other: Mapping[Part, Decimal]) -> Cash:
    return {part: cash.get(part, ZERO) - other.get(part, ZERO) for part in cash.keys() | other.keys()}


def _charge(changes: Cash) -> None:
    if changes:
        day = open_balance(clock.today())
        book_charges([part.charge(change, day) for part, change in sorted(changes.items())])


def follow_liquidations(*, liquidations: Sequence[Liquidation], replaced_at: int | None, **_signal: object) -> None:
    """Keep new figures out of a balance that has fallen due, whether a correction or a complementation brought them."""
    new = Liquidation.objects.filter(pk__in=db.among(liquidation.pk for liquidation in liquidations))
    old = Liquidation.objects.none()
    trade_ids = db.among({liquidation.trade_id for liquidation in liquidations})
    if replaced_at:
        old = Liquidation.objects.filter(trade__in=trade_ids, superseded=replaced_at)
        _charge(_less(direct_cash(new), direct_cash(old)))

    fallen_due = Delivery.objects.filter(trade__in=trade_ids, due__lte=clock.today())
    due_dates = fallen_due.order_by().values_list("due", flat=True).distinct()
    for day in sorted({Rulebook().calendar.following(due) for due in due_dates}):
        closed = is_closed(day)
        if not (closed or awaits_close(day)):
            continue
        deliveries = fallen_due.filter(Delivery.due_on(day))
        if not closed:
            _postpone_newcomers(deliveries.exclude(trade__in=old.values("trade")), day)
        staying = Q(trade__in=deliveries.values("trade"))
        changes = _less(netted_cash(new.filter(staying)), netted_cash(old.filter(staying)))
        if closed:
            _charge(changes)
        else:
            defer(changes, day)


def _postpone_newcomers(deliveries: QuerySet[Delivery], day: date) -> None:
    """A trade whose whole price would enter the next balance settles then, since delivery is against payment.

    One that has missed its cut-off unmarked stays, to fail.
    """
    rulebook = Rulebook()
    next_day = open_balance(day)
    for delivery in deliveries.filter(route__in=(Route.NETTED, Route.CLEARED)).select_related("trade"):
        released = delivery.state == State.MARKED or delivery.route == Route.CLEARED
        if released or clock.now() <= delivery.cut_off(rulebook):
            Delivery.objects.filter(pk=delivery.pk).update(due=next_day)
            rebook([delivery.trade], day=next_day, netted=True, depository=delivery.depository)


class Standing:
    """A trade's place in the net balances, noted just before it is amended."""

    def __init__(self, delivery: Delivery) -> None:
        self.day = Rulebook().calendar.following(delivery.due)
        self.state = delivery.state
        self.is_closed = is_closed(self.day)
        self.awaits_close = awaits_close(self.day)
        self.deferred = deferred(Charge.objects.filter(trade=delivery.trade_id), self.day)
        self.debts = debts(self.day) if self.awaits_close else {}

    def follow(self, trade: Trade) -> date:
        """Carry an annulment into the balances, as `follow_liquidations` has a correction. Gives the one it enters."""
        if trade.annulled_at:
            return self._follow_annulment(trade)
        return open_balance(self.day) if self.is_closed or self.awaits_close else self.day

    def _follow_annulment(self, trade: Trade) -> date:
        liquidations = Liquidation.objects.filter(trade=trade, superseded=None)
        _charge(_less({}, direct_cash(liquidations)))
        if self.is_closed:
            _charge(_less({}, netted_cash(liquidations)))
        elif self.awaits_close and not self._leaves_at_once():
            defer(_less(self.deferred, netted_cash(liquidations)), self.day)
        else:
            return self.day
        return open_balance(self.day)

    def _leaves_at_once(self) -> bool:
        """Whether an annulled trade leaves a balance that has fallen due.

        An undelivered one does, as it would by failing. So does one still unpaid, if nobody then owes more.
        """
        if self.state not in DELIVERED:
            return True
        if self.state == State.SETTLED:
            return False
        owing = debts(self.day)
        nobody_owes_more = all(owed <= self.debts.get(member_id, ZERO) for member_id, owed in owing.items())
        return nobody_owes_more and owing != self.debts
