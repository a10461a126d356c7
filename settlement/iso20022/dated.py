from django.utils.translation import gettext_lazy as _

from exchange.listings.models import LOCAL_DEPOSITORIES
from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

DEPOSITORIES = Rule(
    "messages.depositories",
    _("Depositories reached by ISO 20022 messages"),
    shapes.some_of([str(depository) for depository in LOCAL_DEPOSITORIES]),
    Value("-", "CU 3.6.6"),
)
PAYMENTS = Rule(
    "messages.payments", _("Creditors are paid by ISO 20022 message"), shapes.SWITCH, Value("no", "CU 3.6.9")
)
