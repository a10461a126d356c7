"""The depository's replies. Each is stored first, and whatever cannot be applied is held for staff."""

import hashlib
import time
from collections.abc import Callable

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.refusals import Refusal, refusing_the_unforeseen
from exchange.rulebook.book import Rulebook
from settlement.delivery.instructions import instructions_for
from settlement.delivery.models import Delivery, Route, State
from settlement.delivery.transit import record_settled
from settlement.iso20022 import documents
from settlement.iso20022.documents import Node, figure, moment
from settlement.iso20022.models import Message
from settlement.iso20022.outgoing import terms_of
from settlement.iso20022.statements import reconcile_report
from settlement.ledger.journal import post
from settlement.liquidation import books

_INSTRUMENT = ("FinInstrmId/ISIN", "FinInstrmId/OthrId/Id")
_INSTRUCTED_QUANTITY = ("QtyAndAcctDtls/SttlmQty/Qty/Unit", "QtyAndAcctDtls/SttlmQty/Qty/FaceAmt")
_SETTLED_QUANTITY = ("QtyAndAcctDtls/SttldQty/Qty/Unit", "QtyAndAcctDtls/SttldQty/Qty/FaceAmt")
_REFUSING_STATUSES = ("PrcgSts/Rjctd", "PrcgSts/Canc", "SttlmSts/Flng")  # rejected, cancelled, failing
_UNSETTLED = (State.SENT, State.MARKED, State.REJECTED)
SETTLING = 2  # seconds that a file must lie unchanged, in case its writer does not rename it into place


def read_inbox() -> None:
    inbox = settings.MESSAGES_ROOT / "inbox"
    inbox.mkdir(parents=True, exist_ok=True)
    for file in sorted(inbox.glob("[!.]*.xml")):
        if file.is_file() and time.time() - file.stat().st_mtime > SETTLING:
            with file.open("rb") as opened:
                receive(opened.read(documents.MOST_BYTES + 1))
            file.unlink()  # only now, so that a crash repeats a message and never loses one


@transaction.atomic
def receive(data: bytes) -> Message:
    """Store a message and try to apply it. One that has come before, byte for byte, does nothing."""
    books.hold()
    arrived = {"outgoing": False, "at": clock.now(), "text": data, "state": Message.State.HELD}
    message, is_new = Message.objects.get_or_create(identifier=hashlib.sha256(data).hexdigest(), defaults=arrived)
    if is_new:
        _try(message)
    return message


def _try(message: Message) -> None:
    """Apply a received message, or hold it with the reason why it could not be applied."""
    try:
        with refusing_the_unforeseen(), transaction.atomic():
            header, document = documents.parse(bytes(message.text))
            message.kind = header.text("MsgDefIdr")[:15]
            apply = _KINDS.get(message.kind[:8])  # without its variant and version
            if apply is None:
                raise Refusal("bad-message", _("Only sese.024, sese.025 and semt.002 are read."))
            ignored_because = apply(message, header, document)
        message.state = Message.State.IGNORED if ignored_because else Message.State.APPLIED
        message.note = ignored_because or ""
    except Refusal as refusal:
        message.state = Message.State.HELD
        message.note = refusal.problems[0].message[:500]
    message.save()


def _link_to_instruction(message: Message, identifier: str) -> Message:
    """Find the instruction that a reply is about, and file the reply under its trade."""
    sent = Message.objects.filter(identifier=identifier, trade__isnull=False, outgoing=True).first()
    if sent is None:
        raise Refusal("unknown", _("No instruction {key} was sent.").format(key=identifier))
    message.trade = sent.trade
    return sent


def _apply_status(message: Message, header: Node, advice: Node) -> str | None:
    """A status advice (sese.024): the instruction is pending, or the depository has refused it."""
    sent = _link_to_instruction(message, advice.text("TxId/AcctOwnrTxId"))
    written_at = header.read(moment, "CreDt")
    is_refusal = any(advice.all(status) for status in _REFUSING_STATUSES)
    if is_refusal:
        overtaken = _has_held_confirmation(sent)
    else:
        overtaken = sent.status_at is not None and written_at < sent.status_at
    if overtaken or sent.state not in Message.AWAITED:
        return _("A later word on this instruction had already come.")
    reason_codes = sorted({code.text(".")[:4] for code in advice.all("*/*/Rsn/Cd/Cd")})
    sent.status_at = written_at
    sent.note = ", ".join(reason_codes)[:60]
    if is_refusal:
        _end(sent, Message.State.REFUSED)
    else:
        sent.save()
        _awaiting(sent).update(depository_says=sent.note)
    return None


def _has_held_confirmation(sent: Message) -> bool:
    held = Message.objects.filter(trade=sent.trade, state=Message.State.HELD, kind__startswith="sese.025")
    return any(sent.identifier.encode() in bytes(confirmation.text) for confirmation in held)


def _awaiting(sent: Message) -> QuerySet[Delivery]:
    """The delivery that waits on an instruction. None waits on one that is free of payment."""
    waiting = Delivery.objects.filter(trade=sent.trade, state=State.SENT)
    return waiting if sent.against_payment else waiting.none()


def _end(sent: Message, state: str) -> None:
    """The buyer may mark it again until the cut-off; after that, the next cycle declares its fail."""
    sent.state = state
    sent.save()
    _awaiting(sent).update(state=State.REJECTED, depository_says=sent.note[:60] or "OTHR")


def _apply_confirmation(message: Message, _header: Node, confirmation: Node) -> str | None:
    """A settlement confirmation (sese.025). If it is of a delivery versus payment, the trade settles."""
    sent = _link_to_instruction(message, confirmation.text("TxIdDtls/AcctOwnrTxId"))
    if sent.state == Message.State.CONFIRMED:
        return _("This instruction was already confirmed.")
    if not _is_as_instructed(confirmation, sent):
        raise Refusal("differs", _("The security, the quantity or the amount is not the one instructed."))
    if sent.against_payment:
        _settle(sent)
    sent.state = Message.State.CONFIRMED
    sent.save()
    return None


def _is_as_instructed(confirmation: Node, sent: Message) -> bool:
    _header, instruction = documents.parse(bytes(sent.text))
    if instruction.text(*_INSTRUMENT) != confirmation.text(*_INSTRUMENT):
        return False
    if instruction.read(figure, *_INSTRUCTED_QUANTITY) != confirmation.read(figure, *_SETTLED_QUANTITY):
        return False
    if not sent.against_payment:
        return True
    return instruction.read(figure, "SttlmAmt/Amt") == confirmation.read(figure, "SttldAmt/Amt")


def _settle(sent: Message) -> None:
    """The depository's word is final, even after a refusal, while the trade is still as it was instructed."""
    unsettled = Delivery.objects.filter(trade=sent.trade, state__in=_UNSETTLED)
    instructions = instructions_for(unsettled.filter(route=Route.GROSS))
    superseded = Message.objects.filter(trade=sent.trade, outgoing=True, pk__gt=sent.pk).exists()
    if not instructions:
        raise _too_late()
    instruction = instructions[0]
    day = Rulebook().calendar.following(instruction.delivery.due)
    if superseded or terms_of(instruction.securities, day, instruction.price) != sent.terms:
        raise _too_late()
    post([instruction.transfer()], day=day)
    unsettled.update(depository_says="")
    record_settled([instruction.delivery], day)


def _too_late() -> Refusal:
    cause = _("The depository settled a trade that has since failed, changed or been instructed again.")
    return Refusal("too-late", cause, remedy=_("Have it reversed there, and reconcile."))


# How to apply a kind of message. The function returns None, or the reason why the message is ignored.
_KINDS: dict[str, Callable[[Message, Node, Node], str | None]] = {
    "sese.024": _apply_status,
    "sese.025": _apply_confirmation,
    "semt.002": lambda _message, header, report: reconcile_report(header, report),
}


@transaction.atomic
def retry_held() -> None:
    """A confirmation that came before the one that funds it goes through once that one has."""
    books.hold()
    held = Message.objects.filter(state=Message.State.HELD, trade__delivery__state__in=_UNSETTLED).order_by("id")
    held_before = None
    held_now = held.count()
    while held_now != held_before:  # until a whole pass frees none
        for message in held.all():
            _try(message)
        held_before = held_now
        held_now = held.count()


def _locked(by: Actor, message: Message, *states: str) -> Message:
    """The message, read again under the lock of the settlement books. It must be in one of these states."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    current = Message.objects.filter(pk=message.pk, state__in=states).first()
    if current is None:
        raise Refusal("already-over", _("This has already ended."))
    return current


@transaction.atomic
def replay_message(*, by: Actor, message: Message) -> None:
    """Try again to apply a held message."""
    _try(_locked(by, message, Message.State.HELD))


@transaction.atomic
def set_aside(*, by: Actor, message: Message, reason: str) -> None:
    """Ignore a held message, or stop waiting for an instruction that the depository says it will not settle."""
    message = _locked(by, message, Message.State.HELD, Message.State.REFUSED, *Message.AWAITED)
    if message.state in Message.AWAITED:
        _end(message, Message.State.GIVEN_UP)
    message.state = Message.State.GIVEN_UP if message.outgoing else Message.State.IGNORED
    message.note = reason
    message.save()
