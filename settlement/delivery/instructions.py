"""What a liquidated trade asks the depository to move."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from exchange.core import db
from exchange.core.money import ZERO
from exchange.listings.models import Depository
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction
from settlement.delivery import dated
from settlement.delivery.gridlock import Choice, Gridlock
from settlement.delivery.models import Delivery, Route
from settlement.ledger.journal import Leg, Transfer, move, net_of
from settlement.ledger.models import Entry, Key, Pocket, cash_of
from settlement.liquidation.models import Liquidation


@dataclass
class Instruction:
    delivery: Delivery
    securities: list[Leg] = field(default_factory=list)
    price: Decimal = ZERO  # the gross with its transfer (CU 3.6.6.1)
    unknown: set[str] = field(default_factory=set)  # the sides with a holder whom the depository does not know

    @property
    def legs(self) -> list[Leg]:
        delivery = self.delivery
        cash = move(cash_of(delivery.buyer_id), cash_of(delivery.seller_id), self.price)
        return self.securities + (cash if delivery.route == Route.GROSS else [])

    def transfer(self) -> Transfer:
        """Its key is why no trade can settle twice."""
        return Transfer(Entry.Kind.DELIVERY, self.legs, f"delivery:{self.delivery.trade_id}", self.delivery.trade_id)

    def shortfalls(self, stock: Mapping[Key, Decimal]) -> tuple[Decimal, Decimal]:
        """The cash and the securities that it would lack on its own."""
        lacking = {key: max(ZERO, -stock[key] - change) for key, change in net_of(self.legs).items()}
        cash = lacking.pop(cash_of(self.delivery.buyer_id), ZERO)
        return cash, sum(lacking.values(), ZERO)


def instructions_for(deliveries: QuerySet[Delivery]) -> list[Instruction]:
    """Those of the deliveries whose trades are liquidated, in order."""
    by_trade, parts = {each.trade_id: each for each in deliveries.select_related("trade")}, defaultdict(list)
    client = (
        "fraction__client",
        "fraction__depository_account",
        "fraction__client__depository_account",
        "fraction__client__dcv_account",
    )
    current = Liquidation.objects.filter(trade__in=db.among(by_trade), superseded=None)
    for trade, *part in current.values_list("trade", "direction", "member", "quantity", "gross", "transfer", *client):
        parts[trade].append(part)
    return [_instruction(by_trade[trade], of_trade) for trade, of_trade in parts.items()]


def _instruction(delivery: Delivery, parts: list[list[Decimal]]) -> Instruction:
    instruction, place, trade = Instruction(delivery), delivery.depository, delivery.trade
    for direction, member, quantity, gross, transfer, client, stated, general, at_dcv in parts:
        holder = Key(member, client, place, trade.security_id)  # type: ignore[arg-type]
        if not (
            delivery.contingency
            or _has_account(holder, str(stated or (place == Depository.DCV and at_dcv) or general or ""))
        ):
            instruction.unknown.add(str(direction))
        if trade.immobilises(str(direction)):
            holder = holder.of(Pocket.PLEDGED)
        instruction.securities.append((holder, quantity if direction == Direction.BUY else -quantity))
        instruction.price += gross + transfer if direction == Direction.BUY else 0
    if (
        place == Depository.DCV and len(parts) > 2 and not trade.is_repo_leg
    ):  # a split purchase passes through the firm (CU 3.6.6.5)
        firm = Key(delivery.buyer_id, None, place, trade.security_id)
        instruction.securities += [(firm, trade.quantity), (firm, -trade.quantity)]
    return instruction


def _has_account(holder: Key, number: str) -> bool:
    return holder.client_id is None or bool(number)  # every member has one (CU 3.6.2.1)


def accounts_of(instructions: Iterable[Instruction]) -> set[Key]:
    return {key for each in instructions for key, _amount in each.legs}


def best_of(
    instructions: Sequence[Instruction], stock: Mapping[Key, Decimal], day: date
) -> tuple[list[Instruction], Choice]:
    """Those of greatest value that can go together."""
    values = [int(each.delivery.trade.gross * 100) for each in instructions]
    flows = [{key: int(change * 100) for key, change in net_of(each.legs).items()} for each in instructions]
    problem = Gridlock(values, flows, {key: int(balance * 100) for key, balance in stock.items()})
    choice = problem.solve(Rulebook().value(dated.SOLVER_SECONDS, day))
    return [instructions[index] for index in sorted(choice.chosen)], choice
