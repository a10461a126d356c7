"""Reading a trade around a change, which is made for real. So a preview cannot differ from the approval."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Max, Sum

from exchange.core.dry_runs import dry_run
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.comparisons import Snapshot, compare
from exchange.workflow.figures import Figure, Subject, Total
from settlement.amendments import figures
from settlement.amendments.effects import lock
from settlement.amendments.states import TradeState
from settlement.ledger.models import Posting
from settlement.liquidation.models import Liquidation
from settlement.netting.models import Charge
from settlement.netting.services import as_it_stands


class TradeWatch:
    """Locks a trade and the books. Each call then reads the trade, and whatever has been booked since."""

    def __init__(self, trade_id: int, *, or_gross: bool = False) -> None:
        self.trade = lock(trade_id)
        self.or_gross = or_gross  # see `figures.totals`
        self.last_posting = Posting.objects.aggregate(last=Max("id", default=0))["last"]
        self.last_charge = Charge.objects.aggregate(last=Max("id", default=0))["last"]

    def __call__(self) -> Iterator[Figure | Total]:
        state = TradeState.now(self.trade.pk)
        yield from figures.totals(state, or_gross=self.or_gross)
        yield from figures.of_trade(state)
        for repurchase_id in Trade.objects.filter(repo=self.trade).values_list("pk", flat=True):
            yield from figures.of_trade(TradeState.now(repurchase_id))
        day = Rulebook().calendar.following(state.delivery.due)
        yield from figures.net_balances(state.trade, as_it_stands(day), figures.current_statements(day))
        yield from figures.of_charges(Charge.objects.filter(id__gt=self.last_charge))
        yield from figures.of_postings(Posting.objects.filter(id__gt=self.last_posting))


def totals_of(trade: Trade) -> dict[int, Decimal]:
    """What each firm's side of the trade is liquidated for."""
    current = Liquidation.objects.filter(trade=trade, superseded=None).order_by()
    return dict(current.values_list("member").annotate(Sum("total")))


def trial(trade_id: int, change: Callable[[Trade], object]) -> dict[int, Decimal]:
    """By how much each firm's total would move. It refuses whatever the change would."""
    with dry_run():
        trade = lock(trade_id)
        before = totals_of(trade)
        change(trade)
        return {member: total - before.get(member, total) for member, total in totals_of(trade).items()}


@dataclass(frozen=True)
class Line:
    label: str
    before: object
    after: object

    @property
    def changes(self) -> bool:
        return self.before != self.after


def before_and_after(trade_id: int, change: Callable[[Trade], object]) -> dict[str, list[Line]]:
    """Every figure that any change could touch, by section. For a request, see `exchange.workflow.effects.preview`."""
    with dry_run():
        read = TradeWatch(trade_id)
        before = Snapshot(read())
        change(read.trade)
        comparison = compare(Subject(""), before, Snapshot(read()))
    sections = defaultdict(list)
    for row in comparison.rows:
        sections[row.section].append(Line(row.label, row.before, row.after))
    return dict(sections)
