"""The register of issuers, and what staff record on an issuer's page."""

from collections.abc import Iterable

import django_tables2 as tables
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core import audit
from exchange.core.access import EVERYONE, STAFF, Access, Actor, Faculty
from exchange.core.screens.declare import RecordAction, form_of, table_class, table_of
from exchange.core.screens.filters import Search
from exchange.core.screens.forms import DocumentField, Form
from exchange.core.screens.tables import Button, Column, Key, Table
from exchange.core.screens.views import Action, DetailScreen, ListScreen, Panel, RegisterForm, url
from exchange.listings import disclosure, lifetime
from exchange.listings.controls import DistressReport
from exchange.listings.files import ISSUER_DETAILS, ISSUERS
from exchange.listings.models import Distress, Issuer, MaterialEvent, Occasion
from exchange.listings.views import LiftScreen, SecurityTable
from exchange.workflow.duty_pages import duties_panel

READING = Access(EVERYONE)
EVENT_COLUMNS = ("published_at", "issuer", "text", "late", "document")


def issuer_panels(actor: Actor, issuer: Issuer) -> Iterable[Panel]:
    """An issuer's distress, latest material events and filings."""
    if distresses := issuer.distresses.all():
        lift = Button(_("Lift"), "distress-lift", when=lambda distress: not distress.is_over)
        yield Panel(
            _("Distress"), table=table_of(distresses, Distress, "kind", "starts_at", "ends_at", "reason", lift=lift)
        )
    if events := issuer.material_events.select_related("document")[:10]:
        names = (name for name in EVENT_COLUMNS if name != "issuer")
        yield Panel(_("Material events"), table=table_of(events, MaterialEvent, *names, document=Column(linkify=True)))
    yield from duties_panel(_("Filings"), actor, issuer)


class IssuerTable(Table):
    nit = Key()
    name = tables.Column()
    kind = tables.Column()


class IssuerForm(Form):
    model = Issuer
    borrowed = ("nit", "name", "kind", "pension_money", "in_arrears", *ISSUER_DETAILS)
    headings = {"city": _("For its forms and reminders")}


class IssuerList(ListScreen[Issuer]):
    access = READING
    title = _("Issuers")
    model = Issuer
    table = IssuerTable
    file_kind = "issuers"
    add_url = "issuer-add"
    filters = {"q": Search("nit", "name")}
    empty = _("No issuers yet. Each security needs its issuer first.")

    def actions(self) -> Iterable[Action]:
        yield from super().actions()
        yield Action(_("Material events"), url("material-events"))


class IssuerPage(DetailScreen[Issuer]):
    access = READING
    model = Issuer
    lookup = "nit"
    edit_url = "issuer-edit"

    def actions(self) -> Iterable[Action]:
        nit = self.record.nit
        yield Action(_("Application for listing"), url("security-apply", issuer_nit=nit), primary=True)
        yield from super().actions()
        yield Action(_("Publish a material event"), url("issuer-event", nit), more=True)
        yield Action(_("Record a date"), url("issuer-occasion", nit), more=True)
        yield Action(_("Record distress"), url("issuer-distress", nit), more=True)

    def panels(self) -> Iterable[Panel]:
        issuer = self.record
        names = ["nit", "kind"]
        if self.actor.sees_every_firm:
            names += [name for name in ("in_arrears", *ISSUER_DETAILS) if getattr(issuer, name)]
        yield Panel("", facts=self.facts_of(issuer, *names))
        securities = issuer.securities.prefetch_related("halts")
        yield Panel(_("Securities"), table=SecurityTable(securities, exclude=["issuer"], orderable=False))
        yield from issuer_panels(self.actor, issuer)

    def history(self) -> list[audit.Change]:
        """What the issuer told the exchange about itself is not for the market."""
        return super().history() if self.actor.sees_every_firm else []


class IssuerEditor(RegisterForm[Issuer]):
    access = Access.only(Faculty.OPERATIONS)
    title = _("New issuer")
    model = Issuer
    lookup = "nit"
    form_class = IssuerForm
    loader = ISSUERS
    fixed = ("nit",)
    cancel_url = "issuers"


class IssuerAction(RecordAction[Issuer]):
    access = Access.only(*STAFF)
    model = Issuer
    lookup = "nit"
    argument = "issuer"


class PublishEvent(IssuerAction):
    title = _("Publish a material event")
    use_case = disclosure.publish_event
    form_class = form_of(MaterialEvent, "text", "known_on", "file", file=DocumentField(required=False))


class RecordOccasion(IssuerAction):
    title = _("Record a date")
    use_case = disclosure.record_occasion
    lead = _("The filings that follow from it enter the issuer's calendar.")
    form_class = form_of(Occasion, "kind", "day")


class RecordDistress(Controlled, IssuerAction):
    control = DistressReport
    note_field = "reason"
    title = _("Record distress")
    use_case = lifetime.report_distress
    lead = _("Any event but impaired equity annuls the unsettled term trades and repos in its securities, for good.")
    form_class = form_of(Distress, "kind", "reason")


class LiftDistress(LiftScreen[Distress]):
    model = Distress

    def home_url(self) -> str:
        return self.record.issuer.get_absolute_url()


class MaterialEvents(ListScreen[MaterialEvent]):
    access = READING
    title = _("Material events")
    model = MaterialEvent
    related = ("issuer", "document")
    table = table_class(MaterialEvent, *EVENT_COLUMNS, issuer=Column(linkify=True), document=Column(linkify=True))
    filters = {"q": Search("issuer__name", "text")}


urlpatterns = [
    path("issuers/", IssuerList.as_view(), name="issuers"),
    path("issuers/add/", IssuerEditor.as_view(), name="issuer-add"),
    path("issuers/events/", MaterialEvents.as_view(), name="material-events"),
    path("issuers/<key>/", IssuerPage.as_view(), name="issuer"),
    path("issuers/<key>/edit/", IssuerEditor.as_view(), name="issuer-edit"),
    path("issuers/<key>/event/", PublishEvent.as_view(), name="issuer-event"),
    path("issuers/<key>/date/", RecordOccasion.as_view(), name="issuer-occasion"),
    path("issuers/<key>/distress/", RecordDistress.as_view(), name="issuer-distress"),
    path("distress/<int:key>/lift/", LiftDistress.as_view(), name="distress-lift"),
]
