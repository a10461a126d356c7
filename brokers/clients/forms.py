"""Picking a client on a form."""

from typing import Any

from django import forms
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client, split_label
from brokers.clients.services import Clients
from exchange.core.refusals import Refusal
from exchange.core.screens.forms import Form, LineField
from exchange.core.screens.views import FormScreen

_TYPE_AHEAD = {
    "role": "combobox",
    "aria-expanded": "false",
    "aria-autocomplete": "list",
    "autocomplete": "off",
    "data-options": reverse_lazy("client-options"),
    "placeholder": _("Name or document"),
}


class ClientField(LineField):
    def __init__(self, **options: Any) -> None:
        super().__init__(label=_("Client"), max_length=300, widget=forms.TextInput(_TYPE_AHEAD), **options)


class ForClientForm(Form):
    client = ClientField()

    def clean_client(self) -> Client:
        document_type, number = split_label(self.cleaned_data["client"])
        try:
            clients = Clients(self.actor, [(document_type, number)])
            return clients.get(self.actor.member_id or 0, document_type, number)
        except Refusal as refusal:
            raise forms.ValidationError(refusal.problems[0].message) from None


class ForClientScreen(FormScreen):
    """A form about a client, whom the URL may already name."""

    def initial(self) -> dict[str, Any]:
        named = self.request.GET.get("client", "")
        client = Client.visible_to(self.actor).filter(pk=named).first() if named.isdecimal() else None
        return {"client": client.label} if client else {}
