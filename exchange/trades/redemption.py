"""Paper is not delivered from its maturity on: its issuer redeems it to whoever holds it as that day begins."""

from datetime import date

from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.refusals import Refusal
from exchange.listings.models import Security


def has_matured(security: Security, day: date) -> bool:
    return security.maturity_date is not None and day >= security.maturity_date


def require_before_maturity(security: Security, day: date, *, field: str = "") -> None:
    """Refuse a day of delivery on which the paper no longer exists."""
    if security.maturity_date and has_matured(security, day):
        cause = _("{security} matures on {day}, and is not delivered from then on.")
        cause = cause.format(security=security, day=formats.day(security.maturity_date))
        remedy = _("It must settle before that day.")
        raise Refusal("matured", cause, remedy=remedy, article="CU 3.6.1", field=field)
