from typing import Any

from django import forms
from django.http import HttpResponseBase
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.clients.forms import ForClientForm, ForClientScreen
from exchange.core import clock, pdf
from exchange.core.access import Access, Faculty
from exchange.core.refusals import Refusal
from exchange.core.screens.forms import DateField, LineField
from exchange.core.screens.views import download
from exchange.trades.models import Direction
from rueda.desks.files import table_file
from settlement.liquidation.grouped import SUMMED, groups_of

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
        output = data.pop("output")
        client = data["client"]
        name = f"liquidacion-agrupada-{data['day']}"
        if not (groups := groups_of(by=self.actor, **data | {"mnemonic": data["mnemonic"].upper()})):
            raise Refusal("nothing-to-print", _("The client has no such liquidated trades on that day."))
        if output not in ("xlsx", "csv"):
            document = pdf.render("annexes/8.html", {"groups": groups, "client": client}, language=output)
            return download(document, f"{name}.pdf", "application/pdf")
        header = ("date", "document_number", "client", "mnemonic", "side", "average_price", "unit_commission", *SUMMED)
        who = (data["day"], client.document_number, client.name)
        rows = (
            (
                *who,
                g.lines[0].security.mnemonic,
                g.lines[0].direction,
                g.average_price,
                g.unit_commission,
                *g.totals.values(),
            )
            for g in groups
        )
        return table_file(name, header, rows, output)


urlpatterns = [path("grouped-liquidation/", Grouped.as_view(), name="grouped")]
