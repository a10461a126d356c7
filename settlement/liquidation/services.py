"""A trade is liquidated as soon as both of its sides are complemented (MEC 2.4.2.3)."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

from brokers.complementation.models import Fraction, Side
from brokers.complementation.services import Plan
from brokers.complementation.sides import fractions_of, sides_of
from exchange.core import db
from exchange.core.money import ZERO
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.rulebook.shapes import Bracket
from exchange.trades import loans
from exchange.trades.models import Direction, Trade
from settlement.liquidation import books, dated, fixed_income, rules
from settlement.liquidation.models import FIGURES, Liquidation
from settlement.liquidation.signals import trades_liquidated

NO_FEE = (Bracket(None, ZERO, ZERO),)  # a repo pays once, on its first leg


def liquidate_trades(
    *,
    trades: Sequence[Trade],
    sides: Sequence[Side] = (),
    fractions: Mapping[int, list[Fraction]] = {},
    authorised: bool = False,
    anew: Collection[str] = (),
    **_signal: Any,
) -> None:
    """Liquidate those of the locked trades that are ready, in place of any earlier liquidation.

    After an authorised correction a side whose figures stand keeps its receipts, and the others must be printed again.
    `anew` names the directions that get new receipts whatever their figures. A caller that has a side of each trade at
    hand, or the `fractions` of some, passes them.
    """
    both = {each.id: each for side in sides or sides_of(trades).values() for each in (side, side.other)}
    sides = [side for side in both.values() if side.revision and side.other.revision]
    if not sides:
        return
    book, members = Rulebook(), Member.objects.in_bulk()
    known = {side.id: fractions[side.id] for side in sides if side.id in fractions}
    fractions = fractions_of([side for side in sides if side.id not in known]) | known
    for side in sides:
        db.relate(side, member=members[side.member_id])
    # A correction is taxed as the trade was, whatever has become of the holders since.
    current = Liquidation.objects.filter(fraction__side__in=sides if authorised else (), superseded=None)
    then = dict(current.values_list("fraction", "tax_status"))
    for fraction in (each for of_side in fractions.values() for each in of_side):
        holder = fraction.client or fraction.side.member
        fraction.tax_status = then.get(fraction.pk, fraction.tax_status) if authorised else holder.tax_status
    purchases = sorted((side for side in sides if side.direction == Direction.BUY), key=attrgetter("trade_id"))
    liquidations = [each for side in purchases for each in _work_out([side, side.other], fractions, book)]
    books.share()
    earlier = Liquidation.objects.filter(trade__in=db.among({side.trade_id for side in sides}), superseded=None)
    if authorised:
        touched = {side.pk for side in sides if side.direction in anew} | _sides_that_differ(earlier, liquidations)
        liquidations = [each for each in liquidations if each.fraction.side_id in touched]
        earlier = earlier.filter(fraction__side__in=touched)
        Side.objects.filter(pk__in=touched).update(printed_at=None)
    replaced = earlier.update(superseded=db.next_ids(Liquidation, 1)[0])
    db.copy_in(liquidations)
    trades_liquidated.send(Liquidation, liquidations=liquidations, replacing=bool(replaced))


def _sides_that_differ(old: Iterable[Liquidation], new: Iterable[Liquidation]) -> set[int]:
    stated = attrgetter("fraction.side_id", "fraction_id", "whole_commission", "certificate", "tax_status", *FIGURES)
    return {row[0] for row in set(map(stated, old)) ^ set(map(stated, new))}


def preview(plans: Sequence[Plan]) -> list[Liquidation]:
    """The figures that these complementations would have, unsaved. Taxes show once the other side is in (CU 4.1.3)."""
    book = Rulebook()
    fractions = fractions_of([plan.side.other for plan in plans]) | {plan.side.pk: plan.fractions for plan in plans}
    previews = []
    for plan in plans:
        sides = sorted(
            (side for side in (plan.side, plan.side.other) if side.pk in fractions), key=lambda s: s.direction
        )
        previews += [each for each in _work_out(sides, fractions, book) if each.direction == plan.side.direction]
    return previews


def _work_out(sides: Sequence[Side], fractions: Mapping[int, Sequence[Fraction]], book: Rulebook) -> list[Liquidation]:
    """The liquidations of one trade, under the rules of its own date. The purchase comes first."""
    trade = sides[0].trade
    liquidations = [each for side in sides for each in _charges(side, fractions[side.pk], book)]
    if not (trade.security.is_share or trade.is_repo_leg):
        flows = trade.flows(book.calendar)
        fixed_income.set_net_yields(liquidations, flows)
        if len(sides) == 2:
            *purchases, sale = liquidations  # a sale of fixed income is never split
            fixed_income.withhold(purchases, sale, book)
            fixed_income.set_whole_commission(purchases, sale, flows)
    for each in liquidations:
        if trade.is_loan_leg:
            _as_a_loan(each, trade)
        charges = [each.commission, each.vat, *([each.fee, each.fee_vat] if each.fee_passed else []), each.withholding]
        buying = each.direction == Direction.BUY
        each.total, each.workings["total"] = rules.total(each.gross, charges, each.transfer, buying=buying)
    return liquidations


def _as_a_loan(liquidation: Liquidation, trade: Trade) -> None:
    """The reference value bears the commission, and is not paid. The fee goes from the returner to the lender."""
    liquidation.gross = ZERO
    del liquidation.workings["gross"]
    if trade.repo_id:
        fee, liquidation.workings["transfer"] = loans.fee_of(trade)
        liquidation.transfer = -fee


def _charges(side: Side, fractions: Sequence[Fraction], book: Rulebook) -> list[Liquidation]:
    trade, day = side.trade, side.trade_date
    fee = book.ruling(dated.SHARE_FEE if trade.security.is_share else dated.PAPER_FEE, day)
    figures = rules.liquidate_side(
        gross=trade.gross,
        gross_working=trade.workings["gross"],
        price=trade.price,
        unit_value=trade.unit_value,
        parts=[
            rules.Part(each.quantity, each.commission_percent, each.client_id is None, each.net_price)
            for each in fractions
        ],
        pass_fee=side.pass_fee,
        vat=book.ruling(dated.VAT, day),
        fee_brackets=replace(fee, value=NO_FEE) if trade.repo_id else fee,
    )
    return [
        db.unsaved(
            Liquidation,
            fraction=fraction,
            trade=trade,
            member_id=side.member_id,
            security_id=trade.security_id,
            direction=side.direction,
            settlement_date=trade.settlement_date,
            depository=trade.depository,
            netted=(trade.is_repo_leg or trade.depository in book.value(dated.NETTED_DEPOSITORIES, day))
            and not trade.settles_abroad,
            tax_status=fraction.tax_status,
            quantity=fraction.quantity,
            withholding=ZERO,
            transfer=ZERO,
            tax_base=ZERO,
            **vars(own),
        )
        for fraction, own in zip(fractions, figures, strict=True)
    ]
