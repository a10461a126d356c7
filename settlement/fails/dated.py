from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

ARTICLE = "MEC 2.5.1.3"
CHOOSE_BY = Rule("fails.choice", _("Choice after a fail, on the next open day"), shapes.TIME, Value("10:00", ARTICLE))
LONGEST_EXTENSION = Rule(
    "fails.extension", _("Most open days of extension after a fail"), shapes.COUNT, Value("2", ARTICLE)
)
LATE_INTEREST = Rule(
    "fails.interest",
    _("Highest interest on arrears, percent a year"),
    shapes.PERCENT,
    Value("25", ARTICLE, assumed=True),
)
PENALTY = Rule("fails.penalty", _("Penalty for a terminated trade, percent"), shapes.PERCENT, Value("1", ARTICLE))
LEAST_PENALTY = Rule("fails.penalty.least", _("Least penalty, in minimum wages"), shapes.COUNT, Value("8", ARTICLE))
PENALTY_BY = Rule(
    "fails.penalty.hour", _("Payment of a penalty, on the next open day"), shapes.TIME, Value("17:00", ARTICLE)
)
REPO_INTEREST = Rule(
    "fails.interest.repo",
    _("Interest on an unpaid repurchase, percent a year"),
    shapes.PERCENT,
    Value("17", "CU 3.14.15", assumed=True),
)
SHARE_SALE_DAYS = Rule(
    "fails.close-out.shares", _("Open days to sell an unpaid repo's shares"), shapes.COUNT, Value("20", "CU 3.14.15")
)
CLOSE_OUT_DAYS = Rule(
    "fails.close-out",
    _("Open days to sell or buy in after a failed term trade"),
    shapes.COUNT,
    Value("2", "MEC 2.5.2.3.14"),
)
