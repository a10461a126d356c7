"""How far a price or a rate may be from the usual one before it is doubted. No regulation sets these limits."""

from django.utils.translation import gettext_lazy as _

from exchange.rulebook.rules import Family

NO_ARTICLE = "Rueda"

family = Family("doubt")
PRICE_GAP = family.percent(
    "price", _("A price is doubted beyond, percent from the usual one"), "30", NO_ARTICLE, assumed=True
)
RATE_GAP = family.percent(
    "rate", _("A yield or an interest rate is doubted beyond, points from the usual one"), "5", NO_ARTICLE, assumed=True
)
HIGHEST_RATE = family.percent(
    "rate.highest", _("A yield or an interest rate with no usual one is doubted above"), "40", NO_ARTICLE, assumed=True
)
CURRENCY_GAP = family.percent(
    "currency", _("An exchange rate is doubted beyond, percent from the usual one"), "10", NO_ARTICLE, assumed=True
)
AMOUNT_TIMES = family.count(
    "amount", _("An amount is doubted from, times the usual one"), 5, NO_ARTICLE, least=2, assumed=True
)
