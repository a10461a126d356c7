from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA
from exchange.core.files import listing
from settlement.payments.models import Payment

PAYMENTS = listing(
    "payments",
    _("Payments"),
    FIRM_DATA,
    lambda query: query.narrow(Payment.visible_to(query.by), day="day", member=["member"]).order_by("id"),
    "date=day member=member__code amount means reference recorded_at=at",
)
