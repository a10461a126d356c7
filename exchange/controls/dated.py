from decimal import Decimal

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes
from exchange.rulebook.rules import Family, Rule, Value

ARTICLE = "CU 3.1.11"
MILLION = 10**6


def _threshold(key: str, title: StrOrPromise, millions: int) -> Rule[Decimal]:
    return Rule(f"controls.{key}", title, shapes.AMOUNT, Value(str(millions * MILLION), ARTICLE, assumed=True))


MOVEMENTS = _threshold("movements", _("Money and securities that one person may move in a day"), 500)
PAYMENTS = _threshold("payments", _("Members' payments that one person may record in a day"), 5_000)
TRADES = _threshold("trades", _("Trades that one person may enter in a day"), 50_000)
PRICE_MOVE = Family("controls").percent(
    "price-move", _("Change in a price or a rate that one person may enter"), "10", ARTICLE, assumed=True
)
