"""Asking for an amendment. Consent and approval are in `exchange.workflow.services`, as for any request."""

import json
from collections.abc import Sequence
from dataclasses import replace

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
from settlement.amendments.states import TradeState


def amendments_of(actor: Actor, trade: Trade | None = None) -> QuerySet[Request]:
    amendments = Request.visible_to(actor).filter(kind__in=AMENDMENTS)
    return amendments.filter(summary=trade.number) if trade else amendments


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
    **terms: object,
) -> Request:
    """File a correction, an annulment or a reprint for one side of a trade.

    The change is tried first and rolled back, so that nobody is asked to agree to what could not be done. The other
    firm must consent if the kind always needs it, or if its own total would change.
    """
    rules = AMENDMENTS[kind]
    by.require(*rules.askers)
    effects.lock(side.trade_id)
    side = Side.visible_to(by).get(pk=side.pk)
    own_motion = isinstance(rules, OwnMotion)
    if key:
        already_filed = Request.objects.filter(key=f"{by.operator_id}:{kind}:{key}", summary=side.trade.number).first()
        if already_filed:
            return already_filed
    require_reason(reason)
    if not (by.member_id or own_motion or telephoned_by.strip()):
        cause = _("The exchange changes nothing unasked. Say who at the firm telephoned.")
        raise Refusal("unasked", cause, article="MEC 1.1.2.3", field="telephoned_by")
    if unasked := terms.keys() - set(rules.asks):
        raise Refusal("unasked", _("This kind of request does not take it."), field=min(unasked))
    rules.require_open(side, clock.now())

    # Whatever side the entries name, they are for this one.
    entries = [
        replace(entry, trade=side.trade.number, side=side.direction, member=side.member.code) for entry in entries
    ]
    asked = {
        "trade": side.trade_id,
        "side": side.direction,
        "telephoned_by": telephoned_by,
        "documented": bool(file),
        **terms,
        "entries": [entry.stated() for entry in entries],
    }
    data = json.loads(json.dumps(asked, cls=DjangoJSONEncoder))  # as the approval will read it back
    other_firm = side.other.member if side.other.member_id != side.member_id else None

    def try_it(trade: Trade) -> None:
        before = TradeState.now(trade.pk)
        rules.restate(trade, data)
        data["causes"] = rules.causes(before, TradeState.now(trade.pk), side.direction)

    total_changes = trial(side.trade_id, try_it)
    their_change = total_changes.get(other_firm.pk) if other_firm else None
    request = file_request(
        by=by,
        kind=type(rules),
        summary=side.trade.number,
        data=data,
        member=None if own_motion else side.member,
        counterparty=other_firm if rules.always_needs_consent or their_change else None,
        reason=reason,
        key=key,
    )
    for item in still_open(request, kind=SUPPORT):
        meet_duty(by=by, duty=item, file=file)
    return request
