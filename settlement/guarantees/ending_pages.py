"""The choices and accounts that follow a default."""

from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core.access import Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of
from exchange.core.screens.forms import Form, NumberField
from settlement.fails.models import Fail
from settlement.fails.services import KEEP_OR_SELL
from settlement.guarantees.collateral_pages import CLERKS, AtPosition
from settlement.guarantees.controls import FailCloseOut, SaleAccount
from settlement.guarantees.duties import CHOOSE_ENDING, SELL_FOR_CLIENT
from settlement.guarantees.endings import choose_ending
from settlement.guarantees.enforcement import choose_remedy, close_out
from settlement.guarantees.models import Call
from settlement.guarantees.recovery import account_for_sale


class ChooseEnding(AtPosition):
    access = CLERKS
    title = CHOOSE_ENDING.title
    form_class = form_of(Call, "ending", "signed_by", ending=forms.ChoiceField(label=_("Choice")))
    use_case = choose_ending
    argument = "side"

    def adjust(self, form: Form) -> None:
        form.offer("ending", [(ending, ending.label) for ending in Call(side=self.record).endings])


class ChooseRemedy(RecordAction[Fail]):
    access = CLERKS
    model = Fail
    title = KEEP_OR_SELL.title
    choices = [("", "———"), ("keep", _("Keep the securities and the guarantees")), ("sell", Call.Ending.SOLD.label)]
    sell = forms.TypedChoiceField(label=_("Choice"), choices=choices, coerce=lambda choice: choice == "sell")
    form_class = form_of(Fail, "sell", "signed_by", sell=sell)
    use_case = choose_remedy
    argument = "fail"


class CloseOut(Controlled, RecordAction[Fail]):
    control = FailCloseOut
    access = Access.only(Faculty.OPERATIONS)
    model = Fail
    title = _("Close out a failed trade")
    lead = _(
        "The loss and its interest come out of the defaulter's guarantees, and any rest enters the next net balance. "
        "If nothing was dealt, the guarantees go whole to the other firm."
    )
    form_class = form_of(None, dealt=NumberField(label=_("What the sale brought, or the buy-in cost"), required=False))
    use_case = close_out
    argument = "fail"


class Recover(Controlled, AtPosition):
    control = SaleAccount
    access = CLERKS
    title = SELL_FOR_CLIENT.title
    lead = _("The firm keeps the repurchase and its interest. Any surplus is the client's.")
    form_class = form_of(None, dealt=NumberField(label=_("What the sale brought, less its costs")))
    use_case = account_for_sale
    argument = "side"


urlpatterns = [
    path("guarantees/<int:key>/choose/", ChooseEnding.as_view(), name="position-choose"),
    path("guarantees/<int:key>/recover/", Recover.as_view(), name="position-recover"),
    path("fails/<int:key>/remedy/", ChooseRemedy.as_view(), name="fail-remedy"),
    path("fails/<int:key>/close-out/", CloseOut.as_view(), name="fail-close-out"),
]
