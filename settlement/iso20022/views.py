"""The screens of depository messages, and of reconciliation breaks."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core import formats
from exchange.core.access import OVERSEERS, Access, Faculty
from exchange.core.batches import Outcome
from exchange.core.models import Restoration
from exchange.core.screens.declare import RecordAction, form_of, reason_form, table_class, table_of
from exchange.core.screens.filters import Day, Pick, Search
from exchange.core.screens.forms import LineField
from exchange.core.screens.tables import Button, Column, Figure, Key, Money, Shown, State
from exchange.core.screens.views import (
    ALL_TIME,
    Action,
    Command,
    DetailScreen,
    ListScreen,
    ModelScreen,
    Panel,
    url,
)
from settlement.iso20022 import documents, incoming, resuming
from settlement.iso20022.controls import MessageLoad, Resuming
from settlement.iso20022.models import Break, Message, Reconciliation
from settlement.iso20022.statements import explain_break

READING = Access(OVERSEERS)
OPERATIONS = Access.only(Faculty.OPERATIONS)
SHOWN_BYTES = 20_000


class Messages(ListScreen[Message]):
    access = READING
    title = _("Depository messages")
    model = Message
    related = ("trade",)
    table = table_class(
        Message, "at", "kind", "outgoing", "trade", "state", "note", at=Key(), trade=Column(linkify=True), state=State()
    )
    filters = {
        "q": Search("identifier", "trade__number", "kind"),
        "state": Pick(label=_("State"), choices=Message.State.choices),
    }
    empty = _("No message yet. A dated rule says which depositories are reached by ISO 20022.")

    def records(self) -> QuerySet[Message]:
        return super().records().defer("text")

    def actions(self) -> Iterable[Action]:
        if Restoration.pausing().exists():
            yield Action(_("Resume sending"), url("messages-resume"), primary=True)
        yield Action(_("Load a message"), url("message-add"))

    def panels(self) -> Iterable[Panel]:
        # Of several restores with no resuming in between, the first left the longest gap.
        if restoration := Restoration.pausing().first():
            yield Panel("", warning=_why_paused(restoration))


def _why_paused(restoration: Restoration) -> str:
    if restoration.backup_taken_at is None:
        return gettext(
            "Sending is paused: the market was restored from a backup that does not say when it was taken. Ask the "
            "depositories and the bank what they have received, and mark it here before you resume."
        )
    return gettext(
        "Sending is paused: the market was restored from a backup taken on {moment}. Ask the depositories and "
        "the bank what they have received since then, and mark it here before you resume."
    ).format(moment=formats.moment(restoration.backup_taken_at))


class Resume(Controlled):
    control = Resuming
    access = OPERATIONS
    title = _("Resume sending")
    submit = _("Resume sending")
    form_class = form_of(None)
    cancel_url = "messages"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not Restoration.pausing().exists():
            messages.info(request, _("Sending is not paused."))
            return redirect("messages")
        return super().get(request, *args, **kwargs)

    def panels(self) -> Iterable[Panel]:
        waiting = Message.objects.filter(state=Message.State.TO_SEND).select_related("trade", "payment__member")
        table = table_of(
            waiting.defer("text"),
            Message,
            "identifier",
            "at",
            "kind",
            "trade",
            identifier=Key(),
            creditor=Column(accessor="payment__member", verbose_name=_("Member")),
            amount=Money(accessor="amount_paid", verbose_name=_("Amount")),
        )
        if table.rows:
            advice = _("These messages go as soon as you resume. Mark first those that had gone before the restore.")
            yield Panel("", text=advice, table=table)
        else:
            yield Panel("", text=_("No message is waiting to be sent."))

    def perform(self, data: dict[str, Any]) -> str:
        resuming.resume_sending(by=self.actor)
        messages.success(self.request, _("Sending has resumed."))
        return url("messages")


class MessagePage(DetailScreen[Message]):
    access = READING
    model = Message
    facts = ("kind", "outgoing", "at", "trade", "against_payment", "state", "note")

    def actions(self) -> Iterable[Action]:
        message = self.record
        if message.state == Message.State.HELD:
            yield Action(_("Replay"), url("message-replay", message.pk), primary=True, post={})
        if message.state == Message.State.TO_SEND and Restoration.pausing().exists():
            yield Action(_("It had already gone"), url("message-mark-sent", message.pk), post={})
        if message.state == Message.State.SENT and Restoration.pausing().exists():
            yield Action(_("It never arrived: send it again"), url("message-send-again", message.pk), post={})
        if not message.payment_id and message.state in (Message.State.HELD, Message.State.REFUSED, *Message.AWAITED):
            yield Action(_("Set aside"), url("message-set-aside", message.pk))

    def panels(self) -> Iterable[Panel]:
        yield from super().panels()
        text = bytes(self.record.text)[:SHOWN_BYTES].decode(errors="replace").replace("\x00", "")
        yield Panel("", template="screens/source.html", data=text)


class AddMessage(Controlled):
    control = MessageLoad
    access = OPERATIONS
    title = _("Load a message")
    cancel_url = "messages"
    lead = _("A sese.024, sese.025 or semt.002, as if it had come through the inbox.")
    form_class = form_of(None, file=forms.FileField(label=_("File")))

    def perform(self, data: dict[str, Any]) -> str:
        content = data["file"].read(documents.MOST_BYTES + 1)  # a byte more shows that it is too large
        message = incoming.receive(content)
        self.outcome = Outcome(created=[message])
        return message.get_absolute_url()


class Replay(Command, ModelScreen[Message]):
    access = OPERATIONS
    model = Message

    def perform(self) -> None:
        incoming.replay_message(by=self.actor, message=self.record)


class MarkSent(Command, ModelScreen[Message]):
    access = OPERATIONS
    model = Message

    def perform(self) -> None:
        resuming.mark_as_sent(by=self.actor, message=self.record)


class SendAgain(Command, ModelScreen[Message]):
    access = OPERATIONS
    model = Message

    def perform(self) -> None:
        resuming.send_again(by=self.actor, message=self.record)


class SetAside(RecordAction[Message]):
    access = OPERATIONS
    model = Message
    title = _("Set aside")
    lead = _("Give up on an instruction only once the depository has said that it will not settle it.")
    form_class = reason_form()
    use_case = incoming.set_aside
    argument = "message"


class Breaks(ListScreen[Break]):
    access = READING
    title = _("Reconciliation")
    model = Break
    related = ("reconciliation",)
    table = table_class(
        Break,
        "day",
        "reconciliation",
        "holder",
        "asset",
        "ours",
        "theirs",
        "difference",
        "explanation",
        day=Shown(accessor="reconciliation__day", verbose_name=_("Date")),
        ours=Figure(),
        theirs=Figure(),
        difference=Figure(verbose_name=_("Difference"), orderable=False),
        explain=Button(_("Explain"), "break-explain", when=lambda break_: not break_.explanation),
    )
    filters = {"q": Search("holder", "asset"), "date": Day("reconciliation__day", label=_("Date"))}
    empty = _("No statement has differed from the ledger.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Compare a spreadsheet"), url("load-statement"), primary=True)
        yield Action(_("Load a message"), url("message-add"))
        yield Action(_("Export"), url("report-breaks", format="xlsx", **ALL_TIME))

    def panels(self) -> Iterable[Panel]:
        latest = Reconciliation.visible_to(self.actor).annotate(count=Count("breaks"))[:5]
        names = ("day", "at", "source", "compared")
        count = Figure(verbose_name=_("Breaks"))
        yield Panel("", table=table_of(latest, Reconciliation, *names, count=count))


class Explain(RecordAction[Break]):
    access = OPERATIONS
    model = Break
    title = _("Explain")
    use_case = explain_break
    argument = "found"
    form_class = form_of(None, explanation=LineField(label=_("Explanation"), max_length=500))

    def home_url(self) -> str:
        return url("breaks")


urlpatterns = [
    path("messages/", Messages.as_view(), name="messages"),
    path("messages/add/", AddMessage.as_view(), name="message-add"),
    path("messages/resume/", Resume.as_view(), name="messages-resume"),
    path("messages/<int:key>/mark-sent/", MarkSent.as_view(), name="message-mark-sent"),
    path("messages/<int:key>/send-again/", SendAgain.as_view(), name="message-send-again"),
    path("messages/<int:key>/", MessagePage.as_view(), name="message"),
    path("messages/<int:key>/replay/", Replay.as_view(), name="message-replay"),
    path("messages/<int:key>/set-aside/", SetAside.as_view(), name="message-set-aside"),
    path("reconciliation/", Breaks.as_view(), name="breaks"),
    path("reconciliation/<int:key>/", Explain.as_view(), name="break-explain"),
]
