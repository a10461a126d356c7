"""The dividends that a failed trade left with the wrong side, which its close-out makes good (CU 3.6.14)."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import new_invariant
from exchange.core.money import pesos
from settlement.dividends.models import Dividend
from settlement.fails.models import Fail
from settlement.guarantees.signals import Income


def dividends_at_stake(*, fail: Fail, day: date, **_signal: Any) -> list[Income]:
    """Those that were the buyer's, and that the shares no longer carry when they are sold or bought in on `day`."""
    quantity = fail.delivery.trade.quantity
    return [Income(dividend.paid_on, pesos(quantity, dividend.per_share)) for dividend in _at_stake(fail, day)]


def _at_stake(fail: Fail, day: date) -> QuerySet[Dividend]:
    trade = fail.delivery.trade
    gone_ex = Dividend.objects.filter(security=trade.security_id, withdrawn=False, ex_from__lte=day)
    if trade.repo_id:  # until its repurchase failed, the repo passed each dividend on as a claim
        return gone_ex.filter(paid_on__gt=fail.day)
    return gone_ex.filter(ex_from__gt=trade.trade_date)


@new_invariant(_("A close-out counts the dividends that the innocent side missed or received."))
def close_outs_count_dividends() -> Iterable[Fail]:
    with_dividends = Dividend.objects.values("security")
    closed_out = Fail.objects.filter(workings__has_key="closed_out", delivery__trade__security__in=with_dividends)
    for fail in closed_out.select_related("delivery__trade"):
        closed_on = fail.day + timedelta(days=fail.workings["interest"]["days"])
        eve = closed_on - timedelta(days=1)  # one that went ex that same day may have been declared afterwards
        counted = fail.workings["closed_out"].get("income_days", [])
        if any(str(dividend.paid_on) not in counted for dividend in _at_stake(fail, eve)):
            yield fail
