"""Settlement instructions: what a liquidated trade asks the depository to move."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from exchange.core import db
from exchange.core.money import ZERO
from exchange.listings.models import Depository
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction
from settlement.delivery import dated
from settlement.delivery.gridlock import Choice, Gridlock
from settlement.delivery.models import Delivery, Route
from settlement.delivery.signals import instructions_drafted
from settlement.ledger.journal import Leg, Transfer, move, net_of
from settlement.ledger.models import Entry, Key, Pocket, cash_of
from settlement.liquidation.models import Liquidation


@dataclass
class Instruction:
    """One trade's movements: securities from the selling to the buying holders, and the price between the firms."""

    delivery: Delivery
    securities: list[Leg] = field(default_factory=list)
    price: Decimal = ZERO  # the gross with its transfer (CU 3.6.6.1)
    unknown: set[str] = field(default_factory=set)  # the sides with a holder whom the depository does not know

    @property
    def legs(self) -> list[Leg]:
        """Only a gross trade moves cash here. The others pay through the net balance, or directly."""
        delivery = self.delivery
        legs = list(self.securities)
        if delivery.route == Route.GROSS:
            legs += move(cash_of(delivery.buyer_id), cash_of(delivery.seller_id), self.price)
        return legs

    def transfer(self) -> Transfer:
        """The ledger entry that settles it. Its idempotency key is why no trade can settle twice."""
        return Transfer(Entry.Kind.DELIVERY, self.legs, f"delivery:{self.delivery.trade_id}", self.delivery.trade_id)

    def shortfalls(self, stock: Mapping[Key, Decimal]) -> tuple[Decimal, Decimal]:
        """The cash and the securities that it would lack on its own."""
        lacking = {account: max(ZERO, -stock[account] - change) for account, change in net_of(self.legs).items()}
        cash = lacking.pop(cash_of(self.delivery.buyer_id), ZERO)
        return cash, sum(lacking.values(), ZERO)


class _Allocation(NamedTuple):
    """One holder's liquidated part of a trade."""

    trade_id: int
    direction: str
    member_id: int
    quantity: Decimal
    gross: Decimal
    transfer: Decimal
    client_id: int | None
    stated_account: str  # given for this fraction alone
    client_account: str | None
    client_dcv_account: str | None

    def has_account_at(self, place: str) -> bool:
        if self.client_id is None:
            return True  # every member has one (CU 3.6.2.1)
        if place == Depository.DCV and self.client_dcv_account:
            return True
        return bool(self.stated_account or self.client_account)


def instructions_for(deliveries: QuerySet[Delivery]) -> list[Instruction]:
    """An instruction for each of the deliveries whose trade is liquidated, in order."""
    by_trade = {delivery.trade_id: delivery for delivery in deliveries.select_related("trade")}
    rows = Liquidation.objects.filter(trade__in=db.among(by_trade), superseded=None).values_list(
        "trade",
        "direction",
        "member",
        "quantity",
        "gross",
        "transfer",
        "fraction__client",
        "fraction__depository_account",
        "fraction__client__depository_account",
        "fraction__client__dcv_account",
    )
    allocations = defaultdict(list)
    for allocation in map(_Allocation._make, rows):
        allocations[allocation.trade_id].append(allocation)
    instructions = [_instruction(by_trade[trade_id], of_trade) for trade_id, of_trade in allocations.items()]
    instructions_drafted.send(Delivery, instructions=instructions)
    return instructions


def _instruction(delivery: Delivery, allocations: list[_Allocation]) -> Instruction:
    instruction = Instruction(delivery)
    place = delivery.depository
    trade = delivery.trade
    for allocation in allocations:
        if not (delivery.contingency or allocation.has_account_at(place)):
            instruction.unknown.add(allocation.direction)
        account = Key(allocation.member_id, allocation.client_id, place, trade.security_id)
        if trade.immobilises(allocation.direction):
            account = account.of(Pocket.PLEDGED)
        if allocation.direction == Direction.BUY:
            instruction.securities.append((account, allocation.quantity))
            instruction.price += allocation.gross + allocation.transfer
        else:
            instruction.securities.append((account, -allocation.quantity))
    is_split = len(allocations) > 2  # more than one holder on some side
    if place == Depository.DCV and is_split and not trade.is_repo_leg:
        # A split purchase passes through the firm's own account (CU 3.6.6.5).
        firm = Key(delivery.buyer_id, None, place, trade.security_id)
        instruction.securities += [(firm, trade.quantity), (firm, -trade.quantity)]
    return instruction


def legs_of(instructions: Iterable[Instruction]) -> Iterator[Leg]:
    for instruction in instructions:
        yield from instruction.legs


def accounts_of(instructions: Iterable[Instruction]) -> set[Key]:
    return {account for account, _amount in legs_of(instructions)}


def best_of(
    instructions: Sequence[Instruction], stock: Mapping[Key, Decimal], day: date
) -> tuple[list[Instruction], Choice]:
    """The instructions of greatest value that can settle together out of `stock`, and how they were chosen."""
    values = [int(instruction.delivery.trade.gross * 100) for instruction in instructions]
    flows = [_in_hundredths(net_of(instruction.legs)) for instruction in instructions]
    problem = Gridlock(values, flows, _in_hundredths(stock))
    choice = problem.solve(Rulebook().value(dated.SOLVER_SECONDS, day))
    return [instructions[index] for index in sorted(choice.chosen)], choice


def _in_hundredths(amounts: Mapping[Key, Decimal]) -> dict[Key, int]:
    return {account: int(amount * 100) for account, amount in amounts.items()}
