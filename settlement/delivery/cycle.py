"""One settlement cycle at the depository: send what is marked and due, and settle or block all that can go together."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from exchange.core import clock, db
from exchange.trades.models import Direction
from settlement.delivery import depositories, same_day
from settlement.delivery.endings import end_matured
from settlement.delivery.instructions import Instruction, accounts_of, best_of, instructions_for, legs_of
from settlement.delivery.models import BY_DEPOSITORY, Cycle, Delivery, Route, State
from settlement.delivery.transit import Transit, record_settled
from settlement.ledger.journal import balances, net_of, post
from settlement.ledger.models import Key
from settlement.liquidation import books


@transaction.atomic
def run_cycle(day: date) -> bool:
    """Settle the day's gross trades, and put its netted ones in transit. Says whether any trade moved on.

    A gross trade is delivery versus payment: its securities and its cash move at once. Say that A sells a bond to B
    for $100, and B, which has no cash, sells it on to C for $102. Neither trade can settle alone, but together they do:

        Firm    Before      After
        A       the bond    $100
        B       nothing     $2
        C       $102        the bond

    Had C only $101, both trades would stay marked for the next cycle.

    A netted trade is paid for through the net balance, so the cycle only blocks its securities. If A holds 8,000 shares
    and sells 5,000, it is left with 3,000 available and 5,000 blocked, which `payments.services.deliver_funded` later
    hands to the buyer.
    """
    books.hold()
    end_matured(day)
    instructions = _ready_to_send(day)
    reject([instruction for instruction in instructions if instruction.unknown])
    valid = [instruction for instruction in instructions if not instruction.unknown]
    gross = [instruction for instruction in valid if instruction.delivery.route == Route.GROSS]
    netted = [instruction for instruction in valid if instruction.delivery.route == Route.NETTED]
    netted, offset = _settle_same_day_repos(netted, day)
    settled = _settle_gross(gross, day)
    blocked = _put_in_transit(netted, day)
    return bool(offset or settled or blocked)


def _ready_to_send(day: date) -> list[Instruction]:
    """What is marked and due. A repurchase waits until its repo's first leg has settled."""
    marked = Delivery.objects.filter(Delivery.due_on(day), state=State.MARKED, route__in=BY_DEPOSITORY)
    instructions = instructions_for(marked)
    repurchases = Delivery.objects.filter(Delivery.due_on(day), trade__repo__isnull=False)
    waiting = set(repurchases.exclude(trade__repo__delivery__state=State.SETTLED).values_list("pk", flat=True))
    return [instruction for instruction in instructions if instruction.delivery.pk not in waiting]


def _settle_same_day_repos(instructions: Sequence[Instruction], day: date) -> tuple[list[Instruction], bool]:
    """A first leg that is due with its repurchase never goes alone. Gives the other trades, and whether any settled."""
    repurchases = same_day.returning_on(day)
    others = []
    any_settled = False
    for instruction in instructions:
        repurchase = repurchases.get(instruction.delivery.trade_id)
        if repurchase is None:
            others.append(instruction)
        elif same_day.settle_together([instruction, repurchase], day):
            any_settled = True
    return others, any_settled


def _settle_gross(instructions: Sequence[Instruction], day: date) -> list[Instruction]:
    """Gives those that settled now. An outside depository answers for its own later."""
    built_in = depositories.hand_over(instructions, day)
    settled = _choose(built_in, balances(accounts_of(built_in)), day)
    if settled:
        post([instruction.transfer() for instruction in settled], day=day)
        record_settled([instruction.delivery for instruction in settled], day)
    return settled


def _put_in_transit(instructions: Sequence[Instruction], day: date) -> list[Instruction]:
    """Gives those whose securities could be blocked."""
    transit = Transit(day)
    taken = _choose(instructions, transit.room(instructions), day)
    if taken:
        transit.admit(taken)
    return taken


def reject(instructions: Sequence[Instruction]) -> None:
    """Send back the trades with a client who has no account at the depository, noting on which side."""
    for instruction in instructions:
        delivery = instruction.delivery
        delivery.state = State.REJECTED
        delivery.buyer_rejected = Direction.BUY in instruction.unknown
        delivery.seller_rejected = Direction.SELL in instruction.unknown
    db.update_all([instruction.delivery for instruction in instructions], "state", "buyer_rejected", "seller_rejected")


def _choose(instructions: Sequence[Instruction], stock: Mapping[Key, Decimal], day: date) -> list[Instruction]:
    """The most valuable set that the stock allows. The search is recorded as a `Cycle`, unless it changed nothing."""
    if not instructions:
        return []
    taken, choice = best_of(instructions, stock, day)
    stock_after = net_of([*stock.items(), *legs_of(taken)])
    left_over = [instruction for index, instruction in enumerate(instructions) if index not in choice.chosen]
    shortfalls_changed = _note_shortfalls(left_over, stock_after)
    if taken or shortfalls_changed:
        Cycle.objects.create(
            day=day,
            at=clock.now(),
            route=instructions[0].delivery.route,
            offered=len(instructions),
            taken=len(taken),
            value=Decimal(choice.value) / 100,  # the search works in centavos
            bound=Decimal(choice.bound) / 100,
            method=choice.method,
            trades=[instruction.delivery.trade_id for instruction in taken],
        )
    return taken


def _note_shortfalls(instructions: Sequence[Instruction], stock: Mapping[Key, Decimal]) -> bool:
    """Store the cash and the securities that each trade lacks. Says whether any figure changed."""
    changed = []
    for instruction in instructions:
        delivery = instruction.delivery
        cash, securities = instruction.shortfalls(stock)
        if cash != delivery.cash_short or securities != delivery.securities_short:
            delivery.cash_short = cash
            delivery.securities_short = securities
            changed.append(delivery)
    db.update_all(changed, "cash_short", "securities_short")
    return bool(changed)
