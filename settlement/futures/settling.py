"""Settling matured futures by difference, and recording the payments (CU 3.13.2, 3.13.5)."""

from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.money import ZERO, percent_of
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula
from exchange.market.models import Rate, Series
from exchange.market.quotes import Quotes
from exchange.members.models import TaxStatus
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction
from settlement.futures import dated
from settlement.futures.models import Balance, Future
from settlement.futures.services import running, running_positions
from settlement.liquidation.rules import PERCENT_OF

DIFFERENCE = Formula("futures-difference", _("{contracts} contracts × ({sold:money} − {bought:money})"), "CU 3.13.2")


def settle_matured(day: date, book: Rulebook) -> list[Refusal]:
    """At the TRM of that very day, or the DTF in force. Gives what a missing rate kept from settling."""
    waiting, quotes = [], Quotes()
    due = running().filter(maturity__lte=day).order_by("maturity")
    for underlying, maturity in due.values_list("underlying", "maturity").distinct():
        try:
            final = quotes.unit_value("USD", maturity) if underlying == "TRM" else _dtf(quotes, maturity)
        except Refusal as refusal:
            waiting.append(refusal)
        else:
            _settle(due.filter(underlying=underlying, maturity=maturity), final, day, book)
    return waiting


def _dtf(quotes: Quotes, day: date) -> Decimal:
    """It is published for each week, so an older one means that this week's is missing."""
    rate = Rate.objects.filter(series=Series.DTF, day__range=(day - timedelta(days=6), day)).first()
    if rate is None:
        cause = gettext("There is no DTF for the week of {day}.").format(day=formats.day(day))
        raise Refusal("no-rate", cause, article="CU 3.13.2", remedy=gettext("Load it under market data."))
    return quotes.fixing(Series.DTF, day).value


def _settle(futures: QuerySet[Future], final: Decimal, day: date, book: Rulebook) -> None:
    positions, balances = list(running_positions().filter(future__in=futures)), dict[int, Balance]()
    maturity = positions[0].future.maturity
    rate, pay_by = book.ruling(dated.WITHHOLDING, maturity), clock.at(day, book.value(dated.PAY_BY, day)[0])
    for each in positions:
        future, taxed = each.future, (each.client or each.member).tax_status == TaxStatus.SUBJECT
        each.result = result = future.contracts * each.gain(final)
        each.withholding = withheld = percent_of(base := max(result, ZERO) * taxed, rate.value)
        bought, sold = [future.worth(future.price), future.worth(final)][
            :: 1 if each.direction == Direction.BUY else -1
        ]
        each.workings["result"] = DIFFERENCE(contracts=future.contracts, sold=sold, bought=bought)
        each.workings["withholding"] = PERCENT_OF(base=base, rate=rate.value, **rate.source)
        each.save()
        empty = Balance(
            member_id=each.member_id,
            day=maturity,
            underlying=future.underlying,
            result=ZERO,
            withholding=ZERO,
            pay_by=pay_by,
        )
        balance = balances.setdefault(each.member_id, empty)
        balance.result, balance.withholding = balance.result + result, balance.withholding + withheld
        balance.net = balance.result - balance.withholding
    futures.update(final_price=final)
    db.copy_in(list(balances.values()))


@transaction.atomic
def record_paid(*, by: Actor, balance: Balance) -> None:
    """The exchange pays a creditor only out of what it has collected."""
    by.require(Faculty.OPERATIONS)
    db.lock("futures")
    paid = (
        Balance.objects.filter(day=balance.day, underlying=balance.underlying)
        .exclude(paid_at=None)
        .exclude(pk=balance.pk)
    )
    if balance.net > 0 and balance.net + paid.aggregate(sum=Sum("net", default=0))["sum"] > 0:
        raise Refusal(
            "not-collected", gettext("The debtors of this balance have not paid enough yet."), article="CU 3.13.5"
        )
    Balance.objects.filter(pk=balance.pk, paid_at=None).update(paid_at=clock.now())
