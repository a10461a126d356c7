"""Who owes what on a day, and what a default would do to that. Nothing here writes."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from exchange.core.money import ZERO
from settlement.delivery.instructions import Instruction, best_of
from settlement.delivery.models import DELIVERED, UNDELIVERED, Delivery, Route
from settlement.delivery.transit import Transit
from settlement.netting.models import NetBalance
from settlement.netting.services import as_it_stands, nets_of
from settlement.payments.models import Default, Payment


def paid_on(day: date) -> dict[int, Decimal]:
    """What each member has paid in towards the day's net balance."""
    received = Payment.objects.filter(day=day, amount__gt=0).order_by().values_list("member")
    return defaultdict(Decimal, received.annotate(Sum("amount")))


def left_to_pay(balances: Sequence[NetBalance], day: date) -> dict[int, Decimal]:
    """By member, as the day was last netted. `debts` nets it afresh, which costs too much for a page that refreshes."""
    return _unpaid({balance.member_id: balance.net for balance in balances}, paid_on(day))


def _unpaid(nets: dict[int, Decimal], paid: dict[int, Decimal]) -> dict[int, Decimal]:
    """A negative net is owed to the exchange. Members that owe nothing are left out."""
    owed = {member_id: -net - paid[member_id] for member_id, net in nets.items()}
    return {member_id: amount for member_id, amount in owed.items() if amount > 0}


def nets_on(day: date, *, without: Collection[int] = (), delivered_only: bool = False) -> dict[int, Decimal]:
    """Each member's net, worked out afresh. `without` leaves out some trades, `delivered_only` the undelivered."""
    netting = as_it_stands(day)
    liquidations = netting.liquidations().exclude(trade__in=without)
    if delivered_only:
        liquidations = liquidations.filter(trade__delivery__state__in=DELIVERED)
    return defaultdict(Decimal, {member: cash["net"] for member, cash in nets_of(netting, liquidations).items()})


def debts(day: date, *, without: Collection[int] = (), delivered_only: bool = False) -> dict[int, Decimal]:
    """What each member still has to pay, if anything."""
    paid = paid_on(day)
    nets = nets_on(day, without=without, delivered_only=delivered_only)
    return _unpaid(nets, paid)


def defaulters_on(day: date) -> set[int]:
    return set(Default.objects.filter(day=day).values_list("member", flat=True))


@dataclass(frozen=True)
class Unwinding:
    """What a default does to the trades in transit: which still settle, and which fail."""

    kept: list[Instruction]
    unpaid: list[Instruction]  # the defaulters' purchases
    uncovered: list[Instruction]  # sales that were to be delivered out of those

    @property
    def trade_ids(self) -> list[int]:
        """The trades that fail."""
        return [instruction.delivery.trade_id for instruction in self.unpaid + self.uncovered]


def unwind(transit: Transit, defaulters: Collection[int]) -> Unwinding:
    """CU 3.6.10.4: a defaulter's purchases from others leave the balance, and its delivered sales stay."""
    unpaid = []
    others = []
    for instruction in transit.instructions:
        delivery = instruction.delivery
        if delivery.buyer_id in defaulters and not delivery.is_cross:
            unpaid.append(instruction)
        else:
            others.append(instruction)
    kept, choice = best_of(others, transit.stock(), transit.day)
    uncovered = [instruction for index, instruction in enumerate(others) if index not in choice.chosen]
    return Unwinding(kept, unpaid, uncovered)


def funded(transit: Transit) -> list[Instruction]:
    """The trades that would stand even if nobody paid another peso, and so can move at no risk to the exchange.

    Suppose that every debtor defaults. Unwinding their purchases may turn their sellers into debtors, so suppose that
    those default too, until no new debtor appears.
    """
    failing = defaulters_on(transit.day) | debts(transit.day, delivered_only=True).keys()
    while True:
        unwinding = unwind(transit, failing)
        debtors = debts(transit.day, without=unwinding.trade_ids, delivered_only=True).keys()
        new_debtors = debtors - failing
        if not new_debtors:
            return unwinding.kept
        failing |= new_debtors


@dataclass(frozen=True)
class Effect:
    """One member's net before and after a supposed default."""

    member_id: int
    before: Decimal
    after: Decimal
    still_owes: Decimal

    @property
    def change(self) -> Decimal:
        return self.after - self.before


def what_if(day: date, member_id: int) -> tuple[list[int], list[Effect]]:
    """The trades that would leave the balance if this member did not pay, and every net that would change."""
    to_come = Delivery.objects.filter(Delivery.due_on(day), buyer=member_id, route=Route.NETTED, state__in=UNDELIVERED)
    trade_ids = [
        *unwind(Transit(day), {member_id}).trade_ids,
        *to_come.exclude(seller=member_id).values_list("trade", flat=True),
    ]
    before = nets_on(day)
    after = nets_on(day, without=trade_ids)
    owing = debts(day, without=trade_ids)
    affected = [member for member in before if before[member] != after[member]]
    effects = [Effect(member, before[member], after[member], owing.get(member, ZERO)) for member in affected]
    return trade_ids, sorted(effects, key=lambda effect: effect.change)
