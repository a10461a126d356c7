"""Taking and cancelling orders."""

from collections.abc import Iterator

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from brokers.clients.models import Client, Party
from brokers.clients.standing import Standing
from brokers.complementation.commissions import Commissions
from brokers.complementation.services import HIGHEST_COMMISSION
from brokers.orders.models import Order
from exchange.core import clock, db
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.doubts import Doubt, raise_doubts
from exchange.core.models import Counter
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.trades.doubts import Quotation

TAKERS = (Faculty.TRADE, Faculty.COMPLEMENT)


@transaction.atomic
def take_order(*, by: Actor, client: Client, security: Security, key: str = "", **terms: object) -> Order:
    """Enter a client's order in the firm's order book. A repeated idempotency `key` returns the order that it took.

    `terms` are the order's own fields. One that came earlier in the day may say when; both times are kept.
    """
    by.require(*TAKERS)
    client = Client.visible_to(by).get(pk=client.pk)
    now = clock.now()
    db.lock(f"orders:{client.member_id}")
    key = by.key(key)
    if earlier := Order.objects.filter(key=key).first():
        if (earlier.client, earlier.security, earlier.quantity) != (client, security, terms["quantity"]):
            raise Refusal("key-reused", _("This form was already sent with other data. Open it afresh."))
        return earlier
    order = Order(member_id=client.member_id, client=client, security=security, key=key, recorded_at=now, **terms)
    order.received_at = order.received_at or now
    order.valid_until = order.valid_until or now.date()
    if order.received_at > now or timezone.localdate(order.received_at) != now.date():
        raise Refusal("not-today", _("An order is recorded on the day that it is received."), field="received_at")
    if order.valid_until < now.date():
        raise Refusal("past-day", _("That day has passed."), field="valid_until")
    Standing([client]).require_enabled(client, "client")
    _check_figures(order)
    order.name_people(client)
    _check_authority(order)
    raise_doubts(_doubts(order))
    order.number = Counter.take(f"order:{client.member_id}")[0]
    order.taken_by_id = by.operator_id or 0
    order.save()
    return order


def _check_figures(order: Order) -> None:
    check_figure(order.quantity, field="quantity", places=order.security.quantity_places)
    check_figure(order.commission_percent, field="commission_percent", places=6, least=0, most=HIGHEST_COMMISSION)
    if order.limit_price is not None:
        check_figure(order.limit_price, field="limit_price", places=6, most=10**11)
    if order.limit_yield is not None:
        check_figure(order.limit_yield, field="limit_yield", places=6, least=-99, most=1000)
        if order.security.is_share:
            raise Refusal("no-yield", _("A share has no yield."), field="limit_yield")
        if order.limit_price is not None:
            raise Refusal("two-limits", _("Give a limit price or a limit yield, not both."), field="limit_yield")


def _doubts(order: Order) -> Iterator[Doubt]:
    """The commission's pesos are worked out at the order's limit, or else at the usual price."""
    quotation = Quotation(order.security, order.quantity)
    price = order.limit_price
    if price is not None:
        yield from quotation.doubts_of_price(price, field="limit_price")
    if order.limit_yield is not None:
        yield from quotation.doubts_of_yield(order.limit_yield, field="limit_yield")
    commissions = Commissions(quotation.rulebook)
    if commissions.is_doubtful(order.member_id, order.commission_percent):
        if order.limit_yield is not None:
            price = quotation.price_at(order.limit_yield)
        if price is None and (usual := quotation.usual_price()):
            price = usual.value
        subject = _("Commission of {client} on {trade}").format(client=order.client.name, trade=order.security)
        gross = quotation.value_at(price)
        yield commissions.doubt(
            order.member_id, subject, order.commission_percent, gross=gross, field="commission_percent"
        )


def _check_authority(order: Order) -> None:
    """Only a form that was filled in here says who may give orders."""
    client = order.client
    if not client.version:
        return
    authorised = Party.in_force().filter(form__client=client, role__in=Party.MAY_ORDER)
    as_orderer = [party for party in authorised if party.document == order.orderer_document]
    if not as_orderer and order.orderer_document != client.document:
        cause = _("The client's form does not authorise {name} to give orders.").format(name=order.orderer)
        raise Refusal("not-authorised", cause, article="CU 2.2.4", field="orderer")
    if as_orderer and order.channel == Order.Channel.VERBAL and all(party.written_only for party in as_orderer):
        cause = _("{name} may give orders only in writing.").format(name=order.orderer)
        raise Refusal("written-only", cause, article="CU 2.2.4", field="channel")


@transaction.atomic
def cancel_order(*, by: Actor, order: Order, reason: str) -> None:
    """Cancel what is left of an order. What was executed before stays executed."""
    by.require(*TAKERS)
    db.lock(f"orders:{order.member_id}")
    order = Order.with_left(Order.visible_to(by)).get(pk=order.pk)
    if not order.is_open:
        raise Refusal("order-closed", _("The order is no longer open: {state}.").format(state=order.state))
    order.cancelled_at = clock.now()
    order.cancelled_because = reason
    order.save()
