"""The dated rules of listing applications and of issuers' filings."""

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes
from exchange.rulebook.rules import Family, Rule, Value

family = Family("listings")


def _day_of_year(name: str, title: StrOrPromise, value: str) -> Rule[tuple[int, int]]:
    return Rule(f"listings.{name}", title, shapes.DAY_OF_YEAR, Value(value, "CU 1.2.1"))


REGISTRY_MONTHS = family.count("registry", _("Months for which proof of national registration is good"), 2, "CU 1.1.1")
EXISTENCE_MONTHS = family.count("existence", _("Months for which an issuer's certificate is good"), 3, "CU 1.1.1")
QUARTER_DAYS = family.count("quarter", _("Days for an issuer's quarterly statements"), 30, "CU 1.2.1")
LONG_QUARTER_DAYS = family.count(
    "quarter.long", _("Days for those of insurers, foreign and multilateral issuers"), 45, "CU 1.2.1"
)
BEFORE_MEETING = family.count("meeting.before", _("Open days' notice of a shareholders' meeting"), 15, "CU 1.2.1")
DECISION_DAYS = family.count("meeting.decision", _("Open days to report the decision on profits"), 1, "CU 1.2.1")
AFTER_MEETING = family.count("meeting.after", _("Open days to send a meeting's documents"), 15, "CU 1.2.1")
REPORT_DAYS = family.count("report", _("Days to send a public or foreign issuer's report or minutes"), 10, "CU 1.2.1")
ACCOUNTS_DAYS = family.count("accounts", _("Days to send a multilateral issuer's annual accounts"), 30, "CU 1.2.1")
EVENT_DAYS = family.count("event", _("Open days within which a material event is on time"), 1, "CU 1.2.1", assumed=True)
MULTILATERAL_EVENT_DAYS = family.count(
    "event.multilateral", _("Days for a multilateral issuer's material event"), 15, "CU 1.2.1"
)
YEAR_END_STATEMENTS = _day_of_year("year-end", _("Last day for an issuer's December statements"), "03-01")
SECURITISATION_REPORT = _day_of_year("securitisation", _("Last day for a securitisation's yearly report"), "03-30")
PUBLIC_UPDATE = _day_of_year("public-update", _("Last day for a public issuer's update form"), "04-30")
NOTICE_DAYS = family.count("notice", _("Days of notice of an issuer's filing"), 30, "CU 1.2.1", assumed=True)
WEEKLY_DAYS = family.count(
    "weekly", _("Days after a week to send its prices and volumes abroad"), 5, "CU 1.2.1", assumed=True
)
