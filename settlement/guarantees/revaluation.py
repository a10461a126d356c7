"""The day's revaluation: store each position's cover, and raise, follow and clear its call."""

from collections import Counter
from datetime import date
from operator import attrgetter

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
from exchange.workflow.duties import duty, mark_done, open_duties, still_open
from exchange.workflow.kinds import DutyKind
from exchange.workflow.notices import tell
from settlement.delivery.models import UNDELIVERED, State
from settlement.guarantees import dated
from settlement.guarantees.letters import drop_stale_letters
from settlement.guarantees.models import Call, Cover, Leg, Pledge
from settlement.guarantees.valuation import Valuer, open_positions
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
CAN_END_EARLY = Q(trade__kind=Trade.Kind.TERM, trade__delivery__state__in=UNDELIVERED) | Q(
    trade__delivery__state=State.SETTLED, trade__repurchase__delivery__state__in=UNDELIVERED
)
_FIGURES = attrgetter("basic", "variation", "posted", "call", "workings")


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
    for call in Call.objects.filter(cleared_on=None, missed=False, due__lt=day):
        _miss(call)


def _miss(call: Call) -> None:
    """The other side's time to choose runs from when it is told."""
    call.missed, side, book = True, call.side, Rulebook()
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
    standing = Pledge.objects.filter(released_on=None, side__isnull=False)
    needed = standing.filter(enforcing | Q(side__in=open_positions().values("pk")))
    release(standing.exclude(pk__in=needed), day)


def end_legs(legs: QuerySet[Leg], day: date) -> None:
    still_open(*(legs := legs.filter(ended_on=None))).update(dropped=True)
    legs.update(ended_on=day)


def revalue(sides: QuerySet[Side], day: date) -> list[Cover]:
    """The caller holds the books. A cover that has not changed stays as it is."""
    covers, book = list(Valuer(day).covers(sides)), Rulebook()
    stored = {each.side_id: each for each in Cover.objects.filter(side__in=sides.values("pk"), day=day, current=True)}
    new = [
        c
        for c in covers
        if (old := stored.get(c.side_id)) is None or (_FIGURES(old), len(old.flags)) != (_FIGURES(c), len(c.flags))
    ]
    Cover.objects.filter(side__in=[each.side_id for each in new], day=day, current=True).update(current=False)
    db.copy_in(new)
    calls = {each.side_id: each for each in Call.objects.filter(side__in=sides.values("pk"), cleared_on=None)}
    raised = [
        Call(side=c.side, amount=c.call, raised_on=day, due=_due(c.side, day, book))
        for c in covers
        if c.call and c.side_id not in calls
    ]
    db.copy_in(raised)
    open_duties(
        duty(MEET_CALL, each.side, due=each.due, period=f"#{each.pk}", member_id=each.side.member_id) for each in raised
    )
    for member, count in Counter(each.side.member_id for each in raised).items():
        clerks = Q(member=member, faculties__contains=[Faculty.COMPLEMENT])
        tell(clerks, f"{MEET_CALL.title}: {count}", f"{reverse('guarantees')}?state=called")
    moved = [
        (calls[c.side_id], c.call)
        for c in covers
        if c.call and c.side_id in calls and calls[c.side_id].amount != c.call
    ]
    for call, amount in moved:
        call.amount = amount
        call.save()
    _clear([calls[c.side_id] for c in covers if c.call == 0 and c.side_id in calls], day)
    return covers


def _due(side: Side, day: date, book: Rulebook) -> date:
    first = book.value(dated.FIRST_DAYS, side.trade_date) if side.trade.kind != Trade.Kind.REPO else 0
    return max(book.calendar.add(side.trade_date, first), book.calendar.add(day, book.value(dated.CALL_DAYS, day)))


def _clear(calls: list[Call], day: date) -> None:
    Call.objects.filter(pk__in=[each.pk for each in calls]).update(cleared_on=day)
    mark_done(MEET_CALL, *(each.side for each in calls), by=SYSTEM)
    still_open(*(each.side.other for each in calls if each.choose_by), kind=CHOOSE_ENDING).update(dropped=True)


def release(pledges: QuerySet[Pledge], day: date, *, to: int | None = None) -> None:
    """Back to where each came from (CU 3.12.5), or forfeited `to` another member."""
    transfers = []
    for pledge in (released := list(pledges.select_related("side__trade", "security"))):
        own = pledge.account
        target = pledge.account_of(to) if to else own.outside if pledge.from_outside else own
        legs = move(own.of(Pocket.PLEDGED), target, pledge.quantity)
        transfers.append(Transfer(Entry.Kind.UNPLEDGE, legs, f"unpledge:{pledge.pk}", memo=str(pledge.side or "")))
    still_open(*released).update(dropped=True)
    post(transfers, day=day)
    pledges.update(released_on=day)
