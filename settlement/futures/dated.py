from datetime import time

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes
from exchange.rulebook.rules import Family, Rule, Timetable, Value

family = Family("futures")


def _hours(name: str, title: StrOrPromise, ordinary: str, month_end: str) -> Timetable[tuple[time, ...]]:
    return Timetable(
        Rule(f"futures.{name}", title, shapes.TIMES, Value(ordinary, "CU 3.1.8")),
        Rule(
            f"futures.{name}.month-end",
            format_lazy("{} · {}", title, _("month end")),
            shapes.TIMES,
            Value(month_end, "CU 3.1.8"),
        ),
    )


SIZES = {
    "TRM": Rule("futures.size.trm", _("Dollars in a TRM contract"), shapes.AMOUNT, Value("5000", "CU 3.13.2")),
    "DTF": Rule(
        "futures.size.dtf",
        _("Pesos in a DTF-90 contract"),
        shapes.AMOUNT,
        Value("100000000", "CU 3.13.2", assumed=True),
    ),
}
WEEKDAY = Rule(
    "futures.weekday",
    _("Day of the futures' maturities, from 1 for Monday"),
    shapes.up_to(5),
    Value("3", "CU 3.13.3", assumed=True),
)
WEEKLY = Rule("futures.weekly", _("Open weekly maturities of TRM"), shapes.COUNT, Value("9", "CU 3.13.9"))
MONTHLY = Rule("futures.monthly", _("Open monthly maturities"), shapes.COUNT, Value("4", "CU 3.13.9"))
WEEKLY_BASIC = Rule(
    "futures.basic.weekly",
    _("Basic guarantee of TRM, by weekly maturity"),
    shapes.STEPS,
    Value("3; 7\n; 8", "CU 3.13.9"),
)
MONTHLY_BASIC = family.percent("basic.monthly", _("Basic guarantee of a monthly TRM, percent"), "9", "CU 3.13.9")
DTF_BASIC = family.percent("basic.dtf", _("Basic guarantee of DTF-90, percent"), "2", "RES 3.2.4.12")
WITHHOLDING = family.percent("withholding", _("Withholding on futures, percent"), "3.5", "CU 3.13.1")
CLIENT_WARNING = family.percent("client.warning", _("A client is warned at, percent of a maturity"), "8", "CU 3.13.6")
CLIENT_EXTRA = Rule(
    "futures.client",
    _("Extra basic guarantees, by a client's percent"),
    shapes.STEPS,
    Value("10; 0\n15; 1\n; 3", "CU 3.13.6"),
)
FIRM_WARNING = family.percent("firm.warning", _("A firm is warned at, percent of a maturity"), "23", "CU 3.13.6")
FIRM_LIMIT = family.percent("firm", _("A firm's limit, percent of a maturity"), "25", "CU 3.13.6")
FIRM_EXTRA = Rule(
    "futures.firm.extra", _("Extra basic guarantees on a firm's excess"), shapes.COUNT, Value("2", "CU 3.13.6")
)
VOLATILITY = {
    "TRM": family.percent("volatility.trm", _("Volatility of the TRM, percent"), "3", "CU 3.13.7", assumed=True),
    "DTF": family.percent("volatility.dtf", _("Volatility of the DTF, percent"), "1", "CU 3.13.7", assumed=True),
}
NAME_BY = _hours("complement", _("Futures are complemented until"), "13:55", "12:00")
OFFSETTING = _hours("offset", _("Firms confirm opposite positions, from and until"), "14:01; 14:30", "12:01; 12:20")
PAY_BY = _hours("pay", _("The futures' balance is paid by"), "15:00", "12:30")
VALUATION_TIMES = _hours("valuation", _("Futures are valued and settled"), "08:00; 13:15; 14:35", "08:00; 11:45; 12:25")
MONTHLY_WEEK = Rule(
    "futures.monthly.week", _("Week of the month of a monthly maturity"), shapes.up_to(4), Value("3", "CU 3.13.3")
)
CALL_DAYS = family.count("call-days", _("Open days to meet a call on futures"), 1, "RES 3.2.4.13")
