"""Handing trades to a custodian (CRCC 4.4.6)."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction, Side
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.models import Counter
from exchange.core.refusals import Refusal, require_reason
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from exchange.workflow.duties import duty, open_duties
from exchange.workflow.kinds import DutyKind
from exchange.workflow.notices import tell
from settlement.clearing import dated
from settlement.clearing.models import Package, Packed, Participant
from settlement.delivery.models import UNDELIVERED, Route
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation

State = Package.State
INFORM = DutyKind(
    "not-admitted", _("Tell the authorities of a package that was not admitted"), "CRCC 4.4.6.8", needs_document=False
)


class Custody:
    """Who settles each fraction of some trades. Admitting a first leg admits its return."""

    def __init__(self, trades: Sequence[Trade]) -> None:
        first_legs = db.among({each.repo_id or each.pk for each in trades})
        packed = Packed.objects.filter(fraction__side__trade__in=first_legs, fraction__current=True)
        names = ("fraction__side__trade", "fraction__side__direction", "fraction__position")
        rows = list(packed.values_list("package__state", "package__agent", *names))
        self._agents = {tuple(place): agent for state, agent, *place in rows if state == State.ADMITTED}
        self.awaited = {trade for state, _agent, trade, *_part in rows if state == State.TRANSFERRED}
        self.awaited |= _meant_for_an_agent(
            [each for each in trades if each.kind in (Trade.Kind.REPO, Trade.Kind.LOAN)]
        )
        # A loan that was meant for an agent is never settled by its member instead (CRCC 4.4.6.7).
        loans = {each.pk for each in trades if each.kind == Trade.Kind.LOAN}
        self.awaited |= {trade for state, _agent, trade, *_part in rows if state == State.LAPSED and trade in loans}

    def agent_of(self, trade: Trade, part: Liquidation) -> int | None:
        direction = Direction.BUY if (part.direction == Direction.BUY) != bool(trade.repo_id) else Direction.SELL
        return self._agents.get((trade.repo_id or trade.pk, direction, part.fraction.position))


def _meant_for_an_agent(first_legs: Sequence[Trade]) -> set[int]:
    """Those marked with a reference or put in a package, while an agent can still admit them (CRCC 4.4.6.3)."""
    book, now = Rulebook(), clock.now()
    in_time = [each.pk for each in first_legs if now < _admit_by(each, book)]
    marked = Fraction.objects.filter(side__trade__in=in_time, current=True, client__isnull=False).filter(
        ~Q(package="") | Q(packed__package__state=State.DRAFT)
    )
    settled = Packed.objects.filter(package__state__in=(State.ADMITTED, State.DISSOLVED)).values("fraction")
    return set(marked.exclude(pk__in=settled).values_list("side__trade", flat=True))


def contents(packed: QuerySet[Packed]) -> QuerySet[Packed]:
    """A corrected fraction stands in for the one that it replaced."""
    place = ("package_id", "fraction__side_id", "fraction__position")
    return Packed.objects.filter(pk__in=packed.order_by(*place, "-id").distinct(*place).values("pk"))


def packable(actor: Actor) -> QuerySet[Fraction]:
    """The firm's clients' fractions that are still to settle, and in no package."""
    live = Packed.objects.filter(package__state__in=Package.LIVE).values("fraction")
    own = Fraction.objects.filter(side__member=actor.member_id or 0, current=True, client__isnull=False)
    return own.filter(
        side__trade__repo=None, side__trade__delivery__route=Route.CLEARED, side__trade__delivery__state__in=UNDELIVERED
    ).exclude(pk__in=live)


def _admit_by(trade: Trade, book: Rulebook) -> datetime:
    rule = dated.SPOT_AGENTS_END if trade.kind == Trade.Kind.SPOT else dated.AGENTS_END
    day = trade.trade_date if trade.kind == Trade.Kind.REPO else book.calendar.following(trade.delivery.due)
    return clock.at(day, book.value(rule, day))


@transaction.atomic
def create_package(*, by: Actor, reference: str = "", fraction_ids: Collection[int] = ()) -> Package:
    """Of all that carries the reference, or of the fractions chosen."""
    by.require(Faculty.COMPLEMENT)
    books.hold()
    wanted = Q(pk__in=fraction_ids) if fraction_ids or not reference else Q(package=reference.upper())
    fractions = list(packable(by).filter(wanted).select_related("side__trade__delivery"))
    if not fractions or len(fractions) < len(set(fraction_ids)):
        cause = gettext("A package is made of clients' fractions that are cleared, unsettled and in no other package.")
        raise Refusal("not-packable", cause, article="CRCC 4.4.6.2", field="reference")
    book = Rulebook()
    package = Package.objects.create(
        member_id=by.member_id or 0,
        number=Counter.take("packages")[0],
        reference="" if fraction_ids else reference.upper(),
        admit_by=min(_admit_by(each.side.trade, book) for each in fractions),
    )
    db.copy_in([Packed(package=package, fraction=each) for each in fractions])
    return package


def _step(package: Package, firm: Q, since: Collection[str], to: str, article: str) -> Package:
    books.hold()
    if (current := Package.objects.filter(firm, pk=package.pk, state__in=since).first()) is None:
        raise Refusal("wrong-state", gettext("The package does not wait for this from your firm."), article=article)
    if to not in (State.DISSOLVED, State.REJECTED):
        if clock.now() > current.admit_by:
            cause = gettext("The agents' session ended on {deadline}.").format(
                deadline=formats.moment(current.admit_by)
            )
            raise Refusal("too-late", cause, article=article)
        standing = contents(current.contents.filter(fraction__side__trade__annulled_at=None))
        if standing.exclude(fraction__current=True, fraction__side__trade__delivery__state__in=UNDELIVERED).exists():
            raise Refusal(
                "settling", gettext("One of its trades has changed, or has begun to settle."), article=article
            )
    current.state = to
    return current


@transaction.atomic
def transfer_package(*, by: Actor, package: Package, agent: str, fund_manager: str = "") -> None:
    by.require(Faculty.COMPLEMENT)
    package = _step(package, Q(member=by.member_id), [State.DRAFT], State.TRANSFERRED, "CRCC 4.4.6.4")
    if (custodian := agents().filter(member__code=agent).first()) is None:
        raise Refusal("no-agent", gettext("This is not an active agent."), article="CRCC 4.4.6.4", field="agent")
    package.agent_id, package.fund_manager = custodian.member_id, fund_manager
    package.save()
    custodians = Q(member=package.agent_id, faculties__contains=[Faculty.CUSTODY])
    tell(custodians, f"{package} · {package.get_state_display()}", package.get_absolute_url())


def agents() -> QuerySet[Participant]:
    return Participant.objects.filter(kind=Participant.Kind.AGENT, active=True).select_related("member")


@transaction.atomic
def dissolve_package(*, by: Actor, package: Package) -> None:
    by.require(Faculty.COMPLEMENT)
    _step(package, Q(member=by.member_id), [State.DRAFT], State.DISSOLVED, "CRCC 4.4.6.2").save()


@transaction.atomic
def admit_package(*, by: Actor, package: Package) -> None:
    by.require(Faculty.CUSTODY)
    _step(package, Q(agent=by.member_id), [State.TRANSFERRED], State.ADMITTED, "CRCC 4.4.6.5").save()


@transaction.atomic
def reject_package(*, by: Actor, package: Package, reason: str) -> None:
    """After admission it is a return. Either way the firm can correct the fractions and package them again."""
    by.require(Faculty.CUSTODY)
    books.hold()
    admitted = Package.objects.filter(pk=package.pk, state=State.ADMITTED).exists()
    steps = [State.TRANSFERRED, State.ADMITTED], State.RETURNED if admitted else State.REJECTED
    package = _step(package, Q(agent=by.member_id), *steps, "CRCC 4.4.6.9")
    require_reason(reason)
    package.reason = reason
    package.save()
    clerks = Q(member=package.member_id, faculties__contains=[Faculty.COMPLEMENT])
    tell(clerks, f"{package} · {package.get_state_display()}", package.get_absolute_url())


def lapse() -> None:
    """What no agent admitted in time is settled by its member."""
    late = list(Package.objects.filter(state=State.TRANSFERRED, admit_by__lte=clock.now()))
    Package.objects.filter(pk__in=[each.pk for each in late]).update(state=State.LAPSED)
    open_duties(duty(INFORM, each, due=clock.today()) for each in late)


def follow_corrections(*, sides: Sequence[Side], **_signal: Any) -> None:
    """A fraction stays in its package if its client and quantity do. With an agent, those cannot change."""
    if not (again := [side for side in sides if side.revision > 1 and not side.trade.repo_id]):
        return
    live = Packed.objects.filter(package__state__in=Package.LIVE, fraction__side__in=again)
    for packed in list(contents(live).select_related("package", "fraction")):
        same = {name: getattr(packed.fraction, name) for name in ("side_id", "position", "client_id", "quantity")}
        if fraction := Fraction.objects.filter(current=True, **same).first():
            Packed.objects.create(package=packed.package, fraction=fraction)
        elif packed.package.state != State.DRAFT:
            cause = gettext("Trade {trade} is with an agent, so its client and quantity cannot change.")
            raise Refusal(
                "packaged",
                cause.format(trade=packed.fraction.side.trade),
                article="CRCC 4.4.6.9",
                remedy=gettext("The agent can return its package until the trade begins to settle."),
            )


def tell_agents(trade: Trade, subject: str) -> None:
    held = Package.objects.filter(state=State.ADMITTED, contents__fraction__side__trade=trade.repo_id or trade.pk)
    for package in held.distinct():
        tell(Q(member=package.agent_id, faculties__contains=[Faculty.CUSTODY]), subject, package.get_absolute_url())
