"""A defaulter's debt that falls due sooner, because a day was reopened."""

from datetime import date, timedelta
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from exchange.core.money import ZERO, share_out, simple_interest
from exchange.core.workings import Formula
from exchange.rulebook.book import Rulebook
from exchange.rulebook.changes import CalendarChange
from settlement.defaults.debts import Debt
from settlement.defaults.models import Step
from settlement.fails.dated import LATE_INTEREST
from settlement.netting.bookings import book_charges
from settlement.netting.models import Charge
from settlement.payments.models import Default

TAKEN_BACK = Formula(
    "arrears-taken-back",
    _("{principal:money} × {rate:percent} × {days} days ÷ 365, less the {charged:money} already charged"),
)


def bring_forward(default: Default, change: CalendarChange) -> None:
    """Ask for the debt on the reopened day, with interest only up to it. Its charges have already moved."""
    debt = Debt(default, change.today)
    default.due = change.day
    if interest := _take_back_interest(debt, change.day):
        key = f"{Charge.Kind.ARREARS}:{default.pk}#back-to:{change.day}"
        refund = Charge(key=key, kind=Charge.Kind.ARREARS, member_id=default.member_id, day=change.day, amount=interest)
        book_charges([refund])
    debt.save()


def _take_back_interest(debt: Debt, until: date) -> Decimal:
    """The close charged interest up to the next balance. Leave what it would have charged up to this day.

    At 25%, 3,000,000 bore 4,109.59 for two days. For one they bear 2,054.79, so 2,054.80 are taken back.
    """
    default = debt.default
    accrued_to = default.accrued_to
    if accrued_to is None or accrued_to <= until:
        return ZERO
    default.accrued_to = until
    latest = default.steps.filter(kind=Step.Kind.INTEREST).last()
    principals = [claim.principal for claim in debt.claims]
    if latest is None or not latest.working or not any(principals):
        return ZERO
    days_charged = int(latest.working["days"])
    since = accrued_to - timedelta(days=days_charged)
    days = max((until - since).days, 0)
    rate = Rulebook().ruling(LATE_INTEREST, since)
    principal = sum(principals, ZERO)
    charged = simple_interest(principal, rate.value, days_charged)
    kept = simple_interest(principal, rate.value, days)
    taken = ZERO
    for claim, was, now in zip(debt.claims, share_out(charged, principals), share_out(kept, principals), strict=True):
        part = min(was - now, claim.interest)
        claim.interest -= part
        taken += part
    working = TAKEN_BACK(principal=principal, rate=rate.value, days=days, charged=charged, **rate.source)
    debt.record(Step.Kind.INTEREST, -taken, working)
    return taken
