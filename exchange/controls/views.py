"""What one person did without a second, for that second to look over."""

from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.models import SoleAct
from exchange.core.access import OVERSEERS, Access, Faculty
from exchange.core.screens.declare import table_class
from exchange.core.screens.filters import Day, Search
from exchange.core.screens.tables import Column
from exchange.core.screens.views import ListScreen


class SoleActs(ListScreen[SoleAct]):
    access = Access(OVERSEERS | {Faculty.ADMINISTER})
    title = _("Done by one person")
    lead = _("Actions on screen that were too small or too routine to need a second person.")
    model = SoleAct
    related = ("operator",)
    table = table_class(
        SoleAct,
        "at",
        "operator",
        "control",
        "summary",
        "amount",
        "note",
        control=Column(accessor="get_control_display", verbose_name=_("Action"), order_by="control"),
    )
    filters = {"q": Search("summary", "note", "operator__code", "operator__name"), "day": Day(label=_("Date"))}


urlpatterns = [path("requests/by-one-person/", SoleActs.as_view(), name="sole-acts")]
