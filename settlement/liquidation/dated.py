"""The dated rates and tables of a liquidation.

A fee's bracket reads "up to this gross; fixed pesos; percent" on each line.
"""

from datetime import date

from django.utils.translation import gettext_lazy as _

from exchange.listings.models import Depository
from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

VAT = Rule(
    "tax.vat",
    _("VAT, percent"),
    shapes.PERCENT,
    Value("16", "CU 4.1.8"),
    Value("19", "CU 4.1.8", since=date(2017, 1, 1), assumed=True),
)

SHARE_FEE = Rule(
    "fee.shares",
    _("Exchange's fee on shares, for each side"),
    shapes.BRACKETS,
    Value(
        "10000000; 2000; 0.025\n200000000; 3000; 0.025\n500000000; 5000; 0.025\n1000000000; 5000; 0.02\n; 5000; 0.015",
        "CU 6.1.1",
    ),
)

NETTED_DEPOSITORIES = Rule(
    "netting.depositories",
    _("Depositories whose trades are paid through the net balance"),
    shapes.some_of(Depository.values),
    Value("DECEVAL", "CU 3.6.2"),
)

PAPER_FEE = Rule(
    "fee.fixed-income",
    _("Exchange's fee on fixed income, for each side"),
    shapes.BRACKETS,
    Value("; 2500; 0.0012", "MEC 1.1.3.5"),  # twelve pesos a million, pro rata
)

# From it and its own commission, each firm can work out the other's. Decreto 2555 de 2010 repealed the article.
WHOLE_COMMISSION = Rule(
    "receipts.whole-commission",
    _("Receipts show both firms' commission together, in yield points"),
    shapes.SWITCH,
    Value("yes", "RES 3.1.5.1"),
    Value("no", "Decreto 2555 de 2010", since=date(2010, 7, 15), assumed=True),
)

WITHHOLDING = Rule(
    "tax.withholding",
    _("Withholding on yields, percent"),
    shapes.PERCENT,
    Value("7", "CU 4.1.5"),
    Value("4", "Decreto 2418 de 2013", since=date(2013, 11, 1)),
)
