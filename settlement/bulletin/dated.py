from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

MOVING_DAYS = Rule(
    "bulletin.moving", _("Open days in the yield index's mean"), shapes.at_least(1), Value("10", "CU 3.12.3")
)
TIMES = Rule(
    "day.bulletin",
    _("Official prices and the bulletin"),
    shapes.TIMES,
    Value("17:20; 18:30", "MEC 1.1.2.10", assumed=True),
)
