"""The clearing house's part of a settlement cycle.

A buyer pays on the day, whether or not its shares have come, and receives them once its net balance is paid. A seller's
cash is withheld for what it has not delivered. So the clearing house never gives before it has been given.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from brokers.complementation.models import Account, Side
from brokers.complementation.services import FractionEntry, complement_sides
from exchange.core import clock, db
from exchange.core.access import SYSTEM
from exchange.core.money import ZERO, rounded
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.amendments import effects
from settlement.clearing import acceptance, dated, novation, packages
from settlement.clearing.models import Acceptance, Instruction, Novation
from settlement.delivery.models import Delivery, Route, State
from settlement.delivery.transit import record_settled
from settlement.netting.bookings import book, is_closed, next_balance, rebook
from settlement.netting.models import Charge
from settlement.payments.positions import debts, defaulters_on

Pool = tuple[date, int, int | None]  # a day, a security, and the leg if it is not spot


def _accepted(day: date) -> QuerySet[Delivery]:
    return Delivery.objects.filter(Delivery.due_on(day), route=Route.CLEARED, state=State.MARKED)


def _is_past(rule: Any, day: date) -> bool:
    return clock.now() >= clock.at(day, Rulebook().value(rule, day))


def prepare(day: date) -> None:
    """What changes a trade itself. It comes before the books are held, since trades are locked first."""
    nameless = Side.objects.filter(trade__delivery__in=_accepted(day), revision=0, trade__repo=None)
    wanted = {*acceptance.waiting(day).values_list("trade", flat=True), *nameless.values_list("trade", flat=True)}
    if not wanted or is_closed(day):
        return
    effects.lock_all(Trade.objects.filter(pk__in=wanted))
    advance(day=day)
    acceptance.reject_the_late(day, wanted)
    if _is_past(dated.SPOT_AGENTS_END, day):  # the member answers for a side that it never named
        own = nameless.filter(trade__in=wanted, member__for_own_account=True).select_related("trade", "member")
        entries = [
            FractionEntry(
                trade=e.trade.number,
                side=e.direction,
                member=e.member.code,
                account=Account.OWN,
                quantity=e.trade.quantity,
            )
            for e in own
        ]
        complement_sides(by=SYSTEM, entries=entries, authorised=True)


def advance(*, day: date, **_signal: Any) -> bool:
    """Do all that can be done. Says whether anything moved. The caller holds the books."""
    if is_closed(day) or not Acceptance.objects.exists():
        return False
    packages.lapse()
    progress = False
    while _step(day):
        progress = True
    return progress


def _step(day: date) -> bool:
    moved = acceptance.retry(day) | _novate_due(day)
    due = Instruction.objects.filter(day__lte=day)
    moved |= novation.collect(list(due.filter(outstanding__lt=0).order_by("day", "id")), day)
    withhold(due.filter(Q(outstanding__lt=0) | Q(withheld__gt=0)), day)
    ready = entitled(due.filter(outstanding__gt=0).select_related("client"))
    ready = [(each, quantity) for each, quantity in ready if quantity and not each.lacks_account]
    owing = _owing(min((each.day for each, _quantity in ready), default=day), day) if ready else set()
    moved |= novation.deliver([(each, quantity) for each, quantity in ready if each.payer_id not in owing], day)
    return finish(day) | moved


def _novate_due(day: date) -> bool:
    complete = _accepted(day).exclude(trade__sides__revision=0).select_related("trade__repo__delivery")
    trades = [each.trade for each in complete]
    awaited = packages.Custody(trades).awaited
    ready = [each for each in trades if each.kind == Trade.Kind.SPOT and _is_past(dated.SPOT_AGENTS_END, day)]
    ready += [each for each in trades if each.repo and each.repo.delivery.state == State.SETTLED]
    if ready:
        novation.novate(ready, day)
    for repo in (each for each in trades if each.kind == Trade.Kind.REPO and each.pk not in awaited):
        if novation.can_open(repo):
            novation.open_leg(repo, day)
            ready.append(repo)
    return bool(ready)


def withhold(instructions: Iterable[Instruction], day: date) -> None:
    changes, changed = defaultdict[int, Decimal](Decimal), []
    for each in instructions:
        if (target := rounded(max(ZERO, -each.outstanding) * each.price)) != each.withheld:
            changes[each.payer_id] += each.withheld - target
            each.withheld = target
            changed.append(each)
    db.update_all(changed, "withheld")
    book([novation.charge(Charge.Kind.WITHHELD, payer, day, amount) for payer, amount in changes.items()])


def entitled(receivers: QuerySet[Instruction]) -> list[tuple[Instruction, Decimal]]:
    """Each one's part of what has come into its pool, in order. It is kept for one that has not paid yet."""
    pools = (
        Instruction.objects.filter(day__in=receivers.values("day")).order_by().values_list("day", "security", "trade")
    )
    stock = {(day, security, trade): -moved for day, security, trade, moved in pools.annotate(Sum("moved"))}
    parts = []
    for each in receivers:
        stock[pool_of(each)] -= (part := min(each.outstanding, stock[pool_of(each)]))
        parts.append((each, part))
    return parts


def pool_of(instruction: Instruction) -> Pool:
    return instruction.day, instruction.security_id, instruction.trade_id


def _owing(since: date, day: date) -> set[int]:
    """Counting what may yet fail, and what was carried from a default, but no trade that is yet to be accepted."""
    owing, calendar = defaulters_on(day), Rulebook().calendar
    waiting = list(acceptance.waiting(day).values_list("trade", flat=True))
    while since <= day:
        if not is_closed(since):
            owing |= debts(since, without=waiting).keys() | debts(since, delivered_only=True).keys()
        since = calendar.add(since, 1)
    return owing


def finish(day: date) -> bool:
    """A trade has settled once every account in it has."""
    unfinished = Novation.objects.filter(trade=OuterRef("trade")).exclude(instruction__outstanding=0)
    done: Sequence[Delivery] = list(Delivery.objects.filter(~Exists(unfinished), state=State.NOVATED, due__lte=day))
    record_settled(done, day)
    return bool(done)


def hand_back(day: date) -> bool:
    """What could not be novated by the end of the session fails between its two firms, as any trade would."""
    if not _is_past(dated.ACCEPTANCE_END, day):
        return False
    for delivery in (left := list(_accepted(day).filter(trade__repo=None))):
        novation.free_cash(Acceptance.objects.get(trade=delivery.trade_id))
        Delivery.objects.filter(Q(pk=delivery.pk) | Q(trade__repo=delivery.trade_id)).update(route=Route.NETTED)
    return bool(left)


def carry_forward(day: date) -> None:
    """A second leg waits, on the same terms, for a first leg whose buyer has yet to pay for it."""
    if _is_past(dated.ACCEPTANCE_END, day):
        waiting = _accepted(day).filter(trade__repo__delivery__state=State.NOVATED).select_related("trade")
        for each in waiting:
            each.due = next_balance(day)
            each.save()
            rebook([each.trade], day=each.due, netted=True, depository=each.depository)
