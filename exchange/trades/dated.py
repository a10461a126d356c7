from datetime import date

from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Timetable, Value

SHARE_SETTLEMENT = Rule(
    "settlement.shares",
    _("Open days to settle shares"),
    shapes.COUNT,
    Value("3", "RES 3.2.4.14"),
    Value("2", "RES 3.2.4.14", since=date(2020, 8, 18), assumed=True),
)

SHARE_COMPLEMENTATION = Timetable(
    Rule(
        "complementation.shares",
        _("Complementation of shares, ordinary day"),
        shapes.WINDOWS,
        Value("09:30; 12:00; 15:30", "CU 3.1.4.2"),
    ),
    Rule(
        "complementation.shares.month-end",
        _("Complementation of shares, month end"),
        shapes.WINDOWS,
        Value("09:30; 11:30; 15:00", "CU 3.1.4.2"),
    ),
)

COMPLEMENTATION_GRACE = Rule(
    "complementation.grace",
    _("Least minutes to complement a trade made out of hours"),
    shapes.COUNT,
    Value("30", "CU 3.1.4", assumed=True),
)
