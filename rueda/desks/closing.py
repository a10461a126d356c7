"""A close is final, so staff first see what it would draw, defer and pay, and whom it would put in default."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import Access, Faculty
from exchange.core.screens.views import Action, Panel, Screen, url
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request
from exchange.workflow.request_pages import RequestTable
from settlement.defaults.forecast_pages import DebtTable as DebtTable  # where it was released
from settlement.defaults.forecast_pages import waterfall_panels
from settlement.defaults.forecasts import as_things_stand
from settlement.delivery.models import UNDELIVERED, Delivery
from settlement.netting.bookings import is_closed, pay_by
from settlement.payments.controls import unconfirmed_payments


def may_be_closed(day: date) -> bool:
    """Whether to offer the close. `close_day` itself makes further checks."""
    return Rulebook().calendar.is_open(day) and not is_closed(day) and clock.now() >= pay_by(day)


class Closing(Screen):
    access = Access.only(Faculty.OPERATIONS)
    lead = _("A closed day is final. Whoever still owes is put in default, and the creditors are paid.")

    def heading(self) -> str:
        return _("Close of {day}").format(day=formats.day(self.day))

    @cached_property
    def reported(self) -> list[Request]:
        return list(unconfirmed_payments(self.day))

    def actions(self) -> Iterable[Action]:
        yield Action(_("Cancel"), url("control", date=self.day))
        if may_be_closed(self.day) and not self.reported:
            yield Action(_("Close the day"), url("run-close", date=self.day), primary=True, post={})

    def panels(self) -> Iterable[Panel]:
        if not may_be_closed(self.day):
            yield Panel("", warning=_("Only an open day whose time to pay has ended can be closed, and only once."))
            return
        if self.reported:
            warning = _("Confirm or reject the payments that firms have reported first.")
            yield Panel("", warning=warning, table=RequestTable(self.reported, orderable=False))
        if Delivery.objects.filter(Delivery.due_on(self.day), state__in=UNDELIVERED).exists():
            warning = _("These figures leave out the undelivered trades. Run a cycle, to settle or fail them.")
            yield Panel("", warning=warning)
        yield from waterfall_panels(as_things_stand(self.day))
