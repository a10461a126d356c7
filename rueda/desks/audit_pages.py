"""The audit log, and what a firm may read of it: its keys' sign-ins, and who has read its clients' data."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from operator import itemgetter
from typing import Any

import django_filters
from django import forms
from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import path
from django.utils.html import format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.clients.views import SEARCHED
from exchange.auditlog import trail
from exchange.auditlog.models import Disclosure, SignIn
from exchange.auditlog.sources import Criteria, Source, sources_open_to
from exchange.core import disclosure, formats
from exchange.core.access import OVERSEERS, Access, Actor, Faculty, OperatorCode, actor_of, may_open
from exchange.core.audit import Change, FieldEdit
from exchange.core.screens.display import NOTHING, linked
from exchange.core.screens.filters import Day, Pick, Search, matching
from exchange.core.screens.forms import DateField, Form, LineField
from exchange.core.screens.tables import Column, Shown, State, Table
from exchange.core.screens.views import Action, ListScreen, Screen, url
from exchange.members.models import Member, Operator
from exchange.members.views import member_choices
from rueda.desks.files import table_file

EXPORTED = ("at", "who", "name", "address", "via", "record", "action", "field", "before", "after")
MOST_CLIENTS_NAMED = 3


class AuditForm(Form):
    record = forms.ChoiceField(label=_("Record"), required=False)
    number = LineField(label=_("Number, code or name"), required=False, max_length=200)
    who = LineField(label=_("Who"), required=False, max_length=60)
    firm = forms.ChoiceField(label=_("Member"), required=False)
    where = LineField(label=_("From where"), required=False, max_length=100)
    start = DateField(label=_("From"), required=False)
    end = DateField(label=_("To"), required=False)

    def clean(self) -> None:
        start = self.cleaned_data.get("start")
        end = self.cleaned_data.get("end")
        if start and end and end < start:
            self.add_error("end", _("Give one date, or a first and a last date."))


class AuditLog(Screen):
    access = Access(OVERSEERS)
    title = _("Audit log")
    template_name = "desks/audit.html"
    lead = _("Changes, sign-ins and readings of clients' data, newest first, by the machine's clock.")

    @cached_property
    def sources(self) -> dict[str, Source]:
        return sources_open_to(self.actor)

    @cached_property
    def form(self) -> AuditForm:
        form = AuditForm(self.request.GET, actor=self.actor)
        titles = {label: str(capfirst(source.model._meta.verbose_name)) for label, source in self.sources.items()}
        form.offer("record", sorted(titles.items(), key=itemgetter(1)))
        form.offer("firm", member_choices())
        return form

    def _trail(self) -> trail.Trail:
        asked = dict(self.form.cleaned_data)
        record = asked.pop("record")
        asked["firm"] = Member.objects.filter(code=asked["firm"]).first()
        sources = [self.sources[record]] if record else list(self.sources.values())
        return trail.Trail(sources, Criteria(**asked))

    def actions(self) -> Iterable[Action]:
        asked = {name: self.request.GET.get(name) for name in self.form.fields}
        yield Action(_("Export"), url("audit", format="csv", **asked))

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if request.GET.get("format") != "csv" or not self.form.is_valid():
            return super().get(request, *args, **kwargs)
        disclosure.note(None)  # its rows are read while they are sent, too late to tell whose they are
        return table_file("audit", EXPORTED, _exported(self._trail().whole()), "csv")

    def context(self) -> dict[str, Any]:
        if not self.form.is_valid():
            return {"filters": self.form}
        page = self._trail().page(trail.cursor_in(self.request.GET.get("after", "")))
        following = trail.spelled(page.following) if page.following else ""
        return {"filters": self.form, "changes": page.changes, "following": following}


def _exported(changes: Iterable[Change]) -> Iterator[tuple[object, ...]]:
    """A row for each field."""
    for change in changes:
        entry = (change.at, change.who, change.name, change.address, change.via, change.record, change.action)
        edits = [*change.fields]
        for label, value in change.values:
            edits.append(FieldEdit(label, value, None) if change.action == "delete" else FieldEdit(label, None, value))
        for edit in edits or [FieldEdit("", None, None)]:
            yield (*entry, *edit)


_PERIOD: dict[str, django_filters.Filter] = {
    "start": Day(field_name="at", lookup_expr="date__gte", label=_("From")),
    "end": Day(field_name="at", lookup_expr="date__lte", label=_("To")),
}


class SignInTable(Table):
    at = Shown(order_by="id")
    operator = Column(default=_("An unknown code"), order_by="operator__code")
    address = Column()
    outcome = State()


class SignIns(ListScreen[SignIn]):
    access = Access(OVERSEERS | {Faculty.ADMINISTER})
    title = _("Sign-ins")
    model = SignIn
    table = SignInTable
    related = ("operator",)
    filters = {
        "q": Search("operator__code", "operator__name", "address"),
        "outcome": Pick(label=_("Outcome"), choices=SignIn.Outcome.choices),
        **_PERIOD,
    }


class DisclosureTable(Table):
    at = Shown(order_by="id")
    operator = Column(order_by="operator__code")
    reader = Column(accessor="operator", verbose_name=_("Belongs to"), orderable=False)
    member = Column(default=_("Every firm"))
    manner = Column()
    page = Column()
    clients = Column(verbose_name=_("Clients"), orderable=False, empty_values=())

    request: HttpRequest

    def render_reader(self, value: Operator) -> object:
        return value.member or Operator.Type(OperatorCode.parse(value.code).user_type).label

    def render_clients(self, value: list[int]) -> object:
        """A few are named, to whoever may open them. That is logged as a reading too."""
        if not value:
            return NOTHING
        actor = actor_of(self.request)
        if len(value) > MOST_CLIENTS_NAMED or not _may_read_clients(actor):
            return _("Clients: {count}").format(count=formats.number(len(value)))
        clients = Client.visible_to(actor).filter(pk__in=value)
        return format_html_join(", ", "{}", ((linked(client, actor),) for client in clients))


def _may_read_clients(actor: Actor) -> bool:
    return may_open(actor, url("clients"))


class ByClient(django_filters.CharFilter):
    """The readings in which a client of that name or document was told apart."""

    def filter(self, qs: QuerySet[Disclosure], value: str) -> QuerySet[Disclosure]:
        if not value:
            return qs
        clients = matching(Client.objects.all(), SEARCHED, value).values("pk")
        return qs.filter(clients__overlap=ArraySubquery(clients))


class Disclosures(ListScreen[Disclosure]):
    access = Access(OVERSEERS | {Faculty.ADMINISTER, Faculty.COMPLIANCE})
    title = _("Who has read clients' data")
    lead = _("A page that someone opens again within the hour is listed once. Every export is listed.")
    model = Disclosure
    table = DisclosureTable
    related = ("operator__member", "member")
    filters = {
        "q": Search("operator__code", "operator__name", "page"),
        "client": ByClient(label=_("Client"), max_length=100),
        "outside": Pick(
            field_name="from_outside",
            label=_("Readers"),
            choices=[("True", _("From outside the firm")), ("False", _("The firm's own people"))],
        ),
        "manner": Pick(label=_("How"), choices=Disclosure.Manner.choices),
        **_PERIOD,
    }

    def defaults(self) -> dict[str, str]:
        return {"outside": "True"}

    def hidden(self) -> tuple[str, ...]:
        """Not the firm, which tells a file of every firm's clients from one of its own."""
        return () if _may_read_clients(self.actor) else ("client",)


urlpatterns = [
    path("audit/", AuditLog.as_view(), name="audit"),
    path("audit/sign-ins/", SignIns.as_view(), name="sign-ins"),
    path("audit/readings/", Disclosures.as_view(), name="disclosures"),
]
