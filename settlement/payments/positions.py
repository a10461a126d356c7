"""Who owes what on a day, and what a default would do to that. Nothing here writes."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import F, QuerySet, Sum

from exchange.core.money import ZERO
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction
from settlement.delivery.instructions import Instruction, best_of
from settlement.delivery.models import DELIVERED, UNDELIVERED, Delivery, Route, State
from settlement.delivery.transit import Transit
from settlement.liquidation.models import Liquidation
from settlement.netting.models import Charge, NetBalance, Netting
from settlement.netting.services import as_it_stands, nets_of
from settlement.payments.models import Default, Payment


def paid_on(day: date) -> dict[int, Decimal]:
    """What each member has paid in towards the day's net balance."""
    return _by_member(payments_of(day).filter(amount__gt=0))


def payments_of(day: date) -> QuerySet[Payment]:
    """With those that came ahead of a day that was then closed."""
    return Payment.objects.filter(day__range=Rulebook().calendar.rolled_into(day))


def _by_member(payments: QuerySet[Payment]) -> dict[int, Decimal]:
    return defaultdict(Decimal, payments.order_by().values_list("member").annotate(Sum("amount")))


def earmarked_on(day: date) -> dict[int, Decimal]:
    """The part of what each member has paid in that can go only to its earlier debts."""
    earmarked = _by_member(payments_of(day).filter(for_debt=True))
    arrears = arrears_on(day) if earmarked else {}
    return defaultdict(Decimal, {member: min(amount, arrears[member]) for member, amount in earmarked.items()})


def left_to_pay(
    balances: Sequence[NetBalance], day: date, *, paid: dict[int, Decimal] | None = None
) -> dict[int, Decimal]:
    """By member, as the day was last netted. `debts` nets it afresh, which costs too much for a page that refreshes."""
    return _unpaid({balance.member_id: balance.net for balance in balances}, paid_on(day) if paid is None else paid)


def _unpaid(nets: dict[int, Decimal], paid: dict[int, Decimal]) -> dict[int, Decimal]:
    """A negative net is owed to the exchange. Members that owe nothing are left out."""
    owed = {member_id: -net - paid[member_id] for member_id, net in nets.items()}
    return {member_id: amount for member_id, amount in owed.items() if amount > 0}


def nets_on(day: date, *, without: Collection[int] = (), delivered_only: bool = False) -> dict[int, Decimal]:
    """Each member's net, worked out afresh. `without` leaves out some trades, `delivered_only` the undelivered."""
    netting = as_it_stands(day)
    liquidations = _counted(netting, without, delivered_only)
    return defaultdict(Decimal, {member: cash["net"] for member, cash in nets_of(netting, liquidations).items()})


def _counted(netting: Netting, without: Collection[int], delivered_only: bool) -> QuerySet[Liquidation]:
    liquidations = netting.liquidations().exclude(trade__in=without)
    return liquidations.filter(trade__delivery__state__in=DELIVERED) if delivered_only else liquidations


def debts(day: date, *, without: Collection[int] = (), delivered_only: bool = False) -> dict[int, Decimal]:
    """What each member still has to pay, if anything."""
    paid = paid_on(day)
    nets = nets_on(day, without=without, delivered_only=delivered_only)
    return _unpaid(nets, paid)


class Business(NamedTuple):
    """A member's net without its earlier debts."""

    net: Decimal
    dues: Decimal  # the fees, taxes and fines in it


def own_business(day: date, *, without: Collection[int] = (), delivered_only: bool = False) -> dict[int, Business]:
    netting = as_it_stands(day)
    of_debts = _charged(netting, Charge.OF_A_DEBT)
    fines = _charged(netting, Charge.DUES)
    business = {}
    for member_id, cash in nets_of(netting, _counted(netting, without, delivered_only)).items():
        dues = cash["fees"] + cash["fee_vat"] + cash["withholding"] - fines[member_id]
        business[member_id] = Business(cash["net"] - of_debts[member_id], max(dues, ZERO))
    return business


def arrears_on(day: date) -> dict[int, Decimal]:
    """What the day's balance asks of each member for its earlier defaults."""
    charged = _charged(as_it_stands(day), Charge.OF_A_DEBT)
    return defaultdict(Decimal, {member_id: -amount for member_id, amount in charged.items()})


def _charged(netting: Netting, kinds: Collection[str]) -> dict[int, Decimal]:
    charges = netting.charges().filter(kind__in=kinds).order_by().values_list("member")
    return defaultdict(Decimal, charges.annotate(Sum("amount")))


def new_debts(
    day: date,
    *,
    without: Collection[int] = (),
    delivered_only: bool = False,
    committed: dict[int, Decimal] | None = None,
) -> dict[int, Decimal]:
    """What each member still has to pay for the day's own business, and for what it is `committed` to besides.

    A payment goes to that before any earlier debt.
    """
    nets = defaultdict(Decimal, _nets_to_settle(day, without, delivered_only))
    for member_id, amount in (committed or {}).items():
        nets[member_id] -= amount
    return _unpaid(nets, paid_on(day))


def _nets_to_settle(day: date, without: Collection[int], delivered_only: bool) -> dict[int, Decimal]:
    """Each member's own business, less what goes first to its earlier debts: its sold collateral and its credits.

    A member owes 3,000,000 from before, and today sells for 5,000,000 and buys for 4,000,000. Only 2,000,000 of the
    sale are free, so it must pay in 2,000,000 more to get its purchase.
    """
    business = own_business(day, without=without, delivered_only=delivered_only)
    nets = {member_id: figures.net for member_id, figures in business.items()}
    from_collateral = earmarked_on(day)
    for member_id, arrears in arrears_on(day).items():
        if arrears > 0:
            purchases = Delivery.objects.filter(Delivery.due_on(day), buyer=member_id, route=Route.NETTED)
            from_others = purchases.exclude(seller=member_id).values_list("trade", flat=True)
            rest = own_business(day, without=[*without, *from_others], delivered_only=delivered_only)
            credit = max(rest[member_id].net, ZERO)
            nets[member_id] -= min(arrears, from_collateral[member_id] + credit)
    return nets


def most_owed(day: date, *, without: Collection[int] = ()) -> dict[int, Decimal]:
    """The most that each member could still have to pay, whichever of the day's unsettled trades go through.

    A sale counts on its buyer's payment until it has settled, since a default would unwind it.
    """
    in_transit = Delivery.objects.filter(Delivery.due_on(day), state=State.TRANSIT).values_list("trade", flat=True)
    outcomes = [debts(day, without=without), debts(day, delivered_only=True)]
    if in_transit:
        outcomes.append(debts(day, without=list(in_transit), delivered_only=True))
    most: dict[int, Decimal] = {}
    for outcome in outcomes:
        for member_id, amount in outcome.items():
            most[member_id] = max(amount, most.get(member_id, ZERO))
    return most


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
    """The trades that would stand even if nobody paid another peso, and so can move at no risk to the exchange."""
    _failing, unwinding = if_nobody_pays(transit, committed=_awaiting_novation(transit.day))
    return unwinding.kept


def _awaiting_novation(day: date) -> dict[int, Decimal]:
    """What each member is to pay for the day's accepted cleared purchases, which no default would unwind."""
    accepted = Delivery.objects.filter(Delivery.due_on(day), route=Route.CLEARED, state=State.MARKED)
    purchases = Liquidation.objects.filter(trade__delivery__in=accepted, direction=Direction.BUY, superseded=None)
    return dict(purchases.order_by().values_list("member").annotate(price=Sum("gross")))


def if_nobody_pays(transit: Transit, *, committed: dict[int, Decimal] | None = None) -> tuple[set[int], Unwinding]:
    """Who would be in default if nobody paid another peso, and what that would unwind.

    Unwinding the debtors' purchases may turn their sellers into debtors, who default too, until no new one appears.
    """
    day = transit.day
    failing = defaulters_on(day) | new_debts(day, delivered_only=True, committed=committed).keys()
    while True:
        unwinding = unwind(transit, failing)
        debtors = new_debts(day, without=unwinding.trade_ids, delivered_only=True, committed=committed).keys()
        new_debtors = debtors - failing
        if not new_debtors:
            return failing, unwinding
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


def unwound_by(day: date, member_ids: Collection[int]) -> list[int]:
    """The trades that would leave the balance if these members did not pay, whether or not they are yet in transit."""
    undelivered = Delivery.objects.filter(Delivery.due_on(day), route=Route.NETTED, state__in=UNDELIVERED)
    purchases = undelivered.filter(buyer__in=member_ids).exclude(seller=F("buyer"))
    return [*unwind(Transit(day), member_ids).trade_ids, *purchases.values_list("trade", flat=True)]


def what_if(day: date, member_id: int) -> tuple[list[int], list[Effect]]:
    """The trades that would leave the balance if this member did not pay, and every net that would change."""
    trade_ids = unwound_by(day, {member_id})
    before = nets_on(day)
    after = nets_on(day, without=trade_ids)
    owing = debts(day, without=trade_ids)
    affected = [member for member in before if before[member] != after[member]]
    effects = [Effect(member, before[member], after[member], owing.get(member, ZERO)) for member in affected]
    return trade_ids, sorted(effects, key=lambda effect: effect.change)
