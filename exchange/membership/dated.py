from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value


def _count(key: str, title: StrOrPromise, value: int, article: str) -> Rule[int]:
    return Rule(f"members.{key}", title, shapes.COUNT, Value(str(value), article))


CERTIFICATE_MONTHS = _count("certificate", _("Months for which an applicant's certificate is good"), 1, "MEC 1.1.3.3")
MISUSE_DAYS = _count("misuse", _("Open days of suspension for misuse"), 10, "MEC 1.1.7.1")
FAILS_DAYS = _count("fails", _("Open days of suspension for failed trades"), 15, "MEC 1.1.7.1")
FAILS_TO_SUSPEND = _count("fails.count", _("Failed trades in a year that bring suspension"), 3, "MEC 1.1.7.1")
MOST_SUSPENSIONS = _count("suspensions", _("Suspensions in a year beyond which a member is excluded"), 3, "MEC 1.1.7.1")
MOST_MISSED_CALLS = _count(
    "calls", _("Missed guarantees in a year beyond which a member is excluded"), 3, "MEC 1.1.7.1"
)
READMISSION_MONTHS = _count("readmission", _("Months before an excluded member can be readmitted"), 12, "MEC 1.1.7.2")
MINUTES_DAYS = _count("minutes", _("Open days to send the minutes of a reform that needs approval"), 10, "CU 2.1.1")
NOTICE_DAYS = _count("notice", _("Open days to give notice of any other reform"), 1, "CU 2.1.1")
PROVISIONAL_DAYS = _count("provisional", _("Days in the provisional register of promoters"), 90, "CU 2.1.2")
AUDITOR_DAYS = _count("auditor", _("Days after a quarter for the fiscal auditor's certificate"), 20, "CU 4.2.2")
PASS_GRADE = Rule("members.grade", _("Least grade to pass, out of five"), shapes.AMOUNT, Value("4", "CU 2.4.1"))
EXAM_FEE = Rule(
    "members.exam", _("Fee for an exam, percent of the minimum wage"), shapes.PERCENT, Value("50", "CU 2.4.1")
)
