from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Family, Rule, Value

family = Family("guarantees")


BASIC_PAPER = Rule(
    "guarantees.paper",
    _("Basic guarantee on paper, by days to maturity"),
    shapes.BRACKETS,
    Value("92; 0; 2\n182; 0; 3\n; 0; 4", "MEC 2.5.2.3.7"),
)
BASIC_LIQUID = family.percent(
    "liquid", _("Basic guarantee on shares of high or medium liquidity, percent"), "10", "RES 3.2.4.8"
)
BASIC_ILLIQUID = family.percent("illiquid", _("Basic guarantee on other shares, percent"), "20", "RES 3.2.4.8")
BASIC_PARTICIPATION = family.percent(
    "participation", _("Basic guarantee on participations, percent"), "10", "MEC 2.5.2.3.5"
)
BASIC_TAX_PAPER = family.percent("tax-paper", _("Basic guarantee on CERT and TIDIS, percent"), "3", "MEC 2.5.2.3.5")
CALL_AT = family.percent(
    "call", _("Percent of the basic guarantee left at which a call is made"), "50", "MEC 2.5.2.3.12"
)
FIRST_DAYS = family.count("first", _("Open days to post a term trade's first guarantee"), 2, "MEC 2.5.2.2.4")
CALL_DAYS = family.count("call-days", _("Open days to meet a call"), 1, "MEC 2.5.2.2.5")
CHOOSE_BY = Rule(
    "guarantees.choice",
    _("Choice after a missed call, on the next open day"),
    shapes.TIME,
    Value("11:00", "CU 3.11.5", assumed=True),
)
RELIEF = Rule(
    "guarantees.relief",
    _("Own-account paper is relieved of most of its basic guarantee"),
    shapes.SWITCH,
    Value("no", "RES 3.2.4.2"),
)
STALE_DAYS = family.count("stale", _("Open days after which a price is flagged as stale"), 3, "CU 3.12.3", assumed=True)
FIRM_LIMIT = family.count("limit", _("Third parties' commitments, in times technical equity"), 14, "CU 3.11.4")
SHARES_LIMIT = family.count("limit.shares", _("Those on shares, in times technical equity"), 7, "CU 3.11.4")
SUPERVISED_LIMIT = family.count(
    "limit.supervised", _("A supervised client's on shares, in times technical equity"), 2, "CU 3.11.4"
)
CLIENT_LIMIT = family.count(
    "limit.client", _("Any other client's on shares, in times technical equity"), 1, "CU 3.11.4"
)
RECEIPT_DAYS = family.count("receipt", _("Open days to show a client's receipt"), 2, "CU 3.17.4")
LONGEST_CAROUSEL = family.count("carousel", _("Most months of a carousel"), 12, "CU 3.17.2")
RELIEF_PARTS = family.count(
    "relief.parts", _("The relief of own-account paper divides its basic guarantee by"), 8, "RES 3.2.4.2", least=1
)
RELIEF_LIMIT = family.count(
    "relief.limit", _("Most own-account paper relieved, in times technical equity"), 2, "RES 3.2.4.2"
)
ADVANCE_DAYS = family.count(
    "advance", _("Open days to settle a trade that is ended early"), 1, "CU 3.11.5", assumed=True
)
LETTER_DAYS = family.count("letter", _("Open days to bring a commitment letter"), 1, "MEC 2.5.2.1.7", assumed=True)
MANY_CLIENTS = family.count(
    "repo.clients", _("Clients beyond which a repo's buyer has longer for its letters"), 10, "CU 3.14.6"
)
MANY_CLIENTS_DAYS = family.count(
    "repo.letters", _("Open days for the letters of a repo's buyer with many clients"), 2, "CU 3.14.6"
)
BANK_RATE_TIMES = family.count(
    "interest", _("Interest owed by a client in default, in times the bank rate"), 2, "CU 3.14.14"
)
