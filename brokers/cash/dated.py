from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

SINGLE = Rule(
    "cash.single", _("Cash reported from, in one transaction"), shapes.AMOUNT, Value("10000000", "CU 2.2.3.4")
)
MONTHLY = Rule("cash.monthly", _("Cash reported from, in one month"), shapes.AMOUNT, Value("50000000", "CU 2.2.3.4"))
