"""A trade is liquidated as soon as both of its sides are complemented (MEC 2.4.2.3)."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from operator import attrgetter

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
    **_signal: object,
) -> None:
    """Liquidate those of the locked trades that are ready, in place of any earlier liquidation.

    For example, 5,000 shares at 2,000, each side for one client, with VAT at 19%:

                                          buyer, at 0.33%    seller, at 0.125%
        gross                                  10,000,000           10,000,000
        commission                               + 33,000             − 12,500
        VAT on it                                 + 6,270              − 2,375
        total that the client pays or gets     10,039,270            9,985,125

    Each firm also owes the exchange 2,000 + 0.025% of the gross = 4,500, and 855 of VAT on that. Those enter a
    client's total only if the firm passes the fee on. Fixed income adds withholding tax and its transfer.

    A side whose own figures stand keeps its receipts. The others get new ones to print, though a trade that printing
    has locked stays so. `anew` names the directions that get new receipts whatever their figures. A caller that has a
    side of each trade at hand, or the `fractions` of some, passes them.
    """
    sides = _ready_sides(sides or sides_of(trades).values())
    if not sides:
        return
    rulebook = Rulebook()
    members = Member.objects.in_bulk()
    for side in sides:
        db.relate(side, member=members[side.member_id])
    at_hand = {side.id: fractions[side.id] for side in sides if side.id in fractions}
    fractions = fractions_of([side for side in sides if side.id not in at_hand]) | at_hand
    if authorised:
        _keep_tax_statuses(sides, fractions)
    else:
        _refresh_tax_statuses(fractions)

    buy_sides = [side for side in sides if side.direction == Direction.BUY]
    liquidations = []
    for side in sorted(buy_sides, key=attrgetter("trade_id")):
        liquidations += _work_out([side, side.other], fractions, rulebook)

    books.share()
    earlier = Liquidation.objects.filter(trade__in=db.among({side.trade_id for side in sides}), superseded=None)
    if standing := list(earlier.select_related("fraction").defer("workings")):
        changed_side_ids = _sides_that_differ(standing, liquidations)
        changed_side_ids.update(side.pk for side in sides if side.direction in anew)
        liquidations = [new for new in liquidations if new.fraction.side_id in changed_side_ids]
        earlier = earlier.filter(fraction__side__in=db.among(changed_side_ids))
        Side.objects.filter(pk__in=db.among(changed_side_ids)).exclude(printed_at=None).update(printed_at=None)
    (superseded_at,) = db.next_ids(Liquidation, 1)
    replaced = earlier.update(superseded=superseded_at)
    db.copy_in(liquidations)
    replaced_at = superseded_at if replaced else None
    trades_liquidated.send(Liquidation, liquidations=liquidations, replacing=bool(replaced), replaced_at=replaced_at)


def _ready_sides(sides: Iterable[Side]) -> list[Side]:
    """Both sides, once each, of those of their trades that both firms have complemented."""
    by_id = {}
    for side in sides:
        by_id[side.id] = side
        by_id[side.other.id] = side.other
    return [side for side in by_id.values() if side.is_complemented and side.other.is_complemented]


def _refresh_tax_statuses(fractions: Mapping[int, list[Fraction]]) -> None:
    """A holder is taxed as its file stands now."""
    for fraction in chain.from_iterable(fractions.values()):
        holder = fraction.client or fraction.side.member
        fraction.tax_status = holder.tax_status


def _keep_tax_statuses(sides: Sequence[Side], fractions: Mapping[int, list[Fraction]]) -> None:
    """A correction is taxed as the trade was, whatever has become of the holders since."""
    current = Liquidation.objects.filter(fraction__side__in=sides, superseded=None)
    earlier_status = dict(current.values_list("fraction", "tax_status"))
    for fraction in chain.from_iterable(fractions.values()):
        fraction.tax_status = earlier_status.get(fraction.pk, fraction.tax_status)


def _sides_that_differ(old: Sequence[Liquidation], new: Sequence[Liquidation]) -> set[int]:
    """The ids of the sides that have a liquidation which is among the old or among the new, but not alike in both."""
    stated = attrgetter("fraction_id", "certificate", "tax_status", *FIGURES)
    before = {(liquidation.fraction.side_id, stated(liquidation)) for liquidation in old}
    after = {(liquidation.fraction.side_id, stated(liquidation)) for liquidation in new}
    differing = {side_id for side_id, _stated in before.symmetric_difference(after)}
    return differing | _unprinted_with_stale_points(old, new)


def _unprinted_with_stale_points(old: Sequence[Liquidation], new: Sequence[Liquidation]) -> set[int]:
    """Both firms' commission is not a side's own figure. It renews a receipt only so that none is printed wrong."""
    stated_points = {liquidation.fraction_id: liquidation.whole_points for liquidation in old}
    side_ids = set()
    for liquidation in new:
        side = liquidation.fraction.side
        points = liquidation.whole_points
        if points is not None and points != stated_points.get(liquidation.fraction_id) and not side.printed_at:
            side_ids.add(side.pk)
    return side_ids


def preview(plans: Sequence[Plan]) -> list[Liquidation]:
    """The figures that these complementations would have, unsaved. Taxes show once the other side is in (CU 4.1.3)."""
    rulebook = Rulebook()
    fractions = fractions_of([plan.side.other for plan in plans])
    for plan in plans:
        fractions[plan.side.pk] = plan.fractions
    previews = []
    for plan in plans:
        sides = [side for side in (plan.side, plan.side.other) if side.pk in fractions]
        sides.sort(key=attrgetter("direction"))  # "buy" comes before "sell"
        liquidations = _work_out(sides, fractions, rulebook)
        previews += [liquidation for liquidation in liquidations if liquidation.direction == plan.side.direction]
    return previews


def _work_out(
    sides: Sequence[Side], fractions: Mapping[int, Sequence[Fraction]], rulebook: Rulebook
) -> list[Liquidation]:
    """The liquidations of one trade, under the rules of its own date. The purchase comes first."""
    trade = sides[0].trade
    liquidations = []
    for side in sides:
        liquidations += _before_withholding(side, fractions[side.pk], rulebook)
    if not (trade.security.is_share or trade.is_repo_leg):
        flows = trade.flows(rulebook.calendar)
        fixed_income.set_net_yields(liquidations, flows)
        if len(sides) == 2:
            *purchases, sale = liquidations  # a sale of fixed income is never split
            fixed_income.withhold(purchases, sale, rulebook)
            if rulebook.value(dated.WHOLE_COMMISSION, trade.trade_date):
                fixed_income.set_whole_commission(purchases, sale, flows)
        else:
            for liquidation in liquidations:
                liquidation.lacks_other_side = True
    for liquidation in liquidations:
        if trade.is_loan_leg:
            _as_a_loan(liquidation, trade)
        _set_total(liquidation)
    return liquidations


def _set_total(liquidation: Liquidation) -> None:
    charges = [liquidation.commission, liquidation.vat]
    if liquidation.fee_passed:
        charges += [liquidation.fee, liquidation.fee_vat]
    charges.append(liquidation.withholding)
    buying = liquidation.direction == Direction.BUY
    total, working = rules.total(liquidation.gross, charges, liquidation.transfer, buying=buying)
    liquidation.total = total
    liquidation.workings["total"] = working


def _as_a_loan(liquidation: Liquidation, trade: Trade) -> None:
    """The reference value bears the commission, and is not paid. The fee goes from the returner to the lender."""
    liquidation.gross = ZERO
    del liquidation.workings["gross"]
    if trade.repo_id:  # the loan's return
        fee, working = loans.fee_of(trade)
        liquidation.transfer = -fee
        liquidation.workings["transfer"] = working


def _before_withholding(side: Side, fractions: Sequence[Fraction], rulebook: Rulebook) -> list[Liquidation]:
    """An unsaved liquidation for each fraction, with its gross, commission, fee and VAT, but no withholding yet."""
    trade = side.trade
    day = side.trade_date
    fee_brackets = rulebook.ruling(dated.SHARE_FEE if trade.security.is_share else dated.PAPER_FEE, day)
    if trade.repo_id:
        fee_brackets = replace(fee_brackets, value=NO_FEE)
    parts = [
        rules.Part(
            quantity=fraction.quantity,
            commission_percent=fraction.commission_percent,
            own_account=fraction.client_id is None,
            net_price=fraction.net_price,
        )
        for fraction in fractions
    ]
    figures = rules.liquidate_side(
        gross=trade.gross,
        gross_working=trade.workings["gross"],
        price=trade.price,
        unit_value=trade.unit_value,
        parts=parts,
        pass_fee=side.pass_fee,
        vat=rulebook.ruling(dated.VAT, day),
        fee_brackets=fee_brackets,
    )
    may_be_netted = trade.is_repo_leg or trade.depository in rulebook.value(dated.NETTED_DEPOSITORIES, day)
    netted = may_be_netted and not trade.settles_abroad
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
            netted=netted,
            tax_status=fraction.tax_status,
            quantity=fraction.quantity,
            withholding=ZERO,
            transfer=ZERO,
            tax_base=ZERO,
            **vars(fraction_figures),
        )
        for fraction, fraction_figures in zip(fractions, figures, strict=True)
    ]
