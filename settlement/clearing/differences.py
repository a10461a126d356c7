"""Cash settlement by differences for late delivery, or LDRE (CRCC 4.4.3.34 to 4.4.3.37)."""

from collections import defaultdict
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Sum

from exchange.core import clock
from exchange.core.money import rounded
from exchange.core.refusals import Refusal
from exchange.market.marks import Marks
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.clearing import cycle, dated, novation, rules
from settlement.clearing.models import Asset, Difference, Instruction
from settlement.netting.bookings import book as book_charges
from settlement.netting.bookings import next_balance
from settlement.netting.models import Charge


def deadline(instruction: Instruction, book: Rulebook) -> datetime:
    last = book.open_days_after(instruction.day, dated.LATE_DAYS)
    return clock.at(last, book.value(dated.ACCEPTANCE_END, last))


def settle_differences(day: date) -> None:
    """It is paid in the next net balance, so that it puts nobody in default unawares. The caller holds the books."""
    book, now = Rulebook(), clock.now()
    owed = Instruction.objects.filter(outstanding__lt=0, day__lt=day).select_related("security", "trade")
    if not (late := [each for each in owed if now >= (end := deadline(each, book)) and end.date() <= day]):
        return
    unserved = defaultdict[cycle.Pool, list[Any]](list)
    for each, part in cycle.entitled(Instruction.objects.filter(outstanding__gt=0, day__in={e.day for e in late})):
        unserved[cycle.pool_of(each)] += [[each, each.outstanding - part]] * (part < each.outstanding)
    for deliverer in late:
        for waiting in unserved[cycle.pool_of(deliverer)]:
            if quantity := min(-deliverer.outstanding, waiting[1]):
                waiting[1] -= quantity
                _settle(deliverer, waiting[0], quantity, Marks(day, book))
    cycle.finish(day)


def paid_for_others(general_id: int) -> Any:
    """By member and without clients, for a general clearing member to pass down (CRCC 4.4.3.37)."""
    paid = Difference.objects.filter(instruction__payer=general_id, instruction__agent=None)
    lines = paid.exclude(instruction__member=general_id).order_by("-day")
    names = ("day", "instruction__member__code", "instruction__security__mnemonic", "concept")
    return lines.values(*names).annotate(total=Sum("amount"))


def _close(instruction: Instruction, marks: Marks) -> Decimal:
    """A share that has never had a close is taken at its last trade's price."""
    with suppress(Refusal):
        return marks.quoted(instruction.security)
    return Trade.objects.filter(security=instruction.security_id).latest("id").price


def _settle(deliverer: Instruction, receiver: Instruction, quantity: Decimal, marks: Marks) -> None:
    most, following = marks.book.value(dated.MOST_MARKUP, deliverer.day), next_balance(marks.day)
    asset = Asset.objects.filter(security=deliverer.security_id).first()
    figures = quantity, _close(deliverer, marks), min(most, asset.fluctuation) if asset else most
    if deliverer.trade and deliverer.trade.is_loan_leg:
        on_its_day = _close(deliverer, Marks(deliverer.day, marks.book))
        value, working = rules.cash_value(*figures, on_its_day, article="CRCC 4.4.3.34")
    else:
        value, working = rules.cash_value(*figures, receiver.price, deliverer.price, article="CRCC 4.4.3.36")
    paid = rounded(quantity * receiver.price)
    for each, shares, concept, amount, workings in (
        (deliverer, -quantity, Difference.Concept.DEBIT, value - paid, [working, rules.NET_OF(whole=value, paid=paid)]),
        (receiver, quantity, Difference.Concept.CREDIT, value, [working]),
    ):
        each.in_cash, each.outstanding = each.in_cash + shares, each.outstanding - shares
        each.save()
        Difference.objects.create(
            instruction=each, day=following, concept=concept, quantity=quantity, amount=amount, workings=workings
        )
    # The receiver's own money goes back to it, so the deliverer is never paid it.
    cycle.withhold([deliverer], following)
    book_charges(
        [
            novation.charge(Charge.Kind.WITHHELD, deliverer.payer_id, following, -paid),
            novation.charge(Charge.Kind.LATE_DEBIT, deliverer.payer_id, following, paid - value),
            novation.charge(Charge.Kind.LATE_CREDIT, receiver.payer_id, following, value),
        ]
    )
