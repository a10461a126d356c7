"""The tariffs of 2005. Those in `INDEXED` follow the IPC, by a rule change that staff propose each year."""

from decimal import Decimal

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes
from exchange.rulebook.rules import Family, Rule, Value

family = Family("tariff")


def _pesos(key: str, title: StrOrPromise, value: int, article: str, *, assumed: bool = False) -> Rule[Decimal]:
    return Rule(f"tariff.{key}", title, shapes.AMOUNT, Value(str(value), article, assumed=assumed))


def _steps(key: str, title: StrOrPromise, article: str, *steps: tuple[object, object]) -> Rule[shapes.Steps]:
    """Each step is an upper limit and the value up to it. The last one's limit is empty."""
    table = "\n".join(f"{limit}; {value}" for limit, value in steps)
    return Rule(f"tariff.{key}", title, shapes.STEPS, Value(table, article))


MILLION = 10**6
DUE_DAYS = Rule("tariff.due", _("Days to pay a statement"), shapes.COUNT, Value("30", "MEC 1.1.3.5", assumed=True))
SHARES_FIXED = _pesos("shares", _("Monthly charge for the share market"), 591_000, "CU 6.1.1")
PAPER_FIXED = _pesos("fixed-income", _("Monthly charge for fixed income"), 1_500_000, "MEC 1.1.3.5", assumed=True)
FREE_TERMINALS = Rule("tariff.terminals.free", _("Terminals without charge"), shapes.COUNT, Value("3", "CU 6.1.3"))
TERMINAL = _pesos("terminal", _("Monthly charge for each further terminal"), 113_400, "CU 6.1.3")
ASSOCIATION = _steps(
    "association",
    _("Association charge, by last year's income"),
    "CU 6.1.4",
    (1000 * MILLION, 350_000),
    (2000 * MILLION, 500_000),
    (5000 * MILLION, 650_000),
    ("", 800_000),
)
NEW_ASSOCIATION = _pesos("association.new", _("Association charge of a new or inactive firm"), 500_000, "CU 6.1.4")
TRM_FEE = _steps(
    "trm",
    _("Dollars for each TRM contract, by the month's contracts"),
    "CU 3.13.2",
    (2500, "0.4"),
    (4000, "0.3"),
    (5000, "0.2"),
    ("", "0.1"),
)
DTF_FEE = _pesos("dtf", _("Fee for each DTF-90 contract"), 6000, "CU 3.13.2")
LATE_DTF_FEE = _pesos("dtf.late", _("The same, in its last days of trading"), 4000, "CU 3.13.2")
LATE_DTF_DAYS = Rule("tariff.dtf.days", _("Those last open days"), shapes.COUNT, Value("2", "CU 3.13.2"))

OFFER_BASIC = _pesos("offer", _("Basic charge for a public offer"), 17_341_500, "CU 6.3.1")
OFFER_CAP = _pesos("offer.cap", _("Highest fee for a public offer"), 400 * MILLION, "CU 6.3.1")
MARTILLO = _steps(
    "martillo",
    _("Martillo's percentage, on each slice of its value"),
    "CU 6.3.1",
    (50_000 * MILLION, "0.20"),
    (250_000 * MILLION, "0.10"),
    ("", "0.05"),
)
DESERTED = family.percent("deserted", _("Least share of that for a martillo that sells nothing"), "40", "CU 6.3.1")
TAKEOVER = _steps(
    "takeover",
    _("Takeover's percentage, by the part of the company bought"),
    "CU 6.5.1",
    (5, "0.03"),
    (10, "0.04"),
    (20, "0.05"),
    (30, "0.10"),
    (40, "0.14"),
    (50, "0.20"),
    (60, "0.30"),
    (70, "0.45"),
    (80, "0.70"),
    (90, "1.00"),
    ("", "1.40"),
)
AUCTION = family.percent("auction", _("Fee for awarding an auction, percent"), "0.015", "CU 6.6.1")
LEAST_AUCTION = Rule(
    "tariff.auction.least", _("Least fee for an auction, in minimum wages"), shapes.COUNT, Value("32", "CU 6.6.1")
)
AUCTION_CLEARING = family.percent("auction.clearing", _("Fee for settling an auction, percent"), "0.015", "CU 6.6.1")

SHARE_LISTING = _steps(
    "listing.shares",
    _("Listing and upkeep of shares, by equity"),
    "CU 6.7.2",
    (3_815 * MILLION, 6_937_000),
    (7_748 * MILLION, 8_723_000),
    (11_444 * MILLION, 10_510_000),
    (17_165 * MILLION, 14_083_000),
    (23_006 * MILLION, 17_131_000),
    (30_874 * MILLION, 20_179_000),
    (36_834 * MILLION, 22_176_000),
    (47_086 * MILLION, 24_488_000),
    (61_390 * MILLION, 27_221_000),
    (95_483 * MILLION, 29_323_000),
    (122_781 * MILLION, 31_845_000),
    (204_674 * MILLION, 34_998_000),
    (409_229 * MILLION, 36_995_000),
    (596_022 * MILLION, 38_572_000),
    (953_635 * MILLION, 39_623_000),
    (1_192_044 * MILLION, 40_779_000),
    ("", 42_040_000),
)
PAPER_LISTING = _pesos("listing.paper", _("Listing of commercial paper"), 10_300_000, "CU 6.7.3")
PAPER_UPKEEP = _pesos("upkeep.paper", _("Upkeep of commercial paper"), 5_150_000, "CU 6.7.3")
BANK_LISTING = _pesos("listing.bank", _("Listing of a financial issuer's bond"), 10_300_000, "CU 6.7.4")
BANK_UPKEEP = _steps(
    "upkeep.bank", _("Upkeep of a financial issuer's bond, by its place"), "CU 6.7.4", (4, 10_300_000), ("", 4_100_000)
)
BOND_LISTING = family.percent("listing.bond", _("Listing of another bond, percent"), "0.0515", "CU 6.7.4")
BOND_LISTING_CAP = _pesos("listing.bond.cap", _("Highest fee to list such a bond"), 47_715_000, "CU 6.7.4")
BOND_UPKEEP = family.percent("upkeep.bond", _("Upkeep of another bond, percent"), "0.0257", "CU 6.7.4")
BOND_UPKEEP_CAP = _pesos("upkeep.bond.cap", _("Highest upkeep of such a bond"), 23_858_000, "CU 6.7.4")
DEPOSITS = _pesos("deposits", _("Listing and upkeep of an issuer's CDTs"), 20_600_000, "CU 6.7.5")
ACCEPTANCES = _pesos("acceptances", _("Listing and upkeep of an issuer's acceptances"), 10_930_000, "CU 6.7.6")

FUND = family.percent("fund", _("Guarantee fund, percent of clients' trades"), "0.00015", "CU 7.1.1")
FUND_CUSTODY = family.percent(
    "fund.custody", _("Guarantee fund, percent of securities in administration"), "0.0001", "CU 7.1.1"
)

INDEXED = (PAPER_FIXED, OFFER_BASIC)
