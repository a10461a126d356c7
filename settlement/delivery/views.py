from collections.abc import Iterable
from datetime import date
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import path
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from exchange.core import clock, formats
from exchange.core.access import FIRM_DATA, Access, Actor, Faculty, actor_of
from exchange.core.money import PERCENT, pesos
from exchange.core.screens import tables
from exchange.core.screens.declare import RecordAction, form_of
from exchange.core.screens.display import Fact, badge
from exchange.core.screens.filters import Day, Pick, Search
from exchange.core.screens.forms import DateField, Form, LineField, NumberField
from exchange.core.screens.views import Action, Command, DetailScreen, ListScreen, ModelScreen, Panel, url
from exchange.listings.models import LOCAL_DEPOSITORIES, Depository
from exchange.members.views import member_choices
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm, RequestTable
from settlement.delivery import requests, services
from settlement.delivery.models import UNDELIVERED, Delivery, Route, State

CLERKS = Access.only(Faculty.COMPLEMENT)


def obstacles(delivery: Delivery, actor: Actor) -> str:
    """Why a trade has not gone. A firm learns which side holds it up, and only its own amounts."""
    if delivery.state == State.TRANSIT:
        return str(_("Waiting for the net balances to be paid."))
    if delivery.state not in (*UNDELIVERED, State.SENT) or delivery.route == Route.SPECIAL:
        return ""
    own_sides = delivery.sides_of(actor)
    reasons = list[object]()
    if delivery.depository_says:
        reasons.append(_("The depository says: {reason}.").format(reason=delivery.depository_says))
    if delivery.buyer_rejected:
        reasons.append(_("A buying client has no account at the depository."))
    if delivery.seller_rejected:
        reasons.append(_("A selling client has no account at the depository."))
    if cash := delivery.cash_short:
        with_amount = _("The buyer lacks $ {amount}.").format(amount=formats.money(cash))
        reasons.append(with_amount if Direction.BUY in own_sides else _("Waiting for the buyer's cash."))
    if quantity := delivery.securities_short:
        with_amount = _("The seller lacks {amount} of the security.").format(amount=formats.number(quantity))
        reasons.append(with_amount if Direction.SELL in own_sides else _("Waiting for the seller's securities."))
    return " ".join(map(str, reasons))


class DeliveryTable(tables.Table):
    select = tables.Column(
        accessor="trade_id",
        orderable=False,
        verbose_name=mark_safe('<input type="checkbox" data-select-all aria-labelledby="select-all">'),
    )
    trade = tables.Key(verbose_name=_("Trade"), order_by="trade_id")
    security = tables.Column(accessor="trade__security__mnemonic", verbose_name=_("Security"))
    buyer = tables.Column(accessor="buyer__code", verbose_name=_("Buyer"))
    seller = tables.Column(accessor="seller__code", verbose_name=_("Seller"))
    quantity = tables.Figure(accessor="trade__quantity", verbose_name=_("Quantity"))
    gross = tables.Money(accessor="trade__gross", verbose_name=_("Gross"))
    depository = tables.Column()
    state = tables.State()
    obstacle = tables.Column(accessor="pk", verbose_name=_("What holds it up"), orderable=False)

    def before_render(self, request: HttpRequest) -> None:
        self.actor = actor_of(request)

    def render_select(self, value: int, record: Delivery) -> str:
        if not (record.awaits_mark and record.buyer_id == self.actor.member_id):
            return ""
        return format_html('<input type="checkbox" name="trade" value="{}" aria-label="{}">', value, record)

    def render_obstacle(self, record: Delivery) -> str:
        return obstacles(record, self.actor)


def _due_on(deliveries: QuerySet[Delivery], _name: str, day: date) -> QuerySet[Delivery]:
    return deliveries.filter(Delivery.due_on(day))


def _of_member(deliveries: QuerySet[Delivery], _name: str, code: str) -> QuerySet[Delivery]:
    return deliveries.filter(Q(buyer__code=code) | Q(seller__code=code))


class Deliveries(ListScreen[Delivery]):
    access = FIRM_DATA
    title = _("Deliveries")
    template_name = "delivery/list.html"
    model = Delivery
    table = DeliveryTable
    related = ("trade__security", "buyer", "seller")
    filters = {
        "q": Search("trade__number", "trade__reference", "trade__security__mnemonic"),
        "date": Day(label=_("Due"), required=True, method=_due_on),
        "member": Pick(label=_("Member"), choices=member_choices, method=_of_member),
        "state": Pick(label=_("State"), choices=State.choices),
    }
    empty = _("Nothing is due on this day.")

    def defaults(self) -> dict[str, str]:
        return {"date": str(clock.today())}

    def hidden(self) -> tuple[str, ...]:
        if self.actor.can(Faculty.COMPLEMENT):
            return super().hidden()
        return (*super().hidden(), "select")

    def actions(self) -> Iterable[Action]:
        if count := services.markable(self.actor).filter(Delivery.due_on(self.day)).count():
            label = _("Mark all {count} purchases").format(count=count)
            yield Action(label, url("deliveries-mark", date=self.day), primary=True, post={"all": "1"})
        yield Action(_("Export"), url("report-settlements", date=self.day, format="xlsx"))

    def context(self) -> dict[str, Any]:
        return super().context() | {"selectable": "select" not in self.hidden(), "refresh": 15}


class Mark(Command):
    access = CLERKS

    def perform(self) -> None:
        trade_ids = self._all_in_time() if "all" in self.request.POST else self._ticked()
        count = len(services.mark_deliveries(by=self.actor, trade_ids=trade_ids).changed)
        done = ngettext(
            "{count} trade is marked for the depository.", "{count} trades are marked for the depository.", count
        )
        messages.success(self.request, done.format(count=count))

    def _ticked(self) -> list[int]:
        """An id of 19 digits or more might not fit the database's integers."""
        return [int(text) for text in self.request.POST.getlist("trade") if text.isdecimal() and len(text) < 19]

    def _all_in_time(self) -> list[int]:
        rulebook = Rulebook()
        now = clock.now()
        waiting = services.markable(self.actor).filter(Delivery.due_on(self.day)).select_related("trade")
        return [delivery.trade_id for delivery in waiting if now <= delivery.cut_off(rulebook)]


class DeliveryPage(DetailScreen[Delivery]):
    access = FIRM_DATA
    model = Delivery
    lookup = "trade__number"

    def actions(self) -> Iterable[Action]:
        delivery = self.record
        number = self.kwargs["key"]
        if delivery.awaits_mark and delivery.buyer_id == self.actor.member_id:
            yield Action(
                _("Mark for the depository"), url("deliveries-mark"), primary=True, post={"trade": delivery.trade_id}
            )
        if delivery.state not in UNDELIVERED:
            return
        if delivery.route == Route.SPECIAL:
            yield Action(_("Confirm receipt"), url("delivery-confirm", number), primary=True)
        for screen in ASKING:
            if screen.kind().applies_to(delivery):
                yield Action(screen.kind.title, url(f"delivery-{screen.kind.name}", number), more=True)

    def panels(self) -> Iterable[Panel]:
        delivery = self.record
        trade = self.record.trade
        if obstacle := obstacles(delivery, self.actor):
            if delivery.buyer_rejected or delivery.seller_rejected:
                remedy = _("Add the account to the client's file; the buyer then marks the trade again.")
                obstacle = f"{obstacle} {remedy}"
            yield Panel("", warning=obstacle)
        optional = (
            "marked_at",
            "contingency",
            "extended",
            "securities_received_at",
            "cash_received_at",
            "transfer_number",
            "settled_on",
            "excuse",
        )
        facts: list[Fact] = [
            (_("State"), badge(delivery.get_state_display(), delivery.tone)),
            (_("Cut-off"), formats.moment(delivery.cut_off(Rulebook()))),
        ]
        filled = [name for name in optional if getattr(delivery, name)]
        facts += self.facts_of(delivery, "trade", "buyer", "seller", "depository", "route", *filled)
        facts += self.facts_of(trade, "security", "quantity", "gross")
        if trade.dollar_account:
            dollars = formats.money(pesos(trade.quantity, trade.price, PERCENT))
            facts += [(_("To pay in dollars"), f"US$ {dollars}"), *self.facts_of(trade, "dollar_account")]
        yield Panel("", facts=facts)
        kinds = [screen.kind.name for screen in ASKING]
        if asked := list(Request.visible_to(self.actor).filter(kind__in=kinds, summary=trade.number)):
            yield Panel(_("Requests"), table=RequestTable(asked, orderable=False))


class Confirm(RecordAction[Delivery]):
    access = CLERKS
    model = Delivery
    lookup = "trade__number"
    title = _("Confirm receipt")
    lead = _("The buyer confirms the securities, and the seller the money. This cannot be taken back.")
    form_class = form_of(Delivery, "transfer_number")
    use_case = services.confirm_receipt
    argument = "delivery"

    def adjust(self, form: Form) -> None:
        if self.record.seller_id != self.actor.member_id:
            del form.fields["transfer_number"]


class ChangeForm(RequestForm):
    side = forms.ChoiceField(label=_("Who asks"), choices=[("buy", _("Buyer")), ("sell", _("Seller"))])
    reason = LineField(label=_("Reason"), max_length=500, required=False)


class Ask(FilingScreen, ModelScreen[Delivery]):
    access = Access.only(Faculty.COMPLEMENT, Faculty.OPERATIONS)
    model = Delivery
    lookup = "trade__number"
    kind: ClassVar[type[requests.DeliveryChange]]

    def adjust(self, form: Form) -> None:
        form.fields["reason"] = form.fields.pop("reason")  # moves it to the end
        if self.actor.member_id:
            del form.fields["side"]

    def file(self, data: dict[str, Any], key: str) -> Request:
        return requests.ask_change(by=self.actor, kind=self.kind, delivery=self.record, key=key, **data)


class AskNewDate(Ask):
    kind = requests.NewDate
    form_class = form_of(None, base=ChangeForm, day=DateField(label=_("New date")))


class AskRecall(AskNewDate):
    kind = requests.Recall


class AskSpecial(Ask):
    kind = requests.Special
    form_class = ChangeForm
    lead = _(
        "The firms deliver and pay each other directly, at their own risk. Fees and taxes stay in the net balance."
    )


class AskNewDepository(Ask):
    kind = requests.NewDepository
    choices = [(place, Depository(place).label) for place in LOCAL_DEPOSITORIES]
    form_class = form_of(None, base=ChangeForm, depository=forms.ChoiceField(label=_("Depository"), choices=choices))


class AskContingency(Ask):
    kind = requests.Contingency
    lead = _("Enter what Deceval was told directly. The exchange checks it against the trade.")
    form_class = form_of(
        None,
        base=ChangeForm,
        isin=LineField(label="ISIN", max_length=12),
        quantity=NumberField(label=_("Quantity")),
        reference=LineField(label=_("Deceval's reference"), max_length=40),
        dividend=NumberField(
            label=_("Dividend for each share"), required=False, help_text=_("If the shares delivered lack one.")
        ),
    )


ASKING = [AskNewDate, AskRecall, AskSpecial, AskNewDepository, AskContingency]  # a higher app may add its own

urlpatterns = [
    path("deliveries/", Deliveries.as_view(), name="deliveries"),
    path("deliveries/mark/", Mark.as_view(), name="deliveries-mark"),
    path("deliveries/<key>/", DeliveryPage.as_view(), name="delivery"),
    path("deliveries/<key>/confirm/", Confirm.as_view(), name="delivery-confirm"),
]
urlpatterns += [
    path(f"deliveries/<key>/{screen.kind.name}/", screen.as_view(), name=f"delivery-{screen.kind.name}")
    for screen in ASKING
]
