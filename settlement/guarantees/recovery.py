"""A firm that paid a repurchase in its client's place accounts for selling the securities (CU 3.14.14)."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.money import CENTAVO, simple_interest
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula
from exchange.market.models import Series
from exchange.market.quotes import Quotes
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import duty, mark_done, open_duties, still_open
from exchange.workflow.kinds import DutyKind
from settlement.amendments.requests import CLERKS
from settlement.delivery.models import Delivery
from settlement.guarantees import dated
from settlement.guarantees.duties import SELL_FOR_CLIENT
from settlement.guarantees.models import Pledge, Recovery
from settlement.guarantees.realisation import realise
from settlement.guarantees.revaluation import wind_up
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation

SURPLUS_RECEIPT = DutyKind("surplus-receipt", _("The client's receipt for the surplus"), "CU 3.14.14", CLERKS)
SURPLUS = Formula("surplus", _("{dealt:money} − {owed:money} × (1 + {rate:percent} × {days} days ÷ 365)"), "CU 3.14.14")


@transaction.atomic
def account_for_sale(*, by: Actor, side: Side, dealt: Decimal) -> Recovery:
    """The firm is owed what it paid, at a multiple of the bank rate and never as much as usury (CU 3.14.14.5)."""
    by.require(Faculty.COMPLEMENT)
    books.hold()
    today = clock.today()
    rulebook = Rulebook()
    delivery = Delivery.objects.get(trade=side.trade_id)
    if not (delivery.settled_on and still_open(side, kind=SELL_FOR_CLIENT).filter(member=by.member_id).exists()):
        raise Refusal("nothing-to-sell", _("The firm has not paid this repurchase in a client's place."))
    paid = Liquidation.objects.filter(fraction__side=side, fraction__client=None, superseded=None)
    owed = paid.aggregate(sum=Sum("gross"))["sum"]
    days = (today - delivery.settled_on).days
    rate = _interest_rate(today, rulebook)
    surplus = check_figure(dealt, field="dealt", places=2) - owed - simple_interest(owed, rate, days)
    pledges = Pledge.objects.filter(side__trade__repurchase=side.trade_id, member=side.member_id, released_on=None)
    realise(pledges.filter(owner__isnull=False), -surplus, side.member)  # a shortfall comes from clients' pledges
    mark_done(SELL_FOR_CLIENT, side, by=by)
    wind_up(today)
    if surplus > 0:
        due = rulebook.open_days_after(today, dated.RECEIPT_DAYS)
        open_duties([duty(SURPLUS_RECEIPT, side, due=due, member_id=side.member_id)])
    working = SURPLUS(dealt=dealt, owed=owed, rate=rate, days=days)
    return Recovery.objects.create(side=side, surplus=surplus, working=working)


def _interest_rate(day: date, rulebook: Rulebook) -> Decimal:
    quotes = Quotes()
    times = rulebook.value(dated.BANK_RATE_TIMES, day)
    bank_rate = quotes.fixing(Series.BANK, day).value
    just_under_usury = quotes.fixing(Series.USURY, day).value - CENTAVO
    return min(times * bank_rate, just_under_usury)
