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
    top = _top(desk, order.side)
    return bool(desk.state and top and order.rank < top.rank)


def is_frozen_out(desk: Desk, order: Order) -> bool:
    return interferes(desk, order) and desk.state["side"] not in (None, order.side)


def enter(desk: Desk, command: Command) -> list[Fill]:
    order, replaced = command.orders[0], desk.get(command.target)
    bettering = interferes(desk, order)
    if desk.state and len(command.orders) > 1:
        raise Refused("frozen")
    if desk.state and replaced and not (bettering and order.left == replaced.left):
        raise Refused("frozen")
    if is_frozen_out(desk, order):
        raise Refused("other-side")
    opposite = _top(desk, OPPOSITE[order.side])
    if not command.matching and (len(command.orders) > 1 or (opposite and order.meets(opposite))):
        raise Refused("inactive")
    desk.withdraw(command.target)
    for each in command.orders:
        desk.add(each)
    buy, sell = _top(desk, BUY), _top(desk, SELL)
    if bettering or (not desk.state and buy and sell and buy.meets(sell)):
        ends = command.at + timedelta(seconds=command.seconds)
        desk.state.update(ends=ends.isoformat(), side=order.side if bettering else None)
    return []


def award(desk: Desk, command: Command) -> list[Fill]:
    """The side that bid up pays its own price. Where nobody interfered, the older offer's holds."""
    if not desk.state or command.at < datetime.fromisoformat(desk.state["ends"]):
        return []
    bidding, fills = desk.state["side"], []
    desk.state.clear()
    while (buy := _top(desk, BUY)) and (sell := _top(desk, SELL)) and buy.meets(sell):
        taker = (buy if bidding == BUY else sell) if bidding else max(buy, sell, key=lambda each: each.id)
        compatible = takewhile(taker.meets, desk.best(OPPOSITE[taker.side]))
        for maker, quantity in sweep(taker, (each for each in compatible if pair(taker, each) not in command.barred)):
            fills.append(Fill(*pair(taker, maker), quantity, taker.level if bidding else maker.level))
            desk.take(maker, quantity)
            desk.take(taker, quantity)
        if taker.left and (other := _top(desk, OPPOSITE[taker.side])) and taker.meets(other):
            desk.end(taker, "cancelled")  # it may trade with none of those that it meets
    return fills
