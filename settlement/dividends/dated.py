from django.utils.translation import gettext_lazy as _

from exchange.market.dated import NO_ARTICLE, family

HIGHEST_USUAL_DIVIDEND = family.percent(
    "dividend", _("A dividend is doubted above, percent of the share's price"), "15", NO_ARTICLE, assumed=True
)
