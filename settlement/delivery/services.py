"""A delivery outside the cycle: opened, marked for the depository, rescheduled, annulled and confirmed."""

from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from brokers.complementation.models import Side
from brokers.complementation.sides import move_accounts
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Outcome
from exchange.core.refusals import Problems, Refusal
from exchange.listings.models import LOCAL_DEPOSITORIES
from exchange.rulebook.book import Rulebook
from exchange.trades import repos
from exchange.trades.models import Direction, Trade
from exchange.trades.redemption import require_before_maturity
from exchange.trading import limits
from settlement.delivery.instructions import Instruction, accounts_of, instructions_for
from settlement.delivery.models import BY_DEPOSITORY, UNDELIVERED, Delivery, Route, State
from settlement.delivery.transit import record_settled
from settlement.ledger.journal import balances, post
from settlement.liquidation import books
from settlement.liquidation.dated import NETTED_DEPOSITORIES
from settlement.liquidation.services import liquidate_trades
from settlement.netting.bookings import rebook, require_not_closed


def usual_route(trade: Trade, place: str, book: Rulebook) -> Route:
    """How the trade settles at that depository, unless the firms agree otherwise."""
    if trade.settles_abroad:
        return Route.SPECIAL
    if trade.is_repo_leg or place in book.value(NETTED_DEPOSITORIES, trade.trade_date):
        return Route.NETTED
    return Route.GROSS


def open_deliveries(*, trades: Sequence[Trade], **_signal: object) -> None:
    """Give each new trade its delivery. Refuses a trade that is due on a day already closed."""
    books.share()
    rulebook = Rulebook()
    for day in {trade.settlement_date for trade in trades}:
        require_not_closed(day, "settlement_date")
    db.copy_in(
        [
            db.unsaved(
                Delivery,
                trade_id=trade.id,
                buyer_id=trade.buyer_id,
                seller_id=trade.seller_id,
                due=trade.settlement_date,
                depository=trade.depository,
                route=usual_route(trade, trade.depository, rulebook),
                # The exchange itself sends a repurchase (MEC 2.5.3.3.2).
                state=State.MARKED if trade.repo_id else State.PENDING,
                marked_at=trade.traded_at if trade.repo_id else None,
            )
            for trade in trades
        ]
    )


def reschedule(delivery: Delivery, *, recalculate: bool = True) -> None:
    """Save a new day, route or depository. A repurchase on another day is worked out anew (CU 3.14.16).

    The caller has locked the trade, and holds the books.
    """
    trade = delivery.trade
    delivery.cash_short = None
    delivery.securities_short = None
    delivery.save()
    rebook([trade], day=delivery.due, netted=delivery.is_netted, depository=delivery.depository)
    if trade.repo and trade.settlement_date != delivery.due:
        repos.move_return(trade, delivery.due, recalculate=recalculate)
        trade.revision += 1
        trade.save()
        liquidate_trades(trades=[trade], authorised=True, anew=Direction.values)
    if trade.depository != delivery.depository:
        _change_depository(trade, delivery.depository)


def _change_depository(trade: Trade, depository: str) -> None:
    """The trade itself changes (CU 3.6.12). Its receipts name the depository, so they are replaced (MEC 2.4.2.4)."""
    former_depository = trade.depository
    trade.depository = depository
    trade.revision += 1
    trade.save()
    move_accounts(trade, former_depository=former_depository)
    liquidate_trades(trades=[trade], authorised=True, anew=Direction.values)


def annul(trade: Trade) -> None:
    """Nothing is erased. The trade is flagged as annulled, and leaves every balance that is still open."""
    trade.annulled_at = clock.now()
    trade.revision += 1
    trade.save()
    Delivery.objects.filter(trade=trade).update(state=State.ANNULLED, cash_short=None, securities_short=None)
    rebook([trade], day=None)
    limits.restore([trade.pk])
    drop_repurchase(trade)


def drop_repurchase(trade: Trade) -> None:
    """A repo that never took place has nothing to give back."""
    for repurchase in Trade.objects.filter(repo=trade, delivery__state__in=UNDELIVERED):
        annul(repurchase)


def require_undelivered(*, trades: Sequence[Trade], authorised: bool = False, **_signal: object) -> None:
    """Once securities have moved or been blocked, naming another client would leave them with the wrong one."""
    books.share()
    if authorised:
        return
    deliveries = Delivery.objects.filter(trade__in=db.among(trade.id for trade in trades))
    if gone := deliveries.exclude(state__in=UNDELIVERED).first():
        cause = _("Trade {trade} can no longer change. It is: {state}.").format(
            trade=gone, state=gone.get_state_display()
        )
        raise Refusal("delivered", cause, article="CU 3.7.2", remedy=_("Ask the exchange for a correction."))


def require_in_time(delivery: Delivery, book: Rulebook) -> None:
    """Refuse a delivery that has already moved on, or whose cut-off has passed."""
    if delivery.state not in UNDELIVERED:
        cause = _("Trade {trade} can no longer change. It is: {state}.")
        raise Refusal("delivered", cause.format(trade=delivery, state=delivery.get_state_display()))
    cut_off = delivery.cut_off(book)
    if clock.now() > cut_off:
        cause = _("The time to deliver trade {trade} ended on {deadline}.")
        raise Refusal(
            "cut-off-passed", cause.format(trade=delivery, deadline=formats.moment(cut_off)), article="CU 3.1.5"
        )


def mark_released(*, by: Actor, trades: Sequence[Trade], **_signal: object) -> None:
    """Mark the purchases that their clerk released while complementing them."""
    mark_deliveries(by=by, trade_ids=[trade.pk for trade in trades], again=False)


@transaction.atomic
def mark_deliveries(*, by: Actor, trade_ids: Collection[int], again: bool = True) -> Outcome[Delivery]:
    """The buyer releases its purchases to the depository, which it cannot take back (CU 3.6.3.6).

    Without `again`, a trade that the depository rejected stays rejected.
    """
    by.require(Faculty.COMPLEMENT)
    books.share()
    rulebook = Rulebook()
    now = clock.now()
    problems = Problems()
    outcome = Outcome[Delivery]()
    purchases = Side.objects.filter(trade__in=trade_ids, direction=Direction.BUY, revision__gt=0)
    complemented = set(purchases.values_list("trade", flat=True))
    for delivery in _locked(by, trade_ids):
        with problems.at(None):
            if Direction.BUY not in delivery.sides_of(by):
                cause = _("Only the buyer marks trade {trade}.").format(trade=delivery)
                raise Refusal("not-the-buyer", cause, article="CU 3.6.3")
            marking_again = again and delivery.awaits_mark
            already_marked = delivery.marked_at is not None and not marking_again
            if already_marked or delivery.route not in BY_DEPOSITORY:
                outcome.unchanged.append(delivery)
                continue
            require_in_time(delivery, rulebook)
            if delivery.trade_id not in complemented:
                cause = _("Complement the purchase of trade {trade} first.").format(trade=delivery)
                raise Refusal("not-complemented", cause, article="CU 3.6.3")
            outcome.changed.append(delivery)
    problems.raise_if_any()
    marked = Delivery.objects.filter(pk__in=[delivery.pk for delivery in outcome.changed])
    marked.update(state=State.MARKED, marked_at=now, buyer_rejected=False, seller_rejected=False, depository_says="")
    return outcome


def markable(actor: Actor) -> QuerySet[Delivery]:
    """The firm's complemented purchases that wait for its mark."""
    waiting = Delivery.objects.filter(buyer=actor.member_id or 0, state__in=(State.PENDING, State.REJECTED))
    return waiting.filter(trade__sides__direction=Direction.BUY, trade__sides__revision__gt=0, route__in=BY_DEPOSITORY)


def _locked(by: Actor, trade_ids: Collection[int]) -> QuerySet[Delivery]:
    return Delivery.visible_to(by).filter(trade__in=trade_ids).select_related("trade").select_for_update(of=["self"])


@transaction.atomic
def confirm_receipt(*, by: Actor, delivery: Delivery, transfer_number: str = "") -> None:
    """One firm confirms its half of a special settlement, and the trade settles once both have (CU 3.6.8, 3.8.1.4).

    The buyer confirms the securities. The seller confirms the cash, and gives the depository's transfer number.
    """
    by.require(Faculty.COMPLEMENT)
    books.hold()
    (delivery,) = _locked(by, [delivery.trade_id])
    rulebook = Rulebook()
    now = clock.now()
    if delivery.route != Route.SPECIAL:
        raise Refusal("not-special", _("Only a special settlement is confirmed by the firms."), article="CU 3.6.8")
    if delivery.state == State.SETTLED:
        return
    require_in_time(delivery, rulebook)
    day = rulebook.calendar.following(delivery.due)
    require_before_maturity(delivery.trade.security, day)
    if day > now.date():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(day)))
    instructions = instructions_for(Delivery.objects.filter(pk=delivery.pk))
    if not instructions:
        raise Refusal("not-complemented", _("Both sides must be complemented first."), article="MEC 2.4.2.2")
    if delivery.seller_id == by.member_id:
        if not transfer_number:
            cause = _("The seller gives the number that the depository gave the transfer.")
            raise Refusal("no-transfer-number", cause, article="CU 3.6.8", field="transfer_number")
        delivery.cash_received_at = delivery.cash_received_at or now
        delivery.transfer_number = transfer_number
    if delivery.buyer_id == by.member_id:
        delivery.securities_received_at = delivery.securities_received_at or now
    delivery.save()
    if delivery.cash_received_at and delivery.securities_received_at:
        if delivery.depository in LOCAL_DEPOSITORIES:
            _mirror_in_ledger(instructions[0], day)
        record_settled([delivery], day)


def _mirror_in_ledger(instruction: Instruction, day: date) -> None:
    """The firms instructed the depository themselves, so the ledger only follows."""
    if any(instruction.shortfalls(balances(accounts_of([instruction])))):
        cause = _("The depository does not show these securities with the seller.")
        raise Refusal("not-held", cause, article="CU 3.6.1")
    post([instruction.transfer()], day=day)
