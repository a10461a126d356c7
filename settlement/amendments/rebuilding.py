"""The before and after of an amendment that the first release approved, from the rows that it superseded and wrote."""

from datetime import datetime
from typing import NamedTuple, TypeVar

from django.db.models import Model, QuerySet

from exchange.core import audit
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.figures import Figure, Total
from settlement.amendments import figures
from settlement.amendments.states import TradeState
from settlement.ledger.models import Posting
from settlement.liquidation.models import Liquidation, Rebooking
from settlement.netting.models import Charge, Netting
from settlement.netting.services import as_it_stands

M = TypeVar("M", bound=Model)


class Readings(NamedTuple):
    before: list[Figure | Total]
    after: list[Figure | Total]


def readings_around(before: TradeState, after: TradeState, moment: datetime, *, or_gross: bool) -> Readings:
    """What `preview.TradeWatch` would have read before and after the transaction of that moment."""
    trade = before.trade
    readings = Readings(
        before=[*figures.totals(before, or_gross=or_gross), *figures.of_trade(before)],
        after=[*figures.totals(after, or_gross=or_gross), *figures.of_trade(after)],
    )
    repurchases = list(Trade.objects.filter(repo=trade.pk))
    for repurchase in repurchases:
        was, became = TradeState.around(repurchase, moment)
        readings.before.extend(figures.of_trade(was))
        readings.after.extend(figures.of_trade(became))

    trade_ids = [trade.pk, *(repurchase.pk for repurchase in repurchases)]
    charges = _created(Charge, moment, trade__in=trade_ids)
    if marks := _marks(trade_ids, charges, moment):
        readings.before.extend(figures.net_balances(trade, _netting(before, min(marks) - 1), {}))
        readings.after.extend(figures.net_balances(trade, _netting(after, max(marks)), {}))
    readings.after.extend(figures.of_charges(charges))
    readings.after.extend(figures.of_postings(_created(Posting, moment, entry__trade__in=trade_ids)))
    return readings


def _created(model: type[M], moment: datetime, **lookups: object) -> QuerySet[M]:
    written = audit.written_at(model, moment, **lookups)
    return model._default_manager.filter(pk__in=[versions.after.pk for versions in written if not versions.before])


def _marks(trade_ids: list[int], charges: QuerySet[Charge], moment: datetime) -> list[int]:
    """The numbers that the transaction drew from the liquidations' sequence, by which a netting knows a past state."""
    marks = [charge.pk for charge in charges]
    liquidations = audit.written_at(Liquidation, moment, trade__in=trade_ids)
    rebookings = audit.written_at(Rebooking, moment, trade__in=trade_ids)
    marks += [versions.after.superseded or versions.after.pk for versions in liquidations]
    marks += [versions.after.superseded or versions.after.pk for versions in rebookings]
    return marks


def _netting(state: TradeState, mark: int) -> Netting:
    """The day's netting as it stood at that mark, unless the day had already closed."""
    latest = as_it_stands(Rulebook().calendar.following(state.delivery.due))
    return Netting(day=latest.day, since=latest.since, mark=min(mark, latest.mark))
