"""The matching engines, one for each trading mechanism.

Each is a pure function of an order book and a command, so a book's log replays to the same fills.
"""

from collections.abc import Callable, Iterable

from exchange.trading.engines import continuous, exposure, serial
from exchange.trading.engines.book import Command, Desk, Fill, MemoryDesk, Refused

_ENTRIES: dict[str, Callable[[Desk, Command], list[Fill]]] = {
    "continuous": continuous.enter,
    "serial": serial.enter,
    "shares": exposure.enter,
}
_TIMERS: dict[str, Callable[[Desk, Command], list[Fill]]] = {"serial": serial.award, "shares": exposure.award}


def apply(mechanism: str, desk: Desk, command: Command) -> list[Fill]:
    """Run one command on an order book, and return its fills. A refusal comes before any change."""
    fills = []
    match command.kind:
        case "enter":
            if command.target is not None:
                _require_withdrawable(desk, command)
            fills = _ENTRIES[mechanism](desk, command)
        case "withdraw":
            _require_withdrawable(desk, command)
            if desk.in_auction:
                raise Refused("frozen")
            desk.withdraw(command.target)
        case "cancel":  # by the exchange, whatever would stop its firm
            desk.withdraw(command.target, "cancelled")
        case "tick":
            if mechanism in _TIMERS:
                fills = _TIMERS[mechanism](desk, command)
            if not desk.in_auction:  # a running auction outlives the session
                for order in desk.due(command.at):
                    desk.end(order, "expired")
        case "clear":
            _clear(desk, command)
    return fills


def _require_withdrawable(desk: Desk, command: Command) -> None:
    order = desk.get(command.target)
    if order is None:
        raise Refused("gone")
    if order.lot is not None:
        raise Refused("firm-bid")
    if order.is_binding(command.at):
        raise Refused("binding")


def _clear(desk: Desk, command: Command) -> None:
    """Cancel every order, or else those that one firm could withdraw (MEC 2.2.5.1). Then add the command's own."""
    if command.firm is None:
        desk.state.clear()
    for order in desk.live():
        is_committed = desk.in_auction or order.lot is not None or order.is_binding(command.at)
        if command.firm is None or (order.firm == command.firm and not is_committed):
            desk.end(order, "cancelled")
    for order in command.orders:
        desk.add(order)


def replay(mechanism: str, commands: Iterable[Command]) -> list[Fill]:
    """The fills that a log of commands gives, starting from an empty order book."""
    desk = MemoryDesk()
    fills = []
    for command in commands:
        fills += apply(mechanism, desk, command)
    return fills
