"""A member's page, and what staff record on it."""

from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core import clock, pdf
from exchange.core.access import FIRM, OVERSEERS, STAFF, Access, Faculty
from exchange.core.calendar import quarter_end
from exchange.core.screens.declare import RecordAction, form_of, table_of
from exchange.core.screens.display import badge
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import LineField
from exchange.core.screens.tables import Button, Key, Money, Shown, State, Table
from exchange.core.screens.views import (
    Action,
    Command,
    DetailScreen,
    ListScreen,
    ModelScreen,
    Panel,
    RegisterForm,
    Screen,
    download,
    url,
)
from exchange.keys.views import document_types
from exchange.members.files import MEMBERS
from exchange.members.models import Equity, Member, Operator
from exchange.members.services import record_equity, with_equity
from exchange.membership import controls, officials, standing
from exchange.membership.models import Breach, Cause, Grade, Measure, Official, gravest
from exchange.workflow.duty_pages import duties_panel
from exchange.workflow.models import Duty, Request
from exchange.workflow.request_pages import RequestTable

READING = Access(OVERSEERS | {Faculty.ADMINISTER})
KEEPING = Access.only(*STAFF)
_DETAILS = ("nit", "kind", "tax_status", "for_third_parties", "for_own_account")
FIELDS = ("code", "name", *_DETAILS)


def state_of(member: Member) -> str:
    measure = gravest(list(member.measures.all()), clock.now())
    if measure is None:
        return badge(_("Active"), "good")
    return badge(measure.get_kind_display(), "bad" if measure.cause else "quiet")


class MemberScreen(ModelScreen[Member]):
    """An administrator reaches their own firm alone."""

    model = Member
    lookup = "code"

    def records(self) -> QuerySet[Member]:
        members = Member.objects.prefetch_related("measures")
        return members if self.actor.sees_every_firm else members.filter(pk=self.actor.member_id or 0)


class MemberTable(Table):
    code = Key()
    name = tables.Column()
    nit = Shown()
    kind = tables.Column()
    for_third_parties = Shown()
    for_own_account = Shown()
    technical_equity = Money(verbose_name=_("Technical equity"))
    state = tables.Column(accessor="pk", verbose_name=_("State"), orderable=False)

    def render_state(self, record: Member) -> str:
        return state_of(record)


class MemberList(MemberScreen, ListScreen[Member]):
    access = Access(OVERSEERS)
    title = _("Members")
    table = MemberTable
    file_kind = "members"
    filters = {"q": Search("code", "name", "nit"), "kind": Pick(label=_("Kind"), choices=Member.Kind.choices)}
    empty = _("No members yet. Enter an application, or load the existing ones from a file.")

    def records(self) -> QuerySet[Member]:
        return with_equity(super().records())

    def actions(self) -> Iterable[Action]:
        yield Action(_("New application"), url("member-apply"), primary=True)
        yield from super().actions()


class OwnFirm(Screen):
    access = Access(frozenset({Faculty.ADMINISTER}))

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(Member.objects.get(pk=self.actor.member_id or 0))


class MemberPage(MemberScreen, DetailScreen[Member]):
    access = READING
    edit_url = "member-edit"

    def actions(self) -> Iterable[Action]:
        yield from super().actions()
        member = self.record
        code = member.code
        yield Action(_("Register an official"), url("member-official", code), more=True)
        yield Action(_("Record technical equity"), url("member-equity", code), more=True)
        has_keys = Operator.objects.filter(member=member).exists()
        yield Action(_("Name an administrator"), url("member-administrator", code), primary=not has_keys, more=has_keys)
        yield Action(_("Bylaw reform"), url("member-reform", code), more=True)
        if member.for_own_account:
            yield Action(_("Placement"), url("member-underwriting", code), more=True)
        else:
            yield Action(_("Own account"), url("member-own-account", code), more=True)
        yield Action(_("Withdrawal or inactivity"), url("member-leave", code), more=True)
        yield Action(_("Record a breach"), url("member-breach", code), more=True)
        yield Action(_("Suspension or exclusion"), url("member-sanction", code), more=True)

    def panels(self) -> Iterable[Panel]:
        member = self.record
        yield Panel("", facts=[(_("State"), state_of(member)), *self.facts_of(member, *_DETAILS, "admitted_on")])
        if member.measures.all() or member.breaches.exists():
            yield from _disciplinary_panels(member)
        yield from duties_panel(_("Due dates"), self.actor, member)
        state = State(verbose_name=_("State"))
        people = table_of(
            member.officials.all(), Official, "name", "role", "provisional_until", name=Key(), state=state
        )
        yield Panel(_("Officials"), table=people)
        yield Panel(_("Technical equity"), table=table_of(member.equities.all()[:12], Equity, "month", "amount"))
        requests = Request.visible_to(self.actor).filter(member=member, counterparty=None)[:10]
        yield Panel(_("Requests"), table=RequestTable(requests, exclude=("firm", "counterparty"), orderable=False))


def _disciplinary_panels(member: Member) -> Iterable[Panel]:
    counts = standing.yearly_counts(member, clock.today())
    yield Panel(
        _("In the last year"),
        facts=[
            (_("Failed trades"), counts[Cause.FAILS]),
            (_("Suspensions"), counts[Cause.SUSPENSIONS]),
            (_("Missed guarantees"), counts[Cause.MISSED_CALLS]),
        ],
    )
    lift = Button(_("Lift"), "measure-lift", when=lambda measure: standing.is_liftable(measure) and not measure.is_over)
    names = ("kind", "cause", "starts_at", "ends_at", "reason", "lifted_because")
    yield Panel(_("Measures"), table=table_of(member.measures.all(), Measure, *names, lift=lift))
    yield Panel(_("Breaches"), table=table_of(member.breaches.all()[:30], Breach, "day", "kind", "note"))


class MemberEditor(Controlled, RegisterForm[Member]):
    control = controls.MemberRegister
    access = Access.only(Faculty.OPERATIONS)
    model = Member
    lookup = "code"
    loader = MEMBERS
    fixed = ("code",)
    cancel_url = "members"
    form_class = form_of(Member, *FIELDS)


class MemberAction(MemberScreen, RecordAction[Member]):
    access = KEEPING
    argument = "member"


class RecordEquity(Controlled, MemberAction):
    control = controls.TechnicalEquity
    title = _("Record technical equity")
    use_case = record_equity
    form_class = form_of(Equity, "month", "amount")


class RecordBreach(MemberAction):
    title = _("Record a breach")
    use_case = standing.record_breach
    form_class = form_of(Breach, "kind", "day", "note")


class RegisterOfficial(MemberAction):
    title = _("Register an official")
    use_case = officials.register_official
    form_class = form_of(
        Official,
        "name",
        "document_type",
        "document_number",
        "role",
        "provisional",
        document_type=document_types(),
        provisional=forms.BooleanField(label=_("Provisional"), required=False),
    )


class LiftMeasure(Controlled, RecordAction[Measure]):
    control = controls.MeasureLifting
    note_field = "reason"
    access = KEEPING
    title = _("Lift")
    model = Measure
    use_case = standing.lift_measure
    argument = "measure"
    form_class = form_of(None, reason=LineField(label=_("Reason"), max_length=500))

    def home_url(self) -> str:
        return self.record.member.get_absolute_url()


class OfficialPage(DetailScreen[Official]):
    access = READING
    model = Official
    facts = ("member", "role", "document_type", "document_number", "registered_on", "provisional_until", "left_on")

    def actions(self) -> Iterable[Action]:
        official = self.record
        if official.provisional_until and not official.left_on:
            yield Action(_("Requirements met"), url("official-state", official.pk), primary=True, post={"confirm": 1})
        if not official.left_on:
            yield Action(_("Record a grade"), url("official-grade", official.pk))
            yield Action(_("Has left"), url("official-state", official.pk), post={"release": 1})

    def panels(self) -> Iterable[Panel]:
        official = self.record
        state = badge(official.state, official.tone)
        yield Panel("", facts=[(_("State"), state), *self.facts_of(official, *self.facts)])
        grades = table_of(official.grades.all(), Grade, "day", "subject", "by_exam", "grade", "passed", "fee")
        yield Panel(_("Grades"), table=grades)


class ChangeOfficial(Command, ModelScreen[Official]):
    access = KEEPING
    model = Official

    def perform(self) -> str:
        if "confirm" in self.request.POST:
            officials.confirm_official(by=self.actor, official=self.record)
        if "release" in self.request.POST:
            officials.release_official(by=self.actor, official=self.record)
        return self.record.get_absolute_url()


class RecordGrade(RecordAction[Official]):
    access = KEEPING
    title = _("Record a grade")
    model = Official
    use_case = officials.record_grade
    argument = "official"
    form_class = form_of(Grade, "subject", "day", "grade", "by_exam")


class AuditorForm(ModelScreen[Duty]):
    """Annex 17, the fiscal auditor's quarterly certificate, filled in and ready to sign."""

    access = Access(OVERSEERS | (FIRM & officials.FIRM_OR_STAFF))
    model = Duty

    def records(self) -> QuerySet[Duty]:
        return super().records().filter(kind=officials.AUDITOR_CERTIFICATE.name)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        duty = self.record
        auditor = Official.objects.filter(member=duty.member_id or 0, role=Official.Role.AUDITOR, left_on=None).first()
        context = {"member": duty.member, "cut": quarter_end(duty.period), "auditor": auditor, "today": clock.today()}
        return download(pdf.render("annexes/17.html", context), f"anexo-17-{duty.period}.pdf", "application/pdf")


urlpatterns = [
    path("firm/", OwnFirm.as_view(), name="own-firm"),
    path("members/", MemberList.as_view(), name="members"),
    path("members/<key>/", MemberPage.as_view(), name="member"),
    path("members/<key>/edit/", MemberEditor.as_view(), name="member-edit"),
    path("members/<key>/equity/", RecordEquity.as_view(), name="member-equity"),
    path("members/<key>/breach/", RecordBreach.as_view(), name="member-breach"),
    path("members/<key>/official/", RegisterOfficial.as_view(), name="member-official"),
    path("measures/<int:key>/lift/", LiftMeasure.as_view(), name="measure-lift"),
    path("officials/<int:key>/", OfficialPage.as_view(), name="official"),
    path("officials/<int:key>/state/", ChangeOfficial.as_view(), name="official-state"),
    path("officials/<int:key>/grade/", RecordGrade.as_view(), name="official-grade"),
    path("annexes/17/<int:key>/", AuditorForm.as_view(), name="annex-17"),
]
