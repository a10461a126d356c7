from datetime import time

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes
from exchange.rulebook.rules import Family, Rule, Timetable, Value

family = Family("trading")


def _hours(
    name: str, ordinary_title: StrOrPromise, month_end_title: StrOrPromise, ordinary: str, month_end: str
) -> Timetable[tuple[time, ...]]:
    return Timetable(
        Rule(f"trading.{name}", ordinary_title, shapes.SESSIONS, Value(ordinary, "CU 3.1.1")),
        Rule(f"trading.{name}.month-end", month_end_title, shapes.SESSIONS, Value(month_end, "CU 3.1.1")),
    )


HOURS = {
    "continuous": _hours(
        "continuous",
        _("Continuous book, ordinary day"),
        _("Continuous book, month end"),
        "08:00; 15:40",
        "08:00; 11:30",
    ),
    "serial": _hours(
        "serial",
        _("Serial auction, ordinary day"),
        _("Serial auction, month end"),
        "08:00; 15:40; 15:45; 16:20",
        "08:00; 11:30",
    ),
    "shares": _hours(
        "shares", _("Share market, ordinary day"), _("Share market, month end"), "09:30; 12:00", "09:30; 11:30"
    ),
}


LEAST_COUNTERPARTIES = family.count("counterparties", _("Fewest counterparties to admit"), 10, "MEC 2.2.2.4")
TOLERANCE = family.percent("tolerance", _("Tolerance over a limit, percent"), "1", "MEC 2.2.2.8")
LEAST_VISIBLE = family.percent("visible", _("Least visible quantity or fraction, percent"), "10", "CU 3.3.6")
ROUND_LOT = Rule("trading.lot", _("Round lot"), shapes.AMOUNT, Value("500000000", "CU 3.9.1"))
LEAST_QUOTE = Rule("trading.quote", _("Least two-sided quote"), shapes.AMOUNT, Value("1000000", "CU 3.9.1"))
WIDEST_SPREAD = family.percent("spread", _("Widest two-sided quote, in points"), "5", "CU 3.9.1")

SERIAL_STEP = family.percent("serial.step", _("Step of the serial auction"), "0.01", "MEC 2.2.3.1.6")
LAST_ENTRY = family.count("serial.last", _("Minutes before the close for a serial offer"), 5, "CU 3.1.3")
MATURING = family.count("serial.maturing", _("Minutes that a serial offer matures"), 3, "CU 3.1.3")
BIDDING = family.count("serial.bidding", _("Minutes of a serial auction"), 3, "CU 3.1.3")
SERIAL_LIFE = family.count("serial.life", _("Minutes that a serial offer stands"), 60, "CU 3.1.3")

LEAST_INVITED = family.count("primary.invited", _("Fewest firms invited to an auction"), 5, "MEC 2.2.4.1.1")
SHORTEST_AUCTION = family.count(
    "primary.shortest", _("Fewest minutes to answer an auction"), 5, "MEC 2.2.4.2.1", assumed=True
)
LONGEST_AUCTION = family.count(
    "primary.longest", _("Most minutes to answer, and to award"), 60, "MEC 2.2.4.2.1", assumed=True
)

EXPOSURE = family.count("exposure", _("Seconds of exposure"), 20, "RES 3.2.2.13")
LAST_CROSS = family.count("cross", _("Minutes before the close for a cross"), 1, "CU 3.1.3")
TICKS = Rule(
    "trading.ticks",
    _("Ticks of share prices"),
    shapes.STEPS,
    Value("10; 0.01\n50; 0.10\n100; 0.50\n1000; 1\n5000; 5\n10000; 10\n; 20", "CU 3.2.1", assumed=True),
)
PRICE_SETTING = Rule(
    "trading.price-setting",
    _("Quantities that set a price"),
    shapes.STEPS,
    Value("70; 120000\n240; 35000\n700; 12000\n2400; 3500\n7000; 1200\n17000; 500\n; 300", "CU 3.2.1"),
)
BAND = family.percent("band", _("Price band, percent"), "10", "RES 3.2.2.5")
RELEASE_SIZE = family.percent("release", _("Percent of the shares that releases a price"), "0.05", "RES 3.2.2.5")
RELEASE_UP = family.count("release.up", _("Rise allowed after a release, percent"), 200, "RES 3.2.2.9")
RELEASE_DOWN = family.percent("release.down", _("Fall allowed after a release, percent"), "40", "RES 3.2.2.9")
SMALL_ISSUER = Rule("trading.small", _("Most shares of a small issuer"), shapes.AMOUNT, Value("1000000", "CU 3.2.4"))
TAKEOVER_SIZE = family.percent(
    "small.takeover", _("Percent of the shares that calls for a takeover bid"), "10", "CU 3.2.4"
)
SMALL_SIZE = family.percent("small.size", _("Percent of a small issuer's shares that suspends them"), "0.5", "CU 3.2.4")
PAUSE = family.count("pause", _("Minutes of a temporary suspension, and that its offer binds"), 30, "RES 3.2.2.7")
LAST_PAUSE = Rule(
    "trading.pause.last", _("A later suspension lasts the session"), shapes.TIME, Value("11:30", "RES 3.2.2.7")
)
ERROR_MINUTES = family.count("error", _("Minutes to report, and to lift, a suspension by error"), 5, "CU 3.2.3")
INACTIVE_DAYS = family.count("inactive", _("Days without a quote that make a share inactive"), 30, "RES 3.2.2.3")
BASE_MONTHS = family.count("base", _("Months for which a quote is the base price"), 6, "RES 3.2.2.4")
INDEX_WEIGHTS = Rule("trading.index", _("Weights of the share index"), shapes.WEIGHTS, Value("-", "RES 3.2.2.6"))
INDEX_FALL = family.percent("index.fall", _("Fall of the index that halts the market, percent"), "10", "RES 3.2.2.6")
AGREEMENT_DAYS = family.count("agreed.days", _("Open days' notice of a pre-agreed trade"), 5, "CU 3.3.7", assumed=True)
AGREED_UNTIL = Rule("trading.agreed", _("Pre-agreed trades are entered until"), shapes.TIME, Value("10:00", "CU 3.3.7"))
RELEASE_DAYS = family.count(
    "release.days", _("Open days until a share reopens with its price released"), 2, "RES 3.2.2.8", least=1
)
