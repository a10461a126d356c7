"""The dated rules of admission, sanctions, bylaw reforms and officials' exams."""

from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Family, Rule, Value

family = Family("members")


CERTIFICATE_MONTHS = family.count(
    "certificate", _("Months for which an applicant's certificate is good"), 1, "MEC 1.1.3.3"
)
MISUSE_DAYS = family.count("misuse", _("Open days of suspension for misuse"), 10, "MEC 1.1.7.1")
FAILS_DAYS = family.count("fails", _("Open days of suspension for failed trades"), 15, "MEC 1.1.7.1")
FAILS_TO_SUSPEND = family.count("fails.count", _("Failed trades in a year that bring suspension"), 3, "MEC 1.1.7.1")
MOST_SUSPENSIONS = family.count(
    "suspensions", _("Suspensions in a year beyond which a member is excluded"), 3, "MEC 1.1.7.1"
)
MOST_MISSED_CALLS = family.count(
    "calls", _("Missed guarantees in a year beyond which a member is excluded"), 3, "MEC 1.1.7.1"
)
READMISSION_MONTHS = family.count(
    "readmission", _("Months before an excluded member can be readmitted"), 12, "MEC 1.1.7.2"
)
MINUTES_DAYS = family.count(
    "minutes", _("Open days to send the minutes of a reform that needs approval"), 10, "CU 2.1.1"
)
NOTICE_DAYS = family.count("notice", _("Open days to give notice of any other reform"), 1, "CU 2.1.1")
PROVISIONAL_DAYS = family.count("provisional", _("Days in the provisional register of promoters"), 90, "CU 2.1.2")
AUDITOR_DAYS = family.count("auditor", _("Days after a quarter for the fiscal auditor's certificate"), 20, "CU 4.2.2")
PASS_GRADE = Rule("members.grade", _("Least grade to pass, out of five"), shapes.AMOUNT, Value("4", "CU 2.4.1"))
EXAM_FEE = Rule(
    "members.exam", _("Fee for an exam, percent of the minimum wage"), shapes.PERCENT, Value("50", "CU 2.4.1")
)
COUNTED_MONTHS = family.count("counted", _("Months over which breaches and suspensions are counted"), 12, "MEC 1.1.7.1")
EXAM_MONTHS = Rule(
    "members.exam.months", _("Months from one exam to the next"), shapes.up_to(12), Value("2", "CU 2.4.1")
)
