from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

LEAST_CASH = Rule(
    "offers.cash", _("Least cash in an exchange offer, percent"), shapes.PERCENT, Value("30", "CU 3.16.1.4")
)
SMALL_AWARD = Rule(
    "offers.small", _("Largest award paid in cash, percent of the offer"), shapes.PERCENT, Value("10", "CU 3.16.1.4")
)
NOTICES = Rule("offers.notices", _("Notices of a martillo"), shapes.COUNT, Value("3", "RES 3.2.3.6"))
NOTICE_GAP = Rule("offers.notices.gap", _("Least days between notices"), shapes.COUNT, Value("5", "RES 3.2.3.6"))
WAIT = Rule(
    "offers.wait", _("Open days from the last notice to the martillo"), shapes.COUNT, Value("10", "RES 3.2.3.6")
)
BANK_WAIT = Rule(
    "offers.wait.banks", _("The same, to privatise a financial institution"), shapes.COUNT, Value("20", "RES 3.2.3.6")
)
MOST_STEP = Rule("offers.step", _("Highest rise between rounds, percent"), shapes.PERCENT, Value("5", "RES 3.2.3.6"))
OWN_ACCOUNT = Rule(
    "offers.own", _("Most for a bidder's own account, percent"), shapes.PERCENT, Value("50", "RES 3.2.3.3")
)
STANDING_CAP = Rule(
    "offers.standing", _("Most of one holder's standing offers, percent"), shapes.PERCENT, Value("20", "CU 3.16.2.4")
)
RETAIL = Rule("offers.retail", _("Least retail tranche, percent"), shapes.PERCENT, Value("20", "RES 3.2.3.19"))
LARGE_RETAIL = Rule(
    "offers.retail.large", _("The same, in a large martillo"), shapes.PERCENT, Value("10", "RES 3.2.3.19")
)
LARGE = Rule(
    "offers.large", _("Minimum wages that make a martillo large"), shapes.AMOUNT, Value("750000", "RES 3.2.3.19")
)
RETAIL_CAP = Rule(
    "offers.retail.cap", _("Highest cap on a retail order, percent"), shapes.PERCENT, Value("5", "RES 3.2.3.19")
)
RETAIL_SOONEST = Rule(
    "offers.retail.from", _("Fewest open days to a later retail tranche"), shapes.COUNT, Value("5", "RES 3.2.3.19")
)
RETAIL_LATEST = Rule(
    "offers.retail.to", _("Most open days to a later retail tranche"), shapes.COUNT, Value("15", "RES 3.2.3.19")
)
ROUNDING_GAP = Rule(
    "offers.gap", _("Shares of rounding that a martillo's first seller takes"), shapes.COUNT, Value("2", "CU 3.16.2.6")
)
FREED_DAYS = Rule(
    "offers.freed",
    _("Open days before a martillo from which its share has no band"),
    shapes.COUNT,
    Value("1", "CU 3.16.2.1"),
)
