"""The dated rules of settlement cycles, complementation (allocation) deadlines, and repos' limits and haircuts."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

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

PAPER_COMPLEMENTATION = Timetable(
    Rule(
        "complementation.fixed-income",
        _("Complementation of fixed income, ordinary day"),
        shapes.WINDOWS,
        Value("08:00; 10:00; 10:30\n10:00; 12:30; 13:00\n12:30; 15:40; 16:00\n15:45; 16:20; 17:00", "CU 3.1.4.1"),
    ),
    Rule(
        "complementation.fixed-income.month-end",
        _("Complementation of fixed income, month end"),
        shapes.WINDOWS,
        Value("08:00; 10:00; 10:30\n10:00; 11:30; 11:45", "CU 3.1.4.1"),
    ),
)

REGISTRATION = Timetable(
    Rule(
        "complementation.registered",
        _("Registration and its complementation, ordinary day"),
        shapes.WINDOWS,
        Value("08:00; 17:00; 17:15", "CU 3.1.4.4"),
    ),
    Rule(
        "complementation.registered.month-end",
        _("Registration and its complementation, month end"),
        shapes.WINDOWS,
        Value("08:00; 11:30; 11:45", "CU 3.1.4.4"),
    ),
)

LONGEST_SPOT = Rule(
    "settlement.fixed-income", _("Most open days to settle spot fixed income"), shapes.COUNT, Value("5", "MEC 2.5.1.2")
)

LONGEST_TERM = Rule("term.longest", _("Most days to settle a term trade"), shapes.COUNT, Value("365", "MEC 2.5.2.1.1"))
MATURITY_DAY = Rule(
    "term.weekday", _("Day of the weekly maturities, from 1 for Monday"), shapes.up_to(5), Value("3", "CU 3.9.4")
)
LONGEST_REPO = Rule("repo.longest", _("Most days of a repo"), shapes.COUNT, Value("90", "MEC 2.5.3.1.5"))
LEAST_REPO = Rule("repo.least", _("Least repo, in minimum wages"), shapes.COUNT, Value("20", "CU 3.14.3"))
REPO_CLEAR_DAYS = Rule(
    "repo.clear", _("Least open days from a repurchase to a coupon"), shapes.COUNT, Value("3", "MEC 2.5.3.2.2")
)
PAPER_HAIRCUT = Rule(
    "repo.haircut.paper", _("Haircut on paper, in points of yield"), shapes.PERCENT, Value("5", "CU 3.14.4")
)


def _haircut(name: str, title: StrOrPromise, at_first: int, from_june: int, from_july: int) -> Rule[Decimal]:
    """A haircut on shares, which rose in two steps in 2005."""
    return Rule(
        f"repo.haircut.{name}",
        title,
        shapes.PERCENT,
        Value(str(at_first), "CU 3.14.4"),
        Value(str(from_june), "CU 3.14.4", since=date(2005, 6, 1)),
        Value(str(from_july), "CU 3.14.4", since=date(2005, 7, 1)),
    )


HAIRCUTS = {
    "high": _haircut("high", _("Haircut on highly liquid shares, percent"), 20, 25, 30),
    "medium": _haircut("medium", _("Haircut on shares of medium liquidity, percent"), 40, 50, 60),
}
LOWEST_HAIRCUT = _haircut("low", _("Haircut on other shares, percent"), 70, 75, 80)
LIQUID_INDICES = Rule(
    "repo.indices",
    _("Monthly indices in which a repo's shares must be highly liquid"),
    shapes.at_least(1),
    Value("3", "CU 3.14.2"),
)
