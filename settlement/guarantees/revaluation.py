"""The day's revaluation: store each position's cover, and raise, follow and clear its call."""

from collections import Counter
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext

from brokers.complementation.models import Side
from exchange.core import clock, db, formats
from exchange.core.access import SYSTEM, Faculty
from exchange.core.refusals import Refusal
from exchange.core.workings import Working
from exchange.membership.models import Breach
from exchange.membership.standing import record_breach
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.duties import duty, mark_done, open_duties
from exchange.workflow.notices import tell
from settlement.delivery.models import UNDELIVERED, State
from settlement.guarantees import carousels, dated, duties
from settlement.guarantees.duties import CHOOSE_ENDING, MEET_CALL
from settlement.guarantees.models import Call, Cover, Leg, Margin
from settlement.guarantees.positions import Position, open_positions
from settlement.guarantees.releases import give_back, no_longer_needed
from settlement.guarantees.releases import release as release  # released from here
from settlement.guarantees.valuation import Valuer
from settlement.liquidation import books

CAN_END_EARLY = Q(trade__kind=Trade.Kind.TERM, trade__delivery__state__in=UNDELIVERED) | Q(
    trade__delivery__state=State.SETTLED, trade__repurchase__delivery__state__in=UNDELIVERED
)


@transaction.atomic
def revalue_day(day: date) -> None:
    """Mark every open position to market, call for what it lacks, and act on the calls that are overdue.

    A side owes a basic guarantee, plus a variation: what it would lose if the trade were closed out today. It is
    called when it has posted less than the basic, or when the variation leaves half of the basic or less. The call
    is for all that is lacking, and stands until all of it is met.

    For example, a firm buys 5,000 liquid shares at 2,000 on term. Its basic is 10% of 10,000,000, or 1,000,000, and
    it pledges just that in cash. With the yield index at zero, so that the 10,000,000 are not discounted:

        close   shares' worth   variation   posted − variation      call
        2,000      10,000,000           0            1,000,000         0
        1,901       9,505,000     495,000              505,000         0   more than half of the basic is left
        1,900       9,500,000     500,000              500,000   500,000   1,000,000 + 500,000 − 1,000,000

    The seller gains from that fall, so it owes its basic alone.

    An earlier day is never revalued, since today's pledges and positions are not what it had.
    """
    Rulebook().require_open(day, "date")
    today = clock.today()
    if day > today or (day < today and Cover.objects.filter(day__gt=day).exists()):
        raise Refusal(
            "not-today", gettext("{day} has not come yet, or a later day has been valued.").format(day=formats.day(day))
        )
    books.hold()
    revalue(open_positions(), day)
    wind_up(day)
    valued = Cover.objects.filter(day=day, current=True, call__isnull=False).values("side")
    for call in Call.objects.filter(cleared_on=None, choose_by=None, due__lt=day, side__in=valued):
        _record_missed(call)


def _record_missed(call: Call) -> None:
    """Record the breach, and ask the other side how the trade ends.

    Its time to choose runs from when it is told, which for a repo waits for the first leg.
    """
    side = call.side
    rulebook = Rulebook()
    if not call.missed:
        call.missed = True
        call.save()
        record_breach(by=SYSTEM, member=side.member, kind=Breach.Kind.GUARANTEE, day=call.due, note=str(side.trade))
    if carousels.only_legs_are_short(side.covers.filter(current=True).latest("day")):
        return
    if Side.objects.filter(CAN_END_EARLY, pk=side.pk).exists() and side.other.member_id != side.member_id:
        next_day = rulebook.calendar.add(clock.today(), 1)
        call.choose_by = clock.at(next_day, rulebook.value(dated.CHOOSE_BY, call.due))
        open_duties(
            [duty(CHOOSE_ENDING, side.other, due=next_day, period=f"#{call.pk}", member_id=side.other.member_id)]
        )
        call.save()


def wind_up(day: date) -> None:
    """Clear the calls, give back the pledges and drop the letters of positions that have ended."""
    end_legs(Leg.objects.filter(side__trade__delivery__state__in=(State.TERMINATED, State.ANNULLED)), day)
    duties.drop_letters_of_ended_trades()
    _clear(list(Call.objects.filter(cleared_on=None).exclude(side__in=open_positions().values("pk"))), day)
    give_back(no_longer_needed(), day)


def end_legs(legs: QuerySet[Leg], day: date) -> None:
    running = legs.filter(ended_on=None)
    duties.drop_letters_of_ended(running)
    running.update(ended_on=day)


def revalue(sides: QuerySet[Side], day: date) -> bool:
    """Value these sides and update their calls. Says whether all are wholly covered. The caller holds the books."""
    valuer = Valuer(day)
    new_calls = Counter[int]()  # by member
    all_covered = True
    with db.without_collection():
        for positions in valuer.positions(sides):
            covers = [valuer.cover(position) for position in positions]
            Margin.objects.bulk_create(valuer.fixed.values(), ignore_conflicts=True)
            valuer.fixed.clear()
            _store(covers, day)
            raised = _update_calls(positions, covers, day, valuer.book)
            new_calls.update(call.side.member_id for call in raised)
            if not all(cover.is_whole for cover in covers):
                all_covered = False
    for member, count in new_calls.items():
        clerks = Q(member=member, faculties__contains=[Faculty.COMPLEMENT])
        tell(clerks, f"{MEET_CALL.title}: {count}", f"{reverse('guarantees')}?state=called")
    return all_covered


def _store(covers: list[Cover], day: date) -> None:
    """Save the covers in place of the day's earlier ones. A cover that has not changed stays as it is."""
    standing = Cover.objects.filter(day=day, current=True)
    side_ids = db.among(cover.side_id for cover in covers)
    stored = {cover.side_id: _figures_of(cover) for cover in standing.filter(side__in=side_ids)}
    new = [cover for cover in covers if cover.side_id not in stored or stored[cover.side_id] != _figures_of(cover)]
    standing.filter(side__in=[cover.side_id for cover in new if cover.side_id in stored]).update(current=False)
    db.copy_in(new)


class _Figures(NamedTuple):
    """What tells two covers of one side and day apart."""

    basic: Decimal | None
    variation: Decimal | None
    posted: Decimal | None
    call: Decimal | None
    workings: Working
    flag_count: int


def _figures_of(cover: Cover) -> _Figures:
    return _Figures(cover.basic, cover.variation, cover.posted, cover.call, cover.workings, len(cover.flags))


def _update_calls(positions: list[Position], covers: list[Cover], day: date, rulebook: Rulebook) -> list[Call]:
    """Raise, move or clear each side's call. Gives those raised. A side that was not valued keeps its call as it is."""
    raised = []
    moved = []
    cleared = []
    for position, cover in zip(positions, covers, strict=True):
        if cover.call and not position.calls:
            due = _due_date(cover.side, day, rulebook)
            raised.append(db.unsaved(Call, side=cover.side, amount=cover.call, raised_on=day, due=due))
        for call in position.calls:
            if cover.call == 0:
                cleared.append(call)
            elif cover.call and cover.call != call.amount:
                call.amount = cover.call
                moved.append(call)
            if call.choose_by and not call.ending and carousels.only_legs_are_short(cover):
                _withdraw_choice(call)
    db.copy_in(raised)
    to_meet = [
        duty(MEET_CALL, call.side, opens=day, due=call.due, period=f"#{call.pk}", member_id=call.side.member_id)
        for call in raised
    ]
    db.copy_in(to_meet)
    db.update_all(moved, "amount")
    _clear(cleared, day)
    return raised


def _withdraw_choice(call: Call) -> None:
    """A carousel's purchase is covered again, which saves it though its legs are still called."""
    duties.drop_choices_of_ending([call])
    call.choose_by = None
    Call.objects.filter(pk=call.pk).update(choose_by=None)


def _due_date(side: Side, day: date, rulebook: Rulebook) -> date:
    """When a call raised on `day` must be met: never before a term trade's first guarantee is due."""
    first_days = 0 if side.trade.kind == Trade.Kind.REPO else rulebook.value(dated.FIRST_DAYS, side.trade_date)
    first_guarantee_due = rulebook.calendar.add(side.trade_date, first_days)
    return max(first_guarantee_due, rulebook.open_days_after(day, dated.CALL_DAYS))


def _clear(calls: list[Call], day: date) -> None:
    Call.objects.filter(pk__in=[call.pk for call in calls]).update(cleared_on=day)
    mark_done(MEET_CALL, *(call.side for call in calls), by=SYSTEM)
    duties.drop_choices_of_ending(calls)
