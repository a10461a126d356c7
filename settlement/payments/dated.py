from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value
from settlement.netting import dated as netting_rules

PAY_BY = netting_rules.PAY_BY  # netting declares it, since that hour also ends changes to the day's balance
OWN_CHEQUE_BELOW = Rule(
    "payments.cheque", _("A firm's own cheque is taken for a net below"), shapes.AMOUNT, Value("100000000", "CU 3.6.9")
)
ASK_CHEQUE_BY = Rule("payments.cheque.hour", _("Asking to be paid by cheque"), shapes.TIME, Value("15:00", "CU 3.6.9"))
