"""All that settlement asks of a depository.

The built-in one is Rueda's own ledger, and answers at once. An outside one answers later, and the ledger mirrors it.
"""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Protocol

from settlement.delivery.instructions import Instruction
from settlement.ledger.journal import Transfer, post


class Outside(Protocol):
    def places(self, day: date) -> Collection[str]:
        """The depositories that it stands for."""

    def instruct(self, instructions: Sequence[Instruction], day: date) -> None:
        """Ask it to settle these against payment. Each is posted when it confirms."""

    def inform(self, transfers: Sequence[Transfer], day: date) -> None:
        """Ask it to move, free of payment, what has been paid for through the net balance or corrected."""


CONNECTED: list[Outside] = []


def hand_over(instructions: Sequence[Instruction], day: date) -> list[Instruction]:
    """Gives back those that the built-in depository settles."""
    for outside in CONNECTED:
        places = outside.places(day)
        outside.instruct([each for each in instructions if each.delivery.depository in places], day)
        instructions = [each for each in instructions if each.delivery.depository not in places]
    return list(instructions)


def transfer(transfers: Sequence[Transfer], day: date) -> None:
    """All at once, or none."""
    post(transfers, day=day)
    for outside in CONNECTED:
        places = outside.places(day)
        outside.inform([t for t in transfers if t.trade_id and any(key.place in places for key, _n in t.legs)], day)
