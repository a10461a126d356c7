"""Handing trades to a custodian (CRCC 4.4.6)."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, NamedTuple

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
from settlement.payments.bar import require_not_in_default

State = Package.State
INFORM = DutyKind(
    "not-admitted", _("Tell the authorities of a package that was not admitted"), "CRCC 4.4.6.8", needs_document=False
)


class _Place(NamedTuple):
    """Where a fraction is in its first leg. A correction replaces the fraction and keeps its place."""

    trade_id: int
    direction: str
    position: int


class Custody:
    """Who settles each fraction of some trades. Admitting a first leg admits its return.

    `awaited` has the ids of the trades that must wait for an agent.
    """

    def __init__(self, trades: Sequence[Trade]) -> None:
        self._agents: dict[_Place, int | None] = {}
        self.awaited: set[int] = set()
        loans = {trade.pk for trade in trades if trade.kind == Trade.Kind.LOAN}
        first_legs = db.among({trade.repo_id or trade.pk for trade in trades})
        packed = Packed.objects.filter(fraction__side__trade__in=first_legs, fraction__current=True)
        rows = packed.values_list(
            "package__state",
            "package__agent",
            "fraction__side__trade",
            "fraction__side__direction",
            "fraction__position",
        )
        for state, agent_id, trade_id, direction, position in rows:
            if state == State.ADMITTED:
                self._agents[_Place(trade_id, direction, position)] = agent_id
            elif state == State.TRANSFERRED:
                self.awaited.add(trade_id)
            elif state == State.LAPSED and trade_id in loans:
                # A loan that was meant for an agent is never settled by its member instead (CRCC 4.4.6.7).
                self.awaited.add(trade_id)
        repos_and_loans = [trade for trade in trades if trade.kind in (Trade.Kind.REPO, Trade.Kind.LOAN)]
        self.awaited.update(_meant_for_an_agent(repos_and_loans))

    def agent_of(self, trade: Trade, part: Liquidation) -> int | None:
        direction = part.direction
        if trade.repo_id:  # who buys in the second leg sold in the first
            direction = Direction.SELL if direction == Direction.BUY else Direction.BUY
        return self._agents.get(_Place(trade.repo_id or trade.pk, direction, part.fraction.position))


def _meant_for_an_agent(first_legs: Sequence[Trade]) -> set[int]:
    """Those marked with a reference or put in a package, while an agent can still admit them (CRCC 4.4.6.3)."""
    rulebook = Rulebook()
    now = clock.now()
    in_time = [trade.pk for trade in first_legs if now < _admit_by(trade, rulebook)]
    meant = Fraction.objects.filter(side__trade__in=in_time, current=True, client__isnull=False).filter(
        ~Q(package="") | Q(packed__package__state=State.DRAFT)
    )
    decided = Packed.objects.filter(package__state__in=(State.ADMITTED, State.DISSOLVED)).values("fraction")
    return set(meant.exclude(pk__in=decided).values_list("side__trade", flat=True))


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


def _admit_by(trade: Trade, rulebook: Rulebook) -> datetime:
    """The end of the agents' session for this trade."""
    rule = dated.SPOT_AGENTS_END if trade.kind == Trade.Kind.SPOT else dated.AGENTS_END
    day = trade.trade_date if trade.kind == Trade.Kind.REPO else rulebook.calendar.following(trade.delivery.due)
    return clock.at(day, rulebook.value(rule, day))


def renew_deadlines(packages: QuerySet[Package]) -> None:
    """Work out again until when each can be admitted, after a change of the calendar."""
    rulebook = Rulebook()
    for package in packages:
        trades = Trade.objects.filter(sides__fractions__packed__package=package).select_related("delivery")
        package.admit_by = min(_admit_by(trade, rulebook) for trade in trades)
        package.save()


@transaction.atomic
def create_package(*, by: Actor, reference: str = "", fraction_ids: Collection[int] = ()) -> Package:
    """Package all the fractions that carry the reference, or those chosen."""
    by.require(Faculty.COMPLEMENT)
    books.hold()
    by_reference = reference and not fraction_ids
    wanted = Q(package=reference.upper()) if by_reference else Q(pk__in=fraction_ids)
    fractions = list(packable(by).filter(wanted).select_related("side__trade__delivery"))
    if not fractions or len(fractions) < len(set(fraction_ids)):
        cause = gettext("A package is made of clients' fractions that are cleared, unsettled and in no other package.")
        raise Refusal("not-packable", cause, article="CRCC 4.4.6.2", field="reference")
    rulebook = Rulebook()
    package = Package.objects.create(
        member_id=by.member_id or 0,
        number=Counter.take("packages")[0],
        reference="" if fraction_ids else reference.upper(),
        admit_by=min(_admit_by(fraction.side.trade, rulebook) for fraction in fractions),
    )
    db.copy_in([Packed(package=package, fraction=fraction) for fraction in fractions])
    return package


def _moved_on(package: Package, firm: Q, from_states: Collection[str], to_state: str, article: str) -> Package:
    """The package as it stands, in its new state and not yet saved. Refuses a step that it cannot take."""
    books.hold()
    current = Package.objects.filter(firm, pk=package.pk, state__in=from_states).first()
    if current is None:
        raise Refusal("wrong-state", gettext("The package does not wait for this from your firm."), article=article)
    if to_state not in (State.DISSOLVED, State.REJECTED):
        _require_in_time(current, article)
    current.state = to_state
    return current


def _require_in_time(package: Package, article: str) -> None:
    if clock.now() > package.admit_by:
        cause = gettext("The agents' session ended on {deadline}.").format(deadline=formats.moment(package.admit_by))
        raise Refusal("too-late", cause, article=article)
    standing = contents(package.contents.filter(fraction__side__trade__annulled_at=None))
    if standing.exclude(fraction__current=True, fraction__side__trade__delivery__state__in=UNDELIVERED).exists():
        raise Refusal("settling", gettext("One of its trades has changed, or has begun to settle."), article=article)


@transaction.atomic
def transfer_package(*, by: Actor, package: Package, agent: str, fund_manager: str = "") -> None:
    """Give a package up to a custodian, who then admits or rejects it."""
    by.require(Faculty.COMPLEMENT)
    package = _moved_on(package, Q(member=by.member_id), [State.DRAFT], State.TRANSFERRED, "CRCC 4.4.6.4")
    custodian = agents().filter(member__code=agent).first()
    if custodian is None:
        raise Refusal("no-agent", gettext("This is not an active agent."), article="CRCC 4.4.6.4", field="agent")
    package.agent_id = custodian.member_id
    package.fund_manager = fund_manager
    package.save()
    custodians = Q(member=package.agent_id, faculties__contains=[Faculty.CUSTODY])
    tell(custodians, f"{package} · {package.get_state_display()}", package.get_absolute_url())


def agents() -> QuerySet[Participant]:
    return Participant.objects.filter(kind=Participant.Kind.AGENT, active=True).select_related("member")


@transaction.atomic
def dissolve_package(*, by: Actor, package: Package) -> None:
    by.require(Faculty.COMPLEMENT)
    _moved_on(package, Q(member=by.member_id), [State.DRAFT], State.DISSOLVED, "CRCC 4.4.6.2").save()


@transaction.atomic
def admit_package(*, by: Actor, package: Package) -> None:
    """The custodian takes the package up, and will settle its fractions."""
    by.require(Faculty.CUSTODY)
    package = _moved_on(package, Q(agent=by.member_id), [State.TRANSFERRED], State.ADMITTED, "CRCC 4.4.6.5")
    only_sales = Q(fraction__side__direction=Direction.SELL, fraction__side__trade__kind=Trade.Kind.SPOT)
    if package.agent_id and package.contents.exclude(only_sales).exists():
        require_not_in_default([package.agent_id])
    package.save()


def hand_to_agent(fraction: Fraction, agent_id: int) -> None:
    """Put a close-out's fraction with the custodian whose position it closes, which has no say in it."""
    package = Package.objects.create(
        member_id=fraction.side.member_id,
        number=Counter.take("packages")[0],
        state=State.ADMITTED,
        agent_id=agent_id,
        admit_by=clock.now(),
    )
    Packed.objects.create(package=package, fraction=fraction)


@transaction.atomic
def reject_package(*, by: Actor, package: Package, reason: str) -> None:
    """After admission it is a return. Either way the firm can correct the fractions and package them again."""
    by.require(Faculty.CUSTODY)
    books.hold()
    admitted = Package.objects.filter(pk=package.pk, state=State.ADMITTED).exists()
    to_state = State.RETURNED if admitted else State.REJECTED
    package = _moved_on(package, Q(agent=by.member_id), [State.TRANSFERRED, State.ADMITTED], to_state, "CRCC 4.4.6.9")
    require_reason(reason)
    package.reason = reason
    package.save()
    clerks = Q(member=package.member_id, faculties__contains=[Faculty.COMPLEMENT])
    tell(clerks, f"{package} · {package.get_state_display()}", package.get_absolute_url())


def lapse() -> None:
    """What no agent admitted in time is settled by its member."""
    late = list(Package.objects.filter(state=State.TRANSFERRED, admit_by__lte=clock.now()))
    Package.objects.filter(pk__in=[package.pk for package in late]).update(state=State.LAPSED)
    open_duties(duty(INFORM, package, due=clock.today()) for package in late)


def follow_corrections(*, sides: Sequence[Side], **_signal: Any) -> None:
    """A fraction stays in its package if its client and quantity do. With an agent, those cannot change."""
    corrected = [side for side in sides if side.revision > 1 and not side.trade.repo_id]
    if not corrected:
        return
    live = Packed.objects.filter(package__state__in=Package.LIVE, fraction__side__in=corrected)
    for packed in list(contents(live).select_related("package", "fraction")):
        old = packed.fraction
        in_its_place = Fraction.objects.filter(current=True, side=old.side_id, position=old.position)
        if fraction := in_its_place.filter(client=old.client_id, quantity=old.quantity).first():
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
