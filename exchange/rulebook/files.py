from django.utils.translation import gettext_lazy as _

from exchange.core.access import EVERYONE, Access
from exchange.core.files import Report
from exchange.rulebook.book import Rulebook

CLOSED_DAYS = Report(
    "closed-days",
    _("Closed days"),
    Access(EVERYONE),
    ("date",),
    lambda query: ((day,) for day in Rulebook().calendar.closed_weekdays(query.start, query.end)),
)
