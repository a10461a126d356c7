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
from exchange.rulebook.rules import Ruling
from exchange.trades.models import Direction
from settlement.futures import dated
from settlement.futures.models import Balance, Future, Position
from settlement.futures.services import running, running_positions
from settlement.liquidation.rules import PERCENT_OF

DIFFERENCE = Formula("futures-difference", _("{contracts} contracts × ({sold:money} − {bought:money})"), "CU 3.13.2")


def settle_matured(day: date, book: Rulebook) -> list[Refusal]:
    """Settle in cash at the TRM of the maturity itself, or at the DTF then in force.

    Returns a refusal for every contract that has to wait for its rate.
    """
    waiting = []
    quotes = Quotes()
    due = running().filter(maturity__lte=day).order_by("maturity")
    for underlying, maturity in due.values_list("underlying", "maturity").distinct():
        try:
            final_price = quotes.unit_value("USD", maturity) if underlying == "TRM" else _dtf(quotes, maturity)
        except Refusal as refusal:
            waiting.append(refusal)
        else:
            _settle(due.filter(underlying=underlying, maturity=maturity), final_price, day, book)
    return waiting


def _dtf(quotes: Quotes, day: date) -> Decimal:
    """It is published for each week, so an older one means that this week's is missing."""
    rate = Rate.objects.filter(series=Series.DTF, day__range=(day - timedelta(days=6), day)).first()
    if rate is None:
        cause = gettext("There is no DTF for the week of {day}.").format(day=formats.day(day))
        raise Refusal("no-rate", cause, article="CU 3.13.2", remedy=gettext("Load it under market data."))
    return quotes.fixing(Series.DTF, day).value


def _settle(futures: QuerySet[Future], final_price: Decimal, day: date, rulebook: Rulebook) -> None:
    """Settle the futures of one contract, and sum their positions into a balance for every member."""
    positions = list(running_positions().filter(future__in=futures))
    underlying = positions[0].future.underlying
    maturity = positions[0].future.maturity
    tax_rate = rulebook.ruling(dated.WITHHOLDING, maturity)
    pay_by = clock.at(day, rulebook.value(dated.PAY_BY, day)[0])
    balances: dict[int, Balance] = {}
    for position in positions:
        result, withholding = _settle_position(position, final_price, tax_rate)
        member_id = position.member_id
        if member_id not in balances:
            balances[member_id] = Balance(
                member_id=member_id, day=maturity, underlying=underlying, result=ZERO, withholding=ZERO, pay_by=pay_by
            )
        balance = balances[member_id]
        balance.result += result
        balance.withholding += withholding
        balance.net = balance.result - balance.withholding
    futures.update(final_price=final_price)
    db.copy_in(list(balances.values()))


def _settle_position(position: Position, final_price: Decimal, tax_rate: Ruling[Decimal]) -> tuple[Decimal, Decimal]:
    """Save and return its result, and the tax withheld on a gain.

    Ten TRM contracts of 5,000 dollars, bought at 4,000, mature at 4,020. The buyer gains 10 × 5,000 × 20 = 1,000,000,
    of which 3.5%, or 35,000, is withheld. The seller loses 1,000,000.
    """
    future = position.future
    holder = position.client or position.member
    result = future.contracts * position.gain(final_price)
    taxable = max(result, ZERO) if holder.tax_status == TaxStatus.SUBJECT else ZERO
    withholding = percent_of(taxable, tax_rate.value)
    if position.direction == Direction.BUY:
        bought = future.worth(future.price)
        sold = future.worth(final_price)
    else:
        sold = future.worth(future.price)
        bought = future.worth(final_price)
    position.result = result
    position.withholding = withholding
    position.workings["result"] = DIFFERENCE(contracts=future.contracts, sold=sold, bought=bought)
    position.workings["withholding"] = PERCENT_OF(base=taxable, rate=tax_rate.value, **tax_rate.source)
    position.save()
    return result, withholding


@transaction.atomic
def record_paid(*, by: Actor, balance: Balance) -> None:
    """Record that a balance was paid. The exchange pays a creditor only out of what it has collected."""
    by.require(Faculty.OPERATIONS)
    db.lock("futures")
    is_creditor = balance.net > 0
    if is_creditor and balance.net > _in_hand_for(balance):
        cause = gettext("The debtors of this balance have not paid enough yet.")
        raise Refusal("not-collected", cause, article="CU 3.13.5")
    Balance.objects.filter(pk=balance.pk, paid_at=None).update(paid_at=clock.now())


def _in_hand_for(balance: Balance) -> Decimal:
    """What the exchange has collected on the same contract, less what it has paid to other creditors."""
    others = Balance.objects.filter(day=balance.day, underlying=balance.underlying).exclude(pk=balance.pk)
    paid_out: Decimal = others.exclude(paid_at=None).aggregate(sum=Sum("net", default=0))["sum"]
    return -paid_out
