"""Cash settlement by differences for late delivery, or LDRE (CRCC 4.4.3.34 to 4.4.3.37)."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum

from exchange.core import clock
from exchange.core.money import rounded
from exchange.core.refusals import Refusal
from exchange.core.workings import Working
from exchange.market.marks import Marks
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.clearing import cycle, dated, novation, rules
from settlement.clearing.models import Asset, Difference, Instruction
from settlement.netting.bookings import book_charges, next_balance
from settlement.netting.models import Charge


def deadline(instruction: Instruction, book: Rulebook) -> datetime:
    """When what is still undelivered is settled in cash."""
    last = book.open_days_after(instruction.day, dated.LATE_DAYS)
    return clock.at(last, book.value(dated.ACCEPTANCE_END, last))


def settle_differences(day: date) -> None:
    """Settle in cash the shares that are past their deadline. The caller holds the books.

    It is paid in the next net balance, so that it puts nobody in default unawares.
    """
    rulebook = Rulebook()
    deliverers = _past_their_deadline(day, rulebook)
    if not deliverers:
        return
    shortfalls = _shortfalls({deliverer.day for deliverer in deliverers})
    for deliverer in deliverers:
        for shortfall in shortfalls[cycle.pool_of(deliverer)]:
            quantity = min(-deliverer.outstanding, shortfall.quantity)
            if quantity:
                shortfall.quantity -= quantity
                _settle(deliverer, shortfall.receiver, quantity, Marks(day, rulebook))
    cycle.finish(day)


def _past_their_deadline(day: date, rulebook: Rulebook) -> list[Instruction]:
    now = clock.now()
    late = []
    for deliverer in Instruction.objects.filter(outstanding__lt=0, day__lt=day).select_related("security", "trade"):
        end = deadline(deliverer, rulebook)
        if now >= end and end.date() <= day:
            late.append(deliverer)
    return late


@dataclass
class _Shortfall:
    """The shares that a receiver is owed, and that its pool does not have."""

    receiver: Instruction
    quantity: Decimal


def _shortfalls(days: set[date]) -> defaultdict[cycle.Pool, list[_Shortfall]]:
    by_pool = defaultdict(list)
    for receiver, part in cycle.entitled(Instruction.objects.filter(outstanding__gt=0, day__in=days)):
        if part < receiver.outstanding:
            by_pool[cycle.pool_of(receiver)].append(_Shortfall(receiver, receiver.outstanding - part))
    return by_pool


def paid_for_others(general_id: int) -> QuerySet[Difference, dict[str, Any]]:
    """By member and without clients, for a general clearing member to pass down (CRCC 4.4.3.37)."""
    paid = Difference.objects.filter(instruction__payer=general_id, instruction__agent=None)
    lines = paid.exclude(instruction__member=general_id).order_by("-day")
    names = ("day", "instruction__member__code", "instruction__security__mnemonic", "concept")
    totals: QuerySet[Difference, dict[str, Any]] = lines.values(*names).annotate(total=Sum("amount"))
    return totals


def _closing_price(instruction: Instruction, marks: Marks) -> Decimal:
    """A share that has never had a close is taken at its last trade's price."""
    with suppress(Refusal):
        return marks.quoted(instruction.security)
    return Trade.objects.filter(security=instruction.security_id).latest("id").price


def _cash_value(
    deliverer: Instruction, receiver: Instruction, quantity: Decimal, marks: Marks
) -> tuple[Decimal, Working]:
    markup = marks.book.value(dated.MOST_MARKUP, deliverer.day)
    if asset := Asset.objects.filter(security=deliverer.security_id).first():
        markup = min(markup, asset.fluctuation)
    close = _closing_price(deliverer, marks)
    if deliverer.trade and deliverer.trade.is_loan_leg:
        close_when_due = _closing_price(deliverer, Marks(deliverer.day, marks.book))
        return rules.cash_value(quantity, close, markup, close_when_due, article="CRCC 4.4.3.34")
    return rules.cash_value(quantity, close, markup, receiver.price, deliverer.price, article="CRCC 4.4.3.36")


def _settle(deliverer: Instruction, receiver: Instruction, quantity: Decimal, marks: Marks) -> None:
    """Pay the receiver cash in place of so many shares.

    500 shares bought at 2,000 never came, and close at 2,100 with a mark-up of 10%. The receiver gets 500 × 2,310,
    or 1,155,000: the 1,000,000 that it had paid, and 155,000 from the deliverer.
    """
    pay_day = next_balance(marks.day)
    value, working = _cash_value(deliverer, receiver, quantity, marks)
    paid = rounded(quantity * receiver.price)
    _count_as_cash(deliverer, -quantity)
    Difference.objects.create(
        instruction=deliverer,
        day=pay_day,
        concept=Difference.Concept.DEBIT,
        quantity=quantity,
        amount=value - paid,
        workings=[working, rules.NET_OF(whole=value, paid=paid)],
    )
    _count_as_cash(receiver, quantity)
    Difference.objects.create(
        instruction=receiver,
        day=pay_day,
        concept=Difference.Concept.CREDIT,
        quantity=quantity,
        amount=value,
        workings=[working],
    )
    # The receiver's own money goes back to it, so the deliverer is never paid it.
    cycle.withhold([deliverer], pay_day)
    book_charges(
        [
            novation.charge(Charge.Kind.WITHHELD, deliverer.payer_id, pay_day, -paid),
            novation.charge(Charge.Kind.LATE_DEBIT, deliverer.payer_id, pay_day, paid - value),
            novation.charge(Charge.Kind.LATE_CREDIT, receiver.payer_id, pay_day, value),
        ]
    )


def _count_as_cash(instruction: Instruction, shares: Decimal) -> None:
    instruction.in_cash += shares
    instruction.outstanding -= shares
    instruction.save()
