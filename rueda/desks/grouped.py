"""The grouped liquidation (annex 8): one client's trades of a day, averaged by security and side."""

from datetime import date
from typing import Any

from django import forms
from django.http import HttpResponseBase
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.clients.forms import ForClientForm, ForClientScreen
from brokers.clients.models import Client
from exchange.core import clock, pdf
from exchange.core.access import Access, Faculty
from exchange.core.refusals import Refusal
from exchange.core.screens.forms import DateField, LineField
from exchange.core.screens.views import download
from exchange.trades.models import Direction
from rueda.desks.files import table_file
from settlement.liquidation.grouped import SUMMED, Group, groups_of

HEADER = ("date", "document_number", "client", "mnemonic", "side", "average_price", "unit_commission", *SUMMED)
SCOPES = [
    ("", _("All")),
    ("shares", _("Shares")),
    ("paper", _("Fixed income")),
    ("paper-due", _("Fixed income due that day")),
]


class GroupedForm(ForClientForm):
    day = DateField(label=_("Trade date"), initial=clock.today)
    scope = forms.ChoiceField(label=_("Market"), choices=SCOPES, required=False)
    mnemonic = LineField(label=_("Security"), max_length=40, required=False)
    side = forms.ChoiceField(label=_("Side"), choices=[("", _("All")), *Direction.choices], required=False)
    output = forms.ChoiceField(
        label=_("Format"),
        choices=[("es-co", "PDF, español"), ("en", "PDF, English"), ("xlsx", "Excel"), ("csv", "CSV")],
    )


class Grouped(ForClientScreen):
    access = Access.only(Faculty.COMPLEMENT)
    title = _("Grouped liquidation")
    form_class = GroupedForm
    submit = _("Download")
    cancel_url = "printouts"

    def perform(self, data: dict[str, Any]) -> HttpResponseBase:
        day = data["day"]
        client = data["client"]
        output = data.pop("output")  # a spreadsheet's format, or a PDF's language
        data["mnemonic"] = data["mnemonic"].upper()
        groups = groups_of(by=self.actor, **data)
        if not groups:
            raise Refusal("nothing-to-print", _("The client has no such liquidated trades on that day."))
        name = f"liquidacion-agrupada-{day}"
        if output in ("xlsx", "csv"):
            return table_file(name, HEADER, [_row(day, client, group) for group in groups], output)
        document = pdf.render("annexes/8.html", {"groups": groups, "client": client}, language=output)
        return download(document, f"{name}.pdf", "application/pdf")


def _row(day: date, client: Client, group: Group) -> list[object]:
    """The cells under `HEADER`."""
    first_line = group.lines[0]
    return [
        day,
        client.document_number,
        client.name,
        first_line.security.mnemonic,
        first_line.direction,
        group.average_price,
        group.unit_commission,
        *group.totals.values(),
    ]


urlpatterns = [path("grouped-liquidation/", Grouped.as_view(), name="grouped")]
