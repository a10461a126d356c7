"""Why a complementation is corrected, told from what the correction changes. The control log counts these."""

from collections.abc import Callable

from django.db import models
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction
from brokers.complementation.services import CERTIFICATE_FIELDS
from settlement.amendments.states import TradeState


class Cause(models.TextChoices):
    """The gravest first."""

    HOLDER = "holder", _("Another client")
    SPLIT = "split", _("Another split")
    COMMISSION = "commission", _("Another commission")
    TAX = "tax", _("Tax status or certificate")
    ACCOUNT = "account", _("Another depository account")
    DETAILS = "details", _("Other details")


_OF_A_HOLDER: dict[Cause, Callable[[Fraction], object]] = {
    Cause.SPLIT: lambda fraction: fraction.quantity,
    Cause.COMMISSION: lambda fraction: (fraction.commission_percent, fraction.net_yield, fraction.net_price),
    Cause.TAX: lambda fraction: fraction.tax_status,
    Cause.ACCOUNT: lambda fraction: (fraction.depository_account, fraction.package),
}


def causes_between(before: TradeState, after: TradeState, direction: str) -> list[Cause]:
    """What differs on that side, the gravest first. Nothing, if it had not been complemented."""
    old_side = before.side(direction)
    new_side = after.side(direction)
    old = before.fractions(old_side)
    new = after.fractions(new_side)
    if not old:
        return []
    old_holders = {fraction.client_id for fraction in old}
    new_holders = {fraction.client_id for fraction in new}
    found = set()
    if old_holders != new_holders:
        found.add(Cause.HOLDER)
    staying = old_holders & new_holders
    for cause, stated in _OF_A_HOLDER.items():
        was = {(fraction.client_id, stated(fraction)) for fraction in old if fraction.client_id in staying}
        now = {(fraction.client_id, stated(fraction)) for fraction in new if fraction.client_id in staying}
        if was != now:
            found.add(cause)
    if any(getattr(old_side, name) != getattr(new_side, name) for name in CERTIFICATE_FIELDS):
        found.add(Cause.TAX)
    return [cause for cause in Cause if cause in found] or [Cause.DETAILS]
