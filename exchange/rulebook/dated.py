from datetime import date

from django.utils.translation import gettext_lazy as _

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

_WAGES = (
    "286000 309000 332000 358000 381500 408000 433700 461500 496900 515000 535600 566700 589500 616000 644350 689455 "
    "737717 781242 828116 877803 908526 1000000 1160000 1300000 1423500 1750905"
)
MINIMUM_WAGE = Rule(
    "minimum-wage",
    _("Monthly minimum wage"),
    shapes.AMOUNT,
    *(Value(wage, f"SMMLV {year}", date(year, 1, 1)) for year, wage in enumerate(_WAGES.split(), start=2001)),
)
