from collections.abc import Iterable
from datetime import date
from typing import Any

from django.contrib import messages
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core import formats
from exchange.core.access import OVERSEERS, Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of
from exchange.core.screens.forms import DocumentField, LineField
from exchange.core.screens.tables import Column, Money, Table
from exchange.core.screens.views import Action, Command, ModelScreen, Panel, url
from exchange.members.models import Member
from exchange.members.services import Members
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm, show_outcome
from exchange.workflow.services import file_request
from settlement.delivery.models import Delivery
from settlement.delivery.views import DeliveryTable
from settlement.payments import services
from settlement.payments.controls import PaymentRecord, RetainedPayout
from settlement.payments.models import Default, Payment
from settlement.payments.positions import debts, what_if
from settlement.payments.requests import ChequePayout, PaymentNotice

OPERATIONS = Access.only(Faculty.OPERATIONS)
CLERKS = Access.only(Faculty.COMPLEMENT)
PaymentForm = form_of(
    Payment,
    "amount",
    "means",
    "payer_nit",
    "reference",
    base=RequestForm,
    payer_nit=LineField(label=_("NIT of the paying account"), max_length=20),
)


def _payment_in_full(member: Member, day: date) -> dict[str, object]:
    """What a payment's form starts with."""
    return {"amount": debts(day).get(member.pk), "payer_nit": member.nit}


class RecordPayment(Controlled, ModelScreen[Member]):
    control = PaymentRecord
    access = OPERATIONS
    model = Member
    lookup = "code"
    form_class = PaymentForm
    cancel_url = "control"

    def heading(self) -> str:
        return _("Payment from {member} for {day}").format(member=self.record, day=formats.day(self.day))

    def initial(self) -> dict[str, Any]:
        return _payment_in_full(self.record, self.day)

    def perform(self, data: dict[str, Any]) -> str:
        services.record_payment(by=self.actor, member=self.record, day=self.day, **data)
        messages.success(self.request, _("Saved."))
        return url("control", date=self.day)


class ReportPayment(FilingScreen):
    access = CLERKS
    title = _("Report a payment")
    form_class = PaymentForm
    cancel_url = "control"
    lead = _("It counts once the exchange has seen the money arrive.")

    def initial(self) -> dict[str, Any]:
        return _payment_in_full(Member.objects.get(pk=self.actor.member_id or 0), self.day)

    def file(self, data: dict[str, Any], key: str) -> Request:
        summary = str(Members().acted_for(self.actor, None))
        return file_request(by=self.actor, kind=PaymentNotice, summary=summary, data=data | {"day": self.day}, key=key)


class AskCheque(Command):
    access = CLERKS

    def perform(self) -> None:
        day = str(self.day)
        firm = str(Members().acted_for(self.actor, None))
        show_outcome(self, file_request(by=self.actor, kind=ChequePayout, summary=firm, data={"day": day}, key=day))


class EffectTable(Table):
    member = Column(verbose_name=_("Member"))
    before = Money(verbose_name=_("Net now"))
    after = Money(verbose_name=_("Net then"))
    change = Money(verbose_name=_("Difference"))
    still_owes = Money(verbose_name=_("Would still have to pay"))


class WhatIf(ModelScreen[Member]):
    """The unwinding alone. The defaults app serves it, with the close that would follow."""

    access = Access(OVERSEERS)
    model = Member
    lookup = "code"
    lead = _(
        "Nothing has been changed. Its purchases would leave the balance, and so would any sale that depends on them."
    )

    def heading(self) -> str:
        return _("What if {member} does not pay on {day}?").format(member=self.record, day=formats.day(self.day))

    def actions(self) -> Iterable[Action]:
        yield Action(_("Declare the default"), url("default-declare", self.record.code, date=self.day), post={})

    def panels(self) -> Iterable[Panel]:
        trade_ids, effects = what_if(self.day, self.record.pk)
        members = Member.objects.in_bulk()
        rows = [
            {
                "member": members[effect.member_id],
                "before": effect.before,
                "after": effect.after,
                "change": effect.change,
                "still_owes": effect.still_owes,
            }
            for effect in effects
        ]
        yield Panel(_("Who is hit"), table=EffectTable(rows, orderable=False, empty_text=_("Nobody.")))
        unwound = Delivery.objects.filter(trade__in=trade_ids).select_related("trade__security", "buyer", "seller")
        yield Panel(
            _("Trades that would fail"),
            table=DeliveryTable(unwound[:500], exclude=("select", "obstacle"), orderable=False),
        )


class DeclareDefault(Command, ModelScreen[Member]):
    access = OPERATIONS
    model = Member
    lookup = "code"

    def perform(self) -> str:
        services.declare_default(by=self.actor, member=self.record, day=self.day)
        messages.success(
            self.request, _("{member} is in default, and every net is worked out anew.").format(member=self.record)
        )
        return url("control", date=self.day)


class Release(Controlled, RecordAction[Default]):
    control = RetainedPayout
    access = OPERATIONS
    model = Default
    title = services.RETAINED.title
    lead = _(
        "They go to the firm's clients. To pay the firm instead, upload its clients' letters that it has paid them."
    )
    form_class = form_of(None, file=DocumentField(required=False))
    use_case = services.release_retained
    argument = "default"

    def panels(self) -> Iterable[Panel]:
        yield Panel("", facts=[(_("Amount"), formats.money(self.record.retained or 0))])


urlpatterns = [
    path("payments/report/", ReportPayment.as_view(), name="payment-report"),
    path("payments/cheque/", AskCheque.as_view(), name="payment-cheque"),
    path("payments/<key>/add/", RecordPayment.as_view(), name="payment-add"),
    path("payments/<key>/default/", DeclareDefault.as_view(), name="default-declare"),
    path("defaults/<int:key>/release/", Release.as_view(), name="default-release"),
]
