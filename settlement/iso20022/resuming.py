"""After a restore, staff say which messages had really gone, and only then is anything sent."""

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.models import Restoration
from exchange.core.refusals import Refusal
from settlement.iso20022.models import Message


@transaction.atomic
def mark_as_sent(*, by: Actor, message: Message) -> None:
    """It went after the backup was taken, so it must not go again."""
    _move(by, message, Message.State.TO_SEND, Message.State.SENT)


@transaction.atomic
def send_again(*, by: Actor, message: Message) -> None:
    """It never left the outbox that was lost. It goes, under the same identifier, when sending resumes."""
    _move(by, message, Message.State.SENT, Message.State.TO_SEND)


@transaction.atomic
def resume_sending(*, by: Actor) -> None:
    _require_pause(by)
    Restoration.pausing().update(resumed_at=clock.now())


def _move(by: Actor, message: Message, old_state: str, new_state: str) -> None:
    _require_pause(by)
    if not Message.objects.filter(pk=message.pk, state__in=[old_state, new_state]).update(state=new_state):
        raise Refusal("already-over", _("This has already ended."))


def _require_pause(by: Actor) -> None:
    """The lock keeps sending paused until this change commits."""
    by.require(Faculty.OPERATIONS)
    if not Restoration.pausing().select_for_update():
        raise Refusal("not-paused", _("Sending is not paused."))
