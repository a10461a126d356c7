from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

UPDATE_MONTHS = Rule(
    "clients.update", _("Months for which a client's form is good"), shapes.COUNT, Value("12", "CU 2.2.4")
)
UPDATE_NOTICE_DAYS = Rule(
    "clients.notice",
    _("Days of notice of a client's yearly update"),
    shapes.COUNT,
    Value("30", "CU 2.2.4", assumed=True),
)
