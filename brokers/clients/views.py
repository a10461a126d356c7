from collections.abc import Iterable

import django_tables2 as tables
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.clients.files import CLIENTS
from brokers.clients.models import PARTICULARS, Client
from exchange.core.access import FIRM_DATA, Access, Faculty
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Key, Shown, Table
from exchange.core.screens.views import Action, ListScreen, RegisterForm, url
from exchange.members.models import TaxStatus
from exchange.members.views import member_filter

FIELDS = (*PARTICULARS, "form_date")
SEARCHED = ("name", "document_number")


class ClientTable(Table):
    name = Key()
    member = tables.Column(accessor="member__code", verbose_name=_("Member"))
    document = Shown(verbose_name=_("Document"), order_by="document_number")
    tax_status = tables.Column()
    sector = tables.Column()
    depository_account = Shown()
    form_date = Shown()


class ClientForm(Form):
    model = Client
    borrowed = FIELDS
    headings = {"address": _("From the opening form")}


class ClientList(ListScreen[Client]):
    access = FIRM_DATA
    title = _("Clients")
    model = Client
    table = ClientTable
    related = ("member",)
    file_kind = "clients"
    filters = {
        "q": Search(*SEARCHED),
        "member": member_filter(),
        "tax_status": Pick(label=_("Tax status"), choices=TaxStatus.choices),
    }
    empty = _("No clients yet. Each firm's clerks add its own, or load them from a file.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Open an account"), url("opening-start"), primary=True)
        yield Action(_("Add without a form"), url("client-add"))
        yield from super().actions()


class ClientEditor(RegisterForm[Client]):
    access = Access.only(Faculty.COMPLEMENT)
    title = _("New client")
    model = Client
    form_class = ClientForm
    loader = CLIENTS
    cancel_url = "clients"
    fixed = ("document_type", "document_number")


urlpatterns = [
    path("clients/", ClientList.as_view(), name="clients"),
    path("clients/add/", ClientEditor.as_view(), name="client-add"),
    path("clients/<int:key>/edit/", ClientEditor.as_view(), name="client-edit"),
]
