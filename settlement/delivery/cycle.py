"""One cycle: send what is marked and due, and settle or block as much of it as can go together."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from exchange.core import clock, db
from exchange.trades.models import Direction
from settlement.delivery import depositories
from settlement.delivery.instructions import Instruction, accounts_of, best_of, instructions_for
from settlement.delivery.models import BY_DEPOSITORY, Cycle, Delivery, Route, State
from settlement.delivery.transit import Transit, record_settled
from settlement.ledger.journal import balances, net_of, post
from settlement.ledger.models import Key
from settlement.liquidation import books


@transaction.atomic
def run_cycle(day: date) -> bool:
    """Says whether anything went."""
    books.hold()
    sent = instructions_for(Delivery.objects.filter(Delivery.due_on(day), state=State.MARKED, route__in=BY_DEPOSITORY))
    unopened = set(
        Delivery.objects.filter(Delivery.due_on(day), trade__repo__isnull=False)
        .exclude(trade__repo__delivery__state=State.SETTLED)
        .values_list("pk", flat=True)
    )
    sent = [each for each in sent if each.delivery.pk not in unopened]  # a repurchase waits for its first leg
    reject([each for each in sent if each.unknown])
    gross, netted = (
        [e for e in sent if e.delivery.route == route and not e.unknown] for route in (Route.GROSS, Route.NETTED)
    )
    gross = depositories.hand_over(gross, day)
    if settled := _choose(gross, balances(accounts_of(gross)), day):
        post([each.transfer() for each in settled], day=day)
        record_settled([each.delivery for each in settled], day)
    transit = Transit(day)
    if taken := _choose(netted, transit.room(netted), day):
        transit.admit(taken)
    return bool(settled or taken)


def reject(instructions: Sequence[Instruction]) -> None:
    for each in instructions:
        delivery, delivery.state = each.delivery, State.REJECTED
        delivery.buyer_rejected, delivery.seller_rejected = (
            Direction.BUY in each.unknown,
            Direction.SELL in each.unknown,
        )
    db.update_all([each.delivery for each in instructions], "state", "buyer_rejected", "seller_rejected")


def _choose(instructions: Sequence[Instruction], stock: Mapping[Key, Decimal], day: date) -> list[Instruction]:
    """Also notes what each trade that is left over lacks. A search that changes nothing leaves no record."""
    if not instructions:
        return []
    taken, choice = best_of(instructions, stock, day)
    after, changed = net_of([*stock.items(), *(leg for each in taken for leg in each.legs)]), []
    for index, each in enumerate(instructions):
        delivery = each.delivery
        if index not in choice.chosen and (lacking := each.shortfalls(after)) != (
            delivery.cash_short,
            delivery.securities_short,
        ):
            delivery.cash_short, delivery.securities_short = lacking
            changed.append(delivery)
    db.update_all(changed, "cash_short", "securities_short")
    if taken or changed:
        Cycle.objects.create(
            day=day,
            at=clock.now(),
            route=instructions[0].delivery.route,
            offered=len(instructions),
            taken=len(taken),
            value=Decimal(choice.value) / 100,
            bound=Decimal(choice.bound) / 100,
            method=choice.method,
            trades=[each.delivery.trade_id for each in taken],
        )
    return taken
