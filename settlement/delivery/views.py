from collections.abc import Iterable
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.db.models import Q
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
from exchange.core.screens.display import badge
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
    known, said = delivery.sides_of(actor), list[object]()
    if delivery.depository_says:
        said.append(_("The depository says: {reason}.").format(reason=delivery.depository_says))
    if delivery.buyer_rejected:
        said.append(_("A buying client has no account at the depository."))
    if delivery.seller_rejected:
        said.append(_("A selling client has no account at the depository."))
    if cash := delivery.cash_short:
        own = _("The buyer lacks $ {amount}.").format(amount=formats.money(cash))
        said.append(own if Direction.BUY in known else _("Waiting for the buyer's cash."))
    if quantity := delivery.securities_short:
        own = _("The seller lacks {amount} of the security.").format(amount=formats.number(quantity))
        said.append(own if Direction.SELL in known else _("Waiting for the seller's securities."))
    return " ".join(map(str, said))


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

    def before_render(self, request: Any) -> None:
        self.actor = actor_of(request)

    def render_select(self, value: int, record: Delivery) -> str:
        if not (record.awaits_mark and record.buyer_id == self.actor.member_id):
            return ""
        return format_html('<input type="checkbox" name="trade" value="{}" aria-label="{}">', value, record)

    def render_obstacle(self, record: Delivery) -> str:
        return obstacles(record, self.actor)


class Deliveries(ListScreen[Delivery]):
    access, title, template_name = FIRM_DATA, _("Deliveries"), "delivery/list.html"
    model, table, related = Delivery, DeliveryTable, ("trade__security", "buyer", "seller")
    filters = {
        "q": Search("trade__number", "trade__reference", "trade__security__mnemonic"),
        "date": Day(label=_("Due"), required=True, method=lambda found, _name, day: found.filter(Delivery.due_on(day))),
        "member": Pick(
            label=_("Member"),
            choices=member_choices,
            method=lambda found, _name, code: found.filter(Q(buyer__code=code) | Q(seller__code=code)),
        ),
        "state": Pick(label=_("State"), choices=State.choices),
    }
    empty = _("Nothing is due on this day.")

    def defaults(self) -> dict[str, str]:
        return {"date": str(clock.today())}

    def hidden(self) -> tuple[str, ...]:
        return super().hidden() + (() if self.actor.can(Faculty.COMPLEMENT) else ("select",))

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
        ids = [int(each) for each in self.request.POST.getlist("trade") if each.isdecimal() and len(each) < 19]
        if "all" in self.request.POST:
            book, now = Rulebook(), clock.now()
            waiting = services.markable(self.actor).filter(Delivery.due_on(self.day)).select_related("trade")
            ids = [each.trade_id for each in waiting if now <= each.cut_off(book)]
        count = len(services.mark_deliveries(by=self.actor, trade_ids=ids).changed)
        done = ngettext(
            "{count} trade is marked for the depository.", "{count} trades are marked for the depository.", count
        )
        messages.success(self.request, done.format(count=count))


class DeliveryPage(DetailScreen[Delivery]):
    access, model, lookup = FIRM_DATA, Delivery, "trade__number"

    def actions(self) -> Iterable[Action]:
        delivery, number = self.record, self.kwargs["key"]
        if delivery.awaits_mark and delivery.buyer_id == self.actor.member_id:
            yield Action(
                _("Mark for the depository"), url("deliveries-mark"), primary=True, post={"trade": delivery.trade_id}
            )
        if delivery.state not in UNDELIVERED:
            return
        if delivery.route == Route.SPECIAL:
            yield Action(_("Confirm receipt"), url("delivery-confirm", number), primary=True)
        for screen in (each for each in ASKING if each.kind().applies_to(delivery)):
            yield Action(screen.kind.title, url(f"delivery-{screen.kind.name}", number), more=True)

    def panels(self) -> Iterable[Panel]:
        delivery, trade = self.record, self.record.trade
        if obstacle := obstacles(delivery, self.actor):
            remedy = _("Add the account to the client's file; the buyer then marks the trade again.")
            yield Panel(
                "", warning=f"{obstacle} {remedy}" if delivery.buyer_rejected or delivery.seller_rejected else obstacle
            )
        later = (
            "marked_at",
            "contingency",
            "extended",
            "securities_received_at",
            "cash_received_at",
            "transfer_number",
            "settled_on",
        )
        facts = [
            (_("State"), badge(delivery.get_state_display(), delivery.tone)),
            (_("Cut-off"), formats.moment(delivery.cut_off(Rulebook()))),
        ]
        facts += self.facts_of(
            delivery, "trade", "buyer", "seller", "depository", "route", *(n for n in later if getattr(delivery, n))
        )
        facts += self.facts_of(trade, "security", "quantity", "gross")
        if trade.dollar_account:
            dollars = formats.money(pesos(trade.quantity, trade.price, PERCENT))
            facts += [(_("To pay in dollars"), f"US$ {dollars}"), *self.facts_of(trade, "dollar_account")]
        yield Panel("", facts=facts)
        kinds = [screen.kind.name for screen in ASKING]
        if asked := list(Request.visible_to(self.actor).filter(kind__in=kinds, summary=trade.number)):
            yield Panel(_("Requests"), table=RequestTable(asked, orderable=False))


class Confirm(RecordAction[Delivery]):
    access, model, lookup, title = CLERKS, Delivery, "trade__number", _("Confirm receipt")
    lead = _("The buyer confirms the securities, and the seller the money. This cannot be taken back.")
    form_class, use_case, argument = form_of(Delivery, "transfer_number"), services.confirm_receipt, "delivery"

    def adjust(self, form: Form) -> None:
        if self.record.seller_id != self.actor.member_id:
            del form.fields["transfer_number"]


class ChangeForm(RequestForm):
    side = forms.ChoiceField(label=_("Who asks"), choices=[("buy", _("Buyer")), ("sell", _("Seller"))])
    reason = LineField(label=_("Reason"), max_length=500, required=False)


class Ask(FilingScreen, ModelScreen[Delivery]):
    access, model, lookup = Access.only(Faculty.COMPLEMENT, Faculty.OPERATIONS), Delivery, "trade__number"
    kind: ClassVar[type[requests.DeliveryChange]]

    def adjust(self, form: Form) -> None:
        form.fields["reason"] = form.fields.pop("reason")
        if self.actor.member_id:
            del form.fields["side"]

    def file(self, data: dict[str, Any], key: str) -> Request:
        return requests.ask_change(by=self.actor, kind=self.kind, delivery=self.record, key=key, **data)


class AskNewDate(Ask):
    kind, form_class = requests.NewDate, form_of(None, base=ChangeForm, day=DateField(label=_("New date")))


class AskRecall(AskNewDate):
    kind = requests.Recall


class AskSpecial(Ask):
    kind, form_class = requests.Special, ChangeForm
    lead = _(
        "The firms deliver and pay each other directly, at their own risk. Fees and taxes stay in the net balance."
    )


class AskNewDepository(Ask):
    kind = requests.NewDepository
    choices = [(each, Depository(each).label) for each in LOCAL_DEPOSITORIES]
    form_class = form_of(None, base=ChangeForm, depository=forms.ChoiceField(label=_("Depository"), choices=choices))


class AskContingency(Ask):
    kind, lead = (
        requests.Contingency,
        _("Enter what Deceval was told directly. The exchange checks it against the trade."),
    )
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
    *(
        path(f"deliveries/<key>/{each.kind.name}/", each.as_view(), name=f"delivery-{each.kind.name}")
        for each in ASKING
    ),
]
