"""The screen on which a firm sets the commission that it doubts."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.complementation.commissions import SETTERS, Commissions, set_commission_limit
from brokers.complementation.models import CommissionLimit
from exchange.core import formats
from exchange.core.access import Access
from exchange.core.screens.declare import form_of, table_of
from exchange.core.screens.forms import Form
from exchange.core.screens.views import FormScreen, Panel

SHOWN_CHANGES = 10


class SetCommissionLimit(FormScreen):
    access = Access.only(*SETTERS)
    title = _("Commission limit")
    lead = _("A commission above the limit must be confirmed on screen, and draws a warning in a file or the API.")
    form_class = form_of(CommissionLimit, "percent")

    def initial(self) -> dict[str, Any]:
        latest = CommissionLimit.visible_to(self.actor).first()
        return {"percent": latest.percent if latest else None}

    def adjust(self, form: Form) -> None:
        form.fields["percent"].help_text = _("Empty for the exchange's own limit.")

    def panels(self) -> Iterable[Panel]:
        limit = Commissions().limit(self.actor.member_id or 0)
        in_force = _("In force: {percent}, {source}.").format(percent=formats.percent(limit.value), source=limit.source)
        changes = CommissionLimit.visible_to(self.actor).select_related("set_by")[:SHOWN_CHANGES]
        table = table_of(changes, CommissionLimit, "set_at", "set_by", "percent") if changes else None
        yield Panel("", text=in_force, table=table)

    def perform(self, data: dict[str, Any]) -> str:
        set_commission_limit(by=self.actor, percent=data["percent"])
        messages.success(self.request, _("Saved."))
        return "commission-limit"


urlpatterns = [path("commission-limit/", SetCommissionLimit.as_view(), name="commission-limit")]
