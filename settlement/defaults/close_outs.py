"""Closing out a defaulter's cleared positions: another member takes them over, at a price, by opposite trades."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.complementation.models import Account, Fraction, Side
from brokers.complementation.services import FractionEntry, complement_sides
from exchange.core import clock, db, doubts
from exchange.core.access import STAFF, SYSTEM, Actor
from exchange.core.batches import check_figure
from exchange.core.money import ZERO, pesos, rounded
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula
from exchange.listings.models import Security
from exchange.market.services import HIGHEST_SHARE_PRICE
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.trades.doubts import Quotation
from exchange.trades.models import Direction, Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from settlement.clearing import dated, registers
from settlement.clearing.cycle import entitled
from settlement.clearing.margins import require_covered
from settlement.clearing.models import Instruction, Package, Packed
from settlement.clearing.packages import hand_to_agent
from settlement.defaults.models import CloseOut
from settlement.defaults.services import require_unpaid
from settlement.delivery.models import Route, State
from settlement.netting.bookings import is_closed, next_balance
from settlement.payments.bar import ARTICLE, require_not_in_default
from settlement.payments.models import Default

RESULT = Formula("close-out-result", _("{quantity:number} {asset} × {price:number}, against {cost:money}"), ARTICLE)


class _Account(NamedTuple):
    member: Member
    client: Client | None
    agent_id: int | None
    security: Security
    day: date


@dataclass
class OpenPosition:
    """The shares that one account is to receive (+) or deliver (−) on a day, and what it is to pay for them."""

    member: Member
    client: Client | None
    agent_id: int | None  # the custodian that settles it
    security: Security
    day: date
    quantity: Decimal = ZERO
    cost: Decimal = ZERO


def open_positions(default: Default) -> list[OpenPosition]:
    """The cleared positions that the defaulter pays for. What is overdue settles on the first day that it still can."""
    first_day = _first_day_to_settle()
    positions: dict[_Account, OpenPosition] = {}
    for part in (*_novated(default.member_id), *_accepted(default.member_id)):
        account = _Account(part.member, part.client, part.agent_id, part.security, max(part.day, first_day))
        position = positions.setdefault(account, OpenPosition(*account))
        position.quantity += part.quantity
        position.cost += part.cost
    return [position for position in positions.values() if position.quantity]


def _first_day_to_settle() -> date:
    rulebook = Rulebook()
    today = clock.today()
    in_session = clock.now() < clock.at(today, rulebook.value(dated.ACCEPTANCE_END, today))
    return today if in_session and rulebook.calendar.is_open(today) and not is_closed(today) else next_balance(today)


def _novated(payer_id: int) -> Iterator[OpenPosition]:
    """A purchase counts as far as its shares have come in, since the house can pass on no others."""
    instructions = Instruction.objects.select_related("member", "client", "security")
    parts = entitled(instructions.filter(outstanding__gt=0))
    parts += [(deliverer, deliverer.outstanding) for deliverer in instructions.filter(outstanding__lt=0)]
    for instruction, quantity in parts:
        if instruction.payer_id == payer_id and not instruction.immobilised:
            holder = (instruction.member, instruction.client, instruction.agent_id)
            cost = rounded(quantity * instruction.price)
            yield OpenPosition(*holder, instruction.security, instruction.day, quantity, cost)


def _accepted(payer_id: int) -> Iterator[OpenPosition]:
    """Spot trades that are not yet due. A side that names no client is the firm's own."""
    accepted = Side.objects.filter(
        trade__kind=Trade.Kind.SPOT, trade__delivery__route=Route.CLEARED, trade__delivery__state=State.MARKED
    )
    paid_for = [member_id for member_id, general_id in registers.payers().items() if general_id == payer_id]
    sides = accepted.filter(member__in=[payer_id, *paid_for])
    calendar = Rulebook().calendar

    def part_of(side: Side, client: Client | None, agent_id: int | None, quantity: Decimal) -> OpenPosition:
        trade = side.trade
        signed = quantity if side.direction == Direction.BUY else -quantity
        day = calendar.following(trade.delivery.due)
        return OpenPosition(side.member, client, agent_id, trade.security, day, signed, pesos(signed, trade.price))

    for side in sides.filter(revision=0).select_related("member", "trade__security", "trade__delivery"):
        yield part_of(side, None, None, side.trade.quantity)
    related = ("client", "side__member", "side__trade__security", "side__trade__delivery")
    fractions = Fraction.objects.filter(current=True).select_related(*related)
    admitted = Packed.objects.filter(package__state=Package.State.ADMITTED)
    for fraction in fractions.filter(side__in=sides).exclude(pk__in=admitted.values("fraction")):
        yield part_of(fraction.side, fraction.client, None, fraction.quantity)
    in_its_custody = admitted.filter(package__agent=payer_id).values("fraction")
    for fraction in fractions.filter(side__in=accepted, pk__in=in_its_custody):
        yield part_of(fraction.side, fraction.client, payer_id, fraction.quantity)


def check_close_out(default: Default, *, security: Security, taker: Member, price: Decimal) -> list[OpenPosition]:
    """Gives the positions that would be closed."""
    require_unpaid(default)
    check_figure(price, field="price", places=6, most=HIGHEST_SHARE_PRICE)
    require_not_in_default([taker.pk], field="taker")
    if taker.pk not in registers.active_members():
        cause = gettext("{member} is not an active member of the clearing house.").format(member=taker)
        raise Refusal("not-a-participant", cause, field="taker")
    if not taker.for_own_account:
        cause = gettext("{member} may not trade for its own account.").format(member=taker)
        raise Refusal("no-own-account", cause, field="taker")
    positions = [position for position in open_positions(default) if position.security == security]
    if not positions:
        cause = gettext("The member has no open cleared position in {security}.").format(security=security)
        raise Refusal("no-position", cause, field="security")
    quantity = abs(sum((position.quantity for position in positions), ZERO))
    doubts.raise_doubts(Quotation(security, quantity).doubts_of_price(price))
    return positions


@transaction.atomic
def close_out_positions(
    *, by: Actor, default: Default, security: Security, taker: Member, price: Decimal
) -> list[CloseOut]:
    """Pass all of a defaulter's open positions in one share to the taker. The result falls in the defaulter's balance.

    Say that it bought 5,000 shares at 2,000 and never paid. They are sold to the taker at 1,900, and the house hands
    them on once the taker has paid. The 9,500,000 go towards the debt, so the defaulter bears the loss of 500,000.
    """
    by.require(*STAFF)
    db.lock("trade-register")  # before the books, as in any registration, and so that two cannot close one position
    default = Default.objects.get(pk=default.pk)
    positions = check_close_out(default, security=security, taker=taker, price=price)
    for member_id in sorted({taker.pk, *(position.member.pk for position in positions)}):
        db.lock(f"orders:{member_id}")  # allocating takes these, and they too come before the books
    with doubts.ignoring():  # the price was doubted once, for all the positions
        close_outs = [_close(default, position, taker, price) for position in positions]
    require_covered(member_id=taker.pk)
    return close_outs


def _close(default: Default, position: OpenPosition, taker: Member, price: Decimal) -> CloseOut:
    is_long = position.quantity > 0
    buyer = taker if is_long else position.member
    seller = position.member if is_long else taker
    entry = TradeEntry(
        reference=f"CIERRE-{default.pk}-{uuid.uuid4().hex[:8]}",
        traded_at=clock.now(),
        market=Trade.Market.CLOSE_OUT,
        forced=True,
        mnemonic=position.security.mnemonic,
        buyer=buyer.code,
        seller=seller.code,
        quantity=abs(position.quantity),
        price=price,
        settlement_date=position.day,
    )
    (trade,) = register_trades(by=SYSTEM, entries=[entry]).created
    allocation = _allocation(trade, Direction.SELL if is_long else Direction.BUY, position)
    # The taker has consented, and a side left for it to complement could miss the day's balance.
    takers = FractionEntry(
        trade=trade.number,
        side=Direction.BUY if is_long else Direction.SELL,
        member=taker.code,
        account=Account.OWN,
        quantity=trade.quantity,
    )
    complement_sides(by=SYSTEM, entries=[allocation, takers], authorised=True)
    if position.agent_id:
        fraction = Fraction.objects.get(side__trade=trade, side__direction=allocation.side, current=True)
        hand_to_agent(fraction, position.agent_id)
    working = RESULT(quantity=position.quantity, asset=str(position.security), price=price, cost=position.cost)
    result = pesos(position.quantity, price) - position.cost
    return CloseOut.objects.create(default=default, trade=trade, result=result, working=working)


def _allocation(trade: Trade, direction: str, position: OpenPosition) -> FractionEntry:
    """To the very account that has the position, so that the two cancel out."""
    client = position.client
    return FractionEntry(
        trade=trade.number,
        side=direction,
        member=position.member.code,
        account=Account.CLIENT if client else Account.OWN,
        document_type=client.document_type if client else None,
        document_number=client.document_number if client else None,
        quantity=trade.quantity,
        commission_percent=ZERO if client else None,
    )
