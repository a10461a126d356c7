"""A member in default takes on no new risk, by whatever route the trade comes."""

from collections.abc import Sequence

from django.db.models import Q
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.refusals import Problem
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.clearing import registers
from settlement.clearing.acceptance import is_cleared
from settlement.payments.bar import refusal_of
from settlement.payments.models import Default

_ON_CREDIT = (Trade.Kind.TERM, Trade.Kind.REPO, Trade.Kind.LOAN)
_FROM_EARLIER_RISK = (Trade.Market.FUTURES, Trade.Market.CLOSE_OUT)


def refuse_new_risk(*, trades: Sequence[Trade], **_signal: object) -> list[Problem]:
    """Refuse its term trades, repos, loans and cleared purchases. Any other trade only draws a warning.

    So is one refused that was made under a bar, and is loaded only after it was lifted.
    """
    earliest = min((trade.traded_at for trade in trades), default=clock.now())
    defaults = list(Default.objects.filter(Q(lifted_at=None) | Q(lifted_at__gt=earliest)))
    if not defaults:
        return []
    rulebook = Rulebook()
    clears_through = registers.payers()
    warnings = []
    for trade in trades:
        if trade.repo_id or trade.market in _FROM_EARLIER_RISK:
            continue
        barred = {default.member_id: default for default in defaults if default.bars(trade.traded_at)}
        at_risk: set[int] = set()
        if trade.kind in _ON_CREDIT:
            at_risk.update((trade.buyer_id, trade.seller_id))
        if is_cleared(trade, rulebook):
            at_risk.update((trade.buyer_id, clears_through.get(trade.buyer_id, trade.buyer_id)))
        if refused := at_risk & barred.keys():
            raise refusal_of(barred[min(refused)], field="kind")
        for member in {trade.buyer, trade.seller}:
            if member.pk in barred:
                cause = _("{member} is in default, and may not settle trade {trade}.")
                warnings.append(Problem("in-default", cause.format(member=member, trade=trade.reference)))
    return warnings
