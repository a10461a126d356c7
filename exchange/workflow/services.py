"""The one flow of requests, consents and approvals."""

import json
import uuid
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from exchange.core import clock, db
from exchange.core.access import Actor
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.workflow.duties import drop_duties, duty, open_duties
from exchange.workflow.effects import store_as_filed, storing_effect
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request
from exchange.workflow.notices import notify
from exchange.workflow.steps import lacking

State = Request.State
LONGEST_NOTE = 2000


@transaction.atomic
def file_request(
    *,
    by: Actor,
    kind: type[RequestKind],
    summary: str,
    data: dict[str, Any],
    member: Member | None = None,
    counterparty: Member | None = None,
    reason: str = "",
    key: str = "",
) -> Request:
    """`member` is the firm that the request is for; an operator's own, unless staff file it."""
    by.require(*kind.askers)
    if by.operator_id is None:
        raise Refusal("no-person", _("Only a person can file a request."))
    if by.member_id and member and member.pk != by.member_id:
        raise Refusal("other-firm", _("You can act only for your own firm."))
    key = f"{by.operator_id}:{kind.name}:{key or uuid.uuid4().hex}"
    data = json.loads(json.dumps(data, cls=DjangoJSONEncoder))  # as it will be read back
    db.lock(f"request:{key}")
    if same := Request.objects.filter(key=key).first():
        if any(same.data.get(name) != value for name, value in data.items()):
            raise Refusal("key-reused", _("This form was already sent with other data. Open it afresh."))
        return same
    request = Request(
        kind=kind.name,
        key=key,
        summary=summary[:250],
        data=data,
        member_id=member.pk if member else by.member_id,
        counterparty=counterparty,
        reason=reason,
        filed_by_id=by.operator_id,
        filed_at=clock.now(),
        state=State.CONSENT if counterparty else State.DECISION,
    )
    request.rules.check(request)
    request.expires_at = request.rules.expires_at(request)
    request.save()
    _open_checklist(request)
    if counterparty or kind.deciders:
        store_as_filed(request)
        notify(request)
    else:
        _carry_out(request, by)
    return request


def _open_checklist(request: Request) -> None:
    open_duties(
        duty(item.kind, request, due=item.due, oldest=item.oldest, member_id=request.member_id)
        for item in request.rules.checklist(request)
    )


@transaction.atomic
def accept_request(*, by: Actor, request: Request, note: str = "") -> Request:
    """Consent or approve, whichever the request waits for. Accepting twice has one effect."""
    request = _locked(request, by)
    has_consented = request.consented_by_id == by.operator_id
    has_approved = request.state == State.APPROVED and request.closed_by_id == by.operator_id
    if has_consented or has_approved:
        return request
    _require_turn(request, by)
    request.note = note
    if request.state == State.CONSENT:
        request.state = State.DECISION
        request.consented_by_id = by.operator_id
        request.consented_at = clock.now()
        if request.rules.deciders:
            request.save()
            notify(request)
            return request
    _carry_out(request, by)
    return request


@transaction.atomic
def reject_request(*, by: Actor, request: Request, note: str) -> Request:
    request = _locked(request, by)
    _require_turn(request, by)
    if not note.strip():
        raise Refusal("no-reason", _("Say why it is rejected."), field="note")
    request.note = note
    return _close(request, State.REJECTED, by)


@transaction.atomic
def withdraw_request(*, by: Actor, request: Request) -> Request:
    request = _locked(request, by)
    if not request.may_be_withdrawn_by(by):
        raise Refusal("not-yours", _("Only those who asked can withdraw a request, and only while it is open."))
    return _close(request, State.WITHDRAWN, by)


@transaction.atomic
def expire_requests() -> None:
    expiring = Request.objects.filter(state__in=Request.OPEN, expires_at__isnull=False)
    for request in expiring.select_for_update(skip_locked=True):
        if request.has_lapsed(clock.now()):
            _close(request, State.EXPIRED, Actor())


@transaction.atomic
def end_requests(requests: QuerySet[Request], *, because: str) -> None:
    """Close those that are open and have lost their object. One that is being decided meets its own check."""
    for request in requests.filter(state__in=Request.OPEN).select_for_update(skip_locked=True):
        request.note = because
        _close(request, State.EXPIRED, Actor())


def waiting_for(actor: Actor) -> list[Request]:
    now = clock.now()
    open_requests = Request.visible_to(actor).filter(state__in=Request.OPEN).select_related("filed_by").order_by("id")
    return [request for request in open_requests if request.waits_for(actor) and not request.has_lapsed(now)]


def _locked(request: Request, by: Actor) -> Request:
    current = Request.visible_to(by).select_for_update().filter(pk=request.pk).first()
    if current is None:
        raise Refusal("unknown", _("There is no such request."))
    return current


def _require_turn(request: Request, by: Actor) -> None:
    if request.state not in Request.OPEN or request.has_lapsed(clock.now()):
        state = State.EXPIRED.label if request.state in Request.OPEN else request.get_state_display()
        raise Refusal("request-closed", _("The request is no longer open: {state}.").format(state=state))
    if by.operator_id == request.filed_by_id:
        raise Refusal("second-person", _("Whoever filed a request cannot decide it; it needs a second person."))
    if cause := request.disqualification_of(by):
        raise Refusal("second-person", cause, article=request.rules.article)
    if not request.waits_for(by):
        raise Refusal("no-faculty", _("The next word on this request is not yours."), article=request.rules.article)


def _carry_out(request: Request, by: Actor) -> None:
    if cause := lacking(request):
        raise Refusal("checklist-open", cause, article=request.rules.article)
    with storing_effect(request):
        result = request.rules.apply(request, by)
    get_url = getattr(result, "get_absolute_url", None)
    request.result_url = get_url() if get_url else ""
    _close(request, State.APPROVED, by)


def _close(request: Request, state: str, by: Actor) -> Request:
    request.state = state
    request.closed_by_id = by.operator_id
    request.closed_at = clock.now()
    request.save()
    drop_duties(request)
    notify(request)
    return request
