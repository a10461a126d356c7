"""A repo whose two legs have come to fall on one day, because the days between them were closed."""

from collections.abc import Sequence
from datetime import date

from settlement.delivery import depositories
from settlement.delivery.instructions import Instruction, accounts_of, instructions_for, legs_of
from settlement.delivery.models import Delivery, State
from settlement.delivery.transit import record_settled
from settlement.ledger.journal import balances, net_of, post


def returning_on(day: date) -> dict[int, Instruction]:
    """The repurchases that are due on the same day as their first legs, by the id of the first leg's trade."""
    first_legs = Delivery.objects.filter(Delivery.due_on(day), state=State.MARKED)
    repurchases = Delivery.objects.filter(
        Delivery.due_on(day), state=State.MARKED, trade__repo__in=first_legs.values("trade")
    )
    return {instruction.delivery.trade.repo_id or 0: instruction for instruction in instructions_for(repurchases)}


def settle_together(legs: Sequence[Instruction], day: date) -> bool:
    """Settle both legs at one stroke, or neither. Says whether they went.

    The securities end where they began, so nothing is blocked and no payment is awaited. Both amounts stay in the net
    balance: on a repo of 100,000,000 that is repurchased for 100,025,000, the seller pays 25,000.
    """
    changes = net_of(legs_of(legs))
    stock = balances(accounts_of(legs))
    if any(stock[account] + change < 0 for account, change in changes.items()):  # a leg's holder was corrected
        return False
    transfers = [leg.transfer() for leg in legs]
    if any(changes.values()):
        depositories.transfer(transfers, day)
    else:
        post(transfers, day=day)  # an outside depository has nothing to move
    record_settled([leg.delivery for leg in legs], day)
    return True
