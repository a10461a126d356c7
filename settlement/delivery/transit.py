"""Securities on their way through Deceval (CU 3.6.3.7).

An account has blocked what it delivers less what it is to receive, over the day's trades in transit. So whoever sells
on what they bought that day blocks nothing, and the chain settles together.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from exchange.core.money import ZERO
from exchange.trading import limits
from settlement.delivery import depositories
from settlement.delivery.instructions import Instruction, accounts_of, best_of, instructions_for
from settlement.delivery.models import Delivery, State
from settlement.delivery.signals import trades_settled
from settlement.ledger.journal import Transfer, balances, move, net_of
from settlement.ledger.models import Entry, Key, Pocket


def to_block(instructions: Iterable[Instruction]) -> dict[Key, Decimal]:
    changes = net_of(leg for each in instructions for leg in each.legs)
    return {key: -change for key, change in changes.items() if change < 0}


def record_settled(deliveries: Sequence[Delivery], day: date) -> None:
    settled = Delivery.objects.filter(pk__in=[each.pk for each in deliveries])
    settled.update(state=State.SETTLED, settled_on=day, cash_short=None, securities_short=None)
    if deliveries:
        limits.restore(each.trade_id for each in deliveries)
        trades_settled.send(Delivery, deliveries=deliveries, day=day)


class Transit:
    """A day's trades in transit. The caller holds the books."""

    def __init__(self, day: date) -> None:
        self.day = day
        self.instructions = instructions_for(Delivery.objects.filter(Delivery.due_on(day), state=State.TRANSIT))

    def stock(self) -> dict[Key, Decimal]:
        """What the holders would have if none of these trades went through."""
        blocked, available = to_block(self.instructions), balances(accounts_of(self.instructions))
        return {key: balance + blocked.get(key, ZERO) for key, balance in available.items()}

    def room(self, others: Iterable[Instruction]) -> dict[Key, Decimal]:
        """What further trades can count on: what is available, and what is on its way in."""
        changes = net_of(leg for each in self.instructions for leg in each.legs)
        available = balances(accounts_of(others))
        return {key: balance + max(ZERO, changes.get(key, ZERO)) for key, balance in available.items()}

    def admit(self, instructions: Sequence[Instruction]) -> None:
        self._become([*self.instructions, *instructions])
        admitted = Delivery.objects.filter(pk__in=[each.delivery.pk for each in instructions])
        admitted.update(state=State.TRANSIT, cash_short=None, securities_short=None)

    def deliver(self, instructions: Sequence[Instruction]) -> None:
        self._become(self._without(instructions), [each.transfer() for each in instructions])
        record_settled([each.delivery for each in instructions], self.day)

    def give_back(self, instructions: Sequence[Instruction]) -> None:
        """The caller then declares them failed."""
        self._become(self._without(instructions))

    def recall(self, delivery: Delivery) -> list[int]:
        """Unblock a trade that is about to be amended, and any that hang on it. They are merely marked again."""
        others = [each for each in self.instructions if each.delivery.pk != delivery.pk]
        kept, _choice = best_of(others, self.stock(), self.day)
        recalled = [each.delivery.pk for each in self._without(kept)]
        self._become(kept)
        Delivery.objects.filter(pk__in=recalled).update(state=State.MARKED)
        return recalled

    def _without(self, instructions: Sequence[Instruction]) -> list[Instruction]:
        gone = {each.delivery.pk for each in instructions}
        return [each for each in self.instructions if each.delivery.pk not in gone]

    def _become(self, instructions: list[Instruction], deliveries: Sequence[Transfer] = ()) -> None:
        changes = net_of(
            [*to_block(instructions).items(), *((key, -each) for key, each in to_block(self.instructions).items())]
        )
        freed, blocked = (
            [
                leg
                for key, change in changes.items()
                if change * sign > 0
                for leg in move(key, key.of(Pocket.BLOCKED), change)
            ]
            for sign in (-1, 1)
        )
        depositories.transfer(
            [Transfer(Entry.Kind.TRANSIT, freed), *deliveries, Transfer(Entry.Kind.TRANSIT, blocked)], self.day
        )
        self.instructions = instructions
