"""What the admin shows to whoever decides: one request whole, or several with their total."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from exchange.core import clock, formats
from exchange.core.access import Actor
from exchange.core.money import ZERO
from exchange.core.screens.display import Fact, linked
from exchange.members.models import Member
from exchange.workflow.comparisons import Comparison, signed
from exchange.workflow.effects import effect_of, stored_effect
from exchange.workflow.models import Duty, Request
from exchange.workflow.services import waiting_for
from exchange.workflow.steps import cautions, lacking, steps_of, why_not_theirs
from settlement.amendments.models import Amendment
from settlement.amendments.requests import Reprint, queued_kinds


def time_left(deadline: datetime | None) -> str:
    if deadline is None:
        return ""
    left = deadline - clock.now()
    return formats.duration(left) if left.total_seconds() >= 0 else str(Request.State.EXPIRED.label)


def page_of(request: Request, actor: Actor) -> dict[str, Any]:
    """The context of a request's page."""
    effect = effect_of(request, actor)
    is_open = request.state in Request.OPEN
    obstacles = [problem.message for problem in effect.problems]
    if is_open and (missing := lacking(request)):
        obstacles.append(missing)
    not_theirs = why_not_theirs(request, actor)
    others = Request.visible_to(actor).filter(summary=request.summary).exclude(pk=request.pk)
    return {
        "amendment": request,
        "effect": effect,
        "time_left": time_left(request.deadline) if is_open else "",
        "obstacles": obstacles,
        "cautions": cautions(request),
        "may_decide": not not_theirs,
        "not_theirs": not_theirs if is_open else "",
        "may_withdraw": request.may_be_withdrawn_by(actor),
        "steps": steps_of(request),
        "facts": _facts(request, effect.comparison, actor),
        "checklist": Duty.objects.filter(**Duty.about(request)).select_related("document"),
        "others": [(other, address_of(other)) for other in others.order_by("id")],
    }


def address_of(request: Request) -> str:
    """Its page in the queue, or its own if it is decided elsewhere."""
    if request.kind in queued_kinds():
        return Amendment(pk=request.pk).get_absolute_url()
    return request.get_absolute_url()


def _facts(request: Request, comparison: Comparison, actor: Actor) -> list[Fact]:
    facts = list(request.rules.facts(request))
    firms: dict[Member | None, Any] = {request.member: _("Asked by"), request.counterparty: _("Counterparty")}
    members = Member.objects.in_bulk([cost.firm for cost in comparison.costs])
    for role, cost in zip((_("Buyer"), _("Seller")), comparison.costs, strict=False):  # a purchase comes first
        firms.setdefault(members[cost.firm], _("Counterparty") if request.member else role)
    facts += [(label, member) for member, label in firms.items() if member]
    facts.append((_("Article"), request.rules.article))
    return [(label, linked(value, actor)) for label, value in facts]


def next_waiting(actor: Actor, after: Request) -> Request | None:
    """The next in the queue that this person can decide, going round to the start."""
    waiting = [request for request in waiting_for(actor) if request.kind in queued_kinds() and request.pk != after.pk]
    later = [request for request in waiting if request.pk > after.pk]
    return next(iter(later or waiting), None)


@dataclass(frozen=True)
class Selected:
    """A line of the page that confirms a bulk action."""

    request: Amendment
    amount: Decimal | None
    comparison: Comparison
    obstacle: str  # why it is left out

    @property
    def cautions(self) -> list[str]:
        return cautions(self.request)


def selection(requests: QuerySet[Amendment], actor: Actor, *, approving: bool) -> list[Selected]:
    """Each request with what approving it would do now. They are rows of `queue.queued`."""
    lines = []
    changed_trades = set()
    for request in requests.order_by("id"):
        obstacle = why_not_theirs(request, actor)
        effect = effect_of(request, actor) if approving and not obstacle else stored_effect(request)
        if approving:
            obstacle = obstacle or lacking(request) or " ".join(problem.message for problem in effect.problems)
            if not obstacle and effect.doubts:
                obstacle = _("It has a doubtful figure, so it is decided on its own page.")
            if not obstacle and request.summary in changed_trades:  # its preview knows nothing of the other
                obstacle = _("An earlier request in this list is for the same trade. Decide this one afterwards.")
            if not obstacle and request.kind != Reprint.name:
                changed_trades.add(request.summary)
        lines.append(Selected(request, getattr(request, "amount", None), effect.comparison, obstacle))
    return lines


def total_amount(lines: Sequence[Selected]) -> Decimal:
    """A trade with two requests counts once."""
    by_trade = {line.request.summary: line.amount or ZERO for line in lines}
    return sum(by_trade.values(), ZERO)


def gains_by_firm(lines: Sequence[Selected]) -> list[tuple[Member, str]]:
    """What each firm's sides would gain or lose, over all these requests."""
    gains = defaultdict[int, Decimal](Decimal)
    for line in lines:
        for cost in line.comparison.costs:
            if cost.gain:
                gains[cost.firm] += cost.gain
    members = Member.objects.filter(pk__in=gains).order_by("code")
    return [(member, signed(gains[member.pk])) for member in members]
