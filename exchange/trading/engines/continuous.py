"""The continuous book (MEC 2.2.3.2). An offer meets the best that it may trade with, at the older one's quote."""

from itertools import takewhile

from exchange.trading.engines.book import OPPOSITE, Command, Desk, Fill, pair, sweep


def enter(desk: Desk, command: Command) -> list[Fill]:
    desk.withdraw(command.target)
    fills, touched, barred = [], list(command.orders), set(command.barred)
    for order in command.orders:
        compatible = takewhile(order.meets, desk.best(OPPOSITE[order.side]))
        parts = sweep(
            order, (each for each in compatible if each.firm != order.firm and pair(order, each) not in barred)
        )
        if order.instruction == "all" and sum(quantity for _maker, quantity in parts) < order.left:
            parts = []
        desk.add(order)
        for maker, quantity in parts:
            fills.append(Fill(*pair(order, maker), quantity, maker.level))
            touched.append(maker)
            desk.take(maker, quantity)
            desk.take(order, quantity)
        if order.left and order.instruction != "leave":
            desk.end(order, "cancelled")
    for order in (each for each in touched if each.twin and each.left < command.step):
        desk.withdraw(order.id, "cancelled")
        desk.withdraw(order.twin, "cancelled")
    return fills
