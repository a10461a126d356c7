"""A cleared trade's pages: its acceptance, its instructions, and the request to settle it early."""

from collections.abc import Iterable

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import FIRM_DATA, Faculty
from exchange.core.screens.declare import form_of, table_class, table_of
from exchange.core.screens.display import shown
from exchange.core.screens.filters import Day, Pick, Search
from exchange.core.screens.forms import DateField, Form
from exchange.core.screens.tables import Column, Figure, Key, Money, State
from exchange.core.screens.views import Action, DetailScreen, Panel, url
from exchange.core.workings import explain
from exchange.members.views import member_filter
from exchange.rulebook.book import Rulebook
from settlement.clearing import differences
from settlement.clearing.models import (
    Acceptance,
    Difference,
    Instruction,
    Movement,
    Novation,
)
from settlement.clearing.pages import READERS, ClearingList
from settlement.clearing.requests import Advance
from settlement.delivery.views import ASKING, Ask, ChangeForm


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


class AskAdvance(Ask):
    kind = Advance
    again = forms.BooleanField(label=_("Recalculate the amount"), required=False, initial=True)
    form_class = form_of(None, base=ChangeForm, day=DateField(label=_("New date")), recalculate=again)

    def adjust(self, form: Form) -> None:
        super().adjust(form)
        if not self.record.trade.repo_id:
            del form.fields["recalculate"]


ASKING.append(AskAdvance)
