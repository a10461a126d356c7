"""From trades to instructions against the clearing house. Every caller holds the books.

A cleared trade's cash stays in the net balance. It passes to the agent or the general clearing member that settles it.
"""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

from django.db.models import Sum
from django.utils.translation import gettext as _

from exchange.core import clock, db
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from settlement.clearing import registers
from settlement.clearing.models import Acceptance, Instruction, Movement, Novation, Omnibus, house_of
from settlement.clearing.packages import Custody
from settlement.delivery.models import Delivery, State
from settlement.ledger.journal import Transfer, balances, move, net_of, post
from settlement.ledger.models import Entry, Pocket, cash_of
from settlement.liquidation.models import Liquidation
from settlement.netting.bookings import book_charges, is_closed, next_balance, open_balance
from settlement.netting.models import Charge
from settlement.payments.models import Means, Payment
from settlement.payments.services import take_payments


class _Account(NamedTuple):
    """What tells one of a day's instructions from another: `Instruction.IDENTITY`, without the day."""

    security_id: int
    trade_id: int | None  # the leg of a repo or a loan. Spot trades have none, and so are netted together
    member_id: int
    client_id: int | None
    agent_id: int | None
    immobilised: bool

    def instruction(self) -> Instruction:
        return Instruction(**self._asdict())


class _Part(NamedTuple):
    """One account's part of a cleared trade: the shares and the cash that it receives (+) or gives (−)."""

    account: _Account
    trade_id: int
    quantity: Decimal
    cash: Decimal


def _parts_now(trades: Sequence[Trade]) -> Iterator[_Part]:
    """Each fraction's shares and cash, as they stand. An annulled trade has none."""
    by_id = {trade.pk: trade for trade in trades if not trade.annulled_at}
    custody = Custody(trades)
    standing = Liquidation.objects.filter(trade__in=db.among(by_id), superseded=None)
    for liquidation in standing.select_related("fraction"):
        trade = by_id[liquidation.trade_id]
        account = _Account(
            security_id=trade.security_id,
            trade_id=None if trade.kind == Trade.Kind.SPOT else trade.pk,
            member_id=liquidation.member_id,
            client_id=liquidation.fraction.client_id,
            agent_id=custody.agent_of(trade, liquidation),
            immobilised=trade.immobilises(liquidation.direction),
        )
        sign = 1 if liquidation.direction == Direction.BUY else -1
        yield _Part(account, trade.pk, sign * liquidation.quantity, -sign * (liquidation.gross + liquidation.transfer))


def _parts_reversed(trades: Sequence[Trade]) -> Iterator[_Part]:
    """The opposite of what has been novated of these trades so far."""
    stored = Novation.objects.filter(trade__in=db.among(trade.pk for trade in trades))
    account_columns = [f"instruction__{name}" for name in _Account._fields]
    for trade_id, quantity, cash, *account in stored.values_list("trade", "quantity", "cash", *account_columns):
        yield _Part(_Account(*account), trade_id, -quantity, -cash)


def _changes(trades: Sequence[Trade]) -> list[_Part]:
    """For each account and trade, what it is owed now less what has been novated, where that is anything."""
    quantities = defaultdict[tuple[_Account, int], Decimal](Decimal)
    amounts = defaultdict[tuple[_Account, int], Decimal](Decimal)
    for part in chain(_parts_now(trades), _parts_reversed(trades)):
        quantities[part.account, part.trade_id] += part.quantity
        amounts[part.account, part.trade_id] += part.cash
    changes = []
    for (account, trade_id), quantity in quantities.items():
        cash = amounts[account, trade_id]
        if quantity or cash:
            changes.append(_Part(account, trade_id, quantity, cash))
    return changes


def novate(trades: Sequence[Trade], day: date, *, pool: date | None = None) -> None:
    """Bring the instructions into line with the trades. A change joins the instructions of `pool`, or else of `day`.

    An account that buys 3,000 shares at 2,000 and sells 1,000 at 2,200 has one instruction: to receive 2,000 shares
    and pay 3,800,000.
    """
    changes = _changes(trades)
    instructions = _instructions([change.account for change in changes], pool or day)
    cash_by_payer = defaultdict[tuple[int, int], Decimal](Decimal)  # by member, and who settles for it
    novations = []
    for change in changes:
        instruction = instructions[change.account]
        instruction.quantity += change.quantity
        instruction.outstanding += change.quantity
        instruction.cash += change.cash
        cash_by_payer[instruction.member_id, instruction.payer_id] += change.cash
        novations.append(
            Novation(instruction=instruction, trade_id=change.trade_id, quantity=change.quantity, cash=change.cash)
        )
    db.update_all(list(instructions.values()), "quantity", "outstanding", "cash")
    db.copy_in(novations)
    _pass_to_payers(cash_by_payer, day)
    marked = Delivery.objects.filter(trade__in=db.among(trade.pk for trade in trades), state=State.MARKED)
    marked.update(state=State.NOVATED)


def cash_to_pass(trades: Sequence[Trade]) -> dict[int, Decimal]:
    """What `_pass_to_payers` will add to each member's net once these trades are novated."""
    clears_through = registers.payers()
    passed = defaultdict[int, Decimal](Decimal)
    for part in _parts_now(trades):
        member_id = part.account.member_id
        passed[member_id] -= part.cash
        passed[part.account.agent_id or clears_through.get(member_id, member_id)] += part.cash
    return passed


def _pass_to_payers(cash_by_payer: dict[tuple[int, int], Decimal], day: date) -> None:
    """Move cash out of a member's net balance, into that of the agent or general clearing member that settles it."""
    charges = []
    for (member, payer), cash in cash_by_payer.items():
        if member != payer:
            charges.append(charge(Charge.Kind.CLEARED, member, day, -cash))
            charges.append(charge(Charge.Kind.CLEARED, payer, day, cash))
    book_charges(charges)


def charge(kind: str, member_id: int, day: date, amount: Decimal) -> Charge:
    """An unsaved line of a member's net balance, which receives (+) or pays (−) the amount."""
    return Charge(key=f"{kind}:{uuid.uuid4().hex}", member_id=member_id, day=day, kind=kind, amount=amount)


def _instructions(accounts: Iterable[_Account], day: date) -> dict[_Account, Instruction]:
    """Each account's instruction of the day. One that has none is given an empty one."""
    wanted = dict.fromkeys(accounts)  # a set that keeps its order
    known = {}
    for instruction in Instruction.objects.filter(day=day, security__in={account.security_id for account in wanted}):
        account = _Account._make(getattr(instruction, name) for name in _Account._fields)
        if account in wanted:
            known[account] = instruction
    clears_through = registers.payers()
    omnibus_clients = set(Omnibus.objects.values_list("client", flat=True))
    new = {account: account.instruction() for account in wanted if account not in known}
    for account, instruction in new.items():
        instruction.day = day
        instruction.payer_id = account.agent_id or clears_through.get(account.member_id, account.member_id)
        if account.client_id is None:
            instruction.account = Instruction.Account.OWN
        elif account.client_id in omnibus_clients:
            instruction.account = Instruction.Account.OMNIBUS
        else:
            instruction.account = Instruction.Account.IDENTIFIED
    db.copy_in(list(new.values()))
    return known | new


def follow(*, trade: Trade, balance_day: date | None = None, **_signal: Any) -> None:
    """A correction or an annulment is made good against the clearing house. Its cash enters `balance_day`."""
    if trade.annulled_at:
        for answer in Acceptance.objects.filter(trade=trade).exclude(held={}):
            free_cash(answer)
    if not trade.novations.exists():
        return
    if trade.annulled_at and Delivery.objects.get(trade=trade).settled_on:
        raise Refusal("settled", _("A cleared trade can be reversed only until it settles."), article="MEC 2.3.1.1")
    day = Rulebook().calendar.following(max(clock.today(), Delivery.objects.get(trade=trade).due))
    if is_closed(day):
        day = next_balance(day)
    instructions = Instruction.objects.filter(novations__trade=trade)
    # While shares are still to move, the change must meet them in their own pool, or each would wait for the other.
    pool = instructions.exclude(outstanding=0).order_by("day").values_list("day", flat=True).last()
    settled_in_cash = instructions.exclude(in_cash=0).exists()
    earlier_novations = list(trade.novations.values_list("pk", flat=True))
    novate([trade], balance_day or open_balance(day), pool=pool or day)
    new_novations = trade.novations.exclude(pk__in=earlier_novations).order_by()
    holders = new_novations.values("instruction__member", "instruction__client", "instruction__agent")
    if settled_in_cash and holders.annotate(shares=Sum("quantity")).exclude(shares=0).exists():
        cause = _("Its shares were settled in cash, so neither their holder nor their quantity can change.")
        raise Refusal("settled-in-cash", cause, article="CRCC 4.4.3.36")


def mobilise(*, repo: Trade, **_signal: Any) -> None:
    """Free the shares of a defaulted repo, wherever its buyer holds them."""
    immobilised = Instruction.objects.filter(trade=repo, immobilised=True)
    held = net_of((instruction.holding, instruction.moved) for instruction in immobilised)
    freed = []
    for holding, quantity in held.items():
        freed.extend(move(holding, holding.of(Pocket.AVAILABLE), quantity))
    post([Transfer(Entry.Kind.UNPLEDGE, freed, f"repo-kept:{repo.pk}", memo=str(repo))], day=clock.today())


def can_open(trade: Trade) -> bool:
    """Whether the seller of a repo's or a loan's first leg has all the shares.

    Such a leg is never delivered in part. It needs none if its second leg settles with it.
    """
    if _offsetting_leg(trade):
        return True
    sales = [part for part in _parts_now([trade]) if part.quantity < 0]
    needed = net_of((sale.account.instruction().holding, -sale.quantity) for sale in sales)
    return bool(needed) and all(held >= needed[holding] for holding, held in balances(needed).items())


def _offsetting_leg(first: Trade) -> Trade | None:
    """Its second leg, if closures have brought both to one day, and it gives the shares back to where they were."""
    second = Trade.objects.select_related("delivery").get(repo=first)
    calendar = Rulebook().calendar
    if calendar.following(second.delivery.due) > calendar.following(first.settlement_date):
        return None
    parts = _parts_now([first, second])
    changes = net_of((part.account.instruction().holding, part.quantity) for part in parts)
    return second if changes and not any(changes.values()) else None


def _settle_together(first: Trade, second: Trade, day: date) -> None:
    """The shares go out and back at one stroke, so only the difference between the two amounts is ever owed."""
    free_cash(Acceptance.objects.get(trade=first))
    novate([first, second], day)
    instructions = Instruction.objects.filter(trade__in=(first, second))
    deliver([(instruction, instruction.outstanding) for instruction in instructions], day)


def open_leg(trade: Trade, day: date) -> None:
    """Novate a first leg and collect its shares. Cash that was confirmed for it now pays into the day's balance."""
    if second := _offsetting_leg(trade):
        _settle_together(trade, second, day)
        return
    novate([trade], day)
    collect(list(Instruction.objects.filter(trade=trade, outstanding__lt=0)), day)
    confirmed = free_cash(Acceptance.objects.get(trade=trade))
    payments = []
    for payer, amount in confirmed.items():
        payment = Payment(
            key=f"confirmed:{trade.pk}:{payer}",
            member_id=payer,
            day=day,
            amount=amount,
            means=Means.SEBRA,
            reference=trade.number,
        )
        payments.append(payment)
    take_payments(payments)


def free_cash(answer: Acceptance) -> dict[int, Decimal]:
    """Release the cash that was set aside for a first leg. Gives how much it was, by payer."""
    held = {int(payer): Decimal(amount) for payer, amount in answer.held.items()}  # JSON keeps both as text
    legs = []
    for payer, amount in held.items():
        cash = cash_of(payer)
        legs.extend(move(cash.of(Pocket.PLEDGED), cash, amount))
    post([Transfer(Entry.Kind.UNPLEDGE, legs, memo=str(answer))], day=clock.today())
    answer.held = {}
    answer.save()
    return held


def collect(instructions: Sequence[Instruction], day: date) -> bool:
    """Take whatever each deliverer has, the oldest instruction first. The rest is carried forward."""
    stock = balances({instruction.holding for instruction in instructions})
    moves = []
    for instruction in instructions:
        taken = min(-instruction.outstanding, stock[instruction.holding])
        stock[instruction.holding] -= taken
        moves.append((instruction, -taken))
    return deliver(moves, day)


def deliver(moves: Sequence[tuple[Instruction, Decimal]], day: date) -> bool:
    """Move shares from the clearing house to each account (+), or the other way (−). Says whether any moved."""
    moves = [(instruction, quantity) for instruction, quantity in moves if quantity]
    transfers = []
    for instruction, quantity in moves:
        instruction.moved += quantity
        instruction.outstanding -= quantity
        legs = move(house_of(instruction.security_id), instruction.holding, quantity)
        transfers.append(Transfer(Entry.Kind.DELIVERY, legs, memo=f"CRCC {instruction.pk}"))
    post(transfers, day=day)
    db.update_all([instruction for instruction, _quantity in moves], "moved", "outstanding")
    db.copy_in([Movement(instruction=instruction, day=day, quantity=quantity) for instruction, quantity in moves])
    return bool(moves)
