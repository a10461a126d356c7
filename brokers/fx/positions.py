"""A dealer's own position in currencies, its limits and the penalty for passing them (CU 3.18.3)."""

from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.fx import dated
from brokers.fx.models import Dealer, OwnPosition
from brokers.fx.services import DEALING, require_dealing
from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.batches import check_figure
from exchange.core.calendar import month_of
from exchange.core.money import ZERO, percent_of, rounded
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula
from exchange.market.models import Series
from exchange.market.quotes import Quotes
from exchange.members.models import Equity
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import duty, mark_done, open_duties
from exchange.workflow.kinds import DutyKind

REPORT = DutyKind(
    "own-position",
    _("Report today's position"),
    "CU 3.18.3",
    frozenset(DEALING),
    needs_document=False,
    work_url="own-position-add",
)
EQUITY = Formula(
    "fx-equity",
    _("Equity of {month}, {equity:money}, ÷ {rate:number}, the mean TRM of last month's last {days} days"),
    "CU 3.18.3",
)


@transaction.atomic
def report_position(*, by: Actor, total: Decimal, spot: Decimal) -> OwnPosition:
    """Today's. It can be stated again until the register closes."""
    require_dealing(by, book := Rulebook())
    day = clock.today()
    quotes = Quotes()
    stated = dict[str, Any]()
    month = day.replace(day=1) - relativedelta(months=book.value(dated.EQUITY_MONTHS, day))
    if (equity := Equity.objects.filter(member=by.member_id, month__lte=month).first()) is None:
        raise Refusal(
            "no-equity",
            gettext("The exchange has no technical equity of {month} for the firm.").format(month=f"{month:%Y-%m}"),
            article="CU 3.18.3",
        )
    days = [day.replace(day=1) - timedelta(days=back + 1) for back in range(book.value(dated.TRM_DAYS, day))]
    rate = rounded(sum((quotes.fixing(Series.TRM, each).value for each in days), ZERO) / len(days))
    dollars = rounded(equity.amount / rate)
    for name, over, figure, rules in (
        ("total", "excess", total, (dated.MOST, dated.LEAST)),
        ("spot", "spot_excess", spot, (dated.MOST_SPOT, dated.LEAST_SPOT)),
    ):
        most, least = (percent_of(dollars, book.value(each, day)) for each in rules)
        stated[name] = check_figure(figure, field=name, places=2, least=-(10**12), most=10**12)
        stated[over] = figure - min(max(figure, -least), most)
    working = EQUITY(month=f"{equity.month:%Y-%m}", equity=equity.amount, rate=rate, days=len(days))
    stated |= {"equity": dollars, "working": working}
    mark_done(REPORT, Dealer.objects.get(member=by.member_id), by=by)
    return OwnPosition.objects.update_or_create(member_id=by.member_id or 0, day=day, defaults=stated)[0]


def open_position_reports(day: date) -> None:
    """A firm that reports nothing would never show an excess."""
    barred = Standings().barred(clock.at(day, time(12)))
    dealers = Dealer.objects.exclude(representative="").exclude(member__in=barred)
    silent = dealers.exclude(member__in=OwnPosition.objects.filter(day=day).values("member"))
    if Rulebook().calendar.is_open(day):
        open_duties(duty(REPORT, each, due=day, period=str(day), member_id=each.member_id) for each in silent)


def penalty(member_id: int, month: date) -> tuple[Decimal, Decimal]:
    """The month's excesses so far and their penalty, in dollars. A day without a report keeps the last one."""
    first, last = month_of(month)
    reports = list(OwnPosition.objects.filter(member=member_id, day__lte=last)[:40])
    total = ZERO
    for day in (first + timedelta(days=n) for n in range((min(last, clock.today()) - first).days + 1)):
        if held := next((each for each in reports if each.day <= day), None):
            total += abs(held.excess) + abs(held.spot_excess)
    return total, percent_of(total, Rulebook().value(dated.PENALTY, last))
