"""The clearing house's part of a settlement cycle.

A buyer pays on the day, whether or not its shares have come, and receives them once its net balance is paid. A seller's
cash is withheld for what it has not delivered. So the clearing house never gives before it has been given.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from brokers.complementation.models import Account, Side
from brokers.complementation.services import FractionEntry, complement_sides
from exchange.core import clock, db
from exchange.core.access import SYSTEM
from exchange.core.money import ZERO, rounded
from exchange.rulebook.book import Rulebook
from exchange.rulebook.rules import Rule
from exchange.trades.models import Trade
from settlement.amendments import effects
from settlement.clearing import acceptance, dated, novation, packages
from settlement.clearing.models import Acceptance, Difference, Instruction, Novation
from settlement.delivery.models import Delivery, Route, State
from settlement.delivery.transit import record_settled
from settlement.ledger.journal import net_of
from settlement.netting.bookings import book_charges, is_closed, next_balance, rebook
from settlement.netting.models import Charge
from settlement.payments.bar import members_in_default
from settlement.payments.models import Default
from settlement.payments.positions import debts, defaulters_on, most_owed


class Pool(NamedTuple):
    """The instructions that settle against one another: what some deliver is what the others receive."""

    day: date
    security_id: int
    trade_id: int | None  # the leg, if it is not spot


def _accepted(day: date) -> QuerySet[Delivery]:
    return Delivery.objects.filter(Delivery.due_on(day), route=Route.CLEARED, state=State.MARKED)


def _is_past(rule: Rule[time], day: date) -> bool:
    return clock.now() >= clock.at(day, Rulebook().value(rule, day))


def prepare(day: date) -> None:
    """The steps that change a trade itself: rejecting the late, and allocating sides that nobody complemented.

    It comes before the books are held, since trades are locked first.
    """
    nameless = Side.objects.filter(trade__delivery__in=_accepted(day), revision=0, trade__repo=None)
    wanted = {*acceptance.waiting(day).values_list("trade", flat=True), *nameless.values_list("trade", flat=True)}
    if not wanted or is_closed(day):
        return
    effects.lock_all(Trade.objects.filter(pk__in=wanted))
    advance(day=day)
    acceptance.reject_the_late(day, wanted)
    if _is_past(dated.SPOT_AGENTS_END, day):  # the member answers for a side that it never named
        own = nameless.filter(trade__in=wanted, member__for_own_account=True).select_related("trade", "member")
        complement_sides(by=SYSTEM, entries=[_for_own_account(side) for side in own], authorised=True)


def _for_own_account(side: Side) -> FractionEntry:
    return FractionEntry(
        trade=side.trade.number,
        side=side.direction,
        member=side.member.code,
        account=Account.OWN,
        quantity=side.trade.quantity,
    )


def advance(*, day: date, **_signal: Any) -> bool:
    """Accept, novate and settle until nothing more can move. Says whether anything did. The caller holds the books."""
    if is_closed(day) or not Acceptance.objects.exists():
        return False
    packages.lapse()
    progress = False
    while _step(day):
        progress = True
    return progress


def _step(day: date) -> bool:
    """One pass through the cycle. Says whether anything moved, since that may free more."""
    accepted = acceptance.retry(day)
    novated = _novate_due(day)
    due = Instruction.objects.filter(day__lte=day)
    _pass_through_close_outs(due, day)
    collected = novation.collect(list(due.filter(outstanding__lt=0).order_by("day", "id")), day)
    withhold(due.filter(Q(outstanding__lt=0) | Q(withheld__gt=0)), day)
    delivered = _deliver_to_the_paid_up(due.filter(outstanding__gt=0), day)
    finished = finish(day)
    return accepted or novated or collected or delivered or finished


def _pass_through_close_outs(due: QuerySet[Instruction], day: date) -> None:
    """Shares that the house holds for a closed-out account serve that account's deliveries, paid for or not.

    `collect` takes them back at once, so the defaulter never has them.
    """
    closed_out = due.filter(novations__trade__market=Trade.Market.CLOSE_OUT, payer__in=members_in_default())
    holdings = {instruction.holding for instruction in closed_out}
    if not holdings:
        return
    needed = net_of((deliverer.holding, -deliverer.outstanding) for deliverer in due.filter(outstanding__lt=0))
    moves = []
    for receiver, part in entitled(due.filter(outstanding__gt=0)):
        if receiver.holding in holdings:
            quantity = min(part, needed[receiver.holding])
            needed[receiver.holding] -= quantity
            moves.append((receiver, quantity))
    novation.deliver(moves, day)


def _deliver_to_the_paid_up(receivers: QuerySet[Instruction], day: date) -> bool:
    """Delivery versus payment: hand on the shares that have come in, to the receivers whose payer owes nothing."""
    parts = entitled(receivers.select_related("client"))
    ready = [(receiver, quantity) for receiver, quantity in parts if quantity and not receiver.lacks_account]
    if ready:
        oldest = min(receiver.day for receiver, _quantity in ready)
        owing = _owing(oldest, day)
        ready = [(receiver, quantity) for receiver, quantity in ready if receiver.payer_id not in owing]
    return novation.deliver(ready, day)


def _novate_due(day: date) -> bool:
    """Novate the complemented trades whose time has come. Says whether there were any."""
    complete = _accepted(day).exclude(trade__sides__revision=0).select_related("trade__repo__delivery")
    trades = [delivery.trade for delivery in complete]
    awaited = packages.Custody(trades).awaited
    spot = [trade for trade in trades if trade.kind == Trade.Kind.SPOT and _is_past(dated.SPOT_AGENTS_END, day)]
    second_legs = [trade for trade in trades if trade.repo and trade.repo.delivery.state == State.SETTLED]
    novated = spot + second_legs
    if novated:
        novation.novate(novated, day)
    for trade in trades:
        if trade.kind == Trade.Kind.REPO and trade.pk not in awaited and novation.can_open(trade):
            novation.open_leg(trade, day)
            novated.append(trade)
    return bool(novated)


def withhold(instructions: Iterable[Instruction], day: date) -> None:
    """Keep from each seller's net balance the price of what it has not delivered, and give it back as it delivers.

    A seller of 5,000 shares at 2,000 that has delivered 3,000 has 4,000,000 withheld. When 1,500 more come,
    1,000,000 stay withheld and it is credited 3,000,000.
    """
    credits = defaultdict[int, Decimal](Decimal)  # by payer
    changed = []
    for instruction in instructions:
        undelivered = max(ZERO, -instruction.outstanding)
        to_withhold = rounded(undelivered * instruction.price)
        if to_withhold != instruction.withheld:
            credits[instruction.payer_id] += instruction.withheld - to_withhold
            instruction.withheld = to_withhold
            changed.append(instruction)
    db.update_all(changed, "withheld")
    book_charges([novation.charge(Charge.Kind.WITHHELD, payer, day, amount) for payer, amount in credits.items()])


def entitled(receivers: QuerySet[Instruction]) -> list[tuple[Instruction, Decimal]]:
    """Each receiver's part of what has come into its pool, in order. It is kept for one that has not paid yet."""
    of_their_days = Instruction.objects.filter(day__in=receivers.values("day")).order_by()
    moved_by_pool = of_their_days.values_list("day", "security", "trade").annotate(Sum("moved"))
    stock = {Pool(day, security, trade): -moved for day, security, trade, moved in moved_by_pool}
    parts = []
    for receiver in receivers:
        pool = pool_of(receiver)
        part = min(receiver.outstanding, stock[pool])
        stock[pool] -= part
        parts.append((receiver, part))
    return parts


def withheld_from(day: date) -> dict[int, Decimal]:
    """By payer, the cash that is still withheld after this day for what it has not delivered."""
    late = Instruction.objects.filter(day__lte=day, outstanding__lt=0).order_by()
    withheld = defaultdict(Decimal, late.values_list("payer").annotate(Sum("withheld")))
    for deliverer, price in _settling_in_cash_after(day, Difference.Concept.DEBIT):
        withheld[deliverer.payer_id] += price
    return withheld


def _settling_in_cash_after(day: date, concept: str) -> Iterator[tuple[Instruction, Decimal]]:
    """Shares that will never come, with their price. It stays withheld until a later balance pays it back."""
    for difference in Difference.objects.filter(day__gt=day, concept=concept).select_related("instruction"):
        yield difference.instruction, rounded(difference.quantity * difference.instruction.price)


def cash_still_to_pass(day: date) -> dict[int, Decimal]:
    """What novating the day's accepted trades will add to each net, as their cash passes to those who settle it."""
    return novation.cash_to_pass([delivery.trade for delivery in _accepted(day).select_related("trade")])


def withheld_against(day: date) -> dict[tuple[int, date], Decimal]:
    """By payer and settlement date, the cash withheld from the sellers of shares that have not come in for it."""
    due = Instruction.objects.filter(day__lte=day)
    late = due.filter(outstanding__lt=0).order_by().values_list("day", "security", "trade")
    prices = {}
    for pool_day, security_id, trade_id, cash, shares in late.annotate(Sum("withheld"), Sum("outstanding")):
        prices[Pool(pool_day, security_id, trade_id)] = cash / -shares
    withheld = defaultdict[tuple[int, date], Decimal](Decimal)
    for receiver, part in entitled(due.filter(outstanding__gt=0)):
        missing = receiver.outstanding - part
        withheld[receiver.payer_id, receiver.day] += rounded(missing * prices.get(pool_of(receiver), ZERO))
    for receiver, price in _settling_in_cash_after(day, Difference.Concept.CREDIT):
        withheld[receiver.payer_id, receiver.day] += price
    return withheld


def pool_of(instruction: Instruction) -> Pool:
    return Pool(instruction.day, instruction.security_id, instruction.trade_id)


def _owing(since: date, day: date) -> set[int]:
    """The members that owe a net balance of any of these days.

    The house delivers only against money that it holds, or sales that can no longer be unwound. So this counts what may
    yet fail, and any debt from a default, but no trade that is yet to be accepted.
    """
    owing = defaulters_on(day)
    calendar = Rulebook().calendar
    for default in Default.objects.filter(due__isnull=False, paid_on=None):
        balance_day = calendar.following(default.due or day)
        if balance_day > day or default.member_id in debts(balance_day):
            owing.add(default.member_id)
    waiting = list(acceptance.waiting(day).values_list("trade", flat=True))
    while since <= day:
        if not is_closed(since):
            owing.update(most_owed(since, without=waiting))
        since = calendar.add(since, 1)
    return owing


def finish(day: date) -> bool:
    """A trade has settled once every account in it has."""
    unfinished = Novation.objects.filter(trade=OuterRef("trade")).exclude(instruction__outstanding=0)
    done: Sequence[Delivery] = list(Delivery.objects.filter(~Exists(unfinished), state=State.NOVATED, due__lte=day))
    record_settled(done, day)
    return bool(done)


def hand_back(day: date) -> bool:
    """What could not be novated by the end of the session fails between its two firms, as any trade would."""
    if not _is_past(dated.ACCEPTANCE_END, day):
        return False
    left = list(_accepted(day).filter(trade__repo=None))
    for delivery in left:
        novation.free_cash(Acceptance.objects.get(trade=delivery.trade_id))
        Delivery.objects.filter(Q(pk=delivery.pk) | Q(trade__repo=delivery.trade_id)).update(route=Route.NETTED)
    return bool(left)


def carry_forward(day: date) -> None:
    """A second leg waits, on the same terms, for a first leg whose buyer has yet to pay for it."""
    if _is_past(dated.ACCEPTANCE_END, day):
        waiting = _accepted(day).filter(trade__repo__delivery__state=State.NOVATED).select_related("trade")
        for delivery in waiting:
            delivery.due = next_balance(day)
            delivery.save()
            rebook([delivery.trade], day=delivery.due, netted=True, depository=delivery.depository)
