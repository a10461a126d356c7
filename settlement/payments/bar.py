"""The bar on a member in default: until staff lift it, the member takes on no new risk and takes nothing back."""

from collections.abc import Collection

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from exchange.core.refusals import Refusal
from settlement.payments.models import Default

ARTICLE = "CU 3.6.10"


def standing_defaults() -> QuerySet[Default]:
    return Default.objects.filter(lifted_at=None)


def members_in_default() -> set[int]:
    return set(standing_defaults().values_list("member", flat=True))


def require_not_in_default(member_ids: Collection[int], *, field: str = "") -> None:
    """Refuse if any of these members is barred."""
    if default := standing_defaults().filter(member__in=member_ids).first():
        raise refusal_of(default, field=field)


def refusal_of(default: Default, *, field: str = "") -> Refusal:
    cause = _("{member} is in default, so it takes on no new risk and takes back no collateral.")
    remedy = _("The exchange lifts the bar once the debt is paid.")
    return Refusal("in-default", cause.format(member=default.member), remedy=remedy, article=ARTICLE, field=field)
