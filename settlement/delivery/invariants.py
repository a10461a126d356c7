from collections.abc import Iterable
from decimal import Decimal

from django.db.models import F, Q, Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from exchange.listings.models import LOCAL_DEPOSITORIES
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.delivery.instructions import instructions_for
from settlement.delivery.models import Cycle, Delivery, Route, State
from settlement.delivery.transit import Transit, to_block
from settlement.ledger.journal import Leg, net_of
from settlement.ledger.models import Account, Key, Pocket, Posting


def _moved(legs: Iterable[Leg]) -> dict[Key, Decimal]:
    return {key: amount for key, amount in net_of(legs).items() if amount}


@invariant(_("No trade is half settled: the ledger has all of a settled one, and nothing of any other."))
def all_or_nothing() -> Iterable[object]:
    unsettled = Posting.objects.filter(entry__trade__isnull=False).exclude(entry__trade__delivery__state=State.SETTLED)
    yield from Trade.objects.filter(delivery=None)
    left = unsettled.order_by().values_list("entry__trade__number", "account").annotate(total=Sum("amount"))
    yield from {number for number, _account, _total in left.exclude(total=0)}
    settled = Delivery.objects.filter(state=State.SETTLED, depository__in=LOCAL_DEPOSITORIES).exclude(
        route=Route.CLEARED
    )
    for day in settled.order_by().values_list("settled_on", flat=True).distinct():
        of_day, legs = settled.filter(settled_on=day), dict[int, list[Leg]]()
        postings = Posting.objects.filter(entry__trade__in=of_day.values("trade"))
        for trade, amount, *key in postings.values_list(
            "entry__trade", "amount", *(f"account__{name}" for name in Key._fields)
        ):
            legs.setdefault(trade, []).append((Key(*key), amount))
        expected = {each.delivery.trade_id: _moved(each.legs) for each in instructions_for(of_day)}
        yield from (each for each in of_day if expected.get(each.trade_id) != _moved(legs.get(each.trade_id, ())))


@invariant(_("What is blocked is what the trades in transit need."))
def blocks_match() -> Iterable[object]:
    dues = Delivery.objects.filter(state=State.TRANSIT).order_by().values_list("due", flat=True).distinct()
    days = set(map(Rulebook().calendar.following, dues))
    needed = net_of(leg for day in days for leg in to_block(Transit(day).instructions).items())
    blocked = Account.objects.filter(~Q(balance=0), pocket=Pocket.BLOCKED).values_list("balance", *Key._fields[:4])
    held, needed = (
        {Key(*key): balance for balance, *key in blocked},
        net_of((k.of(Pocket.AVAILABLE), n) for k, n in needed.items()),
    )
    return [key for key in needed.keys() | held.keys() if needed.get(key) != held.get(key)]


@invariant(_("A cycle's value is that of its trades, and within its bound."))
def cycles_add_up() -> Iterable[object]:
    yield from Cycle.objects.filter(value__gt=F("bound"))
    for cycle in Cycle.objects.iterator():
        trades = Trade.objects.filter(pk__in=cycle.trades).aggregate(
            sum=Sum("gross", default=0), amended=Sum("revision")
        )
        if not trades["amended"] and trades["sum"] != cycle.value:
            yield cycle
