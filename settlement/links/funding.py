"""A fondeo's two trades are independent (CU 3.10.1), but nobody must return paper that it was never delivered."""

from collections.abc import Sequence

from django.db.models import Q

from settlement.delivery.models import DELIVERED
from settlement.fails.models import Cause, Fail
from settlement.links.models import Link, Part


def never_received(*, fails: Sequence[Fail], **_signal: object) -> list[int]:
    """The ids of the failing deliveries that are a fondeo's return, and lack the paper that its first trade owed."""
    lacking = [fail.delivery_id for fail in fails if _lacks_the_paper(fail)]
    if not lacking:
        return []
    first_trades = Part.objects.filter(link__kind=Link.Kind.FUNDING, link__undone_on=None, role=Part.Role.FIRST)
    failing_too = Q(side__trade__delivery__in=[fail.delivery_id for fail in fails])  # a default unwinds both at once
    undelivered = first_trades.filter(~Q(side__trade__delivery__state__in=DELIVERED) | failing_too)
    returns = Part.objects.filter(
        link__in=undelivered.values("link"), role=Part.Role.RETURN, side__trade__delivery__in=lacking
    )
    return list(returns.values_list("side__trade__delivery", flat=True))


def _lacks_the_paper(fail: Fail) -> bool:
    """Abroad the ledger cannot tell, and a seller without the paper shows only as unconfirmed."""
    unconfirmed_abroad = fail.seller_cause == Cause.UNCONFIRMED and fail.delivery.is_abroad
    return fail.seller_cause == Cause.NO_SECURITIES or unconfirmed_abroad
