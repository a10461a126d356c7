"""A dealer's own position in currencies, its limits and the penalty for passing them (CU 3.18.3)."""

from datetime import date, time, timedelta
from decimal import Decimal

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
from exchange.core.workings import Formula, Working
from exchange.market.models import Series
from exchange.market.quotes import Quotes
from exchange.members.models import Equity
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.rulebook.rules import Rule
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
    """Today's. It can be stated again until the register closes.

    Equity of 4,000 million pesos at a mean TRM of 4,000 is a million dollars. With limits of 5 % short and 20 % long,
    the position may run from −50,000 to 200,000. So 201,000 has an excess of 1,000, and −50,100 one of −100.
    """
    rulebook = Rulebook()
    require_dealing(by, rulebook)
    day = clock.today()
    equity, working = _equity_in_dollars(by.member_id, day, rulebook)

    def excess(position: Decimal, field: str, long_limit: Rule[Decimal], short_limit: Rule[Decimal]) -> Decimal:
        highest = percent_of(equity, rulebook.value(long_limit, day))
        lowest = -percent_of(equity, rulebook.value(short_limit, day))
        check_figure(position, field=field, places=2, least=-(10**12), most=10**12)
        nearest_allowed = min(max(position, lowest), highest)
        return position - nearest_allowed

    figures = {
        "total": total,
        "excess": excess(total, "total", dated.MOST, dated.LEAST),
        "spot": spot,
        "spot_excess": excess(spot, "spot", dated.MOST_SPOT, dated.LEAST_SPOT),
        "equity": equity,
        "working": working,
    }
    mark_done(REPORT, Dealer.objects.get(member=by.member_id), by=by)
    report, _created = OwnPosition.objects.update_or_create(member_id=by.member_id or 0, day=day, defaults=figures)
    return report


def _equity_in_dollars(member_id: int | None, day: date, rulebook: Rulebook) -> tuple[Decimal, Working]:
    """The technical equity of some months before, at the mean TRM of last month's last days."""
    first_of_month = day.replace(day=1)
    month = first_of_month - relativedelta(months=rulebook.value(dated.EQUITY_MONTHS, day))
    equity = Equity.objects.filter(member=member_id, month__lte=month).first()
    if equity is None:
        cause = gettext("The exchange has no technical equity of {month} for the firm.").format(month=f"{month:%Y-%m}")
        raise Refusal("no-equity", cause, article="CU 3.18.3")
    quotes = Quotes()
    days = rulebook.value(dated.TRM_DAYS, day)
    rates = [quotes.fixing(Series.TRM, first_of_month - timedelta(days=back)).value for back in range(1, days + 1)]
    mean_rate = rounded(sum(rates, ZERO) / days)
    working = EQUITY(month=f"{equity.month:%Y-%m}", equity=equity.amount, rate=mean_rate, days=days)
    return rounded(equity.amount / mean_rate), working


def open_position_reports(day: date) -> None:
    """A firm that reports nothing would never show an excess."""
    barred = Standings().barred(clock.at(day, time(12)))
    dealers = Dealer.objects.exclude(representative="").exclude(member__in=barred)
    silent = dealers.exclude(member__in=OwnPosition.objects.filter(day=day).values("member"))
    if Rulebook().calendar.is_open(day):
        open_duties(duty(REPORT, dealer, due=day, period=str(day), member_id=dealer.member_id) for dealer in silent)


def penalty(member_id: int, month: date) -> tuple[Decimal, Decimal]:
    """The month's excesses so far and their penalty, in dollars. A day without a report keeps the last one.

    1,000 too long for four calendar days and 100 too short for one make 4,100. At 3.5 % the penalty is 143.50.
    """
    first, last = month_of(month)
    reports = list(OwnPosition.objects.filter(member=member_id, day__lte=last)[:40])  # newest first; over a month's
    until = min(last, clock.today())
    total = ZERO
    day = first
    while day <= until:
        in_force = next((report for report in reports if report.day <= day), None)
        if in_force:
            total += abs(in_force.excess) + abs(in_force.spot_excess)
        day += timedelta(days=1)
    return total, percent_of(total, Rulebook().value(dated.PENALTY, last))
