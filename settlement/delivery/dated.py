from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Timetable, Value

CUT_OFFS = Timetable(
    Rule(
        "delivery.hours",
        _("Delivery, ordinary day"),
        shapes.WINDOWS,
        Value("08:00; 12:00; 13:00\n12:00; 14:00; 15:00\n14:00; 15:40; 16:30", "CU 3.1.5"),
    ),
    Rule(
        "delivery.hours.month-end", _("Delivery, month end"), shapes.WINDOWS, Value("08:00; 11:30; 12:30", "CU 3.1.5")
    ),
)
ABROAD_BY = Rule("delivery.abroad", _("Confirmation of a settlement abroad"), shapes.TIME, Value("17:00", "CU 3.8.1"))
SHARE_POSTPONEMENT = Rule(
    "delivery.postponement", _("Most open days to postpone shares"), shapes.COUNT, Value("3", "RES 3.2.4.14")
)
SOLVER_SECONDS = Rule(
    "delivery.solver",
    _("Seconds to search for the best set of trades"),
    shapes.COUNT,
    Value("10", "CU 3.6.6", assumed=True),
)
