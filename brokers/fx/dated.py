from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Timetable, Value

HOURS = Timetable(
    Rule("fx.hours", _("Currency register, ordinary day"), shapes.SESSIONS, Value("08:00; 17:00", "CU 3.18.2")),
    Rule("fx.hours.month-end", _("Currency register, month end"), shapes.SESSIONS, Value("08:00; 13:00", "CU 3.18.2")),
)
WITHIN = Rule("fx.minutes", _("Minutes to register a currency trade"), shapes.COUNT, Value("10", "CU 3.18.2"))
# The central bank sets these, and the text does not give them.
MOST = Rule(
    "fx.most", _("Longest own position, percent of equity"), shapes.PERCENT, Value("20", "CU 3.18.3", assumed=True)
)
LEAST = Rule(
    "fx.least", _("Shortest own position, percent of equity"), shapes.PERCENT, Value("5", "CU 3.18.3", assumed=True)
)
MOST_SPOT = Rule(
    "fx.spot.most",
    _("Longest spot position, percent of equity"),
    shapes.PERCENT,
    Value("50", "CU 3.18.3", assumed=True),
)
LEAST_SPOT = Rule(
    "fx.spot.least",
    _("Shortest spot position, percent of equity"),
    shapes.PERCENT,
    Value("0", "CU 3.18.3", assumed=True),
)
PENALTY = Rule("fx.penalty", _("Penalty on a day's excess, percent"), shapes.PERCENT, Value("3.5", "CU 3.18.3"))
CORRECTION_DAYS = Rule(
    "fx.correction", _("Open days to correct a currency trade"), shapes.COUNT, Value("1", "CU 3.18.2")
)
ANNULMENT_DAYS = Rule("fx.annulment", _("Open days to annul a currency trade"), shapes.COUNT, Value("0", "CU 3.18.2"))
EQUITY_MONTHS = Rule(
    "fx.equity", _("Age of the equity that limits a position, in months"), shapes.COUNT, Value("2", "CU 3.18.3")
)
TRM_DAYS = Rule(
    "fx.trm-days",
    _("Last month's final days whose mean TRM converts that equity"),
    shapes.at_least(1),
    Value("5", "CU 3.18.3"),
)
