"""The serial auction (MEC 2.2.3.1). A first bid takes a lot off a seller's offer, and starts that lot's clock."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

from exchange.trading.engines.book import PRIORITY, SELL, Command, Desk, Fill, Order, Refused


def standing(bids: Sequence[Order], step: Decimal) -> tuple[Order, Decimal]:
    """The best bid, and what it would pay: a step above another firm's best, and never more than it bid."""
    best, *others = sorted(bids, key=PRIORITY)
    rival = next((each for each in others if each.firm != best.firm), None)
    return best, min(best.level, rival.level + step) if rival else best.floor or Decimal(0)


def enter(desk: Desk, command: Command) -> list[Fill]:
    """A bid's `twin` comes naming the seller's offer or a running lot."""
    (order,) = command.orders
    if order.side == SELL:
        desk.withdraw(command.target)
    elif (aim := desk.get(order.twin)) is None or aim.lot not in (None, aim.id):
        raise Refused("gone")
    elif aim.lot is None:
        _open_lot(desk, aim, order, command)
    elif order.level <= (aim.leading or 0):
        raise Refused("too-low")
    else:
        order.lot, order.twin, order.floor, order.left = aim.id, aim.twin, aim.floor, aim.left
        _best, aim.leading = standing([*desk.bids(aim.id), order], command.step)
    desk.add(order)
    return []


def _open_lot(desk: Desk, offer: Order, bid: Order, command: Command) -> None:
    if command.at < (offer.matures or command.at):
        raise Refused("maturing")
    if bid.level < offer.level:
        raise Refused("too-low")
    least = offer.visible or offer.left  # a divisible offer's least fraction
    if bid.left != offer.left and not least <= bid.left <= offer.left - least:
        raise Refused("fraction")
    bid.lot, bid.floor, bid.due = bid.id, offer.level, command.at + timedelta(seconds=command.seconds)
    bid.leading = offer.level
    desk.take(offer, bid.left)


def award(desk: Desk, command: Command) -> list[Fill]:
    fills = []
    for first in sorted((each for each in desk.due(command.at) if each.lot), key=lambda each: (each.due, each.id)):
        bids, seller = desk.bids(first.id), first.twin or 0
        if allowed := [each for each in bids if (each.id, seller) not in command.barred]:
            best, level = standing(allowed, command.step)
            fills.append(Fill(best.id, seller, best.left, level))
            desk.take(best, best.left)
        for each in (each for each in bids if each.left):
            desk.end(each, "outbid")
    return fills
