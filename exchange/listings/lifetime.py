"""What staff record of a listed security and its issuer."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock, formats
from exchange.core.access import STAFF, Actor
from exchange.core.periods import Period
from exchange.core.refusals import Refusal
from exchange.listings.models import Classification, Distress, Halt, Incident, Issuer, Security
from exchange.listings.signals import distress_reported


@transaction.atomic
def classify(
    *, by: Actor, security: Security, since: date, liquidity: str = "", rating: str = "", agency: str = ""
) -> None:
    """Record a share's liquidity class, or a security's credit rating, from a day on."""
    by.require(*STAFF)
    if since > clock.today():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(since)), field="since")
    rating_is_incomplete = bool(rating) != bool(agency)
    if not (liquidity or rating) or rating_is_incomplete:
        raise Refusal("no-class", _("Give a liquidity class, or a rating with its agency."))
    if liquidity and not security.is_share:
        raise Refusal("no-class", _("Only shares have a liquidity class."), field="liquidity")
    Classification.objects.get_or_create(
        security=security, since=since, liquidity=liquidity, rating=rating.upper(), agency=agency
    )
    if latest := security.classifications.exclude(liquidity="").first():
        Security.objects.filter(pk=security.pk).update(liquidity=latest.liquidity)


@transaction.atomic
def report_distress(*, by: Actor, issuer: Issuer, kind: str, reason: str) -> None:
    """Record that an issuer is impaired or has collapsed. `rueda/lifecycle.py` says what follows for its trades."""
    by.require(*STAFF)
    distress, _created = Distress.objects.get_or_create(
        issuer=issuer, kind=kind, ends_at=None, defaults={"starts_at": clock.now(), "reason": reason}
    )
    distress_reported.send(Distress, distress=distress)


@transaction.atomic
def report_incident(*, by: Actor, security: Security, kind: str, serial: str, reason: str) -> None:
    """Record that a certificate is stolen, lost, seized, forged or under a court order (CU 3.2.5)."""
    by.require(*STAFF)
    details = {"starts_at": clock.now(), "reason": reason}
    Incident.objects.get_or_create(security=security, kind=kind, serial=serial.upper(), ends_at=None, defaults=details)


@transaction.atomic
def lift(*, by: Actor, period: Period, reason: str) -> None:
    """End a trading halt, an issuer's distress or the report on a certificate."""
    by.require(*STAFF)
    if isinstance(period, Halt) and period.kind == Halt.Kind.CANCELLATION:
        raise Refusal("not-liftable", _("A cancellation is final."))
    period.lift(reason)
