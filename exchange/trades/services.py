"""Trade capture: the one way into the trade register, whatever the trade's source."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Outcome
from exchange.core.doubts import raise_doubts
from exchange.core.models import Counter
from exchange.core.money import CENTAVO
from exchange.core.refusals import Problem, Problems, Refusal
from exchange.trades import rules
from exchange.trades.doubts import Draft, doubts_of_trades
from exchange.trades.models import Trade
from exchange.trades.repos import repurchase_of
from exchange.trades.signals import trades_registered
from exchange.trades.terms import Drafter, TradeEntry


@transaction.atomic
def register_trades(*, by: Actor, entries: Sequence[TradeEntry]) -> Outcome[Trade]:
    """Register trades made elsewhere. The reference is the idempotency key: a repeat changes nothing."""
    by.require(Faculty.OPERATIONS)
    db.lock("trade-register")
    db.lock("register:listings.Security", shared=True)  # terms must not change under a security's first trade
    drafter = Drafter(entries)
    problems = Problems()
    outcome = Outcome[Trade]()
    drafts = []
    stored = Trade.objects.filter(reference__in=db.among((entry.reference for entry in entries), "text"))
    by_reference = {trade.reference: trade for trade in db.fetched(stored.order_by())}
    for entry in entries:
        with problems.at(entry.row):
            if trade := by_reference.get(entry.reference):
                _check_repeat(drafter, entry, trade)
                outcome.unchanged.append(trade)
                continue
            trade = drafter.draft(entry)
            by_reference[entry.reference] = trade
            outcome.created.append(trade)
            drafts.append(Draft(trade, entry.row))
            outcome.warnings += _warnings(trade, entry, drafter.now)
    problems.raise_if_any()
    outcome.warnings += raise_doubts(doubts_of_trades(drafts, drafter.rulebook))
    _assign_numbers(outcome.created)
    db.copy_in(outcome.created)
    second_legs = [repurchase_of(trade) for trade in outcome.created if trade.return_date]
    _assign_numbers(second_legs)
    db.copy_in(second_legs)
    answers: Sequence[tuple[object, Any]] = trades_registered.send(Trade, trades=[*outcome.created, *second_legs])
    for _receiver, warnings in answers:
        outcome.warnings += warnings or []
    return outcome


def _warnings(trade: Trade, entry: TradeEntry, now: datetime) -> Iterator[Problem]:
    """What is possible, but more likely a slip."""
    if trade.traded_at > now:
        yield Problem(
            "ahead-of-clock", _("The trade is timed later than the market clock."), field="traded_at", row=entry.row
        )
    minimum = trade.security.minimum or 0
    multiple = trade.security.multiple or CENTAVO
    if trade.quantity < minimum or trade.quantity % multiple != 0:
        cause = _("The nominal is below the issue's minimum, or not a multiple of its unit.")
        yield Problem("odd-lot", cause, field="quantity", row=entry.row)
    if entry.yield_rate is not None and trade.yield_rate is not None and abs(entry.yield_rate - trade.yield_rate) > 1:
        cause = _("The price prevails, and it means a yield of {rate}.").format(rate=formats.percent(trade.yield_rate))
        yield Problem("other-yield", cause, field="yield_rate", row=entry.row)


def _assign_numbers(trades: list[Trade]) -> None:
    """Sort the trades by time, in place, and give each the next number of its day."""
    trades.sort(key=attrgetter("traded_at"))
    for day, group in groupby(trades, attrgetter("trade_date")):
        of_day = list(group)
        for trade, sequence in zip(of_day, Counter.take(f"trades:{day}", len(of_day)), strict=True):
            trade.number = rules.trade_number(day, sequence)


def _check_repeat(drafter: Drafter, entry: TradeEntry, trade: Trade) -> None:
    """Refuse an entry that repeats a registered trade's reference with other terms.

    Only what the entry states is compared, so that a later change of rules or rates never makes it differ.
    """
    stated_and_stored = {
        "traded_at": (entry.traded_at, trade.traded_at),
        "kind": (entry.kind, trade.kind),
        "market": (entry.market, trade.market),
        "mnemonic": (drafter.securities.get(entry.mnemonic).pk, trade.security_id),
        "depository": (entry.depository, trade.depository),
        "dollar_account": (entry.dollar_account, trade.dollar_account),
        "amount": (entry.amount, trade.gross),
        "repo_rate": (entry.repo_rate, trade.repo_rate),
        "return_date": (entry.return_date, trade.return_date),
        "buyer": (drafter.members.get(entry.buyer, "buyer").pk, trade.buyer_id),
        "seller": (drafter.members.get(entry.seller, "seller").pk, trade.seller_id),
        "quantity": (entry.quantity, trade.quantity),
        "price": (entry.price, trade.price),
        "yield_rate": (entry.yield_rate if entry.price is None else None, trade.yield_rate),
        "settlement_date": (entry.settlement_date, trade.settlement_date),
    }
    # An amended trade no longer matches the file that first brought it, and that file must still load.
    corrected = ["mnemonic", "quantity", "price", "yield_rate", "amount"] if "initial" in trade.workings else []
    if trade.revision:
        corrected.append("depository")
    for field, (stated, stored) in stated_and_stored.items():
        if stated is not None and stated != stored and field not in corrected:
            cause = _("Reference {reference} is already registered with other terms.")
            remedy = _("A different trade needs a reference of its own.")
            raise Refusal("reference-taken", cause.format(reference=entry.reference), remedy=remedy, field=field)
