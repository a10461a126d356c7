from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.access import EVERYONE, FIRM_DATA, STAFF, Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of, table_class
from exchange.core.screens.display import badge
from exchange.core.screens.filters import Day, Pick, Search
from exchange.core.screens.forms import Form, LineField, NumberField
from exchange.core.screens.tables import Column, Key, Money, Shown, State
from exchange.core.screens.views import ALL_TIME, Action, Command, DetailScreen, ListScreen, ModelScreen, Panel, url
from exchange.core.workings import explain
from exchange.listings.models import Security
from exchange.rulebook.book import Rulebook
from exchange.trades.redemption import has_matured
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm
from exchange.workflow.services import file_request
from settlement.fails import dated, services
from settlement.fails.models import Fail
from settlement.fails.requests import Fine

CLERKS = Access.only(Faculty.COMPLEMENT)
PUBLISHED: dict[str, Column] = {
    "security": Column(accessor="delivery__trade__security", verbose_name=_("Security"), orderable=False),
    "gross": Money(accessor="delivery__trade__gross", verbose_name=_("Gross")),
    "at_fault": Shown(verbose_name=_("At fault"), orderable=False, attrs={"td": {}}),
}


class FailList(ListScreen[Fail]):
    access = FIRM_DATA
    title = _("Fails")
    model = Fail
    related = ("delivery__trade__security", "delivery__buyer", "delivery__seller")
    table = table_class(
        Fail,
        "delivery",
        "day",
        *PUBLISHED,
        "outcome",
        "choose_by",
        "penalty",
        **PUBLISHED,
        delivery=Key(verbose_name=_("Trade")),
        outcome=State(verbose_name=_("Outcome")),
    )
    filters = {
        "q": Search("delivery__trade__number", "delivery__trade__security__mnemonic"),
        "date": Day("day", label=_("Date")),
        "outcome": Pick(label=_("Outcome"), choices=Fail.Outcome.choices),
    }
    empty = _("No trade has failed.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Published fails"), url("fails-published"))
        period = {"date": self.day} if self.request.GET.get("date") else ALL_TIME
        yield Action(_("Export"), url("report-fails", format="xlsx", **period))


class Published(ListScreen[Fail]):
    """The whole market is told who failed, on what and for how much (MEC 2.4.4.2), and nothing of the other side."""

    access = Access(EVERYONE)
    title = _("Published fails")
    model = Fail
    related = FailList.related
    table = table_class(Fail, "day", **PUBLISHED)
    filters = {"date": Day("day", label=_("Date"))}
    empty = FailList.empty

    def records(self) -> QuerySet[Fail]:
        return Fail.objects.all()


class FailPage(DetailScreen[Fail]):
    access = FIRM_DATA
    model = Fail

    def actions(self) -> Iterable[Action]:
        fail = self.record
        if fail.innocent and fail.innocent.pk == self.actor.member_id:
            if fail.outcome == Fail.Outcome.OPEN:
                yield Action(_("Extend or terminate"), url("fail-choose", fail.pk), primary=True)
            if fail.awaits_remedy:
                yield Action(services.KEEP_OR_SELL.title, url("fail-remedy", fail.pk), primary=True)
            if fail.penalty and not fail.penalty_paid:
                yield Action(_("The penalty was paid"), url("fail-penalty", fail.pk), post={"paid": "yes"})
                yield Action(_("Report it unpaid"), url("fail-penalty", fail.pk), post={"paid": "no"})
        if fail.outcome == Fail.Outcome.ENFORCING:
            yield Action(services.ENFORCE.title, url("fail-close-out", fail.pk), primary=True)
        yield Action(_("Record a fine"), url("fail-fine", fail.pk))

    def panels(self) -> Iterable[Panel]:
        fail = self.record
        optional = (
            "buyer_cause",
            "seller_cause",
            "choose_by",
            "signed_by",
            "extended_to",
            "sell_by",
            "penalty_by",
            "penalty_paid",
        )
        filled = [name for name in optional if getattr(fail, name) not in (None, "")]
        facts = [
            (_("Outcome"), badge(fail.get_outcome_display(), fail.tone)),
            *self.facts_of(fail, "delivery", "day"),
            *self.facts_of(fail.delivery, "buyer", "seller"),
            *self.facts_of(fail.delivery.trade, "security", "gross"),
            *self.facts_of(fail, *filled),
        ]
        yield Panel("", facts=facts)
        figures = (
            ("interest", _("Interest"), fail.interest),
            ("penalty", _("Penalty"), fail.penalty),
            ("closed_out", _("Owed by the side at fault"), fail.workings.get("closed_out", {}).get("owed")),
            ("rest", _("Left for the net balance"), fail.workings.get("rest", {}).get("rest")),
        )
        explanations = []
        for name, label, amount in figures:
            if amount:
                explanations.append(explain(label, formats.money(amount), fail.workings[name]))
        if explanations:
            yield Panel("", template="screens/explanations.html", data=explanations)


class Choose(RecordAction[Fail]):
    access = CLERKS
    model = Fail
    title = _("Extend or terminate")
    lead = _("An extension earns interest and settles gross. Termination, or silence, earns the penalty.")
    use_case = services.choose
    argument = "fail"
    form_class = form_of(Fail, "days", "signed_by", days=forms.TypedChoiceField(label=_("Choice"), coerce=int))

    def adjust(self, form: Form) -> None:
        fail = self.record
        rulebook = Rulebook()
        extensions = []
        if fail.delivery.trade.security.kind != Security.Kind.TES:
            longest = rulebook.value(dated.LONGEST_EXTENSION, fail.day)
            for days in range(1, longest + 1):
                until = rulebook.calendar.add(fail.counts_from, days)
                if not has_matured(fail.delivery.trade.security, until):
                    extensions.append((days, _("Extend to {day}").format(day=formats.day(until))))
        form.offer("days", [*extensions, (0, _("Terminate"))])


class Penalty(Command, ModelScreen[Fail]):
    access = CLERKS
    model = Fail

    def perform(self) -> None:
        services.report_penalty(by=self.actor, fail=self.record, paid=self.request.POST.get("paid") == "yes")


class AskFine(FilingScreen, ModelScreen[Fail]):
    access = Access.only(*STAFF)
    model = Fail
    title = _("Record a fine")
    form_class = form_of(
        None,
        base=RequestForm,
        member=forms.ChoiceField(label=_("Member")),
        amount=NumberField(label=_("Amount")),
        reason=LineField(label=_("Reason"), max_length=500),
    )

    def adjust(self, form: Form) -> None:
        form.offer("member", [(member.code, member) for member in self.record.at_fault])

    def file(self, data: dict[str, Any], key: str) -> Request:
        at_fault = {member.code: member for member in self.record.at_fault}
        member = at_fault[data["member"]]
        return file_request(
            by=self.actor,
            kind=Fine,
            summary=f"{member.code} {self.record}",
            data={"fail": self.record.pk, "amount": data["amount"]},
            member=member,
            reason=data["reason"],
            key=key,
        )


urlpatterns = [
    path("fails/", FailList.as_view(), name="fails"),
    path("fails/<int:key>/", FailPage.as_view(), name="fail"),
    path("fails/<int:key>/choose/", Choose.as_view(), name="fail-choose"),
    path("fails/<int:key>/penalty/", Penalty.as_view(), name="fail-penalty"),
    path("fails/<int:key>/fine/", AskFine.as_view(), name="fail-fine"),
    path("published-fails/", Published.as_view(), name="fails-published"),
]
