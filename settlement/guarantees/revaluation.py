"""The day's revaluation: store each position's cover, and raise, follow and clear its call."""

from collections import Counter
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core import clock, db, formats
from exchange.core.access import SYSTEM, Faculty
from exchange.core.refusals import Refusal
from exchange.membership.models import Breach
from exchange.membership.standing import record_breach
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.duties import drop_duties, duty, mark_done, open_duties
from exchange.workflow.kinds import DutyKind
from exchange.workflow.models import Duty
from exchange.workflow.notices import tell
from settlement.delivery.models import UNDELIVERED, State
from settlement.guarantees import dated
from settlement.guarantees.letters import drop_stale_letters
from settlement.guarantees.models import Call, Cover, Leg, Margin, Pledge
from settlement.guarantees.positions import Position, open_positions
from settlement.guarantees.valuation import Valuer
from settlement.ledger.journal import Transfer, move, post
from settlement.ledger.models import Entry, Pocket
from settlement.liquidation import books

MEET_CALL = DutyKind(
    "guarantee-call",
    _("Meet a guarantee call"),
    "MEC 2.5.2.2.5",
    frozenset({Faculty.COMPLEMENT}),
    needs_document=False,
    work_url="position",
)
CHOOSE_ENDING = DutyKind(
    "call-choice",
    _("Choose how the trade ends"),
    "CU 3.11.5",
    frozenset({Faculty.COMPLEMENT}),
    needs_document=False,
    work_url="position",
)
SELL_FOR_CLIENT = replace(MEET_CALL, name="repo-sale", title=_("Account for the sale"), article="CU 3.14.14")
CAN_END_EARLY = Q(trade__kind=Trade.Kind.TERM, trade__delivery__state__in=UNDELIVERED) | Q(
    trade__delivery__state=State.SETTLED, trade__repurchase__delivery__state__in=UNDELIVERED
)


@transaction.atomic
def revalue_day(day: date) -> None:
    """An earlier day is never revalued, since today's pledges and positions are not what it had."""
    Rulebook().require_open(day, "date")
    if day != clock.today() and (day > clock.today() or Cover.objects.filter(day__gt=day).exists()):
        raise Refusal(
            "not-today", gettext("{day} has not come yet, or a later day has been valued.").format(day=formats.day(day))
        )
    books.hold()
    revalue(open_positions(), day)
    wind_up(day)
    valued = Cover.objects.filter(day=day, current=True, call__isnull=False).values("side")
    for call in Call.objects.filter(cleared_on=None, choose_by=None, due__lt=day, side__in=valued):
        _miss(call)


def _miss(call: Call) -> None:
    """The other side's time to choose runs from when it is told, which for a repo waits for its first leg."""
    side, book = call.side, Rulebook()
    if not call.missed:
        call.missed = True
        call.save()
        record_breach(by=SYSTEM, member=side.member, kind=Breach.Kind.GUARANTEE, day=call.due, note=str(side.trade))
    if Side.objects.filter(CAN_END_EARLY, pk=side.pk).exists() and side.other.member_id != side.member_id:
        following = book.calendar.add(clock.today(), 1)
        call.choose_by = clock.at(following, book.value(dated.CHOOSE_BY, call.due))
        open_duties(
            [duty(CHOOSE_ENDING, side.other, due=following, period=f"#{call.pk}", member_id=side.other.member_id)]
        )
        call.save()


def wind_up(day: date) -> None:
    """Clear the calls, give back the pledges and drop the letters of positions that have ended."""
    end_legs(Leg.objects.filter(side__trade__delivery__state__in=(State.TERMINATED, State.ANNULLED)), day)
    drop_stale_letters()
    _clear(list(Call.objects.filter(cleared_on=None).exclude(side__in=open_positions().values("pk"))), day)
    enforcing = Q(side__trade__delivery__state=State.FAILED) | Q(side__trade__repurchase__delivery__state=State.FAILED)
    selling = Duty.objects.filter(kind=SELL_FOR_CLIENT.name, done_on=None, dropped=False).values("subject_id")
    enforcing |= Q(side__trade__in=Side.objects.filter(pk__in=selling, trade__annulled_at=None).values("trade__repo"))
    standing = Pledge.objects.filter(released_on=None, side__isnull=False)
    needed = standing.filter(enforcing | Q(side__in=open_positions().values("pk")))
    release(standing.exclude(pk__in=needed), day)


def end_legs(legs: QuerySet[Leg], day: date) -> None:
    drop_duties(*(legs := legs.filter(ended_on=None)))
    legs.update(ended_on=day)


def revalue(sides: QuerySet[Side], day: date) -> bool:
    """The caller holds the books. Says whether every one of them is wholly covered."""
    valuer, raised, whole = Valuer(day), Counter[int](), True
    with db.without_collection():
        for positions in valuer.positions(sides):
            covers = list(map(valuer.cover, positions))
            Margin.objects.bulk_create(valuer.fixed.values(), ignore_conflicts=True)
            valuer.fixed.clear()
            _store(covers, day)
            raised.update(each.side.member_id for each in _follow_calls(positions, covers, day, valuer.book))
            whole &= all(each.is_whole for each in covers)
    for member, count in raised.items():
        clerks = Q(member=member, faculties__contains=[Faculty.COMPLEMENT])
        tell(clerks, f"{MEET_CALL.title}: {count}", f"{reverse('guarantees')}?state=called")
    return whole


def _store(covers: list[Cover], day: date) -> None:
    """A cover that has not changed stays as it is."""
    standing = Cover.objects.filter(day=day, current=True)
    stored = {each.side_id: _stated(each) for each in standing.filter(side__in=db.among(c.side_id for c in covers))}
    new = [each for each in covers if each.side_id not in stored or stored[each.side_id] != _stated(each)]
    standing.filter(side__in=[each.side_id for each in new if each.side_id in stored]).update(current=False)
    db.copy_in(new)


def _stated(cover: Cover) -> tuple[object, ...]:
    return cover.basic, cover.variation, cover.posted, cover.call, cover.workings, len(cover.flags)


def _follow_calls(positions: list[Position], covers: list[Cover], day: date, book: Rulebook) -> list[Call]:
    """Raise, move or clear each side's call. Gives those raised."""
    raised, moved, cleared = [], [], []
    for position, cover in zip(positions, covers, strict=True):
        if cover.call and not position.calls:
            raised.append(
                db.unsaved(Call, side=cover.side, amount=cover.call, raised_on=day, due=_due(cover.side, day, book))
            )
        for call in position.calls:
            if cover.call == 0:
                cleared.append(call)
            elif cover.call and cover.call != call.amount:
                call.amount = cover.call
                moved.append(call)
    db.copy_in(raised)
    db.copy_in(
        [duty(MEET_CALL, e.side, opens=day, due=e.due, period=f"#{e.pk}", member_id=e.side.member_id) for e in raised]
    )
    db.update_all(moved, "amount")
    _clear(cleared, day)
    return raised


def _due(side: Side, day: date, book: Rulebook) -> date:
    first = book.value(dated.FIRST_DAYS, side.trade_date) if side.trade.kind != Trade.Kind.REPO else 0
    return max(book.calendar.add(side.trade_date, first), book.open_days_after(day, dated.CALL_DAYS))


def _clear(calls: list[Call], day: date) -> None:
    Call.objects.filter(pk__in=[each.pk for each in calls]).update(cleared_on=day)
    mark_done(MEET_CALL, *(each.side for each in calls), by=SYSTEM)
    drop_duties(*(each.side.other for each in calls if each.choose_by), kind=CHOOSE_ENDING)


def release(pledges: QuerySet[Pledge], day: date, *, to: int | None = None) -> None:
    """Back to where each came from (CU 3.12.5), or forfeited `to` another member."""
    transfers = []
    for pledge in (released := list(pledges.select_related("side__trade", "security"))):
        own = pledge.account
        target = pledge.account_of(to) if to else own.outside if pledge.from_outside else own
        legs = move(own.of(Pocket.PLEDGED), target, pledge.quantity)
        transfers.append(Transfer(Entry.Kind.UNPLEDGE, legs, f"unpledge:{pledge.pk}", memo=str(pledge.side or "")))
    drop_duties(*released)
    post(transfers, day=day)
    pledges.update(released_on=day)
