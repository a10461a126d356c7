"""The share market (RES 3.2.2.13, CU 3.3.8).

Offers that meet are exposed for some seconds, in which others may better them.

`state` holds when the auction ends and, once there is an interference, the only side that may go on bidding.
"""

from datetime import datetime, timedelta
from itertools import takewhile

from exchange.trading.engines.book import BUY, OPPOSITE, SELL, Command, Desk, Fill, Order, Refused, pair, sweep


def _top(desk: Desk, side: str) -> Order | None:
    return next(desk.best(side), None)


def interferes(desk: Desk, order: Order) -> bool:
    """Whether the order betters its side's best price while an auction runs."""
    top = _top(desk, order.side)
    return desk.in_auction and top is not None and order.rank < top.rank


def is_frozen_out(desk: Desk, order: Order) -> bool:
    """Whether the order would interfere after the other side already has."""
    return interferes(desk, order) and desk.state["side"] not in (None, order.side)


def enter(desk: Desk, command: Command) -> list[Fill]:
    """Add an order, or both sides of a cross. Nothing matches yet: prices that meet start an auction."""
    order = command.orders[0]
    replaced = desk.get(command.target)
    bettering = interferes(desk, order)
    is_cross = len(command.orders) > 1
    if desk.in_auction and is_cross:
        raise Refused("frozen")
    if desk.in_auction and replaced and not (bettering and order.left == replaced.left):
        raise Refused("frozen")
    if is_frozen_out(desk, order):
        raise Refused("other-side")
    opposite = _top(desk, OPPOSITE[order.side])
    if not command.matching and (is_cross or (opposite and order.meets(opposite))):
        raise Refused("inactive")
    desk.withdraw(command.target)
    for new_order in command.orders:
        desk.add(new_order)
    buy = _top(desk, BUY)
    sell = _top(desk, SELL)
    starts_auction = not desk.in_auction and buy and sell and buy.meets(sell)
    if bettering or starts_auction:  # an interference starts the clock again
        ends = command.at + timedelta(seconds=command.seconds)
        desk.state.update(ends=ends.isoformat(), side=order.side if bettering else None)
    return []


def award(desk: Desk, command: Command) -> list[Fill]:
    """End an auction whose time is up, and match the orders that meet.

    The side that bid up pays its own price. Where nobody interfered, the older offer's holds.
    """
    if not desk.in_auction or command.at < datetime.fromisoformat(desk.state["ends"]):
        return []
    bidding_side = desk.state["side"]
    desk.state.clear()
    fills = []
    while taker := _next_taker(desk, bidding_side):
        crossing = takewhile(taker.meets, desk.best(OPPOSITE[taker.side]))
        allowed = (maker for maker in crossing if pair(taker, maker) not in command.barred)
        for maker, quantity in sweep(taker, allowed):
            buy_id, sell_id = pair(taker, maker)
            level = taker.level if bidding_side else maker.level
            fills.append(Fill(buy_id, sell_id, quantity, level))
            desk.take(maker, quantity)
            desk.take(taker, quantity)
        if taker.left:
            opposite = _top(desk, OPPOSITE[taker.side])
            if opposite and taker.meets(opposite):
                desk.end(taker, "cancelled")  # it may trade with none of those that it meets
    return fills


def _next_taker(desk: Desk, bidding_side: str | None) -> Order | None:
    """Of the two best orders, if they meet: that of the side that interfered, or else the newer."""
    buy = _top(desk, BUY)
    if buy is None:
        return None
    sell = _top(desk, SELL)
    if sell is None or not buy.meets(sell):
        return None
    if bidding_side:
        return buy if bidding_side == BUY else sell
    return max(buy, sell, key=lambda order: order.id)
