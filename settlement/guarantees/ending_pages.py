"""The choices and accounts that follow a default."""

from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core.access import Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of
from exchange.core.screens.forms import Form, NumberField
from settlement.fails.models import Fail
from settlement.fails.services import KEEP_OR_SELL
from settlement.guarantees.collateral_pages import CLERKS, AtPosition
from settlement.guarantees.endings import choose_ending
from settlement.guarantees.enforcement import choose_remedy, close_out
from settlement.guarantees.models import Call
from settlement.guarantees.recovery import account_for_sale
from settlement.guarantees.revaluation import CHOOSE_ENDING, SELL_FOR_CLIENT


class ChooseEnding(AtPosition):
    access, title = CLERKS, CHOOSE_ENDING.title
    form_class = form_of(Call, "ending", "signed_by", ending=forms.ChoiceField(label=_("Choice")))
    use_case, argument = choose_ending, "side"

    def adjust(self, form: Form) -> None:
        form.offer("ending", [(each, each.label) for each in Call(side=self.record).endings])


class ChooseRemedy(RecordAction[Fail]):
    access, model, title = CLERKS, Fail, KEEP_OR_SELL.title
    choices = [("", "———"), ("keep", _("Keep the securities and the guarantees")), ("sell", Call.Ending.SOLD.label)]
    sell = forms.TypedChoiceField(label=_("Choice"), choices=choices, coerce="sell".__eq__)
    form_class, use_case, argument = form_of(Fail, "sell", "signed_by", sell=sell), choose_remedy, "fail"


class CloseOut(RecordAction[Fail]):
    access, model, title = Access.only(Faculty.OPERATIONS), Fail, _("Close out a failed trade")
    lead = _(
        "The loss and its interest come out of the defaulter's guarantees, and any rest enters the next net balance. "
        "If nothing was dealt, the guarantees go whole to the other firm."
    )
    form_class = form_of(None, dealt=NumberField(label=_("What the sale brought, or the buy-in cost"), required=False))
    use_case, argument = close_out, "fail"


class Recover(AtPosition):
    access, title = CLERKS, SELL_FOR_CLIENT.title
    lead = _("The firm keeps the repurchase and its interest. Any surplus is the client's.")
    form_class = form_of(None, dealt=NumberField(label=_("What the sale brought, less its costs")))
    use_case, argument = account_for_sale, "side"


urlpatterns = [
    path("guarantees/<int:key>/choose/", ChooseEnding.as_view(), name="position-choose"),
    path("guarantees/<int:key>/recover/", Recover.as_view(), name="position-recover"),
    path("fails/<int:key>/remedy/", ChooseRemedy.as_view(), name="fail-remedy"),
    path("fails/<int:key>/close-out/", CloseOut.as_view(), name="fail-close-out"),
]
