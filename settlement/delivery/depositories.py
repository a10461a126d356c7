"""All that settlement asks of a depository.

The built-in one is Rueda's own ledger, and answers at once. An outside one answers later, and the ledger mirrors it.
"""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Protocol

from settlement.delivery.instructions import Instruction
from settlement.ledger.journal import Transfer, post


class Outside(Protocol):
    """A connection to depositories that settle outside Rueda's ledger."""

    def places(self, day: date) -> Collection[str]:
        """The depositories that it stands for."""

    def instruct(self, instructions: Sequence[Instruction], day: date) -> None:
        """Ask it to settle these against payment. Each is posted when it confirms."""

    def inform(self, transfers: Sequence[Transfer], day: date) -> None:
        """Ask it to move, free of payment, what has been paid for through the net balance or corrected."""


CONNECTED: list[Outside] = []


def hand_over(instructions: Sequence[Instruction], day: date) -> list[Instruction]:
    """Send each outside depository its instructions, and give back those that the built-in one settles."""
    for outside in CONNECTED:
        places = outside.places(day)
        outside.instruct(
            [instruction for instruction in instructions if instruction.delivery.depository in places], day
        )
        instructions = [instruction for instruction in instructions if instruction.delivery.depository not in places]
    return list(instructions)


def transfer(transfers: Sequence[Transfer], day: date) -> None:
    """Post all of the transfers or none, and tell each outside depository of the trades that moved its accounts."""
    post(transfers, day=day)
    for outside in CONNECTED:
        places = outside.places(day)
        outside.inform([posted for posted in transfers if posted.trade_id and _touches(posted, places)], day)


def _touches(posted: Transfer, places: Collection[str]) -> bool:
    return any(account.place in places for account, _amount in posted.legs)
