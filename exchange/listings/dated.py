from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value


def _count(key: str, title: StrOrPromise, value: int, article: str = "CU 1.2.1", *, assumed: bool = False) -> Rule[int]:
    return Rule(f"listings.{key}", title, shapes.COUNT, Value(str(value), article, assumed=assumed))


def _day(key: str, title: StrOrPromise, value: str) -> Rule[tuple[int, int]]:
    return Rule(f"listings.{key}", title, shapes.DAY_OF_YEAR, Value(value, "CU 1.2.1"))


REGISTRY_MONTHS = _count("registry", _("Months for which proof of national registration is good"), 2, "CU 1.1.1")
EXISTENCE_MONTHS = _count("existence", _("Months for which an issuer's certificate is good"), 3, "CU 1.1.1")
QUARTER_DAYS = _count("quarter", _("Days for an issuer's quarterly statements"), 30)
LONG_QUARTER_DAYS = _count("quarter.long", _("Days for those of insurers, foreign and multilateral issuers"), 45)
BEFORE_MEETING = _count("meeting.before", _("Open days' notice of a shareholders' meeting"), 15)
DECISION_DAYS = _count("meeting.decision", _("Open days to report the decision on profits"), 1)
AFTER_MEETING = _count("meeting.after", _("Open days to send a meeting's documents"), 15)
REPORT_DAYS = _count("report", _("Days to send a public or foreign issuer's report or minutes"), 10)
ACCOUNTS_DAYS = _count("accounts", _("Days to send a multilateral issuer's annual accounts"), 30)
EVENT_DAYS = _count("event", _("Open days within which a material event is on time"), 1, assumed=True)
MULTILATERAL_EVENT_DAYS = _count("event.multilateral", _("Days for a multilateral issuer's material event"), 15)
YEAR_END_STATEMENTS = _day("year-end", _("Last day for an issuer's December statements"), "03-01")
SECURITISATION_REPORT = _day("securitisation", _("Last day for a securitisation's yearly report"), "03-30")
PUBLIC_UPDATE = _day("public-update", _("Last day for a public issuer's update form"), "04-30")
