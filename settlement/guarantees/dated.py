from decimal import Decimal

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value


def _basic(key: str, title: StrOrPromise, percent: int, article: str) -> Rule[Decimal]:
    return Rule(f"guarantees.{key}", title, shapes.PERCENT, Value(str(percent), article))


def _count(key: str, title: StrOrPromise, value: int, article: str, *, assumed: bool = False) -> Rule[int]:
    return Rule(f"guarantees.{key}", title, shapes.COUNT, Value(str(value), article, assumed=assumed))


BASIC_PAPER = Rule(
    "guarantees.paper",
    _("Basic guarantee on paper, by days to maturity"),
    shapes.BRACKETS,
    Value("92; 0; 2\n182; 0; 3\n; 0; 4", "MEC 2.5.2.3.7"),
)
BASIC_LIQUID = _basic("liquid", _("Basic guarantee on shares of high or medium liquidity, percent"), 10, "RES 3.2.4.8")
BASIC_ILLIQUID = _basic("illiquid", _("Basic guarantee on other shares, percent"), 20, "RES 3.2.4.8")
BASIC_PARTICIPATION = _basic("participation", _("Basic guarantee on participations, percent"), 10, "MEC 2.5.2.3.5")
BASIC_TAX_PAPER = _basic("tax-paper", _("Basic guarantee on CERT and TIDIS, percent"), 3, "MEC 2.5.2.3.5")
CALL_AT = _basic("call", _("Percent of the basic guarantee left at which a call is made"), 50, "MEC 2.5.2.3.12")
FIRST_DAYS = _count("first", _("Open days to post a term trade's first guarantee"), 2, "MEC 2.5.2.2.4")
CALL_DAYS = _count("call-days", _("Open days to meet a call"), 1, "MEC 2.5.2.2.5")
CHOOSE_BY = Rule(
    "guarantees.choice",
    _("Choice after a missed call, on the next open day"),
    shapes.TIME,
    Value("11:00", "CU 3.11.5", assumed=True),
)
RELIEF = Rule(
    "guarantees.relief",
    _("Own-account paper posts an eighth of the basic, up to twice technical equity"),
    shapes.SWITCH,
    Value("no", "RES 3.2.4.2"),
)
STALE_DAYS = _count("stale", _("Open days after which a price is flagged as stale"), 3, "CU 3.12.3", assumed=True)
FIRM_LIMIT = _count("limit", _("Third parties' commitments, in times technical equity"), 14, "CU 3.11.4")
SHARES_LIMIT = _count("limit.shares", _("Those on shares, in times technical equity"), 7, "CU 3.11.4")
SUPERVISED_LIMIT = _count(
    "limit.supervised", _("A supervised client's on shares, in times technical equity"), 2, "CU 3.11.4"
)
CLIENT_LIMIT = _count("limit.client", _("Any other client's on shares, in times technical equity"), 1, "CU 3.11.4")
RECEIPT_DAYS = _count("receipt", _("Open days to show a client's receipt"), 2, "CU 3.17.4")
LONGEST_CAROUSEL = _count("carousel", _("Most months of a carousel"), 12, "CU 3.17.2")
