"""The continuous book (MEC 2.2.3.2). An offer meets the best that it may trade with, at the older one's quote."""

from itertools import takewhile

from exchange.trading.engines.book import OPPOSITE, Command, Desk, Fill, pair, sweep


def enter(desk: Desk, command: Command) -> list[Fill]:
    """Match each new order at once. What is left of it rests in the book, if its instruction is to leave it."""
    desk.withdraw(command.target)
    fills = []
    touched = list(command.orders)
    barred = set(command.barred)
    for order in command.orders:
        crossing = takewhile(order.meets, desk.best(OPPOSITE[order.side]))
        allowed = (maker for maker in crossing if maker.firm != order.firm and pair(order, maker) not in barred)
        parts = sweep(order, allowed)
        if order.instruction == "all" and sum(quantity for _maker, quantity in parts) < order.left:
            parts = []
        desk.add(order)
        for maker, quantity in parts:
            buy_id, sell_id = pair(order, maker)
            fills.append(Fill(buy_id, sell_id, quantity, maker.level))
            touched.append(maker)
            desk.take(maker, quantity)
            desk.take(order, quantity)
        if order.left and order.instruction != "leave":
            desk.end(order, "cancelled")

    # A two-sided quote goes whole once either side falls below the least size.
    least_quote = command.step
    for order in touched:
        if order.twin and order.left < least_quote:
            desk.withdraw(order.id, "cancelled")
            desk.withdraw(order.twin, "cancelled")
    return fills
