"""The steps of a request so far, with who took each and when, and what still stands in its way."""

from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext as _

from exchange.core import audit, clock
from exchange.core.access import Actor
from exchange.members.models import Operator
from exchange.workflow.duties import still_open
from exchange.workflow.models import Request

State = Request.State


@dataclass(frozen=True)
class Step:
    title: str
    tone: str
    who: Operator | None = None
    at: datetime | None = None  # none while it is awaited
    note: str = ""


def steps_of(request: Request) -> list[Step]:
    steps = [Step(_("Filed"), "good", request.filed_by, request.filed_at, request.reason)]
    is_open = request.state in Request.OPEN
    if request.consented_by:
        consented_at = request.consented_at or audit.moments_of(request, "consented_by").get(request.consented_by_id)
        steps.append(Step(_("Consented"), "good", request.consented_by, consented_at, request.note if is_open else ""))
    if request.state == State.CONSENT:
        steps.append(Step(_("Awaiting the consent of {firm}").format(firm=request.counterparty), "wait"))
    if not is_open:
        steps.append(
            Step(request.get_state_display(), request.tone, request.closed_by, request.closed_at, request.note)
        )
    elif request.rules.deciders:
        steps.append(Step(str(State.DECISION.label), "wait" if request.state == State.DECISION else "quiet"))
    return steps


def why_not_theirs(request: Request, actor: Actor) -> str:
    """Why this person can neither approve nor reject the request now. Empty if they can."""
    if request.state not in Request.OPEN:
        return _("The request is no longer open: {state}.").format(state=request.get_state_display())
    if request.has_lapsed(clock.now()):
        return _("The request is no longer open: {state}.").format(state=State.EXPIRED.label)
    if request.waits_for(actor):
        return ""
    if cause := request.disqualification_of(actor):
        return cause
    if request.state == State.CONSENT:
        return _("{firm} has not consented yet.").format(firm=request.counterparty)
    if request.filed_by_id == actor.operator_id:
        return _("You filed it, so a colleague must decide it.")
    faculties = " / ".join(sorted(str(faculty.label) for faculty in request.rules.deciders))
    return _("It is decided by: {faculties}.").format(faculties=faculties)


def cautions(request: Request) -> list[str]:
    """What whoever answers an open request is warned of."""
    if request.state not in Request.OPEN:
        return []
    warnings = []
    filer = request.filed_by
    if filer.retired:
        warnings.append(_("The key of {filer}, who filed it, has since been retired.").format(filer=filer))
    elif not filer.is_active:
        warnings.append(_("The key of {filer}, who filed it, has since been suspended.").format(filer=filer))
    return warnings + request.rules.cautions(request)


def lacking(request: Request) -> str:
    """What its checklist must still get before it is approved. Empty if nothing."""
    if missing := list(still_open(request)):
        return _("The checklist still lacks: {items}.").format(items="; ".join(map(str, missing)))
    return ""
