"""The serial auction (MEC 2.2.3.1). A first bid takes a lot off a seller's offer, and starts that lot's clock."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

from exchange.trading.engines.book import PRIORITY, SELL, Command, Desk, Fill, Order, Refused


def standing(bids: Sequence[Order], step: Decimal) -> tuple[Order, Decimal]:
    """The best bid, and what it would pay: a step above another firm's best, and never more than it bid.

    With no rival, it pays what the seller asked.
    """
    best, *others = sorted(bids, key=PRIORITY)
    for rival in others:
        if rival.firm != best.firm:
            return best, min(best.level, rival.level + step)
    return best, best.floor or Decimal(0)


def enter(desk: Desk, command: Command) -> list[Fill]:
    """Add a seller's offer or a bid. Nothing matches until a lot's clock runs out."""
    (order,) = command.orders
    if order.side == SELL:
        desk.withdraw(command.target)
    else:
        _place_bid(desk, order, command)
    desk.add(order)
    return []


def _place_bid(desk: Desk, bid: Order, command: Command) -> None:
    """The bid's `twin` comes naming the seller's offer, or the first bid of a running lot."""
    target = desk.get(bid.twin)
    if target is None:
        raise Refused("gone")
    if target.lot is None:
        _open_lot(desk, target, bid, command)
    elif target.lot == target.id:
        _join_lot(desk, target, bid, command)
    else:
        raise Refused("gone")


def _join_lot(desk: Desk, first_bid: Order, bid: Order, command: Command) -> None:
    if bid.level <= (first_bid.leading or 0):
        raise Refused("too-low")
    bid.lot = first_bid.id
    bid.twin = first_bid.twin
    bid.floor = first_bid.floor
    bid.left = first_bid.left
    _best, level = standing([*desk.bids(first_bid.id), bid], command.step)
    first_bid.leading = level


def _open_lot(desk: Desk, offer: Order, bid: Order, command: Command) -> None:
    if offer.matures and command.at < offer.matures:
        raise Refused("maturing")
    if bid.level < offer.level:
        raise Refused("too-low")
    least = offer.visible or offer.left  # a divisible offer's least fraction
    if bid.left != offer.left and not least <= bid.left <= offer.left - least:
        raise Refused("fraction")
    bid.lot = bid.id
    bid.floor = offer.level
    bid.due = command.at + timedelta(seconds=command.seconds)
    bid.leading = offer.level
    desk.take(offer, bid.left)


def award(desk: Desk, command: Command) -> list[Fill]:
    """Give each lot whose time is up to the best bid that may trade with its seller."""
    fills = []
    first_bids = [order for order in desk.due(command.at) if order.lot]
    first_bids.sort(key=lambda bid: (bid.due, bid.id))
    for first_bid in first_bids:
        bids = desk.bids(first_bid.id)
        offer_id = first_bid.twin or 0
        if allowed := [bid for bid in bids if (bid.id, offer_id) not in command.barred]:
            best, level = standing(allowed, command.step)
            fills.append(Fill(best.id, offer_id, best.left, level))
            desk.take(best, best.left)
        for bid in bids:
            if bid.left:
                desk.end(bid, "outbid")
    return fills
