"""A trade's life, from top to bottom: each step, and what follows it, in order.

A lower app cannot import a higher one, so it sends a signal, and this is the one place that connects the receivers.
They run inside the sender's transaction. One that objects raises a `Refusal`, which undoes the whole step, so
objections come first where they can. Each signal's own module says what it carries.
"""

from collections.abc import Callable

from django.dispatch import Signal

from brokers.aml.cases import blocked_among
from brokers.aml.screening import screen_clients
from brokers.aml.tasks import screen_again
from brokers.clients.signals import clients_engaging, clients_saved
from brokers.complementation.sides import open_sides
from brokers.complementation.signals import purchases_released, sides_complemented
from brokers.orders.matching import link_executions
from brokers.watchlists.signals import list_changed
from exchange.listings.disclosure import move_filings
from exchange.listings.signals import distress_reported
from exchange.rulebook.signals import calendar_changed
from exchange.trades.signals import trades_registered
from settlement.amendments.balances import follow_liquidations
from settlement.amendments.signals import trade_restated
from settlement.clearing import acceptance, margins, novation, packages
from settlement.clearing import cycle as clearing_cycle
from settlement.clearing.restating import withhold_anew
from settlement.deadlines import balances, queues
from settlement.deadlines import trades as trade_deadlines
from settlement.defaults.risk import refuse_new_risk
from settlement.delivery import depositories
from settlement.delivery.services import mark_released, open_deliveries, require_undelivered
from settlement.delivery.signals import instructions_drafted, trades_settled
from settlement.dividends.close_outs import dividends_at_stake
from settlement.dividends.services import restate_claims
from settlement.fails.services import charge_interest
from settlement.fails.signals import trades_failing
from settlement.guarantees import collateral, commitments, endings, in_kind, letters
from settlement.guarantees.signals import cleared_repo_kept, closing_out, general_released
from settlement.iso20022.outgoing import ByMessages
from settlement.links.funding import never_received
from settlement.links.services import require_sound
from settlement.liquidation.services import liquidate_trades
from settlement.liquidation.signals import trades_liquidated
from settlement.payments.signals import payment_recorded
from settlement.receipts.contents import freeze_receipts

WHAT_FOLLOWS: dict[Signal, list[Callable[..., object]]] = {
    # 1. REGISTERED, by `exchange.trades.services.register_trades`: from the book, a file, FIX, a form or the API.
    trades_registered: [
        # Objects to a term trade or a repo of a firm that is late with its guarantees.
        commitments.require_no_arrears,
        # Objects to those, a loan or a cleared purchase of a firm in default. Warns of its other trades.
        refuse_new_risk,
        # Opens the buyer's side and the seller's, for each firm to name its clients.
        open_sides,
        # Opens the delivery, pending until its settlement date. Objects if that day is closed.
        open_deliveries,
        # The clearing house accepts or rejects a trade that it clears. Last, since it reroutes the delivery.
        acceptance.receive,
    ],
    # 2. COMPLEMENTED, by `brokers.complementation.services.complement_sides`: a firm allocates a side to its clients.
    sides_complemented: [
        # Fills those clients' orders. It comes before the objections only for its locks: whoever takes both must take
        # a firm's orders before the settlement books, or a complementation and an amendment would deadlock.
        link_executions,
        # Objects once the securities have been blocked or delivered, unless the exchange approved the change.
        require_undelivered,
        # Objects to a term trade's client who has signed no contract. Asks a repo's clients for their letters.
        letters.follow_holders,
        # Objects if clients' term trades and repurchases would pass the limits that the firm's equity allows.
        commitments.require_within_limits,
        # Objects if a swap, fondeo or carousel would no longer meet its conditions.
        require_sound,
        # Objects to splitting a securities loan, or to changing one that the clearing house has accepted.
        acceptance.guard_loans,
        # Keeps each fraction in its custody package. Objects if one that is with a custodian changed.
        packages.follow_corrections,
        # Works out commissions, taxes and totals for each trade whose two sides are now complete. That is step 3.
        liquidate_trades,
        # A client who has left the side must now authorise, as a third party, what it had pledged.
        collateral.follow_owners,
        # Gives a repo's holders to its repurchase, which goes through this same step and so is numbered after it.
        # It can object in its turn, which undoes the liquidation too.
        commitments.mirror_repos,
    ],
    # 3. LIQUIDATED, by `settlement.liquidation.services.liquidate_trades`. Netting then sums these figures.
    trades_liquidated: [
        # Numbers each receipt and freezes what it says. Printing one then locks the trade.
        freeze_receipts,
        # Figures that come after their day's payment deadline enter the next net balance.
        follow_liquidations,
    ],
    # 4. MARKED for the depository, by `settlement.delivery.services.mark_deliveries`. The buyer's clerk does it from
    # the list of deliveries, or by ticking a box while complementing, which sends this.
    purchases_released: [
        mark_released,
    ],
    # 5. PAID FOR. A cycle (`settlement.day.cycles.settle_day`) blocks the seller's securities, and they wait in transit
    # for the buyer's net balance. `settlement.payments.services.record_payment` delivers what a payment frees. Then:
    payment_recorded: [
        # The clearing house hands on what is now paid for, and tries again the repos that waited for it.
        clearing_cycle.advance,
    ],
    # 6. SETTLED, by `settlement.delivery.transit.record_settled`, whichever route the trade took. One that misses its
    # cut-off fails instead. `settlement.day.cycles.close_day` ends the day, and calls its steps itself.
    trades_settled: [
        # A trade that failed and was extended now owes its late interest, in this day's net balance.
        charge_interest,
        # Ends the pledges that a term sale was delivered from.
        in_kind.end_delivered_pledges,
    ],
    # Or FAILED, by `settlement.fails.services.record_fails`, which asks this first.
    trades_failing: [
        # Answers which are a fondeo's return of paper that never came. Those end with nobody at fault.
        never_received,
    ],
    # 7. CORRECTED or annulled, inside `settlement.amendments.effects.restating`, at any of the stages above.
    # New clients or terms go through steps 2 and 3 again, and the ledger is posted anew, before this is sent.
    trade_restated: [
        # Makes the change good against the clearing house. Objects to annulling a cleared trade that has settled.
        novation.follow,
        # After today's payment deadline, what the house withholds for it changes in the next net balance.
        withhold_anew,
        # Dividends that were already paid follow the shares.
        restate_claims,
    ],
    #
    # AROUND A TRADE: its collateral and its issuer.
    instructions_drafted: [
        # A term sale whose seller pledged the very securities sold is delivered from that pledge.
        in_kind.draw_on_pledges,
    ],
    closing_out: [
        # Answers which dividends the innocent side of a failed trade missed or kept.
        dividends_at_stake,
    ],
    general_released: [
        # Objects if the clearing house's margin still needs the general guarantee that a firm is taking back.
        margins.require_covered,
    ],
    cleared_repo_kept: [
        # The seller of a cleared repo has defaulted, so the buyer's shares are freed for it to keep or sell.
        novation.mobilise,
    ],
    distress_reported: [
        # A collapsed issuer's unsettled term trades and repos end, with nobody at fault.
        endings.end_with_their_issuer,
    ],
    #
    # AROUND A TRADE: the calendar. Sent by `exchange.rulebook.services`, when a coming day is closed or reopened.
    calendar_changed: [
        # Open requests expire anew. It comes before the objection only for its locks: requests, then the books.
        queues.move_requests,
        # Objects if that day, or a later one, is already settled.
        balances.require_not_settled,
        # Whatever is counted in open days keeps its count.
        trade_deadlines.move_fails,
        trade_deadlines.move_calls,
        trade_deadlines.move_clearing,
        queues.move_duties,
        queues.move_bills,
        queues.move_suspensions,
        move_filings,
        # Debts and other charges for the next balance come forward to a reopened day.
        balances.move_charges,
        # Last, so that the projected balances include all that moved.
        balances.net_again,
    ],
    #
    # AROUND A TRADE: its clients.
    clients_engaging: [
        # Answers which of them the compliance officer has blocked from new business.
        blocked_among,
    ],
    clients_saved: [
        # Screens them, and the people behind them, against the watch lists.
        screen_clients,
    ],
    list_changed: [
        # Screens every client again, against the new names.
        screen_again,
    ],
}

# The depositories that settle outside Rueda's own ledger, in steps 5 and 7. A dated rule says which are in use.
OUTSIDE_DEPOSITORIES = [ByMessages()]


def connect() -> None:
    """Django calls a signal's receivers in the order in which they were connected."""
    for signal, receivers in WHAT_FOLLOWS.items():
        for receiver in receivers:
            signal.connect(receiver)
    depositories.CONNECTED[:] = OUTSIDE_DEPOSITORIES
