"""The forms on which staff ask for a step in a default."""

from typing import Any, ClassVar

from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.access import Access, Faculty
from exchange.core.screens.declare import form_of
from exchange.core.screens.forms import Form, LineField, NumberField
from exchange.core.screens.views import ModelScreen
from exchange.listings.models import Security
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm
from settlement.clearing.registers import active_members
from settlement.defaults import requests
from settlement.defaults.close_outs import open_positions
from settlement.guarantees.releases import held_from_defaulter
from settlement.payments.bar import members_in_default
from settlement.payments.models import Default


class AskAboutDefault(FilingScreen, ModelScreen[Default]):
    access = Access.only(Faculty.OPERATIONS)
    model = Default
    kind: ClassVar[type[requests.OfADefault]]

    def context(self) -> dict[str, Any]:
        return super().context() | {"back": self.record.get_absolute_url()}

    def file(self, data: dict[str, Any], key: str) -> Request:
        return requests.ask(by=self.actor, kind=self.kind, default=self.record, key=key, **data)


class AskAdvance(AskAboutDefault):
    kind = requests.AdvanceRequest
    lead = _(
        "Once a second person approves, the next close draws on it as far as creditors would otherwise wait. "
        "It earns the interest on arrears, and is repaid first from the defaulter's other guarantees."
    )
    form_class = form_of(
        None,
        base=RequestForm,
        funder=LineField(label=_("Funder"), max_length=120),
        amount=NumberField(label=_("Amount")),
        reference=LineField(label=_("The bank's reference"), max_length=120, required=False),
    )


class AskSale(AskAboutDefault):
    kind = requests.SaleRequest
    lead = _("Record a sale whose money has arrived. What was sold leaves the books, and the money goes to the debt.")
    form_class = form_of(
        None,
        base=RequestForm,
        pledge=forms.TypedChoiceField(label=_("Guarantee"), coerce=int),
        quantity=NumberField(label=_("Quantity sold")),
        proceeds=NumberField(label=_("What the sale brought, less its costs")),
    )

    def adjust(self, form: Form) -> None:
        pledges = held_from_defaulter(self.record.member_id).select_related("security")
        form.offer("pledge", [(pledge.pk, f"{pledge.asset} · {formats.number(pledge.quantity)}") for pledge in pledges])


class AskCloseOut(AskAboutDefault):
    kind = requests.CloseOutRequest
    lead = _(
        "Another member takes over all of the defaulter's cleared positions in one share, at this price. "
        "It must consent, and a second person approve. The gain or loss is the defaulter's."
    )
    form_class = form_of(
        None,
        base=RequestForm,
        security=forms.ChoiceField(label=_("Security")),
        taker=forms.ChoiceField(label=_("Taken over by")),
        price=NumberField(label=_("Price")),
    )

    def adjust(self, form: Form) -> None:
        mnemonics = sorted({position.security.mnemonic for position in open_positions(self.record)})
        form.offer("security", [(mnemonic, mnemonic) for mnemonic in mnemonics])
        barred = members_in_default()
        takers = [participant.member for member_id, participant in active_members().items() if member_id not in barred]
        form.offer("taker", [(member.code, member) for member in takers])

    def file(self, data: dict[str, Any], key: str) -> Request:
        data["security"] = Security.objects.get(mnemonic=data["security"])
        return requests.ask_close_out(by=self.actor, default=self.record, key=key, **data)


class AskLifting(AskAboutDefault):
    kind = requests.LiftRequest
    lead = _("Once a second person approves, the member may take on risk again, and gets back what was held.")
    form_class = form_of(None, base=RequestForm)


urlpatterns = [
    path("defaults/<int:key>/advance/", AskAdvance.as_view(), name="default-advance"),
    path("defaults/<int:key>/sell/", AskSale.as_view(), name="default-sell"),
    path("defaults/<int:key>/close-out/", AskCloseOut.as_view(), name="default-close-out"),
    path("defaults/<int:key>/lift/", AskLifting.as_view(), name="default-lift"),
]
