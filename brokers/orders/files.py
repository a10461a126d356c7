from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from brokers.orders.models import Order
from exchange.core.access import FIRM_DATA
from exchange.core.files import Query, listing


def _orders(query: Query) -> QuerySet[Order]:
    orders = query.narrow(Order.visible_to(query.by), day="received_at__date", member=["member"])
    return Order.with_left(orders).order_by("member__code", "number")


ORDER_BOOK = listing(
    "orders",
    _("Order book"),
    FIRM_DATA,
    _orders,
    "member=member__code number received_at recorded_at document_number=client__document_number orderer orderer_number "
    "beneficiary beneficiary_number side=direction mnemonic=security__mnemonic quantity left limit_price limit_yield "
    "commission_percent channel taken_by=taken_by__code valid_until cancelled_at",
)
