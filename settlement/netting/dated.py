from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

PAY_BY = Rule("payments.hour", _("Payment of the net balance"), shapes.TIME, Value("17:00", "CU 3.1.6"))
