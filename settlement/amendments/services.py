"""Asking for an amendment. Deciding it is the shared flow's business."""

import json
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.core.files import File
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from brokers.complementation.models import Side
from brokers.complementation.services import FractionEntry
from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.refusals import Refusal, require_reason
from exchange.trades.models import Trade
from exchange.workflow.duties import meet_duty, still_open
from exchange.workflow.models import Request
from exchange.workflow.services import file_request
from settlement.amendments import effects
from settlement.amendments.preview import trial
from settlement.amendments.requests import AMENDMENTS, SUPPORT, OwnMotion


def amendments_of(actor: Actor, trade: Trade | None = None) -> QuerySet[Request]:
    found = Request.visible_to(actor).filter(kind__in=AMENDMENTS)
    return found.filter(summary=trade.number) if trade else found


@transaction.atomic
def ask_amendment(
    *,
    by: Actor,
    kind: str,
    side: Side,
    reason: str,
    key: str = "",
    telephoned_by: str = "",
    file: "File[bytes] | None" = None,
    entries: Sequence[FractionEntry] = (),
    **terms: Any,
) -> Request:
    """The change is tried first, so that nobody is asked to agree to what could not be done."""
    rules = AMENDMENTS[kind]
    by.require(*rules.askers)
    effects.lock(side.trade_id)
    side, own_motion = Side.visible_to(by).get(pk=side.pk), isinstance(rules, OwnMotion)
    if key and (
        same := Request.objects.filter(key=f"{by.operator_id}:{kind}:{key}", summary=side.trade.number).first()
    ):
        return same
    require_reason(reason)
    if not (by.member_id or own_motion or telephoned_by.strip()):
        cause = _("The exchange changes nothing unasked. Say who at the firm telephoned.")
        raise Refusal("unasked", cause, article="MEC 1.1.2.3", field="telephoned_by")
    if unasked := terms.keys() - set(rules.asks):
        raise Refusal("unasked", _("This kind of request does not take it."), field=min(unasked))
    rules.require_open(side, clock.now())
    own = {"trade": side.trade.number, "side": side.direction, "member": side.member.code}
    data = {"trade": side.trade_id, "side": side.direction, "telephoned_by": telephoned_by, "documented": bool(file)}
    data |= terms | {"entries": [replace(each, **own).stated() for each in entries]}  # type: ignore[arg-type]
    data = json.loads(json.dumps(data, cls=DjangoJSONEncoder))
    other = side.other.member if side.other.member_id != side.member_id else None
    moved = trial(side.trade_id, lambda trade: rules.restate(trade, data))
    data["their_change"] = moved.get(other.pk, Decimal(0)) or None if other else None
    request = file_request(
        by=by,
        kind=type(rules),
        summary=side.trade.number,
        data=data,
        member=None if own_motion else side.member,
        counterparty=other if rules.always_needs_consent or data["their_change"] else None,
        reason=reason,
        key=key,
    )
    for item in still_open(request, kind=SUPPORT):
        meet_duty(by=by, duty=item, file=file)
    return request
