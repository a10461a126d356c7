"""The excerpts point to a timetable (CRCC 4.7.1.1) that they do not include, so every hour here is assumed."""

from datetime import time

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

SWITCH = Rule("clearing.on", _("Shares go through the clearing house"), shapes.SWITCH, Value("no", "CRCC 4.2.1.3"))
TRADE_CAP = Rule("clearing.mmo", _("Cap on one repo (MMO)"), shapes.AMOUNT, Value("500000000", "CRCC 4.2.1.1"))
DAY_CAP = Rule("clearing.miml", _("Highest intraday cap (MIML)"), shapes.AMOUNT, Value("4000000000", "CRCC 4.2.1.1"))
DAY_CAP_PERCENT = Rule(
    "clearing.miml.percent", _("Intraday cap, percent of technical equity"), shapes.PERCENT, Value("8", "CRCC 4.2.1.1")
)
LOAN_RETRY = Rule(
    "clearing.retry", _("Minutes to confirm a lender's shares"), shapes.COUNT, Value("60", "CRCC 4.2.1.2")
)
LATE_DAYS = Rule("clearing.late", _("Open days to deliver late"), shapes.at_least(1), Value("5", "CRCC 4.4.3.37"))
MOST_MARKUP = Rule(
    "clearing.markup", _("Highest mark-up of a cash settlement, percent"), shapes.PERCENT, Value("20", "CRCC 4.4.3.36")
)


def _session(key: str, title: StrOrPromise, end: str) -> Rule[time]:
    return Rule(f"clearing.{key}", title, shapes.TIME, Value(end, "CRCC 4.7.1.1", assumed=True))


SPOT_AGENTS_END = _session("agents.spot", _("Agents admit spot trades, on their settlement date, until"), "10:00")
CAPS_END = _session("caps", _("A repo waits for the intraday cap until"), "15:00")
AGENTS_END = _session("agents", _("Agents admit repos and loans until"), "16:00")
ACCEPTANCE_END = _session("acceptance", _("The clearing house accepts trades and deliveries until"), "16:30")
MARGIN_DAYS = Rule(
    "clearing.margin-days",
    _("Open days to meet the clearing house's margin"),
    shapes.COUNT,
    Value("1", "CRCC 4.2.1.3", assumed=True),
)
