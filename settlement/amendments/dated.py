from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Family, Rule, Value

family = Family("amendments")


COMPLEMENTATION_MONTHS = family.count("complementation", _("Months to correct a complementation"), 1, "CU 3.5.6")
TRADE_DAYS = family.count("trade", _("Open days to correct a trade"), 5, "MEC 2.3.2.1")
NOTICE_MINUTES = family.count("notice", _("Minutes to give notice of an annulment"), 10, "MEC 2.3.1.1")
AGREEMENT_MINUTES = family.count("agreement", _("Minutes to agree on an annulment"), 30, "MEC 2.3.1.1")
NONEXISTENT_DAYS = family.count("nonexistent", _("Open days to annul a security that does not exist"), 5, "MEC 2.3.1.1")
DECISION_DAYS = family.count(
    "decision", _("Open days before an undecided amendment expires"), 2, "CU 3.7.2", assumed=True
)
OFTEN_FROM = family.count(
    "often-from", _("Requests in a month from which a firm may stand out"), 3, "CU 3.5.3", assumed=True
)
OFTEN_TIMES = family.count(
    "often-times", _("Times the other firms' rate of requests at which a firm stands out"), 2, "CU 3.5.3", assumed=True
)
NOMINAL_CHANGE = Rule(
    "amendments.nominal", _("Largest correction of a nominal, percent"), shapes.PERCENT, Value("10", "CU 3.7.1")
)
VALUE_CHANGE = Rule(
    "amendments.value", _("Largest change of value from face terms, percent"), shapes.PERCENT, Value("5", "CU 3.7.1")
)
