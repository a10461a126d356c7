"""A close is final, so staff first see whom it would put in default."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import Access, Faculty
from exchange.core.screens.tables import Column, Money, Table
from exchange.core.screens.views import Action, Panel, Screen, url
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request
from exchange.workflow.request_pages import RequestTable
from settlement.netting.bookings import is_closed
from settlement.payments.positions import debts, defaulters_on
from settlement.payments.requests import PaymentNotice
from settlement.payments.services import pay_by


def may_be_closed(day: date) -> bool:
    """Whether to offer the close. `close_day` itself makes further checks."""
    return Rulebook().calendar.is_open(day) and not is_closed(day) and clock.now() >= pay_by(day)


class DebtTable(Table):
    member = Column(verbose_name=_("Member"))
    owes = Money(verbose_name=_("Left to pay"))


class Closing(Screen):
    access = Access.only(Faculty.OPERATIONS)
    lead = _("A closed day is final. Whoever still owes is put in default, and the creditors are paid.")

    def heading(self) -> str:
        return _("Close of {day}").format(day=formats.day(self.day))

    @cached_property
    def reported(self) -> list[Request]:
        return list(PaymentNotice.unconfirmed(self.day))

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
        owed = debts(self.day)
        owing = Member.objects.filter(pk__in=owed.keys() - defaulters_on(self.day))
        rows = [{"member": member, "owes": owed[member.pk]} for member in owing]
        yield Panel(_("Who still owes"), table=DebtTable(rows, orderable=False, empty_text=_("Nobody.")))
