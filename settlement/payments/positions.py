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
    received = Payment.objects.filter(day=day, amount__gt=0).order_by().values_list("member")
    return defaultdict(Decimal, received.annotate(Sum("amount")))


def left_to_pay(balances: Sequence[NetBalance], day: date) -> dict[int, Decimal]:
    """By member, as the day was last netted. `debts` nets it afresh, which costs too much for a page that refreshes."""
    paid = paid_on(day)
    return {each.member_id: owed for each in balances if (owed := -each.net - paid[each.member_id]) > 0}


def nets_on(day: date, *, without: Collection[int] = (), delivered_only: bool = False) -> dict[int, Decimal]:
    """Each member's net, leaving some trades out."""
    netting = as_it_stands(day)
    liquidations = netting.liquidations().exclude(trade__in=without)
    if delivered_only:
        liquidations = liquidations.filter(trade__delivery__state__in=DELIVERED)
    return defaultdict(Decimal, {member: cash["net"] for member, cash in nets_of(netting, liquidations).items()})


def debts(day: date, *, without: Collection[int] = (), delivered_only: bool = False) -> dict[int, Decimal]:
    """What each member still has to pay, if anything."""
    paid, nets = paid_on(day), nets_on(day, without=without, delivered_only=delivered_only)
    return {member: owed for member, net in nets.items() if (owed := -net - paid[member]) > 0}


def defaulters_on(day: date) -> set[int]:
    return set(Default.objects.filter(day=day).values_list("member", flat=True))


@dataclass(frozen=True)
class Unwinding:
    kept: list[Instruction]
    unpaid: list[Instruction]  # the defaulters' purchases
    uncovered: list[Instruction]  # sales that were to be delivered out of those

    @property
    def trade_ids(self) -> list[int]:
        return [each.delivery.trade_id for each in self.unpaid + self.uncovered]


def unwind(transit: Transit, defaulters: Collection[int]) -> Unwinding:
    """CU 3.6.10.4: a defaulter's purchases from others leave the balance, and its delivered sales stay."""
    unpaid = [e for e in transit.instructions if e.delivery.buyer_id in defaulters and not e.delivery.is_cross]
    gone = {each.delivery.pk for each in unpaid}
    others = [each for each in transit.instructions if each.delivery.pk not in gone]
    kept, choice = best_of(others, transit.stock(), transit.day)
    return Unwinding(kept, unpaid, [each for index, each in enumerate(others) if index not in choice.chosen])


def funded(transit: Transit) -> list[Instruction]:
    """The trades that would stand even if nobody paid another peso, and so can move at no risk to the exchange."""
    failing = defaulters_on(transit.day) | debts(transit.day, delivered_only=True).keys()
    while True:
        unwinding = unwind(transit, failing)
        if not (hit := debts(transit.day, without=unwinding.trade_ids, delivered_only=True).keys() - failing):
            return unwinding.kept
        failing |= hit


@dataclass(frozen=True)
class Effect:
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
    before, after, owing = nets_on(day), nets_on(day, without=trade_ids), debts(day, without=trade_ids)
    effects = [Effect(pk, net, after[pk], owing.get(pk, ZERO)) for pk, net in before.items() if net != after[pk]]
    return trade_ids, sorted(effects, key=lambda effect: effect.change)
