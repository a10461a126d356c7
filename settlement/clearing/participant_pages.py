"""The participants' pages: their register, margins, intraday caps and omnibus accounts."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from brokers.clients.forms import ForClientForm, ForClientScreen
from exchange.controls.screens import Controlled
from exchange.core import clock, formats
from exchange.core.access import Access, Faculty
from exchange.core.money import ZERO
from exchange.core.screens.declare import RecordAction, form_of, table_class, table_of
from exchange.core.screens.tables import Column, Figure, Key, Shown
from exchange.core.screens.views import Action, DetailScreen, Panel, RegisterForm, url
from exchange.core.workings import explain
from exchange.members.views import member_choices
from exchange.rulebook.book import Rulebook
from settlement.clearing import differences, files, registers
from settlement.clearing.controls import CapAllocation, ParticipantRegister
from settlement.clearing.margins import Exposures
from settlement.clearing.models import (
    Allocation,
    Difference,
    Omnibus,
    Participant,
    Requirement,
)
from settlement.clearing.pages import OPERATIONS, READERS, ClearingList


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
            _("Held for failed repos"): exposures.reserved[member],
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


class ParticipantForm(Controlled, RegisterForm[Participant]):
    control = ParticipantRegister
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


class Allocate(Controlled, RecordAction[Participant]):
    control = CapAllocation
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
