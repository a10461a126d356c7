"""The duties that follow a margin call, and every reason for which one of this app's duties lapses.

A duty that lapses leaves the queue unmet. One that is met is marked done by the use case that meets it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.contrib.contenttypes.models import ContentType
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction, Side
from exchange.core.access import Faculty
from exchange.workflow.duties import drop_duties
from exchange.workflow.kinds import DutyKind
from exchange.workflow.models import Duty
from settlement.delivery.models import State
from settlement.fails.models import Fail
from settlement.fails.services import KEEP_OR_SELL
from settlement.guarantees.models import Call, Leg, Pledge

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


def drop_choices_of_ending(calls: Iterable[Call]) -> None:
    """The other side no longer chooses how the trade ends: the missed call was cleared, or its time ran out."""
    choosers = [call.side.other for call in calls if call.choose_by]
    drop_duties(*choosers, kind=CHOOSE_ENDING)


def drop_choice_of_remedy(fail: Fail) -> None:
    """The sale has been ordered, so the repo's buyer no longer chooses between keeping and selling."""
    drop_duties(fail, kind=KEEP_OR_SELL)


def drop_duties_of_closed_out(fail: Fail) -> None:
    """Nothing more is asked of anyone once a fail is closed out."""
    drop_duties(fail)


def drop_letters_of_released(pledges: Iterable[Pledge]) -> None:
    """A pledge that was given back or forfeited needs no signature."""
    drop_duties(*pledges)


def waive_authorisations(pledges: Iterable[Pledge]) -> None:
    """A replaced client's pledges stay without an authorisation, since their owner is in default (CU 3.11.5.1.a)."""
    drop_duties(*pledges)


def drop_letters_of_ended(legs: Iterable[Leg]) -> None:
    """Nobody commits to a carousel's leg that has ended."""
    drop_duties(*legs)


def drop_letters_of_replaced_fractions(sides: Sequence[Side]) -> None:
    """Once a side is complemented anew, only its current fractions owe letters."""
    drop_duties(*Fraction.objects.filter(side__in=sides, current=False))


def drop_letters_of_ended_trades() -> None:
    """The clients of a trade that was terminated or annulled owe no letters."""
    unsigned = Duty.objects.filter(
        subject_type=ContentType.objects.get_for_model(Fraction), done_on=None, dropped=False
    )
    ended = Fraction.objects.filter(
        pk__in=unsigned.values("subject_id"), side__trade__delivery__state__in=(State.TERMINATED, State.ANNULLED)
    )
    unsigned.filter(subject_id__in=ended.values("pk")).update(dropped=True)
