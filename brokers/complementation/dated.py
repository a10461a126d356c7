"""The commission above which a firm that has set no limit of its own is asked to confirm."""

from django.utils.translation import gettext_lazy as _

from exchange.market.dated import NO_ARTICLE, family

HIGHEST_USUAL_COMMISSION = family.percent(
    "commission", _("A commission is doubted above, percent"), "3", NO_ARTICLE, assumed=True
)
