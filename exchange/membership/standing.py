"""Whether a member may trade: suspension, exclusion, withdrawal and inactivity (MEC 1.1.3.6, 1.1.7)."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.core import clock, formats
from exchange.core.access import STAFF, Actor
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.membership import dated
from exchange.membership.models import Breach, Cause, Measure, gravest
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import duty, mark_done, open_duties, still_open
from exchange.workflow.kinds import DutyKind

ARTICLE = "MEC 1.1.7.1"
FIXED_LENGTHS = {Cause.MISUSE: dated.MISUSE_DAYS, Cause.FAILS: dated.FAILS_DAYS}
COUNTED = (Cause.FAILS, Cause.SUSPENSIONS, Cause.MISSED_CALLS)
ENDS_MEMBERSHIP = (Measure.Kind.WITHDRAWAL, Measure.Kind.EXCLUSION)
MEASURE_DUE = DutyKind(
    "measure-due", gettext_lazy("A yearly count calls for suspension or exclusion"), ARTICLE, needs_document=False
)


class Standings:
    """Every member's measures, read once for a batch."""

    def __init__(self) -> None:
        self._measures: dict[int, list[Measure]] = defaultdict(list)
        for measure in Measure.objects.all():
            self._measures[measure.member_id].append(measure)

    def barring(self, member: Member, moment: datetime) -> Measure | None:
        """The measure that stops this member from trading at that moment, if any."""
        return gravest(self._measures[member.pk], moment)

    def barred(self, moment: datetime) -> set[int]:
        """The ids of the members that cannot trade at that moment."""
        return {pk for pk, measures in self._measures.items() if gravest(measures, moment)}

    def require_active(self, member: Member, moment: datetime, field: str) -> None:
        if measure := self.barring(member, moment):
            cause = _("{member} could not trade at that time: {state}.")
            cause = cause.format(member=member, state=measure.get_kind_display())
            raise Refusal("member-barred", cause, article="MEC 1.1.7.2", field=field)


def yearly_counts(member: Member, day: date) -> dict[str, int]:
    """Within the year to that day. Fails that already brought a suspension are not counted towards another."""
    since = day - relativedelta(months=Rulebook().value(dated.COUNTED_MONTHS, day)) + timedelta(days=1)
    suspensions = member.measures.filter(kind=Measure.Kind.SUSPENSION, starts_at__date__gte=since)
    breaches = member.breaches.filter(day__range=(since, day))
    suspensions_for_fails = member.measures.filter(cause=Cause.FAILS).order_by("-id")
    last_punished_breach = suspensions_for_fails.values_list("last_breach", flat=True).first() or 0
    return {
        Cause.FAILS: breaches.filter(kind=Breach.Kind.FAIL, pk__gt=last_punished_breach).count(),
        Cause.SUSPENSIONS: suspensions.count(),
        Cause.MISSED_CALLS: breaches.filter(kind=Breach.Kind.GUARANTEE).count(),
    }


def causes_reached(member: Member, day: date) -> list[Cause]:
    """The grounds for a measure whose yearly count this member has reached."""
    rulebook = Rulebook()
    counts = yearly_counts(member, day)
    needed = {
        Cause.FAILS: rulebook.value(dated.FAILS_TO_SUSPEND, day),
        Cause.SUSPENSIONS: rulebook.value(dated.MOST_SUSPENSIONS, day) + 1,
        Cause.MISSED_CALLS: rulebook.value(dated.MOST_MISSED_CALLS, day) + 1,
    }
    return [cause for cause in COUNTED if counts[cause] >= needed[cause]]


def draft_measure(
    *, member: Member, kind: str, cause: str, reason: str, starts: date | None, until: date | None
) -> Measure:
    """The measure as it would be imposed now. `until` is its last day, where the cause does not fix one."""
    now = clock.now()
    rulebook = Rulebook()
    first_day = starts or now.date()
    starts_at = max(now, clock.at(first_day, time.min))
    in_force = Standings().barring(member, starts_at)
    if in_force and in_force.kind in ENDS_MEMBERSHIP:
        raise Refusal("not-a-member", _("{member} is no longer a member.").format(member=member))
    _check_grounds(member, cause, now.date())
    if cause in FIXED_LENGTHS:
        days = rulebook.value(FIXED_LENGTHS[Cause(cause)], now.date())
        first_open_day = rulebook.calendar.following(starts_at.date())
        until = rulebook.calendar.add(first_open_day, days - 1)
    elif cause not in (Cause.SANCTIONED, Cause.ORDERED):  # only an authority sets a length of its own
        until = None
    if until and until < starts_at.date():
        raise Refusal("bad-range", _("It cannot end before it begins."), field="until")
    ends_at = clock.at(until + timedelta(days=1), time.min) if until else None
    last_breach = member.breaches.order_by("-id").values_list("id", flat=True).first()
    return Measure(
        member=member,
        kind=kind,
        cause=cause,
        reason=reason,
        starts_at=starts_at,
        ends_at=ends_at,
        last_breach=last_breach,
    )


def _check_grounds(member: Member, cause: str, today: date) -> None:
    if cause in COUNTED and cause not in causes_reached(member, today):
        raise Refusal(
            "count-not-reached", _("The year's count does not reach this cause."), article=ARTICLE, field="cause"
        )
    if cause == Cause.MISUSE and not member.breaches.filter(kind=Breach.Kind.WARNING).exists():
        raise Refusal("not-warned", _("The member must have been warned before."), article=ARTICLE, field="cause")


def impose(measure: Measure, by: Actor) -> None:
    """Store a measure from `draft_measure`. A suspension may itself complete the count for an exclusion."""
    measure.save()
    if measure.cause in COUNTED:
        mark_done(MEASURE_DUE, measure.member, by=by)
    _watch_counts([measure.member], f"M{measure.pk}")


def is_liftable(measure: Measure) -> bool:
    return measure.kind in (Measure.Kind.SUSPENSION, Measure.Kind.INACTIVITY) and measure.cause not in FIXED_LENGTHS


@transaction.atomic
def lift_measure(*, by: Actor, measure: Measure, reason: str) -> None:
    """End a suspension or an inactivity, so that the member can trade again."""
    by.require(*STAFF)
    if not is_liftable(measure):
        cause = _("This measure runs its length, or ends only with a new admission.")
        raise Refusal("not-liftable", cause, article=ARTICLE)
    measure.lift(reason)


@transaction.atomic
def record_breach(*, by: Actor, member: Member, kind: str, day: date, note: str) -> None:
    """Record a warning, a fail or a missed guarantee, and tell staff if a yearly count is reached."""
    by.require(*STAFF)
    if day > clock.today():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(day)), field="day")
    breach, _created = Breach.objects.get_or_create(member=member, kind=kind, day=day, note=note)
    _watch_counts([member], f"B{breach.pk}")


def _watch_counts(members: Iterable[Member], occasion: str) -> None:
    """The counts never act by themselves: they put the decision in the staff's queue."""
    now = clock.now()
    standings = Standings()
    for member in members:
        in_force = standings.barring(member, now)
        excluded = in_force is not None and in_force.kind == Measure.Kind.EXCLUSION
        if causes_reached(member, now.date()) and not excluded and not still_open(member, kind=MEASURE_DUE).exists():
            open_duties([duty(MEASURE_DUE, member, due=now.date(), period=f"#{occasion}", member_id=member.pk)])


def check_readmission(member: Member) -> Measure:
    """The withdrawal or exclusion that a new admission would end. An excluded firm must wait first."""
    now = clock.now()
    measure = Standings().barring(member, now)
    if measure is None or measure.kind not in ENDS_MEMBERSHIP:
        raise Refusal("exists", _("{record} already exists.").format(record=member), field="nit")
    allowed_from = measure.starts_at + relativedelta(months=Rulebook().value(dated.READMISSION_MONTHS, now.date()))
    if measure.kind == Measure.Kind.EXCLUSION and now < allowed_from:
        cause = _("An excluded member can be readmitted from {day}.").format(day=formats.day(allowed_from))
        raise Refusal("too-soon", cause, article="MEC 1.1.7.2", field="nit")
    return measure
