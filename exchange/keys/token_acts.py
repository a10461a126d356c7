"""A second person's review of the powerful acts that were done with API tokens."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.refusals import Refusal
from exchange.keys.models import TokenAct
from exchange.workflow.notices import tell
from exchange.workflow.services import LONGEST_NOTE

State = TokenAct.State


@transaction.atomic
def review_acts(*, by: Actor, act_ids: Collection[int], question: bool = False, note: str = "") -> int:
    """Mark them all as reviewed, or question them all, and give their count. Neither undoes anything."""
    if not act_ids:
        raise Refusal("nothing-chosen", _("Select at least one act."))
    if len(note) > LONGEST_NOTE:
        raise Refusal("too-long", _("A note has up to {count} characters.").format(count=LONGEST_NOTE), field="note")
    visible = TokenAct.visible_to(by).filter(pk__in=act_ids).defer("sent", "answer")
    acts = list(visible.select_for_update(no_key=True).order_by("id"))
    if len(acts) != len(set(act_ids)):
        raise Refusal("unknown", _("There is no such record."))
    chosen = TokenAct.reviewable_by(by).filter(pk__in=act_ids)
    if chosen.count() != len(acts):
        cause = _("Nobody reviews what their own token did, or the approval of their own request.")
        raise Refusal("second-person", cause)
    if any(act.request_id for act in acts):
        raise Refusal("held", _("A call that was held is decided on its request."))
    if question and not note.strip():
        raise Refusal("no-reason", _("Say why it is questioned."), field="note")
    if not question and not note.strip() and any(act.state == State.QUESTIONED for act in acts):
        raise Refusal("no-reason", _("Say how the question was answered."), field="note")
    if not question:
        chosen = chosen.exclude(state=State.REVIEWED)  # the first reviewer's name stays
    state = State.QUESTIONED if question else State.REVIEWED
    chosen.update(state=state, reviewed_by=by.operator_id, reviewed_at=clock.now(), note=note.strip())
    if question:
        holders = Q(pk__in={act.operator_id for act in acts})
        tell(holders, _("An act of your API token has been questioned"), f"{reverse('token-acts')}?state={state}")
    return len(acts)
