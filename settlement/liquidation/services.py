"""A trade is liquidated as soon as both of its sides are complemented (MEC 2.4.2.3)."""

from collections.abc import Sequence
from typing import Any

from brokers.complementation.models import Fraction, Side
from brokers.complementation.services import Plan
from brokers.complementation.sides import fractions_of, sides_of
from exchange.core import db
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from settlement.liquidation import dated, rules
from settlement.liquidation.models import Liquidation
from settlement.liquidation.signals import trades_liquidated

# Writers share this lock. Netting takes it alone, so that it reads a table to which nothing is being added.
LIQUIDATIONS_LOCK = "liquidations"


def liquidate_trades(*, trades: Sequence[Trade], **_signal: Any) -> None:
    """Liquidate those of the locked trades that are ready, in place of any earlier liquidation."""
    sides = [side for side in sides_of(trades).values() if side.revision and side.other.revision]
    if not sides:
        return
    book, members, fractions = Rulebook(), Member.objects.in_bulk(), fractions_of(sides)
    for side in sides:
        side.member = members[side.member_id]
    liquidations = [each for side in sides for each in work_out(side, fractions[side.pk], book)]
    db.lock(LIQUIDATIONS_LOCK, shared=True)
    earlier = Liquidation.objects.filter(trade__in={side.trade_id for side in sides}, superseded=None)
    earlier.update(superseded=db.next_ids(Liquidation, 1)[0])
    db.copy_in(liquidations)
    trades_liquidated.send(Liquidation, liquidations=liquidations)


def preview(plans: Sequence[Plan]) -> list[Liquidation]:
    """The figures that these complementations would have, unsaved."""
    book = Rulebook()
    return [each for plan in plans for each in work_out(plan.side, plan.fractions, book)]


def work_out(side: Side, fractions: Sequence[Fraction], book: Rulebook) -> list[Liquidation]:
    """One side's liquidations, under the rules of the trade's own date."""
    trade, day = side.trade, side.trade_date
    figures = rules.liquidate_side(
        gross=trade.gross,
        gross_working=trade.workings["gross"],
        parts=[rules.Part(each.quantity, each.commission_percent, each.client_id is None) for each in fractions],
        pass_fee=side.pass_fee,
        vat=book.ruling(dated.VAT, day),
        fee_brackets=book.ruling(dated.SHARE_FEE, day),
    )
    for each in figures:
        each.add_up(buying=side.direction == Direction.BUY)
    return [
        Liquidation(
            fraction=fraction,
            trade=trade,
            member_id=side.member_id,
            security_id=trade.security_id,
            direction=side.direction,
            settlement_date=trade.settlement_date,
            netted=trade.depository in book.value(dated.NETTED_DEPOSITORIES, day),
            tax_status=(fraction.client or side.member).tax_status,
            quantity=fraction.quantity,
            **vars(own),
        )
        for fraction, own in zip(fractions, figures, strict=True)
    ]
