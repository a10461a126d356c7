from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA
from exchange.core.files import listing
from settlement.links.models import Part

LINKS = listing(
    "links",
    _("Linked trades"),
    FIRM_DATA,
    lambda query: query.narrow(
        Part.visible_to(query.by).filter(link__undone_on=None), day="side__trade_date", member=["side__member"]
    ),
    "member=side__member__code kind=link__kind number=link__number role "
    "trade=side__trade__reference side=side__direction",
)
