from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.urls import path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.clients.forms import ForClientForm, ForClientScreen
from exchange.core import clock, formats
from exchange.core.access import FIRM_DATA, Access, Faculty
from exchange.core.money import ZERO
from exchange.core.screens.declare import RecordAction, form_of, table_class, table_of
from exchange.core.screens.display import shown
from exchange.core.screens.filters import Day, Pick, Search
from exchange.core.screens.forms import DateField, Form, LineField
from exchange.core.screens.tables import Column, Figure, Key, Money, Shown, State
from exchange.core.screens.views import Action, DetailScreen, ListScreen, M, Panel, RegisterForm, url
from exchange.core.workings import explain
from exchange.members.views import member_choices, member_filter
from exchange.rulebook.book import Rulebook
from settlement.clearing import differences, files, registers
from settlement.clearing.margins import Exposures
from settlement.clearing.models import (
    Acceptance,
    Allocation,
    Asset,
    Difference,
    Instruction,
    Movement,
    Novation,
    Omnibus,
    Participant,
    Requirement,
)
from settlement.clearing.requests import Advance
from settlement.delivery.views import ASKING, Ask, ChangeForm

OPERATIONS = Access.only(Faculty.OPERATIONS)
READERS = Access(FIRM_DATA.read | {Faculty.CUSTODY, Faculty.LIMITS})


def _sections() -> Iterable[Action]:
    yield Action(_("Instructions"), url("instructions"))
    yield Action(_("Acceptance"), url("acceptances"))
    yield Action(_("Participants"), url("participants"))
    yield Action(_("Cleared assets"), url("cleared-assets"))


class ClearingList(ListScreen[M]):
    access = READERS

    def actions(self) -> Iterable[Action]:
        yield from (section for section in _sections() if section.url != self.request.path)


def _in_state(instructions: QuerySet[Instruction], _name: str, state: str) -> QuerySet[Instruction]:
    outstanding = instructions.exclude(outstanding=0)
    return outstanding.filter(day__lt=clock.today()) if state == "late" else outstanding


class Instructions(ClearingList[Instruction]):
    title = _("Clearing instructions")
    model = Instruction
    related = ("member", "client", "security", "agent")
    lead = _("An account receives what is positive, and delivers or pays what is negative.")
    table = table_class(
        Instruction,
        "id",
        "day",
        "member",
        "client",
        "security",
        "quantity",
        "cash",
        "outstanding",
        "withheld",
        id=Key(verbose_name=_("Number")),
        member=Column(accessor="member__code", verbose_name=_("Member")),
        client=Column(accessor="client__name", verbose_name=_("Account"), default=_("Own account")),
        quantity=Figure(verbose_name=_("Shares")),
        outstanding=Figure(verbose_name=_("Outstanding")),
        agent=Column(accessor="agent__code", verbose_name=_("Agent")),
    )
    filters = {
        "q": Search("security__mnemonic", "client__name", "client__document_number"),
        "date": Day("day", label=_("Date")),
        "member": member_filter(),
        "state": Pick(
            label=_("State"),
            choices=[("open", _("Outstanding")), ("late", _("Late deliveries"))],
            method=_in_state,
        ),
    }
    empty = _("Cleared trades are netted into instructions on their settlement date.")

    def records(self) -> QuerySet[Instruction]:
        return super().records().order_by("-day", "id")

    def hidden(self) -> tuple[str, ...]:
        return () if self.actor.can(Faculty.CUSTODY) else super().hidden()

    def actions(self) -> Iterable[Action]:
        yield from super().actions()
        yield Action(_("Export"), url("report-instructions", format="xlsx", date=self.day))


class InstructionPage(DetailScreen[Instruction]):
    access = READERS
    model = Instruction
    facts = (
        "day",
        "security",
        "member",
        "account",
        "agent",
        "payer",
        "quantity",
        "cash",
        "moved",
        "in_cash",
        "outstanding",
        "withheld",
    )

    def panels(self) -> Iterable[Panel]:
        instruction = self.record
        client = instruction.client.label if instruction.client else None
        facts = [(_("Client"), shown(client)), *self.facts_of(instruction, *self.facts)]
        yield Panel("", warning=self._warning(), facts=facts)
        for difference in instruction.differences.all():
            yield self._cash_settlement_panel(difference)
        if movements := list(instruction.movements.all()):
            yield Panel(_("Deliveries"), table=table_of(movements, Movement, "day", "quantity", quantity=Figure()))
        yield self._trades_panel()

    def _warning(self) -> str:
        instruction = self.record
        if instruction.outstanding > 0 and instruction.lacks_account:
            return gettext("The shares wait until the client's file has a depository account.")
        if instruction.outstanding and instruction.day < clock.today():
            deadline = differences.deadline(instruction, Rulebook())
            return _("What is not delivered by {deadline} is settled in cash.").format(
                deadline=formats.moment(deadline)
            )
        return ""

    def _cash_settlement_panel(self, difference: Difference) -> Panel:
        lines = []
        for working in difference.workings:
            is_last = working is difference.workings[-1]
            amount = formats.money(difference.amount) if is_last else ""
            lines.append(explain(difference.get_concept_display(), amount, working))
        title = _("Settled in cash, in the net balance of {day}").format(day=formats.day(difference.day))
        return Panel(title, template="screens/explanations.html", data=lines)

    def _trades_panel(self) -> Panel:
        may_open_trades = self.record.member_id == self.actor.member_id or self.actor.sees_every_firm
        table = table_of(
            self.record.novations.select_related("trade"),
            Novation,
            "trade",
            "quantity",
            "cash",
            trade=Column(verbose_name=_("Trade"), linkify=may_open_trades),
            quantity=Figure(verbose_name=_("Shares")),
        )
        return Panel(_("Trades"), table=table)


class Acceptances(ClearingList[Acceptance]):
    access = FIRM_DATA
    title = _("Acceptance")
    model = Acceptance
    related = ("trade__security",)
    table = table_class(
        Acceptance,
        "trade",
        "kind",
        "security",
        "gross",
        "state",
        "reason",
        "decided_at",
        trade=Key(verbose_name=_("Trade")),
        kind=Column(accessor="trade__kind", verbose_name=_("Kind")),
        security=Column(accessor="trade__security", verbose_name=_("Security")),
        gross=Money(accessor="trade__gross", verbose_name=_("Gross")),
        state=State(),
    )
    filters = {"date": Day("day", label=_("Date")), "state": Pick(label=_("State"), choices=Acceptance.State.choices)}
    empty = _("No trade has gone to the clearing house. A dated rule switches it on.")


class Participants(ClearingList[Participant]):
    title = _("Clearing participants")
    model = Participant
    related = ("member", "general")
    table = table_class(
        Participant, "name", "kind", "general", "active", "limit", name=Key(accessor="member", verbose_name=_("Member"))
    )

    def actions(self) -> Iterable[Action]:
        yield from super().actions()
        yield Action(_("Load a file"), url("load-participants"))
        yield Action(_("Add"), url("participant-add"), primary=True)


class ParticipantPage(DetailScreen[Participant]):
    access = READERS
    model = Participant
    lookup = "member__code"
    edit_url = "participant-edit"
    facts = ("kind", "general", "active", "limit")

    def actions(self) -> Iterable[Action]:
        yield from super().actions()
        if self.record.general_id and self.record.general_id == self.actor.member_id:
            yield Action(_("Assign intraday cap"), url("participant-allocate", self.record.member.code), primary=True)
        if self.record.member_id == self.actor.member_id:
            yield Action(_("General guarantees"), url("general-guarantees"))
            yield Action(_("Open an omnibus account"), url("omnibus-add"))

    def panels(self) -> Iterable[Panel]:
        yield from super().panels()
        if self.record.kind == Participant.Kind.AGENT:
            return
        yield self._standing_panel()
        yield from self._record_panels()

    def _standing_panel(self) -> Panel:
        """Its margin and its intraday cap, worked out now."""
        member = self.record.member_id
        rulebook = Rulebook()
        today = clock.today()
        exposures = Exposures(today, rulebook)
        cap, cap_working = registers.intraday_cap(member, today, rulebook)
        required = exposures.required(member)
        posted = exposures.posted[member]
        used = registers.cap_used(member, today)
        figures = {
            _("Open trades"): exposures.open[member],
            _("Margin"): required,
            _("Posted"): posted,
            _("Lacking"): max(ZERO, required - posted),
            _("Intraday cap used"): used,
            _("Intraday cap left"): cap - used,
        }
        lines = [explain(_("Intraday cap (MIML)"), formats.money(cap), cap_working)]
        lines += [explain(_("Margin"), formats.money(amount), working) for amount, working in exposures.lines(member)]
        facts = [(label, formats.money(amount)) for label, amount in figures.items()]
        return Panel(_("As it stands"), facts=facts, template="screens/explanations.html", data=lines)

    def _record_panels(self) -> Iterable[Panel]:
        member = self.record.member_id
        history = Requirement.objects.filter(member=member)[:20]
        yield Panel(_("Revaluations"), table=table_of(history, Requirement, "day", "required", "posted", "call"))
        if shares := list(Allocation.objects.filter(Q(member=member) | Q(general=member)).reverse()[:20]):
            yield Panel(
                _("Shares of the intraday cap"), table=table_of(shares, Allocation, "since", "member", "amount")
            )
        if paid := list(differences.paid_for_others(member)[:50]):
            columns = {
                "day": Shown(verbose_name=_("Date")),
                "member": Column(accessor="instruction__member__code", verbose_name=_("Member")),
                "security": Column(accessor="instruction__security__mnemonic", verbose_name=_("Security")),
                "concept": Column(verbose_name=_("Concept")),
                "total": Figure(verbose_name=_("Amount"), places=2),
            }
            yield Panel(_("Differences of its non-clearing members"), table=table_of(paid, Difference, **columns))
        if accounts := list(Omnibus.visible_to(self.actor).filter(member=member)):
            yield Panel(_("Omnibus accounts"), table=table_of(accounts, Omnibus, "client"))


class Margin(ParticipantPage):
    """Where a margin call leads."""

    lookup = "pk"

    def actions(self) -> Iterable[Action]:
        yield Action(_("General guarantees"), url("general-guarantees"), primary=True)


class ParticipantForm(RegisterForm[Participant]):
    access = OPERATIONS
    model = Participant
    lookup = "member__code"
    title = _("Add a participant")
    cancel_url = "participants"
    loader = files.PARTICIPANTS
    fixed = ("member",)
    form_class = form_of(
        Participant,
        "member",
        "kind",
        "general",
        "active",
        "limit",
        member=forms.ChoiceField(label=_("Member"), choices=member_choices),
        general=forms.ChoiceField(label=_("Clears through"), required=False, choices=member_choices),
    )

    def initial(self) -> dict[str, Any]:
        """The form names a firm by its code."""
        return {name: getattr(value, "code", value) for name, value in super().initial().items()}


class Allocate(RecordAction[Participant]):
    access = Access.only(Faculty.COMPLEMENT, Faculty.LIMITS)
    model = Participant
    lookup = "member__code"
    title = _("Assign intraday cap")
    lead = _("It comes off your own, from the next open day.")
    form_class = form_of(Allocation, "amount")
    use_case = registers.allocate_cap
    argument = "participant"


class OpenOmnibus(ForClientScreen):
    access = Access.only(Faculty.COMPLEMENT)
    title = _("Open an omnibus account")
    form_class = ForClientForm
    lead = _("For a client that stands for holders abroad who are not known. It cannot take part in a repo.")

    def perform(self, data: dict[str, Any]) -> str:
        registers.open_omnibus(by=self.actor, **data)
        messages.success(self.request, _("Saved."))
        return "participants"


class Assets(ClearingList[Asset]):
    title = _("Cleared assets")
    model = Asset
    related = ("security",)
    table = table_class(Asset, "security", "fluctuation", "authorised")

    def actions(self) -> Iterable[Action]:
        yield from super().actions()
        yield Action(_("Load a file"), url("load-cleared-assets"))
        yield Action(_("Add or change"), url("cleared-asset-add"), primary=True)


class AssetForm(RegisterForm[Asset]):
    access = OPERATIONS
    model = Asset
    title = _("Cleared asset")
    loader = files.ASSETS
    cancel_url = "cleared-assets"
    form_class = form_of(
        Asset, "mnemonic", "fluctuation", "authorised", mnemonic=LineField(label=_("Mnemonic"), max_length=20)
    )


class AskAdvance(Ask):
    kind = Advance
    again = forms.BooleanField(label=_("Recalculate the amount"), required=False, initial=True)
    form_class = form_of(None, base=ChangeForm, day=DateField(label=_("New date")), recalculate=again)

    def adjust(self, form: Form) -> None:
        super().adjust(form)
        if not self.record.trade.repo_id:
            del form.fields["recalculate"]


ASKING.append(AskAdvance)

urlpatterns = [
    path("clearing/", Instructions.as_view(), name="instructions"),
    path("clearing/<int:key>/", InstructionPage.as_view(), name="instruction"),
    path("clearing/acceptance/", Acceptances.as_view(), name="acceptances"),
    path("clearing/participants/", Participants.as_view(), name="participants"),
    path("clearing/participants/add/", ParticipantForm.as_view(), name="participant-add"),
    path("clearing/participants/<key>/", ParticipantPage.as_view(), name="participant"),
    path("clearing/participants/<key>/edit/", ParticipantForm.as_view(), name="participant-edit"),
    path("clearing/participants/<key>/cap/", Allocate.as_view(), name="participant-allocate"),
    path("clearing/margins/<int:key>/", Margin.as_view(), name="margin"),
    path("clearing/omnibus/", OpenOmnibus.as_view(), name="omnibus-add"),
    path("clearing/assets/", Assets.as_view(), name="cleared-assets"),
    path("clearing/assets/add/", AssetForm.as_view(), name="cleared-asset-add"),
    path("deliveries/<key>/advance/", AskAdvance.as_view(), name="delivery-advance"),
]
