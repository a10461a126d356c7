"""The pages of the shares that the clearing house takes."""

from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core.screens.declare import form_of, table_class
from exchange.core.screens.forms import LineField
from exchange.core.screens.views import Action, RegisterForm, url
from settlement.clearing import files
from settlement.clearing.controls import AssetRegister
from settlement.clearing.models import (
    Asset,
)
from settlement.clearing.pages import OPERATIONS, ClearingList


class Assets(ClearingList[Asset]):
    title = _("Cleared assets")
    model = Asset
    related = ("security",)
    table = table_class(Asset, "security", "fluctuation", "authorised")

    def actions(self) -> Iterable[Action]:
        yield from super().actions()
        yield Action(_("Load a file"), url("load-cleared-assets"))
        yield Action(_("Add or change"), url("cleared-asset-add"), primary=True)


class AssetForm(Controlled, RegisterForm[Asset]):
    control = AssetRegister
    access = OPERATIONS
    model = Asset
    title = _("Cleared asset")
    loader = files.ASSETS
    cancel_url = "cleared-assets"
    form_class = form_of(
        Asset, "mnemonic", "fluctuation", "authorised", mnemonic=LineField(label=_("Mnemonic"), max_length=20)
    )
