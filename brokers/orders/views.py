from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from brokers.clients.forms import ForClientForm, ForClientScreen
from brokers.clients.people import PEOPLE_FIELDS
from brokers.clients.standing import Standing
from brokers.orders import services
from brokers.orders.matching import accept_proposals
from brokers.orders.models import Execution, Order
from exchange.core import clock
from exchange.core.access import FIRM_DATA, Access, Faculty
from exchange.core.screens.declare import RecordAction, reason_form, table_class, table_of
from exchange.core.screens.display import badge, shown
from exchange.core.screens.filters import Day, Pick, Search
from exchange.core.screens.tables import Column, Figure, Key, Shown, State
from exchange.core.screens.views import ALL_TIME, Action, Command, DetailScreen, ListScreen, Panel, url
from exchange.listings.models import Security
from exchange.workflow.request_pages import RequestForm

TAKING = Access.only(*services.TAKERS)
TERMS = ("quantity", "limit_price", "limit_yield", "commission_percent", "channel", "received_at", "valid_until")
OrderTable = table_class(
    Order,
    "number",
    "received_at",
    "client",
    "direction",
    "security",
    "quantity",
    "left",
    "limit_price",
    "valid_until",
    number=Key(verbose_name=_("Number")),
    client=Column(verbose_name=_("Client"), linkify=True),
    quantity=Figure(verbose_name=_("Quantity")),
    left=Figure(verbose_name=_("Left")),
    state=State(verbose_name=_("State"), orderable=False),
)


class OrderList(ListScreen[Order]):
    access = FIRM_DATA
    title = _("Order book")
    model = Order
    table = OrderTable
    related = ("client", "security")
    filters = {
        "q": Search("client__name", "client__document_number", "security__mnemonic"),
        "date": Day("received_at__date", label=_("Date")),
        "state": Pick(
            label=_("State"),
            choices=[("open", _("In force"))],
            method=lambda orders, _name, _value: orders.filter(Order.open_on(clock.today())),
        ),
    }
    empty = _("No order has been taken yet.")

    def records(self) -> QuerySet[Order]:
        return Order.with_left(super().records())

    def actions(self) -> Iterable[Action]:
        yield Action(_("Take an order"), url("order-add"), primary=True)
        period = {"date": self.day} if self.request.GET.get("date") else ALL_TIME
        yield Action(_("Export"), url("report-orders", format="xlsx", **period))


class OrderForm(ForClientForm, RequestForm):
    model = Order
    borrowed = ("client", "direction", "security", *TERMS, *PEOPLE_FIELDS)
    headings = {"orderer": _("Who gives the order"), "beneficiary": _("Who benefits")}
    security = forms.ModelChoiceField(Security.objects.all(), to_field_name="mnemonic", label=_("Security"))


class TakeOrder(ForClientScreen):
    access = TAKING
    title = _("Take an order")
    form_class = OrderForm
    cancel_url = "orders"

    def perform(self, data: dict[str, Any]) -> str:
        order = services.take_order(by=self.actor, **data)
        messages.success(self.request, _("{record} was saved.").format(record=order))
        if warning := Standing().warning(order.client):
            messages.warning(self.request, warning.message)
        return order.get_absolute_url()


class OrderPage(DetailScreen[Order]):
    access = FIRM_DATA
    model = Order

    def records(self) -> QuerySet[Order]:
        return Order.with_left(super().records())

    def actions(self) -> Iterable[Action]:
        if self.record.is_open:
            yield Action(_("Cancel the order"), url("order-cancel", self.record.pk))

    def panels(self) -> Iterable[Panel]:
        order = self.record
        names = ["client", "direction", "security", *TERMS, "recorded_at", "taken_by"]
        if order.cancelled_at:
            names += ["cancelled_at", "cancelled_because"]
        facts = self.facts_of(order, *names)
        state = [(_("State"), badge(order.state, order.tone)), (_("Left"), shown(order.left))]
        yield Panel("", facts=[*state, *facts, *order.people()])
        executions: QuerySet[Execution] = order.executions.filter(
            fraction__current=True, fraction__side__trade__annulled_at=None
        )
        table = table_of(
            executions.select_related("fraction__side__trade"),
            Execution,
            "trade",
            "at",
            "price",
            "quantity",
            "executed_by",
            trade=Column(accessor="fraction__side__trade", verbose_name=_("Trade"), linkify=True),
            at=Shown(accessor="fraction__side__trade__traded_at", verbose_name=_("Time")),
            price=Figure(accessor="fraction__side__trade__price", verbose_name=_("Price"), places=2),
            quantity=Figure(verbose_name=_("Quantity")),
        )
        yield Panel(_("Executions"), table=table)


class Cancel(RecordAction[Order]):
    access = TAKING
    model = Order
    title = _("Cancel the order")
    form_class = reason_form()
    use_case = services.cancel_order
    argument = "order"


class Accept(Command):
    access = Access.only(Faculty.COMPLEMENT)

    def perform(self) -> None:
        outcome = accept_proposals(by=self.actor, tokens=self.request.POST.get("proposals", "").split())
        done = ngettext("Trade {trade} is complemented.", "{count} sides are complemented.", len(outcome.all))
        messages.success(self.request, done.format(trade=outcome.all[0].trade, count=len(outcome.all)))
        for warning in outcome.warnings[:5]:
            messages.warning(self.request, warning.message)


urlpatterns = [
    path("orders/", OrderList.as_view(), name="orders"),
    path("orders/add/", TakeOrder.as_view(), name="order-add"),
    path("orders/accept/", Accept.as_view(), name="orders-accept"),
    path("orders/<int:key>/", OrderPage.as_view(), name="order"),
    path("orders/<int:key>/cancel/", Cancel.as_view(), name="order-cancel"),
]
