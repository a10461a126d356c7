"""A client's page: the file, the business done, and for compliance officers the alerts."""

from collections.abc import Iterable, Iterator
from typing import Any

import django_tables2 as tables
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.aml import case_pages
from brokers.cash.views import CashTable
from brokers.clients.models import Client, Party
from brokers.clients.opening_pages import LISTED, FormTable
from brokers.clients.standing import Standing
from brokers.clients.views import FIELDS
from brokers.complementation.models import Fraction
from brokers.orders.models import Order
from brokers.orders.views import OrderTable
from exchange.core.access import FIRM_DATA
from exchange.core.screens.declare import table_of
from exchange.core.screens.tables import Column, Figure, Key, Money, Shown, Table
from exchange.core.screens.views import Action, DetailScreen, Panel, url
from exchange.workflow.models import Document
from settlement.guarantees.letters import CONTRACT
from settlement.liquidation.models import Liquidation

LATEST = 25


class FractionTable(Table):
    trade = Key(accessor="side__trade", verbose_name=_("Trade"), linkify=True)
    day = Shown(accessor="side__trade_date", verbose_name=_("Trade date"))
    direction = tables.Column(accessor="side__direction")
    security = tables.Column(accessor="side__trade__security", linkify=True)
    quantity = Figure()
    price = Figure(accessor="side__trade__price", places=2)
    commission_percent = Figure()
    total = Money(accessor="liquidation__total", verbose_name=_("Total"))
    receipt = Column(accessor="liquidation__receipt", verbose_name=_("Receipt"))
    printed = Shown(accessor="liquidation__receipt__issued_at", verbose_name=_("Printed"))


class ClientPage(DetailScreen[Client]):
    access = FIRM_DATA
    model = Client
    facts = ("member", *FIELDS)

    def actions(self) -> Iterable[Action]:
        client = self.record
        label = _("Update the form") if client.version else _("Fill in the opening form")
        yield Action(label, url("client-update", client.pk), primary=bool(Standing().warning(client)), post={})
        if not client.version:
            yield Action(_("Edit"), url("client-edit", client.pk))
        yield Action(_("Take an order"), url("order-add", client=client.pk))
        yield Action(_("Record cash"), url("cash-add", client=client.pk), more=True)
        yield Action(_("Add a document"), url("client-document", client.pk), more=True)
        yield Action(CONTRACT.title, url("client-contract", client.pk), more=True, post={})
        yield Action(_("Open a case"), url("case-add", client=client.pk), more=True)
        yield from case_pages.block_actions(self.actor, client)

    def panels(self) -> Iterable[Panel]:
        client = self.record
        if warning := Standing().warning(client):
            lacks = _("Still empty: {fields}.").format(fields=client.lacks) if client.lacks else ""
            yield Panel("", warning=f"{warning.cause} {lacks}")
        yield from super().panels()
        yield from case_pages.client_panels(self.actor, client)
        yield Panel(_("Latest trades and their receipts"), table=FractionTable(self.fractions(), orderable=False))
        yield from self._record_panels()

    def _record_panels(self) -> Iterator[Panel]:
        """A table for each kind of record that the client has."""
        client = self.record
        people = Party.in_force().filter(form__client=client)
        orders = Order.with_left(client.orders.select_related("security"))[:LATEST]
        documents = Document.visible_to(self.actor).filter(**Document.about(client))
        options: dict[str, Any] = {"exclude": ("client", "name"), "orderable": False}
        for title, table in (
            (_("Orders"), OrderTable(list(orders), **options)),
            (_("Cash transactions"), CashTable(list(client.cash.all()[:LATEST]), **options)),
            (_("People"), table_of(people, Party, *LISTED[Party])),
            (_("Opening forms"), FormTable(list(client.forms.select_related("request")), **options)),
            (_("Documents"), table_of(documents, Document, "name", "uploaded_at", name=Key(verbose_name=_("File")))),
        ):
            if table.rows:
                yield Panel(title, table=table)

    def fractions(self) -> list[Any]:
        """The client's latest fractions, each with its current `liquidation` attached for the table."""
        current = Fraction.visible_to(self.actor).filter(client=self.record, current=True)
        latest: list[Any] = list(current.select_related("side__trade__security").order_by("-id")[: 2 * LATEST])
        liquidations = Liquidation.objects.filter(fraction__in=latest, superseded=None).select_related("receipt")
        by_fraction = {liquidation.fraction_id: liquidation for liquidation in liquidations}
        for fraction in latest:
            fraction.liquidation = by_fraction.get(fraction.pk)
        return latest


urlpatterns = [path("clients/<int:key>/", ClientPage.as_view(), name="client")]
