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
from settlement.delivery.instructions import Instruction, accounts_of, best_of, instructions_for, legs_of
from settlement.delivery.models import Delivery, State
from settlement.delivery.signals import trades_settled
from settlement.ledger.journal import Transfer, balances, move, net_of
from settlement.ledger.models import Entry, Key, Pocket


def to_block(instructions: Iterable[Instruction]) -> dict[Key, Decimal]:
    """What each account delivers, net of what it receives. One that receives more blocks nothing."""
    changes = net_of(legs_of(instructions))
    return {account: -change for account, change in changes.items() if change < 0}


def record_settled(deliveries: Sequence[Delivery], day: date) -> None:
    """Every route ends here: the trades are final, the trading limits that they used are freed, and others are told."""
    settled = Delivery.objects.filter(pk__in=[delivery.pk for delivery in deliveries])
    settled.update(state=State.SETTLED, settled_on=day, cash_short=None, securities_short=None)
    if deliveries:
        limits.restore(delivery.trade_id for delivery in deliveries)
        trades_settled.send(Delivery, deliveries=deliveries, day=day)


class Transit:
    """A day's trades in transit. The caller holds the books."""

    def __init__(self, day: date) -> None:
        self.day = day
        self.instructions = instructions_for(Delivery.objects.filter(Delivery.due_on(day), state=State.TRANSIT))

    def stock(self) -> dict[Key, Decimal]:
        """What the holders would have if none of these trades went through."""
        blocked = to_block(self.instructions)
        available = balances(accounts_of(self.instructions))
        return {account: balance + blocked.get(account, ZERO) for account, balance in available.items()}

    def room(self, others: Iterable[Instruction]) -> dict[Key, Decimal]:
        """What further trades can count on: what is available, and what is on its way in."""
        changes = net_of(legs_of(self.instructions))
        available = balances(accounts_of(others))
        return {account: balance + max(ZERO, changes.get(account, ZERO)) for account, balance in available.items()}

    def admit(self, instructions: Sequence[Instruction]) -> None:
        """Put these trades in transit, and block their securities."""
        self._become([*self.instructions, *instructions])
        admitted = Delivery.objects.filter(pk__in=[instruction.delivery.pk for instruction in instructions])
        admitted.update(state=State.TRANSIT, cash_short=None, securities_short=None)

    def deliver(self, instructions: Sequence[Instruction]) -> None:
        """Hand these trades' securities to their buyers, which settles them."""
        self._become(self._without(instructions), [instruction.transfer() for instruction in instructions])
        record_settled([instruction.delivery for instruction in instructions], self.day)

    def give_back(self, instructions: Sequence[Instruction]) -> None:
        """Unblock these trades' securities for their sellers. The caller then declares them failed."""
        self._become(self._without(instructions))

    def recall(self, delivery: Delivery) -> list[int]:
        """Unblock a trade that is about to be amended, and any that depend on it. Gives their deliveries' ids.

        They go back to being marked.
        """
        others = [instruction for instruction in self.instructions if instruction.delivery.pk != delivery.pk]
        kept, _choice = best_of(others, self.stock(), self.day)
        recalled = [instruction.delivery.pk for instruction in self._without(kept)]
        self._become(kept)
        Delivery.objects.filter(pk__in=recalled).update(state=State.MARKED)
        return recalled

    def _without(self, instructions: Sequence[Instruction]) -> list[Instruction]:
        gone = {instruction.delivery.pk for instruction in instructions}
        return [instruction for instruction in self.instructions if instruction.delivery.pk not in gone]

    def _become(self, instructions: list[Instruction], deliveries: Sequence[Transfer] = ()) -> None:
        """Leave just these in transit. At one stroke: unblock what they no longer need, deliver, and block the rest."""
        needed = to_block(instructions).items()
        no_longer_needed = [(account, -quantity) for account, quantity in to_block(self.instructions).items()]
        freed = []
        blocked = []
        for account, change in net_of([*needed, *no_longer_needed]).items():
            legs = move(account, account.of(Pocket.BLOCKED), change)
            if change < 0:
                freed += legs
            else:
                blocked += legs
        transfers = [Transfer(Entry.Kind.TRANSIT, freed), *deliveries, Transfer(Entry.Kind.TRANSIT, blocked)]
        depositories.transfer(transfers, self.day)
        self.instructions = instructions
