"""From trades to instructions against the clearing house. Every caller holds the books.

A cleared trade's cash stays in the net balance. It passes to the agent or the general clearing member that settles it.
"""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Sum
from django.utils.translation import gettext as _

from exchange.core import clock, db
from exchange.core.money import ZERO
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
from settlement.netting.bookings import book, is_closed, next_balance
from settlement.netting.models import Charge
from settlement.payments.models import Means, Payment
from settlement.payments.services import take_payments


class _Owed(NamedTuple):
    """What a trade is to one account. It begins as `Instruction.IDENTITY` does after the day."""

    security_id: int
    trade_id: int | None
    member_id: int
    client_id: int | None
    agent_id: int | None
    immobilised: bool
    of_trade: int


def _owed(trades: Sequence[Trade]) -> Iterable[tuple[_Owed, Decimal, Decimal]]:
    """Each fraction's shares and cash, as they stand."""
    by_id, custody = {each.pk: each for each in trades if not each.annulled_at}, Custody(trades)
    for part in Liquidation.objects.filter(trade__in=db.among(by_id), superseded=None).select_related("fraction"):
        trade, sign = by_id[part.trade_id], 1 if part.direction == Direction.BUY else -1
        gross_leg = None if trade.kind == Trade.Kind.SPOT else trade.pk
        holder = part.member_id, part.fraction.client_id, custody.agent_of(trade, part)
        account = _Owed(trade.security_id, gross_leg, *holder, trade.immobilises(part.direction), trade.pk)
        yield account, sign * part.quantity, -sign * (part.gross + part.transfer)


def novate(trades: Sequence[Trade], day: date, *, pool: date | None = None) -> None:
    """Bring the instructions into line with the trades. A difference joins those of `pool`, or else of `day`."""
    changes: dict[_Owed, list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    identity = [f"instruction__{name}" for name in Instruction.IDENTITY[1:]]
    stored = Novation.objects.filter(trade__in=db.among(each.pk for each in trades))
    undone = ((_Owed(*key), -q, -cash) for q, cash, *key in stored.values_list("quantity", "cash", *identity, "trade"))
    for account, quantity, cash in (*_owed(trades), *undone):
        changes[account] = [changes[account][0] + quantity, changes[account][1] + cash]
    changes = {account: change for account, change in changes.items() if any(change)}
    instructions, passed = _instructions(changes, pool or day), defaultdict[tuple[int, int], Decimal](Decimal)
    for account, (quantity, cash) in changes.items():
        each = instructions[account[:-1]]
        each.quantity, each.outstanding, each.cash = (
            each.quantity + quantity,
            each.outstanding + quantity,
            each.cash + cash,
        )
        passed[each.member_id, each.payer_id] += cash
    db.update_all(list(instructions.values()), "quantity", "outstanding", "cash")
    db.copy_in(
        [
            Novation(instruction=instructions[account[:-1]], trade_id=account.of_trade, quantity=quantity, cash=cash)
            for account, (quantity, cash) in changes.items()
        ]
    )
    book(
        [
            charge(Charge.Kind.CLEARED, firm, day, amount)
            for (member, payer), cash in passed.items()
            if member != payer
            for firm, amount in ((member, -cash), (payer, cash))
        ]
    )
    Delivery.objects.filter(trade__in=db.among(e.pk for e in trades), state=State.MARKED).update(state=State.NOVATED)


def charge(kind: str, member_id: int, day: date, amount: Decimal) -> Charge:
    return Charge(key=f"{kind}:{uuid.uuid4().hex}", member_id=member_id, day=day, kind=kind, amount=amount)


def _instructions(accounts: Iterable[_Owed], day: date) -> dict[tuple[Any, ...], Instruction]:
    names, wanted = Instruction.IDENTITY[1:], dict.fromkeys(each[:-1] for each in accounts)
    of_day = Instruction.objects.filter(day=day, security__in={key[0] for key in wanted})
    known = {key: each for each in of_day if (key := tuple(getattr(each, name) for name in names)) in wanted}
    through, omnibus = registers.payers(), set(Omnibus.objects.values_list("client", flat=True))
    new = {key: Instruction(day=day, **dict(zip(names, key, strict=True))) for key in wanted if key not in known}
    for each in new.values():
        each.payer_id = each.agent_id or through.get(each.member_id, each.member_id)
        third_party = Instruction.Account.OMNIBUS if each.client_id in omnibus else Instruction.Account.IDENTIFIED
        each.account = third_party if each.client_id else Instruction.Account.OWN
    db.copy_in(list(new.values()))
    return known | new


def follow(*, trade: Trade, **_signal: Any) -> None:
    """A correction or an annulment is made good against the clearing house."""
    if trade.annulled_at:
        for answer in Acceptance.objects.filter(trade=trade).exclude(held={}):
            free_cash(answer)
    if not trade.novations.exists():
        return
    if trade.annulled_at and Delivery.objects.get(trade=trade).settled_on:
        raise Refusal("settled", _("A cleared trade can be reversed only until it settles."), article="MEC 2.3.1.1")
    day = Rulebook().calendar.following(max(clock.today(), Delivery.objects.get(trade=trade).due))
    instructions = Instruction.objects.filter(novations__trade=trade)
    # While shares are still to move, the change must meet them in their own pool, or each would wait for the other.
    pool = instructions.exclude(outstanding=0).order_by("day").values_list("day", flat=True).last()
    cashed, known = instructions.exclude(in_cash=0).exists(), list(trade.novations.values_list("pk", flat=True))
    novate([trade], next_balance(day) if is_closed(day) else day, pool=pool)
    moves = trade.novations.exclude(pk__in=known).order_by()
    holders = moves.values("instruction__member", "instruction__client", "instruction__agent")
    if cashed and holders.annotate(shares=Sum("quantity")).exclude(shares=0).exists():
        cause = _("Its shares were settled in cash, so neither their holder nor their quantity can change.")
        raise Refusal("settled-in-cash", cause, article="CRCC 4.4.3.36")


def mobilise(*, repo: Trade, **_signal: Any) -> None:
    """Free the shares of a defaulted repo, wherever its buyer holds them."""
    held = [(each.holding, each.moved) for each in Instruction.objects.filter(trade=repo, immobilised=True)]
    freed = [leg for key, quantity in net_of(held).items() for leg in move(key, key.of(Pocket.AVAILABLE), quantity)]
    post([Transfer(Entry.Kind.UNPLEDGE, freed, f"repo-kept:{repo.pk}", memo=str(repo))], day=clock.today())


def can_open(trade: Trade) -> bool:
    """Whether the seller of a repo's or a loan's first leg has all the shares.

    Such a leg is never delivered in part.
    """
    sources = [
        (Instruction(**dict(zip(Instruction.IDENTITY[1:], account, strict=False))).holding, quantity)
        for account, quantity, _cash in _owed([trade])
        if quantity < 0
    ]
    needed = net_of(sources)
    return bool(needed) and all(held + needed[key] >= 0 for key, held in balances(needed).items())


def open_leg(trade: Trade, day: date) -> None:
    """Cash that was confirmed for it now pays into the day's balance."""
    novate([trade], day)
    collect(list(Instruction.objects.filter(trade=trade, outstanding__lt=0)), day)
    held = free_cash(Acceptance.objects.get(trade=trade))
    take_payments(
        [
            Payment(
                key=f"confirmed:{trade.pk}:{pk}",
                member_id=pk,
                day=day,
                amount=amount,
                means=Means.SEBRA,
                reference=trade.number,
            )
            for pk, amount in held.items()
        ]
    )


def free_cash(answer: Acceptance) -> dict[int, Decimal]:
    held = {int(payer): Decimal(amount) for payer, amount in answer.held.items()}
    legs = [leg for pk, amount in held.items() for leg in move(cash_of(pk).of(Pocket.PLEDGED), cash_of(pk), amount)]
    post([Transfer(Entry.Kind.UNPLEDGE, legs, memo=str(answer))], day=clock.today())
    answer.held = {}
    answer.save()
    return held


def collect(instructions: Sequence[Instruction], day: date) -> bool:
    """Take whatever each deliverer has, the oldest instruction first. The rest is carried forward."""
    stock, moves = balances({each.holding for each in instructions}), []
    for each in instructions:
        stock[each.holding] -= (taken := min(-each.outstanding, stock[each.holding]))
        moves.append((each, -taken))
    return deliver(moves, day)


def deliver(moves: Sequence[tuple[Instruction, Decimal]], day: date) -> bool:
    transfers = []
    for each, quantity in (moves := [(each, quantity) for each, quantity in moves if quantity]):
        each.moved, each.outstanding = each.moved + quantity, each.outstanding - quantity
        legs = move(house_of(each.security_id), each.holding, quantity)
        transfers.append(Transfer(Entry.Kind.DELIVERY, legs, memo=f"CRCC {each.pk}"))
    post(transfers, day=day)
    db.update_all([each for each, _quantity in moves], "moved", "outstanding")
    db.copy_in([Movement(instruction=each, day=day, quantity=quantity) for each, quantity in moves])
    return bool(moves)
