from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from django.db.models import F, Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant, new_invariant
from exchange.listings.models import LOCAL_DEPOSITORIES
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.delivery.instructions import instructions_for
from settlement.delivery.models import Cycle, Delivery, Route, State
from settlement.delivery.transit import Transit, to_block
from settlement.ledger.journal import Leg, net_of
from settlement.ledger.models import Account, Key, Pocket, Posting


def _moved(legs: Iterable[Leg]) -> dict[Key, Decimal]:
    return {account: amount for account, amount in net_of(legs).items() if amount}


@invariant(_("No trade is half settled: the ledger has all of a settled one, and nothing of any other."))
def all_or_nothing() -> Iterable[object]:
    yield from Trade.objects.filter(delivery=None)
    yield from _unsettled_but_posted()
    at_local_depository = Delivery.objects.filter(state=State.SETTLED, depository__in=LOCAL_DEPOSITORIES)
    settled = at_local_depository.exclude(route=Route.CLEARED)
    for day in settled.order_by().values_list("settled_on", flat=True).distinct():
        yield from _posted_unlike_instructed(settled.filter(settled_on=day))


def _unsettled_but_posted() -> set[str]:
    """The numbers of the unsettled trades whose postings leave some account changed."""
    postings = Posting.objects.filter(entry__trade__isnull=False).exclude(entry__trade__delivery__state=State.SETTLED)
    totals = postings.order_by().values_list("entry__trade__number", "account").annotate(total=Sum("amount"))
    return {number for number, _account, _total in totals.exclude(total=0)}


def _posted_unlike_instructed(deliveries: QuerySet[Delivery]) -> Iterator[Delivery]:
    account_columns = [f"account__{name}" for name in Key._fields]
    postings = Posting.objects.filter(entry__trade__in=deliveries.values("trade"))
    posted: dict[int, list[Leg]] = defaultdict(list)
    for trade_id, amount, *account in postings.values_list("entry__trade", "amount", *account_columns):
        posted[trade_id].append((Key(*account), amount))
    expected = {instruction.delivery.trade_id: _moved(instruction.legs) for instruction in instructions_for(deliveries)}
    for delivery in deliveries:
        if expected.get(delivery.trade_id) != _moved(posted[delivery.trade_id]):
            yield delivery


@invariant(_("What is blocked is what the trades in transit need."))
def blocks_match() -> Iterable[object]:
    """Both figures are kept under the holder's available account, so that they can be compared."""
    due_dates = Delivery.objects.filter(state=State.TRANSIT).order_by().values_list("due", flat=True).distinct()
    calendar = Rulebook().calendar
    needed: dict[Key, Decimal] = defaultdict(Decimal)
    for day in {calendar.following(due) for due in due_dates}:
        for account, quantity in to_block(Transit(day).instructions).items():
            needed[account.of(Pocket.AVAILABLE)] += quantity
    blocked = Account.objects.filter(~Q(balance=0), pocket=Pocket.BLOCKED)
    rows = blocked.values_list("balance", "member_id", "client_id", "place", "security_id")
    held = {Key(member, client, place, security): balance for balance, member, client, place, security in rows}
    return [account for account in needed.keys() | held.keys() if needed.get(account) != held.get(account)]


@invariant(_("A cycle's value is that of its trades, and within its bound."))
def cycles_add_up() -> Iterable[object]:
    yield from Cycle.objects.filter(value__gt=F("bound"))
    for cycle in Cycle.objects.iterator():
        trades = Trade.objects.filter(pk__in=cycle.trades)
        totals = trades.aggregate(sum=Sum("gross", default=0), amended=Sum("revision"))
        if not totals["amended"] and totals["sum"] != cycle.value:  # an amendment may have changed a gross since
            yield cycle


@new_invariant(_("No paper was delivered on or after its maturity."))
def matured_paper_stays() -> Iterable[Delivery]:
    return Delivery.objects.filter(state=State.SETTLED, settled_on__gte=F("trade__security__maturity_date"))
