from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.watchlists import files, services
from brokers.watchlists.models import ListedName, Source
from exchange.core.access import OVERSEERS, Access, Faculty
from exchange.core.identifiers import DocumentType
from exchange.core.screens.declare import RecordAction, form_of, table_class
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import LineField
from exchange.core.screens.tables import Button, Shown
from exchange.core.screens.views import Action, FormScreen, ListScreen, url

OFFICERS = Access.only(Faculty.COMPLIANCE)


class Lists(ListScreen[ListedName]):
    access = Access(OVERSEERS | {Faculty.COMPLIANCE})
    title = _("Watch lists")
    model = ListedName
    lead = _("Clients and the people on their forms are screened when saved, and again whenever a list grows.")
    table = table_class(
        ListedName,
        *("name", "source", "documents", "note", "listed_on"),
        documents=Shown(verbose_name=_("Documents"), orderable=False, attrs={"td": {"class": "clip"}}),
        remove=Button(_("Remove"), "watchlist-remove", when=lambda listed: listed.source == Source.OWN),
    )
    filters = {"q": Search("name", "reference"), "source": Pick(label=_("List"), choices=Source.choices)}
    empty = _("No list has been loaded, so nobody is being screened.")

    def records(self) -> QuerySet[ListedName]:
        return super().records().filter(removed_on=None)

    def actions(self) -> Iterable[Action]:
        yield Action(_("Add a name"), url("watchlist-add"), primary=True)
        for loader in (files.OWN_LIST, files.OFAC, files.OFAC_ALIASES, files.UN):
            yield Action(_("Load: {kind}").format(kind=loader.title), url(f"load-{loader.kind}"))


class AddName(FormScreen):
    access = OFFICERS
    title = _("Add a name")
    cancel_url = "watchlists"
    form_class = form_of(
        ListedName,
        *("name", "document_type", "document_number", "note"),
        document_type=forms.ChoiceField(label=_("Document type"), choices=DocumentType),
        document_number=LineField(label=_("Document number"), max_length=20, required=False),
    )

    def perform(self, data: dict[str, Any]) -> str:
        services.add_own_names(by=self.actor, entries=[services.OwnEntry(**data)])
        return url("watchlists", source=Source.OWN)


class RemoveName(RecordAction[ListedName]):
    access = OFFICERS
    model = ListedName
    title = _("Remove")
    submit = _("Remove")
    form_class = form_of(None)
    use_case = services.remove_own_name
    argument = "name"

    def records(self) -> QuerySet[ListedName]:
        return super().records().filter(source=Source.OWN)

    def home_url(self) -> str:
        return url("watchlists", source=Source.OWN)


urlpatterns = [
    path("watchlists/", Lists.as_view(), name="watchlists"),
    path("watchlists/add/", AddName.as_view(), name="watchlist-add"),
    path("watchlists/<int:key>/remove/", RemoveName.as_view(), name="watchlist-remove"),
]
