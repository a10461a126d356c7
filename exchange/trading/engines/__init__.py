"""The trading mechanisms.

Each is a pure function of a book and a command, so a book's log replays to the same fills.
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
    """A refusal comes before any change."""
    fills = []
    match command.kind:
        case "enter":
            if command.target is not None:
                _require_live(desk, command)
            fills = _ENTRIES[mechanism](desk, command)
        case "withdraw":
            _require_live(desk, command)
            if desk.state:
                raise Refused("frozen")
            desk.withdraw(command.target)
        case "cancel":  # by the exchange, whatever would stop its firm
            desk.withdraw(command.target, "cancelled")
        case "tick":
            fills = _TIMERS[mechanism](desk, command) if mechanism in _TIMERS else []
            for order in desk.due(command.at) if not desk.state else ():  # a running auction outlives the session
                desk.end(order, "expired")
        case "clear":
            _clear(desk, command)
    return fills


def _require_live(desk: Desk, command: Command) -> None:
    if (order := desk.get(command.target)) is None:
        raise Refused("gone")
    if order.lot is not None:
        raise Refused("firm-bid")
    if order.binding_until and command.at < order.binding_until:
        raise Refused("binding")


def _clear(desk: Desk, command: Command) -> None:
    """Everything, leaving any orders that the command brings; or else what one firm could withdraw (MEC 2.2.5.1)."""
    if command.firm is None:
        desk.state.clear()
    for order in desk.live():
        bound = desk.state or order.lot is not None or command.at < (order.binding_until or command.at)
        if command.firm is None or (order.firm == command.firm and not bound):
            desk.end(order, "cancelled")
    for order in command.orders:
        desk.add(order)


def replay(mechanism: str, commands: Iterable[Command]) -> list[Fill]:
    desk = MemoryDesk()
    return [fill for command in commands for fill in apply(mechanism, desk, command)]
