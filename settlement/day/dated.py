from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Timetable, Value

NETTING_TIMES = Timetable(
    Rule(
        "day.netting",
        _("Netting runs, ordinary day"),
        shapes.TIMES,
        Value("08:00; 10:30; 13:00; 16:00; 16:30; 17:15", "CU 3.1.5", assumed=True),
    ),
    Rule(
        "day.netting.month-end",
        _("Netting runs, month end"),
        shapes.TIMES,
        Value("08:00; 10:30; 11:45; 12:30; 15:00", "CU 3.1.5", assumed=True),
    ),
)

CYCLE_TIMES = Timetable(
    Rule(
        "day.cycles",
        _("Settlement cycles, ordinary day"),
        shapes.TIMES,
        Value("09:00; 10:05; 11:30; 12:30; 13:00; 14:00; 15:00; 16:30; 17:15", "CU 3.1.5", assumed=True),
    ),
    Rule(
        "day.cycles.month-end",
        _("Settlement cycles, month end"),
        shapes.TIMES,
        Value("09:00; 10:05; 11:30; 12:30; 17:15", "CU 3.1.5", assumed=True),
    ),
)

CLOSE_TIMES = Rule("day.close", _("Close of the day"), shapes.TIMES, Value("18:00", "CU 3.1.6", assumed=True))

REVALUATION_TIMES = Rule(
    "day.revaluation",
    _("Revaluation of guarantees"),
    shapes.TIMES,
    Value("08:00; 17:30", "MEC 2.5.2.2.5", assumed=True),
)

RECEIPT_TIMES = Rule(
    "day.receipts", _("Rendering of the day's receipts"), shapes.TIMES, Value("17:30", "CU 3.5.2", assumed=True)
)

MONITORING_TIMES = Rule(
    "day.monitoring", _("Monitoring of clients"), shapes.TIMES, Value("06:30; 18:00", "CU 2.2.3.3", assumed=True)
)

STRESS_TIMES = Rule("day.stress", _("Stress test of defaults"), shapes.TIMES, Value("08:15", "CU 3.6.10", assumed=True))

REMINDER_TIMES = Rule(
    "day.reminders", _("Due dates and reminders"), shapes.TIMES, Value("07:00", "CU 1.2.1", assumed=True)
)
