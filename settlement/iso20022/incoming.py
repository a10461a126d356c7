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

_QUANTITY = ("Qty/Unit", "Qty/FaceAmt")
_UNSETTLED = (State.SENT, State.MARKED, State.REJECTED)
SETTLING = 2  # seconds that a file must lie unchanged, in case its writer does not rename it into place


def read_inbox() -> None:
    (inbox := settings.MESSAGES_ROOT / "inbox").mkdir(parents=True, exist_ok=True)
    for file in sorted(inbox.glob("[!.]*.xml")):
        if file.is_file() and time.time() - file.stat().st_mtime > SETTLING:
            with file.open("rb") as opened:
                receive(opened.read(documents.MOST_BYTES + 1))
            file.unlink()  # only now, so that a crash repeats a message and never loses one


@transaction.atomic
def receive(data: bytes) -> Message:
    books.hold()
    arrived = {"outgoing": False, "at": clock.now(), "text": data, "state": Message.State.HELD}
    message, new = Message.objects.get_or_create(identifier=hashlib.sha256(data).hexdigest(), defaults=arrived)
    if new:
        _try(message)
    return message


def _try(message: Message) -> None:
    try:
        with refusing_the_unforeseen(), transaction.atomic():
            header, document = documents.parse(bytes(message.text))
            message.kind = header.text("MsgDefIdr")[:15]
            if (apply := _KINDS.get(message.kind[:8])) is None:
                raise Refusal("bad-message", _("Only sese.024, sese.025 and semt.002 are read."))
            unneeded = apply(message, header, document)
        message.state, message.note = Message.State.IGNORED if unneeded else Message.State.APPLIED, unneeded or ""
    except Refusal as refusal:
        message.state, message.note = Message.State.HELD, refusal.problems[0].message[:500]
    message.save()


def _instruction(message: Message, identifier: str) -> Message:
    if (found := Message.objects.filter(identifier=identifier, trade__isnull=False, outgoing=True).first()) is None:
        raise Refusal("unknown", _("No instruction {key} was sent.").format(key=identifier))
    message.trade = found.trade
    return found


def _status(message: Message, header: Node, advice: Node) -> str | None:
    sent, written = _instruction(message, advice.text("TxId/AcctOwnrTxId")), header.read(moment, "CreDt")
    ended = bool(advice.all("PrcgSts/Rjctd") or advice.all("PrcgSts/Canc") or advice.all("SttlmSts/Flng"))
    overtaken = _is_confirmed(sent) if ended else sent.status_at and written < sent.status_at
    if overtaken or sent.state not in Message.AWAITED:
        return _("A later word on this instruction had already come.")
    codes = sorted({each.text(".")[:4] for each in advice.all("*/*/Rsn/Cd/Cd")})
    sent.status_at, sent.note = written, ", ".join(codes)[:60]
    if ended:
        _end(sent, Message.State.REFUSED)
    else:
        sent.save()
        _awaiting(sent).update(depository_says=sent.note)
    return None


def _is_confirmed(sent: Message) -> bool:
    """By a message that waits to be applied."""
    held = Message.objects.filter(trade=sent.trade, state=Message.State.HELD, kind__startswith="sese.025")
    return any(sent.identifier.encode() in bytes(each.text) for each in held)


def _awaiting(sent: Message) -> QuerySet[Delivery]:
    waiting = Delivery.objects.filter(trade=sent.trade, state=State.SENT)
    return waiting if sent.against_payment else waiting.none()


def _end(sent: Message, state: str) -> None:
    """The buyer may mark it again until the cut-off; after that, the next cycle declares its fail."""
    sent.state = state
    sent.save()
    _awaiting(sent).update(state=State.REJECTED, depository_says=sent.note[:60] or "OTHR")


def _confirmation(message: Message, _header: Node, confirmation: Node) -> str | None:
    sent = _instruction(message, confirmation.text("TxIdDtls/AcctOwnrTxId"))
    if sent.state == Message.State.CONFIRMED:
        return _("This instruction was already confirmed.")
    _own_header, asked = documents.parse(bytes(sent.text))
    pairs = [([f"QtyAndAcctDtls/{name}/{each}" for each in _QUANTITY] for name in ("SttlmQty", "SttldQty"))]
    pairs += [(["SttlmAmt/Amt"], ["SttldAmt/Amt"])] * sent.against_payment  # type: ignore[list-item]
    same_security = len({each.text("FinInstrmId/ISIN", "FinInstrmId/OthrId/Id") for each in (asked, confirmation)}) == 1
    if not same_security or any(asked.read(figure, *a) != confirmation.read(figure, *b) for a, b in pairs):
        raise Refusal("differs", _("The security, the quantity or the amount is not the one instructed."))
    if sent.against_payment:
        _settle(sent)
    sent.state = Message.State.CONFIRMED
    sent.save()
    return None


def _settle(sent: Message) -> None:
    """The depository's word is final, even after a refusal, while the trade is still as it was instructed."""
    delivery = Delivery.objects.filter(trade=sent.trade, state__in=_UNSETTLED)
    found = instructions_for(delivery.filter(route=Route.GROSS))
    superseded = Message.objects.filter(trade=sent.trade, outgoing=True, pk__gt=sent.pk).exists()
    day = found and Rulebook().calendar.following(found[0].delivery.due)
    if not day or superseded or terms_of(found[0].securities, day, found[0].price) != sent.terms:
        cause = _("The depository settled a trade that has since failed, changed or been instructed again.")
        raise Refusal("too-late", cause, remedy=_("Have it reversed there, and reconcile."))
    post([found[0].transfer()], day=day)
    delivery.update(depository_says="")
    record_settled([found[0].delivery], day)


_KINDS: dict[str, Callable[[Message, Node, Node], str | None]] = {
    "sese.024": _status,
    "sese.025": _confirmation,
    "semt.002": lambda _message, header, report: reconcile_report(header, report),
}


@transaction.atomic
def retry_held() -> None:
    """A confirmation that came before the one that funds it goes through once that one has."""
    books.hold()
    held = Message.objects.filter(state=Message.State.HELD, trade__delivery__state__in=_UNSETTLED).order_by("id")
    left = None
    while left != (left := held.count()):
        for message in held.all():
            _try(message)


def _locked(by: Actor, message: Message, *states: str) -> Message:
    by.require(Faculty.OPERATIONS)
    books.hold()
    if (found := Message.objects.filter(pk=message.pk, state__in=states).first()) is None:
        raise Refusal("already-over", _("This has already ended."))
    return found


@transaction.atomic
def replay_message(*, by: Actor, message: Message) -> None:
    _try(_locked(by, message, Message.State.HELD))


@transaction.atomic
def set_aside(*, by: Actor, message: Message, reason: str) -> None:
    """Ignore a held message, or stop waiting for an instruction that the depository says it will not settle."""
    message = _locked(by, message, Message.State.HELD, Message.State.REFUSED, *Message.AWAITED)
    if message.state in Message.AWAITED:
        _end(message, Message.State.GIVEN_UP)
    message.state, message.note = Message.State.GIVEN_UP if message.outgoing else Message.State.IGNORED, reason
    message.save()
