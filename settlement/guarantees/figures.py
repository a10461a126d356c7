"""Collateral, as figures of a request's before and after."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from exchange.workflow.figures import Figure
from exchange.workflow.history import AsOf
from settlement.guarantees.models import Pledge


def of_pledges(pledges: QuerySet[Pledge], as_of: AsOf) -> Iterator[Figure]:
    """What stands of one firm's pledges, summed by asset."""
    if as_of.is_now:
        pledges = pledges.filter(released_on=None)
    by_asset = defaultdict[str, list[Pledge]](list)
    for pledge in as_of.each(pledges.filter(letter=False).select_related("security")):
        if pledge.released_on is None:
            by_asset[pledge.asset].append(pledge)
    for asset, standing in sorted(by_asset.items()):
        quantity = sum((pledge.quantity for pledge in standing), Decimal(0))
        first = standing[0]
        yield Figure(asset, quantity, _("Guarantees"), firm=first.member_id, places=0 if first.security_id else 2)
